"""Unpack a compressed file, in memory."""

import bz2
import gzip
import io
import lzma
import re
from collections.abc import Callable
from typing import IO, Any

from pwgc_core.tables.containers.damage import reporting_damage
from pwgc_core.tables.containers.limits import check_size, check_unpacked_size, count_words
from pwgc_core.tables.containers.source import BLOCK

# A pattern for the first bytes of a compressed file, and what opens it.
_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


@reporting_damage()
def decompress(raw: bytes) -> bytes:
    """Bytes that are not compressed come back as they are."""
    for magic, opener in _OPENERS.items():
        if re.match(magic, raw):
            raw = unpack(opener(io.BytesIO(raw)))
    return raw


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
