"""Split text into rows of cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import islice

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.bulk import Block, split_block
from pwgc_core.tables.containers.columns import read_columns
from pwgc_core.tables.containers.container import Container
from pwgc_core.tables.containers.encoding import as_utf8
from pwgc_core.tables.containers.grid import Grid, Row, as_blocks, join_blocks
from pwgc_core.tables.containers.limits import MAX_COLUMNS, check_size, count_byte, count_words
from pwgc_core.tables.options import DELIMITERS, Options, Reading

_NUMBER_OR_GAP = re.compile(r"\s*([-+−]?[\d.,]*\d([eE][-+]?\d+)?|NA|NaN|)\s*")
_DECLARED = re.compile(rb'"?sep=(.)"?[^\w\n]*\n')
_BLOCK_BYTES = 2**19
_SAMPLE_LINES = 60
_LONGEST_CELL = 30  # in lines


def _read(raw: bytes, options: Options, reading: Reading) -> Grid:
    text = as_utf8(raw, options.encoding, reading.notes)
    delimiter = reading.guesses["delimiter"] = options.delimiter or guess_delimiter(text)
    reading.form = f"{delimiter}-separated text"
    lines = _check_size(text, DELIMITERS[delimiter])
    grid = read_columns(text, delimiter, lines, options.missing)
    return join_blocks(_blocks(text, delimiter), delimiter, options.missing) if grid is None else grid


TEXT = Container("CSV, TSV and other delimited text", lambda raw: True, _read)


def guess_delimiter(text: bytes) -> str:
    """The name of the delimiter that gives the most regular and most numeric rows."""
    if declared := _DECLARED.match(text):
        for name, symbol in DELIMITERS.items():
            if symbol.encode() == declared[1]:
                return name
    if re.search(rb"^\"?(![sS]eries_|\^(DATABASE|DATASET))", text[:200]) and b"\t" in text:
        return "tab"
    lines = [line[:20_000] for line in _sample(text)]
    present = [name for name, symbol in DELIMITERS.items() if any(symbol in line for line in lines)]
    if len(present) == 1 and present != ["space"] and all(DELIMITERS[present[0]] in line for line in lines):
        return present[0]
    scores = {name: _score(lines, symbol) for name, symbol in DELIMITERS.items()}
    if scores["tab"] or any(0.9 * scores["space"] <= scores[name] for name in ("comma", "semicolon")):
        scores["space"] = 0
    if any(_parts_every_line(lines, symbol) for symbol in ",;"):
        scores["space"] = 0
    return max(scores, key=scores.__getitem__)


def _parts_every_line(lines: list[str], symbol: str) -> bool:
    """Whether all lines have equally many cells, and the first shows that the symbol is no decimal comma."""
    widths = {len(_split(line, symbol, 400)) for line in lines}
    return len(widths) == 1 and widths != {1} and bool(re.search(rf"\D{symbol}|{symbol}\D", lines[0]))


def _blocks(text: bytes, delimiter: str) -> Iterator[Block]:
    """Ordinary lines are split in bulk, and a block with anything unusual line by line."""
    symbol = DELIMITERS[delimiter]
    start, line = 0, 1
    while start < len(text):
        end = _block_end(text, start)
        part = text[start:end]
        is_usual = symbol != " " and not (b"`" in part and b"```" in part) and (start or not _DECLARED.match(text))
        if len(part) > MAX_COLUMNS + _BLOCK_BYTES and symbol != " ":  # it ends in one very long line
            check_size(0, part.count(symbol.encode(), _BLOCK_BYTES), 0)
        if is_usual and (block := split_block(part, symbol, line)):
            yield block
            line += len(block.lines)
        else:
            # A quoted cell may go on in the next lines.
            while end < len(text) and any(row.count(b'"') % 2 for row in part.split(b"\n")[-_LONGEST_CELL - 1 :]):
                part = text[end : _block_end(text, end)]
                end += len(part)
            yield from as_blocks(split_rows(text[start:end], delimiter, line))
            line += text.count(b"\n", start, end)
        start = end


def _check_size(text: bytes, symbol: str) -> int:
    """Returns the number of lines."""
    lines = count_byte(text, "\n")
    check_size(lines, 0, count_words(text) if symbol == " " else lines + count_byte(text, symbol))
    return lines


def _block_end(text: bytes, start: int) -> int:
    return text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)


def split_rows(text: bytes, delimiter: str, first_line: int = 1) -> Iterator[Row]:
    """Each line's cells. A stray quote stays in its cell and never swallows the rows after it."""
    symbol = DELIMITERS[delimiter]
    _check_size(text, symbol)
    stream = enumerate((line.decode().rstrip("\n") for line in io.BytesIO(text)), first_line)
    ahead: deque[tuple[int, str]] = deque()
    width = 0
    while entry := (ahead.popleft() if ahead else next(stream, None)):
        number, line = entry
        if line.startswith("```") or (number == 1 and _DECLARED.match(text)):
            continue
        if len(line) > MAX_COLUMNS:
            check_size(0, count_words(line.encode()) if symbol == " " else line.count(symbol), 0)
        if line.count('"') % 2 and not line.startswith("#"):
            ahead.extend(islice(stream, _LONGEST_CELL - len(ahead)))
            line = _with_continuation(line, ahead, symbol, width)
        cells = _split(line, symbol)
        width = len(cells) if len(cells) > 1 else width
        yield number, cells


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
    rows = [cells for line in lines if len(cells := _split(line, symbol, 400)) > 1]
    if not rows:
        return 0
    width = Counter(map(len, rows)).most_common(1)[0][0]
    regular = sum(1 if len(row) == width else 0.7 for row in rows) / len(lines)
    cells = [cell for row in rows for cell in row[:40]]
    numeric = sum(bool(_NUMBER_OR_GAP.fullmatch(cell)) for cell in cells) / len(cells)
    if regular < (0.9 if symbol == " " and numeric < 0.4 else 0.3):
        return 0
    return regular * (0.5 + numeric)


def _split(line: str, symbol: str, most: int | None = None) -> list[str]:
    if '"' not in line or line.count('"') % 2:
        return (line.split() if symbol == " " else line.split(symbol))[:most]
    if symbol == " ":
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=symbol, skipinitialspace=True))[:most]
    except csv.Error:
        if most is None and len(line) > csv.field_size_limit():
            raise InputError(
                "A quoted cell is far too long. Check the file's quotation marks.", code="damaged_file"
            ) from None
        return line.split(symbol)[:most]


def _with_continuation(line: str, ahead: deque[tuple[int, str]], symbol: str, width: int) -> str:
    """Join the lines of a cell that holds line breaks, unless they are whole rows on their own."""
    if not re.search(f'(^|{re.escape(symbol)}) *"([^"]|"")*$', line):
        return line
    joined = line
    for used, (_, following) in enumerate(ahead, 1):
        joined += " " + following
        if joined.count('"') % 2 == 0:
            if width and min(line.count(symbol), following.count(symbol)) + 1 >= width:
                break
            for _ in range(used):
                ahead.popleft()
            return joined
    return line
