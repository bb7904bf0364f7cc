"""From a path or an open file to its name and its unpacked bytes."""

import bz2
import gzip
import io
import lzma
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_file_size, check_size, check_unpacked_size, count_words

BLOCK = 2**24  # bytes read at a time
# A pattern for the first bytes of a compressed file, and what opens it.
_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}


def read_bytes(source: Any) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            check_file_size(os.path.getsize(source))
            with open(source, "rb") as file:
                return read_bytes(file)
        except OSError as error:
            text = f"Could not open {source!s:.200}: {error.strerror}. Check the path."
            raise InputError(text, code="unreadable_file") from None
    if not hasattr(source, "read"):
        text = f"Expected a path or an open file, not {type(source).__name__}."
        raise InputError(f"{text} For an array or DataFrame, use Dataset.from_arrays.")
    if getattr(source, "seekable", bool)():
        source.seek(0)
    blocks: list[bytes] = []
    while block := source.read(BLOCK):
        blocks.append(block.encode() if isinstance(block, str) else block)
        check_file_size(sum(map(len, blocks)))
    return b"".join(blocks)


@contextmanager
def reporting_damage(
    text: str = "The file is compressed, but damaged or cut short. Download or save it again.",
) -> Iterator[None]:
    """A library fails on a broken file with whatever it runs into. Turn that into an `InputError`."""
    try:
        yield
    except BaseException as error:
        is_failure = isinstance(error, Exception) or type(error).__name__ == "PanicException"  # as Rust fails
        if isinstance(error, InputError | MemoryError) or not is_failure:
            raise
        raise InputError(text, code="damaged_file") from None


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
    rows = cells = 0
    while block := file.read(BLOCK):
        blocks.append(block)
        check_unpacked_size(sum(map(len, blocks)))
        if not any(blocks[0][:1024]):
            break  # no file that we read, and said to be so later
        if b"\0\0" not in blocks[0][:1024]:  # text
            rows += block.count(b"\n")
            cells += max(map(block.count, (b"\t", b",", b";", b"|"))) or count_words(block)
            check_size(rows, 0, cells)
    return b"".join(blocks)
