"""Unpack a compressed file, in memory."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_size, check_unpacked_size, count_words
from pwgc_core.tables.containers.source import BLOCK

# For each name, a pattern for the first bytes of such a file, and what opens it.
COMPRESSIONS: dict[str, tuple[bytes, Callable[..., Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}


def decompress(raw: bytes) -> bytes:
    """Bytes that are not compressed come back as they are."""
    for magic, opener in COMPRESSIONS.values():
        if re.match(magic, raw):
            with reporting_damage():
                raw = unpack(opener(io.BytesIO(raw)))
    return raw


@contextmanager
def reporting_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        *(OSError, EOFError, ValueError, RuntimeError),
        *(zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError),
    ):
        raise InputError(
            "The file is compressed, but damaged or cut short. Download or save it again.", code="damaged_file"
        ) from None


def unpack(file: IO[bytes]) -> bytes:
    """Stops at the first limit passed, so that a huge table is refused long before its end."""
    blocks: list[bytes] = []
    size, rows, cells = 0, 0, 0
    with file:
        while block := file.read(BLOCK):
            blocks.append(block)
            size += len(block)
            check_unpacked_size(size)
            if not any(blocks[0][:1024]):
                break  # no file that we read, and said to be so later
            if b"\0\0" not in blocks[0][:1024]:  # text
                rows += block.count(b"\n")
                cells += max(map(block.count, (b"\t", b",", b";", b"|"))) or count_words(block)
                check_size(rows, 0, cells)
    return b"".join(blocks)
