"""A file's cells, held compactly as text, with the kind of each."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided

from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables.containers.bulk import (
    DIGITS,
    ONE_COMMA,
    ONE_POINT,
    Block,
    bytes_of,
    plain_numbers,
    translated,
    whole_numbers,
)
from pwgc_core.tables.containers.limits import check_size

Row = tuple[int, list[str]]  # the line's number in the file, and its cells

BATCH = 100_000  # cells handled at a time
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
_WORD = r"(?i)^([a-hj-z]|i[a-mo-z\d]|in[a-eg-z\d])"  # no number or infinity, though it may be a gap
_PLAIN_KINDS = bytes(
    {DIGITS: Kind.WHOLE, ONE_POINT: Kind.POINT, ONE_COMMA: Kind.COMMA}.get(weight, Kind.TEXT) for weight in range(256)
)


@dataclass(frozen=True)
class Grid:
    """Rows of any width, none of them empty.

    Attributes:
        cells: All cells in one Arrow array, followed by an empty one that pads short rows.
        cell_kinds: The `Kind` of each of them.
        starts, widths, lines: For each row, its first cell, its number of cells and its line in the file.
        delimiter: The delimiter's name; empty for a workbook.
        least_width: Rows are padded to this width at least.
        roles: Each column's role, if the file states them. Genes are then in columns, under one header row.
        step: How far apart a row's cells are: 1, or the number of rows if the cells are held by column.
        encoded: If held by column, those columns that are at hand as Arrow dictionary arrays.
    """

    cells: Any
    cell_kinds: np.ndarray
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    delimiter: str
    least_width: int = 0
    roles: tuple[str, ...] = ()
    step: int = 1
    encoded: Mapping[int, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=self.least_width))

    @cached_property
    def kinds(self) -> np.ndarray:
        """The (row × column) kinds."""
        check_size(len(self), self.width, len(self) * self.width)
        if self._is_dense:
            strides = self._pitch, self.step
            kinds = as_strided(self.cell_kinds[self.starts[0] :], (len(self), self.width), strides, writeable=False)
        else:
            columns = np.arange(self.width)
            kinds = np.concatenate([self.cell_kinds[self.positions(rows, columns)] for rows in self.batches()])
        # NumPy is slow along a short last axis, and a long table has few columns.
        return np.asfortranarray(kinds) if self.width < 20 else kinds

    @cached_property
    def _is_dense(self) -> bool:
        """Whether the rows are equally wide and follow each other with no cell between."""
        return bool(len(self) and (self.widths == self.width).all() and (np.diff(self.starts) == self._pitch).all())

    @property
    def _pitch(self) -> int:
        """How far apart a column's cells are, if the grid is dense."""
        return self.width if self.step == 1 else 1

    def batches(self) -> list[slice]:
        step = max(1, BATCH // max(1, self.width))
        return [slice(start, start + step) for start in range(0, max(1, len(self)), step)]

    def positions(self, rows: slice, columns: np.ndarray) -> np.ndarray:
        if self._is_dense and columns.max(initial=0) < self.width:
            return self.starts[rows, None] + self.step * columns
        inside = columns < self.widths[rows, None]
        return np.where(inside, self.starts[rows, None] + self.step * columns, len(self.cells) - 1)

    def row(self, index: int) -> list[str]:
        """The row's cells, padded to the full width."""
        start = self.starts[index]
        cells = self.cells[start : start + self.step * self.widths[index] : self.step].to_pylist()
        return cells + [""] * (self.width - len(cells))

    def column(self, index: int) -> list[str]:
        return self.arrow_column(index).to_pylist()

    def arrow_column(self, index: int) -> Any:
        if not (stride := self._stride(index)):
            return self.cells.take(self.positions(slice(None), np.array([index])).ravel())
        if stride.step == 1:
            return self.cells[stride]
        return self.cells.take(np.arange(stride.start, stride.stop, stride.step, dtype=np.int32))

    def encoded_column(self, index: int) -> Any:
        """As an Arrow dictionary array, whose values are in the order in which they first occur."""
        import pyarrow as pa

        if (whole := self.encoded.get(index)) is None:
            return self.arrow_column(index).dictionary_encode()
        codes = whole.indices[self._stride(0)] if self._is_dense else whole.indices.take(self.starts)
        again = codes.dictionary_encode()  # of these rows alone
        return pa.DictionaryArray.from_arrays(again.indices, whole.dictionary.take(again.dictionary), safe=False)

    def cells_at(self, rows: np.ndarray, columns: np.ndarray | int) -> Any:
        """Cells that lie within their rows."""
        return self.cells.take(self.starts[rows] + self.step * columns)

    def digits(self, column: int) -> np.ndarray | None:
        """The column's values, if its cells hold nothing but digits."""
        return whole_numbers(self.arrow_column(column)) if (self.kinds[:, column] == Kind.WHOLE).all() else None

    def picked(self, mask: np.ndarray) -> Any:
        """The cells under a (row × column) mask, row by row."""
        import pyarrow as pa

        if self._is_dense and self.step == 1:  # filtering copies whole runs of cells
            bits = pa.py_buffer(np.packbits(mask, axis=None, bitorder="little"))
            return self.cells.slice(self.starts[0], mask.size).filter(
                pa.Array.from_buffers(pa.bool_(), mask.size, [None, bits])
            )
        return self.cells_at(*np.nonzero(mask))

    def start_with(self, column: int, characters: str) -> np.ndarray:
        """Whether each of a column's cells begins with the same byte as one of these characters."""
        if column not in self._initials:
            data, bounds = bytes_of(self.cells)
            at: Any = self._stride(column) or self.positions(slice(None), np.array([column])).ravel()
            starts = np.ascontiguousarray(bounds[at])
            self._initials[column] = data.take(starts, mode="clip") * (bounds[1:][at] > starts)
        return np.logical_or.reduce([self._initials[column] == each.encode()[0] for each in characters])

    @cached_property
    def _initials(self) -> dict[int, np.ndarray]:
        return {}

    def _stride(self, column: int) -> slice | None:
        """Where a column's cells are, if at equal distances."""
        if self._is_dense and column < self.width:
            return slice(self.starts[0] + self.step * column, self.starts[-1] + self.step * column + 1, self._pitch)
        return None

    def rows_with(self, column: int, pattern: re.Pattern[str]) -> list[int]:
        """The rows whose cell in `column` is text that `pattern` matches in full."""
        import pyarrow.compute as pc

        rows = np.flatnonzero(self.kinds[:, column] == Kind.TEXT)
        texts = self.select(rows).encoded_column(column)
        hits = np.asarray(pc.match_substring_regex(texts.dictionary, f"^({pattern.pattern})$"))
        return rows[hits[texts.indices.to_numpy()]].tolist()

    def cell(self, row: int, column: int) -> str:
        return self.cells[self.starts[row] + self.step * column].as_py() if column < self.widths[row] else ""

    def select(self, rows: Any) -> Grid:
        """The rows picked by a slice, a mask or their indices."""
        return replace(self, starts=self.starts[rows], widths=self.widths[rows], lines=self.lines[rows])

    def matching(self, pattern: str, kind: int) -> np.ndarray:
        """Which (row × column) cells of `kind` are spelt like `pattern`, in either case."""
        import pyarrow.compute as pc

        found = self.kinds == kind
        found[found] = np.asarray(pc.match_substring_regex(self.picked(found), f"^({pattern})$", ignore_case=True))
        return found

    def with_gaps(self, gaps: np.ndarray) -> Grid:
        """With the cells of a (row × column) mask as gaps."""
        rows, columns = np.nonzero(gaps & (self.kinds != Kind.EMPTY))
        kinds = self.cell_kinds.copy()
        kinds[self.starts[rows] + self.step * columns] = Kind.GAP
        return replace(self, cell_kinds=kinds)

    def under(self, header: Sequence[str]) -> Grid:
        """With a row of headings on top."""
        import pyarrow as pa

        if self.step > 1:
            at = self.positions(slice(None), np.arange(self.width)).ravel()
            starts = self.width * np.arange(len(self))
            by_row = replace(self, cells=self.cells.take(at), cell_kinds=self.cell_kinds[at], starts=starts)
            return replace(by_row, step=1, encoded={}).under(header)
        return replace(
            self,
            cells=pa.concat_arrays([self.cells, pa.array([*header, ""], self.cells.type)]),
            cell_kinds=np.r_[self.cell_kinds, [Kind.TEXT] * len(header), Kind.EMPTY].astype(np.uint8),
            starts=np.r_[len(self.cells), self.starts],
            widths=np.r_[len(header), self.widths],
            lines=np.r_[self.lines[0] - 1, self.lines],
        )


def cells_of(grid: Grid) -> list[list[str]]:
    """The grid's rows as lists, without ``#`` comments."""
    rows = [grid.row(index)[: grid.widths[index] if grid.delimiter else None] for index in range(len(grid))]
    return [row for row in rows if not row[0].startswith("#")]


def tidy_numbers(cells: Any) -> Any:
    """Spell typeset numbers plainly: full-width digits, a true minus, spaces between thousands, per cent."""
    import pyarrow.compute as pc

    cells = pc.replace_substring_regex(pc.utf8_normalize(cells, "NFKC"), "[−–]", "-")
    grouped = pc.match_substring_regex(cells, r"^[-+]?\d{1,3}([ '’]\d{3})+([.,]\d+)?$")
    cells = pc.if_else(grouped, pc.replace_substring_regex(cells, "[ '’]", ""), cells)
    return pc.utf8_rtrim(pc.utf8_ltrim(cells, "+"), " %")


def build_grid(rows: Iterable[Row], delimiter: str, missing: Sequence[str]) -> Grid:
    """The grid of `rows`, with `missing` as further spellings of a gap."""
    return join_blocks(as_blocks(rows), delimiter, missing)


def as_blocks(rows: Iterable[Row]) -> Iterator[Block]:
    """The rows that are not blank, a batch at a time."""
    import pyarrow as pa

    rows = iter(rows)
    while True:
        pending: list[str] = []
        widths, lines = [], []
        for line, cells in rows:
            if any(map(str.strip, cells)):
                pending.extend(cells)
                widths.append(len(cells))
                lines.append(line)
                if len(pending) >= BATCH:
                    break
        if not pending:
            return
        yield Block(pa.array(pending, pa.large_string()), np.array(widths), np.array(lines))


def join_blocks(blocks: Iterable[Block], delimiter: str, missing: Sequence[str]) -> Grid:
    """The grid of the blocks' trimmed cells, without blank rows."""
    import pyarrow as pa

    chunks, kinds, places = [], [], [np.empty((3, 0), dtype=np.int32)]
    rows = total = 0
    for cells, widths, lines in blocks:
        rows += len(widths)
        check_size(rows, int(widths.max()), total + len(cells))
        # Copied to Arrow's memory, which unlike NumPy's small blocks goes back to the system after use.
        chunks.append(pa.concat_arrays([trimmed(cells)]))
        kinds.append(classify(chunks[-1], missing))
        starts, bounds = np.cumsum(widths) - widths, bytes_of(chunks[-1])[1]
        is_filled = np.diff(bounds.take(starts), append=bounds[-1]) > 0
        place = np.stack([total + starts, widths, lines], dtype=np.int32)
        places.append(place if is_filled.all() else place[:, is_filled])
        total += len(cells)
    cells = pa.concat_arrays([*chunks, pa.array([""], pa.large_string())])
    starts, widths, lines = np.concatenate(places, axis=1)
    return Grid(cells, np.concatenate([*kinds, np.zeros(1, np.uint8)]), starts, widths, lines, delimiter)


def trimmed(cells: Any) -> Any:
    import pyarrow.compute as pc

    text = bytes_of(cells)[0].tobytes()
    if not text.isascii() or any(blank in text for blank in (b" ", b"\t", b"\n", b"\x1a")):
        cells = pc.utf8_trim(cells, " \t\xa0\u3000\ufeff\u200b\n\x1a")
    if b"'" in text and pc.any(pc.starts_with(cells, "'")).as_py():  # put there to keep a spreadsheet from running =1+1
        cells = pc.replace_substring_regex(cells, "^'([-=+@])", r"\1")
    return cells


def classify(cells: Any, missing: Sequence[str]) -> np.ndarray:
    """Plain numbers are told by their bytes. Of the other cells, each distinct one is matched against the patterns."""
    if missing:  # these may be numbers
        return _by_patterns(cells, missing)
    weight, is_unclear, first = plain_numbers(cells)
    kinds = translated(weight, _PLAIN_KINDS) + is_unclear * np.uint8(Kind.POINT_OR_THOUSANDS - Kind.POINT)
    others = np.flatnonzero((kinds == Kind.TEXT) & ~translated(first, _STARTS_A_WORD).view(bool))
    if len(others):
        encoded = cells.take(others).dictionary_encode()
        kinds[others] = _by_patterns(encoded.dictionary, ())[encoded.indices.to_numpy()]
    return kinds


def _by_patterns(cells: Any, missing: Sequence[str]) -> np.ndarray:
    import pyarrow as pa
    import pyarrow.compute as pc

    def mask(flags: Any) -> np.ndarray:
        return flags.to_numpy(zero_copy_only=False)

    kinds = np.where(mask(pc.equal(cells, "")), Kind.EMPTY, Kind.TEXT).astype(np.uint8)
    could_be_number = ~mask(pc.match_substring_regex(cells, _WORD))
    for tidy in (False, True):
        if not len(at := np.flatnonzero((kinds == Kind.TEXT) & could_be_number)):
            break
        rest = tidy_numbers(cells.take(at)) if tidy else cells.take(at)
        for kind, pattern in _PATTERNS.items():
            found = mask(pc.match_substring_regex(rest, f"^({pattern})$"))
            if found.any():
                kinds[at[found]] = kind
                at, rest = at[~found], rest.filter(~found)
    at = np.flatnonzero(kinds == Kind.TEXT)
    kinds[at[mask(pc.is_in(pc.utf8_lower(cells.take(at)), pa.array(GAPS, cells.type)))]] = Kind.GAP
    if missing:
        kinds[mask(pc.is_in(cells, pa.array(missing, cells.type)))] = Kind.GAP
    if wholes := [text for text in missing if re.fullmatch(r"-?[0-9]+", text)]:  # -999 may be written -999.00
        kinds[mask(pc.match_substring_regex(cells, f"^({'|'.join(wholes)})[.,]0*$"))] = Kind.GAP
    return kinds
