"""Text in any encoding, as UTF-8."""

import codecs

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.text import count

_CHOOSE = Remedy("If names look wrong, choose the encoding", encoding=ANY)
_STEP = 2**18
_MOSTLY_UTF8 = "damaged utf-8"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def as_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text as UTF-8 with ``\\n`` line ends and no byte-order mark."""
    encoding = encoding or _guess_encoding(raw, notes)
    if encoding:
        try:
            raw = (raw.decode(errors="replace") if encoding == _MOSTLY_UTF8 else raw.decode(encoding)).encode()
        except LookupError:
            remedy = Remedy("Try utf-8, utf-16 or cp1252", encoding=ANY)
            raise InputError(f"{encoding!r} is not a text encoding.", remedy, code="encoding") from None
        except ValueError:
            remedy = Remedy("Save it again as CSV UTF-8, or choose its encoding", encoding=ANY)
            raise InputError(f"The file is not valid {encoding} text.", remedy, code="encoding") from None
    if b"\0" in raw:
        raise InputError(
            "The file is not a text table or a workbook. Save the table as .xlsx or CSV.", code="not_a_table"
        )
    raw = raw.removeprefix(codecs.BOM_UTF8)
    return _with_newlines(raw) if b"\r" in raw else raw


def _with_newlines(text: bytes) -> bytes:
    codes = np.frombuffer(text, np.uint8)
    parts = (codes[start : start + _STEP + 1] for start in range(0, len(codes), _STEP))
    if text.endswith(b"\r") or any(((part[:-1] == ord("\r")) & (part[1:] != ord("\n"))).any() for part in parts):
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\r", b"")  # several times as quick as looking for two bytes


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
            said = f"The text is UTF-8 but for {count(damaged, 'damaged character')}, shown as \ufffd."
            notes.append(Note("encoding", said, _CHOOSE, severity="warning"))
            return _MOSTLY_UTF8
        notes.append(
            Note("encoding", "The text is not UTF-8, so it was read as Windows-1252.", _CHOOSE, severity="warning")
        )
        return "latin-1" if any(byte in raw for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
    return None
