"""Text in any encoding, as UTF-8."""

import codecs
from contextlib import suppress

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.options import warning

_WIDE, _WESTERN = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"], ["cp1252", "latin_1"]


def as_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text as UTF-8 with ``\\n`` line ends and no byte-order mark."""
    if encoding or b"\0" in raw or not raw.isascii():
        try:
            raw = (raw.decode(encoding) if encoding else _decoded(raw, notes)).encode()
        except (LookupError, ValueError):
            remedy = Remedy("Save it again as CSV UTF-8, or choose its encoding, such as cp1252", encoding=ANY)
            raise InputError(f"The file cannot be read as {encoding} text.", remedy, code="encoding") from None
    if b"\0" in raw:
        text = "The file is not a text table or a workbook. Save the table as .xlsx or CSV."
        raise InputError(text, code="not_a_table")
    raw = raw.removeprefix(codecs.BOM_UTF8)
    return raw.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in raw else raw


def _decoded(raw: bytes, notes: list[str]) -> str:
    """UTF-8 is not left to charset-normalizer, which takes a table with "ΔCt" in it for Windows-1252."""
    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or raw[:2000].count(0) > len(raw[:2000]) / 4
    if not is_wide:
        with suppress(UnicodeDecodeError):
            return raw.decode()
        remedy = Remedy("If names look wrong, choose the encoding", encoding=ANY)
        notes.append(warning("encoding", "The text is not UTF-8, so it was read as Windows-1252.", remedy))
    from charset_normalizer import from_bytes

    # A table is no prose, so no reading is ruled out for looking messy.
    return str(from_bytes(raw, cp_isolation=_WIDE if is_wide else _WESTERN, threshold=100).best() or "\0")
