"""Unpack a compressed file, in memory."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_size, check_unpacked_size
from pwgc_core.tables.containers.source import BLOCK
from pwgc_core.text import listing

# For each name, the first bytes of such a file and what opens it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (b"\x1f\x8b", gzip.open),
    "bzip2": (b"BZh9", bz2.open),
    "xz": (b"\xfd7zXZ", lzma.open),
}


def decompress(raw: bytes) -> bytes:
    """Bytes that are not compressed come back as they are."""
    for magic, opener in COMPRESSIONS.values():
        if raw.startswith(magic):
            with _reporting_damage():
                raw = _unpack(opener(io.BytesIO(raw)))
    return raw


def is_zip(raw: bytes) -> bool:
    return raw.startswith(b"PK\x03\x04")


def zip_members(raw: bytes) -> list[str]:
    """The paths of the files in a zip archive."""
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        return [m for m in archive.namelist() if not m.endswith("/") and not m.startswith("__MACOSX")]


def unzip(raw: bytes) -> tuple[str, bytes]:
    """The name and bytes of the only file in a zip archive."""
    members = zip_members(raw)
    if len(members) != 1:
        raise InputError(
            f"The file is an archive or document of several parts ({listing(members, 3)}). "
            "Unpack it, or save the table as .xlsx or CSV."
        )
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(raw)) as archive:
        return Path(members[0]).name, _unpack(archive.open(members[0]))


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("The file is compressed, but damaged or cut short. Download or save it again.") from None


def _unpack(file: Any) -> bytes:
    """Stops at the first limit passed, so that a huge table is refused long before its end."""
    blocks, size, rows, cells = [], 0, 0, 0
    with file:
        while block := file.read(BLOCK):
            blocks.append(block)
            size += len(block)
            check_unpacked_size(size)
            rows += block.count(b"\n")
            cells += max(block.count(b"\t"), block.count(b","))
            check_size(rows, 0, cells)
            if len(blocks) == 1 and block.count(0) > 0.9 * len(block):
                break  # no text, and said to be so later
    return b"".join(blocks)
