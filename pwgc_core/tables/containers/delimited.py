"""Split text into rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pyarrow as pa

from pwgc_core.errors import InputError
from pwgc_core.tables.containers import limits
from pwgc_core.tables.containers.cells import matches
from pwgc_core.tables.containers.container import Container
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.containers.grid import Block, Grid, join_blocks
from pwgc_core.tables.options import DELIMITERS, Options, Reading

_NUMBER_OR_GAP = re.compile(r"\s*([-+−]?[\d.,]*\d([eE][-+]?\d+)?|NA|NaN|)\s*")
_DECLARED = re.compile(rb'"?sep=([\t;,| ])"?[^\w\n]*\n')
_NEWLINE, _QUOTE = b'\n"'
_BLOCK_BYTES = 2**19
_SAMPLE_LINES = 60
_LONGEST_CELL = 30  # in lines


def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    text = as_utf8(raw, options.encoding, reading.notes)
    delimiter = reading.guesses["delimiter"] = options.delimiter or guess_delimiter(text)
    reading.form = f"{delimiter}-separated text"
    return split_text(text, delimiter, options.missing)


TEXT = Container("CSV, TSV and other delimited text", lambda raw: True, _read)


def split_text(text: bytes, delimiter: str, missing: Sequence[str] = ()) -> Grid:
    """The cells of UTF-8 text. A stray quote stays in its cell and never swallows the rows after it."""
    symbol = DELIMITERS[delimiter]
    if len(text) > limits.MAX_CELLS:  # refuse before the work of splitting
        lines = text.count(b"\n")
        limits.check_size(lines, 0, limits.count_words(text) if symbol == " " else lines + text.count(symbol.encode()))
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    if b"`" in text:  # pasted with a chat's code fences
        text = re.sub(rb"(?m)^```.*", b"", text)
    if symbol == " " or b'"' in text:
        text = _regular(text, symbol)
    return join_blocks(_blocks(text, symbol), delimiter, missing)


def _blocks(text: bytes, symbol: str) -> Iterator[Block]:
    """Split text in which a quote does no more than enclose a cell on one line.

    A long table of 576,000 rows takes 0.04 s here, and 0.55 s in `csv`. pyarrow's `split_pattern` (0.08 s) knows no
    quotes, and its CSV reader no rows of unequal width.
    """
    start, line = 0, 1
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        part = text[start:end] if text[end - 1] == _NEWLINE else text[start:] + b"\n"
        limits.check_size(0, part.count(symbol.encode(), _BLOCK_BYTES), 0)  # of the last line, which may be very long
        data = np.frombuffer(part, np.uint8).copy()
        ends = np.flatnonzero((data == ord(symbol)) | (data == _NEWLINE))
        skipped = np.arange(len(ends))  # how many bytes before each end belong to no cell
        if b'"' in part:
            quotes = np.cumsum(data == _QUOTE, dtype=np.int32).take(ends)
            is_outside = (quotes & 1) == 0
            ends = ends[is_outside]
            skipped = skipped[: len(ends)] + quotes[is_outside]
        widths = np.diff(np.flatnonzero(data.take(ends) == _NEWLINE), prepend=-1)
        data[ends] = _NEWLINE
        kept = data.tobytes().translate(bytes.maketrans(b"\0", b'"'), delete=b'\n"')
        cells = pa.LargeStringArray.from_buffers(len(ends), pa.py_buffer(np.r_[0, ends - skipped]), pa.py_buffer(kept))
        yield cells, widths, line + np.arange(len(widths))
        start, line = end, line + len(widths)


def _regular(text: bytes, symbol: str) -> bytes:
    """Rewrite the lines that `_blocks` could not split. A quote within a cell becomes NUL, which no text holds."""
    cell = rf'("[^"\n]*"|[^"\n{symbol}]*)'
    regular = rf"({cell}[\n{symbol}])*{cell}"
    if symbol != " " and matches(pa.array([text], pa.large_string()), regular).all():
        return text
    lines = text.decode().split("\n")
    for at in range(len(lines)) if symbol == " " else np.flatnonzero(~matches(lines, regular)).tolist():
        if lines[at].count('"') % 2 and not lines[at].startswith("#"):
            _join_continuation(lines, at, symbol)
        cells = _split(lines[at], symbol, limits.MAX_COLUMNS + 1)
        if '"' in lines[at]:
            cells = ['"' + cell.replace('"', "\0") + '"' for cell in cells]
        lines[at] = symbol.join(cells)
    return "\n".join(lines).encode()


def _join_continuation(lines: list[str], at: int, symbol: str) -> None:
    """Move the lines of a cell that holds line breaks up to its first, unless they are whole rows on their own."""
    if not re.search(f'(^|{re.escape(symbol)}) *"([^"]|"")*$', lines[at]):
        return
    last = next((n for n in range(at + 1, min(at + 1 + _LONGEST_CELL, len(lines))) if lines[n].count('"') % 2), None)
    if last is None:
        return
    above = (len(_split(line, symbol, limits.MAX_COLUMNS)) for line in reversed(lines[max(at - 100, 0) : at]))
    width = next((width for width in above if width > 1), None)
    if width is None or min(lines[at].count(symbol), lines[last].count(symbol)) + 1 < width:
        lines[at : last + 1] = [" ".join(lines[at : last + 1])] + [""] * (last - at)


def _split(line: str, symbol: str, most: int = 400) -> list[str]:
    """The first cells of one line."""
    if '"' not in line or line.count('"') % 2:
        return line.split(None if symbol == " " else symbol, most)[:most]
    if symbol == " ":
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=symbol, skipinitialspace=True))[:most]
    except csv.Error:
        raise InputError("A quoted cell is far too long. Check the quotation marks.", code="damaged_file") from None


def guess_delimiter(text: bytes) -> str:
    """The name of the delimiter that gives the most regular and most numeric rows."""
    if declared := _DECLARED.match(text):
        return next(name for name, symbol in DELIMITERS.items() if symbol.encode() == declared[1])
    if re.search(rb"^\"?(![sS]eries_|\^(DATABASE|DATASET))", text[:200]) and b"\t" in text:
        return "tab"
    lines = [line[:20_000] for line in _sample(text)]
    present = [name for name, symbol in DELIMITERS.items() if any(symbol in line for line in lines)]
    if len(present) == 1 and present != ["space"] and all(DELIMITERS[present[0]] in line for line in lines):
        return present[0]
    scores = {name: _score(lines, symbol) for name, symbol in DELIMITERS.items()}
    is_as_good = scores["tab"] or max(scores["comma"], scores["semicolon"]) >= 0.9 * scores["space"]
    if is_as_good or any(_parts_every_line(lines, symbol) for symbol in ",;"):  # spaces also stand within cells
        scores["space"] = 0
    return max(scores, key=scores.__getitem__)


def _parts_every_line(lines: list[str], symbol: str) -> bool:
    """Whether all lines have equally many cells, and the first shows that the symbol is no decimal comma."""
    widths = {len(_split(line, symbol)) for line in lines}
    return len(widths) == 1 and widths != {1} and bool(re.search(rf"\D{symbol}|{symbol}\D", lines[0]))


def _sample(text: bytes) -> list[str]:
    """Lines from the start and from the end, so that a long preamble does not decide."""
    start = list(islice(_content_lines(text), _SAMPLE_LINES + 1))
    if len(start) <= _SAMPLE_LINES:
        return start
    end = text[-200_000:].rsplit(b"\n", 10 * _SAMPLE_LINES)[1:]
    return start + list(_content_lines(b"\n".join(end)))[-2 * _SAMPLE_LINES :]


def _content_lines(text: bytes) -> Iterator[str]:
    for line in islice(io.BytesIO(text), 100_000):
        if line.strip() and not line.startswith((b"#", b"!", b"```")):
            yield line[:20_000].decode(errors="replace").rstrip("\n")


def _score(lines: list[str], symbol: str) -> float:
    rows = [cells for line in lines if len(cells := _split(line, symbol)) > 1]
    if not rows:
        return 0
    width = Counter(map(len, rows)).most_common(1)[0][0]
    regular = sum(1 if len(row) == width else 0.7 for row in rows) / len(lines)
    cells = [cell for row in rows for cell in row[:40]]
    numeric = sum(bool(_NUMBER_OR_GAP.fullmatch(cell)) for cell in cells) / len(cells)
    if regular < (0.9 if symbol == " " and numeric < 0.4 else 0.3):
        return 0
    return regular * (0.5 + numeric)
