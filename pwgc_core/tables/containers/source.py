"""From a path or an open file to its name and bytes."""

import os
from pathlib import Path
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_file_size

BLOCK = 2**24  # bytes read at a time


def read_bytes(source: Any) -> tuple[str, bytes]:
    if hasattr(source, "read"):
        if getattr(source, "seekable", bool)():
            source.seek(0)
        return Path(str(getattr(source, "name", ""))).name, _read_all(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected a path or an open file, not {type(source).__name__}. "
            "For an array or DataFrame, use Dataset.from_arrays."
        )
    try:
        check_file_size(os.path.getsize(source))
        with open(source, "rb") as file:
            return Path(source).name, _read_all(file)
    except OSError as error:
        text = f"Could not open {source!s:.200}: {error.strerror}. Check the path."
        raise InputError(text, code="unreadable_file") from None


def _read_all(file: Any) -> bytes:
    blocks, size = [], 0
    while block := file.read(BLOCK):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(block)
        check_file_size(size)
    return b"".join(blocks)
