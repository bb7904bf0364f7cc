"""Text in any encoding, as UTF-8."""

import codecs

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.text import count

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
    from charset_normalizer import from_bytes

    is_wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or raw[:2000].count(0) > len(raw[:2000]) / 4
    text, remedy = raw.decode(errors="replace"), Remedy("If names look wrong, choose the encoding", encoding=ANY)
    damaged = text.count("\ufffd") - raw.count("\ufffd".encode())
    if not is_wide and not damaged:
        return text
    if not is_wide and len(text) - len(text.encode("ascii", "ignore")) >= 3 * damaged:
        said = f"The text is UTF-8 but for {count(damaged, 'damaged character')}, shown as \ufffd."
        notes.append(Note("encoding", said, remedy, severity="warning"))
        return text
    # A table is no prose, so no reading is ruled out for looking messy.
    best = from_bytes(raw, cp_isolation=_WIDE if is_wide else _WESTERN, threshold=100).best()
    if not is_wide:
        said = "The text is not UTF-8, so it was read as Windows-1252."
        notes.append(Note("encoding", said, remedy, severity="warning"))
    return str(best) if best else text
