"""What each cell of an Arrow array of text holds: a number, a gap or text."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

NO_CT = ("undetermined", "undet.", "undet", "no ct", "no cq", "noct", "no amp")  # a qPCR well that never amplified
GAPS = (
    *("na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "null", "none", "nil", "missing"),
    *("nd", "n.d.", "n/d", "-", "--", "---", "–", "—", ".", "?", "\\n", "filtered"),
    *NO_CT,
)


class Kind:
    """What a cell holds. Everything from WHOLE on is a number.

    Not an IntEnum, which NumPy compares with an array of bytes ten times more slowly.
    """

    EMPTY = 0
    GAP = 1
    FAULT = 2  # infinity, or a spreadsheet's error
    TEXT = 3
    WHOLE = 4
    POINT = 5  # 1.5 or 1,234.5
    COMMA = 6  # 1,5 or 1.234,5
    POINT_OR_THOUSANDS = 7  # 1.234
    COMMA_OR_THOUSANDS = 8  # 1,234


_EXPONENT = r"([eE][-+]?\d+)?"
_PATTERNS = {  # the first that matches decides
    Kind.WHOLE: r"-?\d+" + _EXPONENT,
    Kind.POINT_OR_THOUSANDS: r"-?[1-9]\d{0,2}\.\d{3}",
    Kind.POINT: rf"-?((\d+\.\d*|\.\d+){_EXPONENT}|[1-9]\d{{0,2}}((,\d{{3}})+\.\d*|(,\d{{3}}){{2,}}))",
    Kind.COMMA_OR_THOUSANDS: r"-?[1-9]\d{0,2},\d{3}",
    Kind.COMMA: rf"-?(\d*,\d+{_EXPONENT}|[1-9]\d{{0,2}}((\.\d{{3}})+,\d+|(\.\d{{3}}){{2,}}))",
    Kind.FAULT: r"(?i)-?(inf|infinity|∞)|#(div/0!|value!|num!|ref!|name\?|null!)",
}
# A letter with which no number, gap or infinity begins.
_STARTS_A_WORD = bytes(bytes([b]).isalpha() and chr(b).lower() not in {"i", *(g[0] for g in GAPS)} for b in range(256))
_COULD_BE_NUMBER = r"(?i)[^a-df-z_]*|.*(inf|#).*"  # spares names such as 1007_s_at the patterns
_MINUS, _ZERO, _POINT, _COMMA = b"-0.,"
# Each byte has a weight: a digit 0, a point 2, a comma 3, any other 4. Only plain numbers sum to less than 4.
_KIND_OF_WEIGHT = bytes({0: Kind.WHOLE, 2: Kind.POINT, 3: Kind.COMMA}.get(weight, Kind.TEXT) for weight in range(256))


def bytes_of(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """The bytes behind an Arrow array of large strings, and where each cell starts in them and the last one ends."""
    _, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(cells) + 1, 8 * cells.offset)
    return np.frombuffer(data or b"", np.uint8)[: bounds[-1]], bounds


def trimmed(cells: Any) -> Any:
    """Without blanks at either end, or the apostrophe that keeps a spreadsheet from running =1+1."""
    text = bytes_of(cells)[0].tobytes()
    if not text.isascii() or any(blank in text for blank in (b" ", b"\t", b"\n", b"\x1a")):
        cells = pc.utf8_trim(cells, " \t\xa0\u3000\ufeff\u200b\n\x1a")
    if b"'" in text and pc.any(pc.starts_with(cells, "'")).as_py():
        cells = pc.replace_substring_regex(cells, "^'([-=+@])", r"\1")
    return cells


def classify(cells: Any, missing: Sequence[str]) -> np.ndarray:
    """Each cell's `Kind`, with `missing` as further spellings of a gap."""
    kinds, first = _plain_numbers(cells)
    others = np.flatnonzero((kinds == Kind.TEXT) & ~_translated(first, _STARTS_A_WORD).view(bool))
    if len(others):
        encoded = cells.take(others).dictionary_encode()
        kinds[others] = _by_patterns(encoded.dictionary)[encoded.indices.to_numpy()]
    if missing:
        kinds[np.asarray(pc.is_in(cells, pa.array(missing, cells.type)))] = Kind.GAP
    if wholes := [text for text in missing if re.fullmatch(r"-?[0-9]+", text)]:  # -999 may be written -999.00
        kinds[matches(cells, f"({'|'.join(wholes)})[.,]0*")] = Kind.GAP
    return kinds


def matches(cells: Any, pattern: str) -> np.ndarray:
    """Which cells the pattern matches in full."""
    return np.asarray(pc.match_substring_regex(cells, f"^({pattern})$"))


def _plain_numbers(cells: Any) -> tuple[np.ndarray, np.ndarray]:
    """The kinds of cells such as 12, -1.5 and 1,5, with TEXT for all others; and each cell's first byte.

    `_by_patterns` gives the same kinds, but would triple the time that a wide table takes to read.
    """
    data, bounds = bytes_of(cells)
    starts, ends = bounds[:-1], bounds[1:]
    data = np.concatenate([data, np.zeros(2, np.uint8)])
    weights = 4 * (data - _ZERO > 9).view(np.uint8) - 2 * (data == _POINT).view(np.uint8) - (data == _COMMA)
    running = np.zeros(len(data) + 1, np.int32)
    np.cumsum(weights, dtype=np.int32, out=running[1:])
    size = np.minimum(ends - starts, 255).astype(np.uint8)
    first = data.take(starts) * (size > 0)
    has_minus = first == _MINUS
    size -= has_minus
    weight = np.minimum(np.diff(running.take(bounds)) - has_minus * np.uint8(4), 4).astype(np.uint8)
    weight[size <= (weight > 0)] = 4  # no digit
    commas = np.flatnonzero(weight == 3)
    weight[commas[weights[ends[commas] - 1] > 0]] = 4  # such as "5,"
    could_be_thousands = (weight > 0) & (weight < 4) & (size > 4) & (size < 8)
    if could_be_thousands.any():
        could_be_thousands &= (weights.take(ends - 4, mode="clip") > 0) & (data.take(starts + has_minus) != _ZERO)
    shift = could_be_thousands * np.uint8(Kind.POINT_OR_THOUSANDS - Kind.POINT)
    return _translated(weight, _KIND_OF_WEIGHT) + shift, first


def _translated(codes: np.ndarray, table: bytes) -> np.ndarray:
    """Look up each byte in a table of 256, with no array of wider indices."""
    return np.frombuffer(codes.tobytes().translate(table), np.uint8)


def _by_patterns(cells: Any) -> np.ndarray:
    kinds = np.full(len(cells), Kind.TEXT, np.uint8)
    kinds[np.asarray(pc.is_in(pc.utf8_lower(cells), pa.array(GAPS, cells.type)))] = Kind.GAP
    kinds[np.asarray(pc.equal(cells, ""))] = Kind.EMPTY
    could_be_number = matches(cells, _COULD_BE_NUMBER)
    for tidy in (False, True):
        at = np.flatnonzero((kinds == Kind.TEXT) & could_be_number)
        if not len(at):
            break
        rest = _tidy_numbers(cells.take(at)) if tidy else cells.take(at)
        for kind, pattern in _PATTERNS.items():
            found = matches(rest, pattern)
            if found.any():
                kinds[at[found]] = kind
                at, rest = at[~found], rest.filter(~found)
    return kinds


def _tidy_numbers(cells: Any) -> Any:
    """Spell typeset numbers plainly: full-width digits, a true minus, spaces between thousands, per cent."""
    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), "[−–]", "-")
    grouped = pc.match_substring_regex(cells, r"^[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$")
    cells = pc.if_else(grouped, pc.replace_substring_regex(cells, "[ '’]", ""), cells)
    return pc.utf8_rtrim(pc.utf8_ltrim(cells, "+"), " %")


def as_numbers(cells: Any, decimal: str) -> np.ndarray:
    """The values of cells that are numbers with a decimal ``"point"`` or ``"comma"``."""
    if decimal == "comma":
        cells = pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", ".")
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        plain = _tidy_numbers(cells)
        return pc.replace_substring(plain, ",", "" if decimal == "point" else ".").cast(pa.float64()).to_numpy()
