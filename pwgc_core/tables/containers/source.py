"""From a path or an open file to its name and bytes."""

import os
from pathlib import Path
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_file_size

BLOCK = 2**24  # bytes read at a time


def read_bytes(source: Any) -> tuple[str, bytes]:
    if hasattr(source, "read"):
        name = Path(str(getattr(source, "name", ""))).name
        if getattr(source, "seekable", bool)():
            source.seek(0)
        raw = _read_all(source)
    elif isinstance(source, str | os.PathLike):
        name = Path(source).name
        try:
            check_file_size(os.path.getsize(source))
            with open(source, "rb") as file:
                raw = _read_all(file)
        except OSError as error:
            raise InputError(
                f"Could not open {source!s:.200}: {error.strerror}. Check the path.", code="unreadable_file"
            ) from None
    else:
        raise InputError(
            f"Expected a path or an open file, not {type(source).__name__}. "
            "For an array or DataFrame, use Dataset.from_arrays."
        )
    return name, raw


def _read_all(file: Any) -> bytes:
    blocks, size = [], 0
    while block := file.read(BLOCK):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(block)
        check_file_size(size)
    return b"".join(blocks)
