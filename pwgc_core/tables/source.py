"""From a path or file to bytes: limits, compression and text encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pwgc_core.errors import InputError
from pwgc_core.tables.options import Source
from pwgc_core.text import count, listing

MAX_FILE_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**31
MAX_CELLS = 50_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 250_000
LIMITS = (
    f"Up to {MAX_FILE_BYTES / 2**30:g} GB a file, {MAX_UNPACKED_BYTES / 2**30:g} GB unpacked, "
    f"and {MAX_CELLS // 10**6} million cells."
)

_MOSTLY_UTF8 = "damaged utf-8"
_BLOCK = 2**24
_SMALLER = "Keep only the genes and samples that you need, and try again."
_PACKED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_NOT_TABLES = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"%PDF": "a PDF document",
    b"\x89HDF": "an HDF5 file (.h5, .h5ad or .loom)",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"RDX": "an R data file",
    b"X\n\0\0": "an R data file",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"%%MatrixMarket": "a sparse matrix without names",
    b"{\\rtf": "a rich text document",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Content:
    """A file's name and its unpacked bytes."""

    name: str
    raw: bytes
    is_workbook: bool = False


def load(source: Source) -> Content:
    """Read and unpack `source`. Its content decides what it is, never its extension."""
    name, raw = _read(source)
    try:
        for magic, opener in _PACKED.items():
            if raw.startswith(magic):
                raw = _unpack(opener(io.BytesIO(raw)))
        if raw.startswith(b"PK\x03\x04"):
            return _unzip(name, raw)
    except InputError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise InputError("The file is compressed, but damaged or cut short. Download or save it again.") from None
    for magic, kind in _NOT_TABLES.items():
        if raw.startswith(magic):
            raise InputError(f"The file is {kind}. Save the table as .xlsx or CSV, and use that.")
    return Content(name, raw)


def check_size(rows: int, columns: int, cells: int) -> None:
    """Refuse a table beyond the limits."""
    for size, limit, noun in (
        (cells, MAX_CELLS, "cells"),
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
    ):
        if size > limit:
            raise InputError(f"The table has more than {limit:,} {noun}, which is the limit. {_SMALLER}")


def as_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text as UTF-8 with ``\\n`` line ends and no byte-order mark."""
    encoding = encoding or _guess_encoding(raw, notes)
    if encoding:
        try:
            raw = (raw.decode(errors="replace") if encoding == _MOSTLY_UTF8 else raw.decode(encoding)).encode()
        except LookupError:
            raise InputError(f"{encoding!r} is not a text encoding. Try utf-8, utf-16 or cp1252.") from None
        except ValueError:
            raise InputError(
                f"The file is not valid {encoding} text. Choose its encoding (--encoding), "
                "or save it again as CSV UTF-8."
            ) from None
    if b"\0" in raw:
        raise InputError("The file is not a text table or a workbook. Save the table as .xlsx or CSV.")
    return raw.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _guess_encoding(raw: bytes, notes: list[str]) -> str | None:
    """None stands for UTF-8, which needs no work."""
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > 0.4 * len(start) > 4 * start[1 - offset :: 2].count(0):
            return encoding
    try:
        if not raw.isascii():
            raw.decode()
    except UnicodeDecodeError:
        text = raw.decode(errors="replace")
        if len(text) - len(text.encode("ascii", "ignore")) >= 3 * (damaged := text.count("\ufffd")):
            notes.append(
                f"The text is UTF-8 but for {count(damaged, 'damaged character')}, shown as \ufffd (--encoding)."
            )
            return _MOSTLY_UTF8
        notes.append(
            "The text is not UTF-8, so it was read as Windows-1252. "
            "If names look wrong, choose the encoding (--encoding)."
        )
        return "latin-1" if any(byte in raw for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
    return None


def _read(source: Any) -> tuple[str, bytes]:
    too_large = InputError(f"The file is larger than {MAX_FILE_BYTES / 2**30:g} GB, the limit. {_SMALLER}")
    if hasattr(source, "read"):
        name = Path(str(getattr(source, "name", ""))).name
        if getattr(source, "seekable", bool)():
            source.seek(0)
        raw = _read_up_to(source, MAX_FILE_BYTES)
    elif isinstance(source, str | os.PathLike):
        name = Path(source).name
        try:
            if os.path.getsize(source) > MAX_FILE_BYTES:
                raise too_large
            with open(source, "rb") as file:
                raw = _read_up_to(file, MAX_FILE_BYTES)
        except OSError as error:
            raise InputError(f"Could not open {source!s:.200}: {error.strerror}. Check the path.") from None
    else:
        raise InputError(
            f"Expected a path or an open file, not {type(source).__name__}. "
            "For an array or DataFrame, use Dataset.from_arrays."
        )
    if raw is None:
        raise too_large
    return name, raw


def _read_up_to(file: Any, limit: int) -> bytes | None:
    blocks, size = [], 0
    while block := file.read(_BLOCK):
        blocks.append(block.encode() if isinstance(block, str) else block)
        size += len(block)
        if size > limit:
            return None
    return b"".join(blocks)


def _too_large_unpacked() -> InputError:
    return InputError(f"Unpacked, the file is over {MAX_UNPACKED_BYTES / 2**30:g} GB, the limit. {_SMALLER}")


def _unpack(file: Any) -> bytes:
    """Stops at the first limit passed, so that a huge table is refused long before its end."""
    blocks, size, rows, cells = [], 0, 0, 0
    with file:
        while block := file.read(_BLOCK):
            blocks.append(block)
            size += len(block)
            if size > MAX_UNPACKED_BYTES:
                raise _too_large_unpacked()
            rows += block.count(b"\n")
            cells += max(block.count(b"\t"), block.count(b","))
            check_size(rows, 0, cells)
            if len(blocks) == 1 and block.count(0) > 0.9 * len(block):
                break  # no text, and said to be so later
    return b"".join(blocks)


def _unzip(name: str, raw: bytes) -> Content:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise _too_large_unpacked()
        members = [m for m in archive.namelist() if not m.endswith("/") and not m.startswith("__MACOSX")]
        if any(member.startswith("xl/") for member in members):
            return Content(name, raw, is_workbook=True)
        if len(members) != 1:
            raise InputError(
                f"The file is an archive or document of several parts ({listing(members, 3)}). "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        return Content(Path(members[0]).name, _unpack(archive.open(members[0])))
