"""A file's cells, held compactly as text, with the kind of each."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables.containers.cells import Kind, as_numbers, bytes_of, classify, matches, trimmed
from pwgc_core.tables.containers.limits import check_size

Row = tuple[int, list[str]]  # the line's number in the file, and its cells
Block = tuple[Any, np.ndarray, np.ndarray]  # some rows: their cells in one Arrow array, their widths and their lines

_BATCH = 100_000  # cells handled at a time


@dataclass(frozen=True)
class Grid:
    """Rows of any width, none of them empty.

    Attributes:
        cells: All cells in one Arrow array, row after row, followed by an empty one that pads short rows.
        row_kinds: For each row, the `Kind` of each cell.
        starts, widths, lines: For each row, its first cell, its number of cells and its line in the file.
        delimiter: The delimiter's name; empty for a workbook.
        least_width: Rows are padded to this width at least.
        roles: Each column's role, if the file states them. Genes are then in columns, under one header row.
    """

    cells: Any
    row_kinds: np.ndarray
    starts: np.ndarray
    widths: np.ndarray
    lines: np.ndarray
    delimiter: str
    least_width: int = 0
    roles: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=self.least_width))

    @cached_property
    def kinds(self) -> np.ndarray:
        """The (row × column) kinds."""
        kinds = self.row_kinds[:, : self.width]
        if kinds.shape[1] < self.width:
            kinds = np.pad(kinds, [(0, 0), (0, self.width - kinds.shape[1])])
        # NumPy is slow along a short last axis, and a long table has few columns.
        return np.asfortranarray(kinds) if self.width < 20 else kinds

    def select(self, rows: Any) -> Grid:
        """The rows picked by a slice, a mask or their indices."""
        picked = {name: getattr(self, name)[rows] for name in ("row_kinds", "starts", "widths", "lines")}
        return replace(self, **picked)

    def cell(self, row: int, column: int) -> str:
        return self.cells[self.starts[row] + column].as_py() if column < self.widths[row] else ""

    def row(self, index: int) -> list[str]:
        """The row's cells, padded to the full width."""
        cells = self.cells.slice(self.starts[index], self.widths[index]).to_pylist()
        return cells + [""] * (self.width - len(cells))

    def column(self, index: int) -> list[str]:
        return self.arrow_column(index).to_pylist()

    def arrow_column(self, index: int) -> Any:
        return self.cells.take(np.where(index < self.widths, self.starts + index, len(self.cells) - 1))

    def thinned(self, top: int = 1000) -> Grid:
        """The `top` rows and an even sample of the others, by which a long table's shape is judged."""
        return self.select(np.r_[: min(top, len(self)), top : len(self) : len(self) // 1000 + 1])

    def numbers(self, columns: np.ndarray, decimal: str) -> np.ndarray:
        """The (row × column) values of `columns`, with NaN where a cell is no number."""
        values = np.full((len(self), len(columns)), np.nan)
        step = max(1, _BATCH // max(1, len(columns)))
        for rows in (slice(start, start + step) for start in range(0, len(self), step)):
            is_number = self.kinds[rows].take(columns, axis=1) >= Kind.WHOLE
            places = self.starts[rows, None] + columns
            values[rows][is_number] = as_numbers(self.cells.take(places[is_number]), decimal)
        return values

    def comments(self) -> np.ndarray:
        """Whether each row begins with #."""
        return np.asarray(pc.starts_with(self.arrow_column(0), "#"))

    def matching(self, pattern: str, *kinds: int) -> np.ndarray:
        """Which (row × column) cells of these `kinds` are spelt like `pattern`, in either case."""
        found = np.isin(self.kinds, kinds)
        rows, columns = np.nonzero(found)
        found[found] = matches(self.cells.take(self.starts[rows] + columns), f"(?i){pattern}")
        return found

    def with_gaps(self, gaps: np.ndarray) -> Grid:
        """With the cells of a (row × column) mask as gaps."""
        return replace(self, row_kinds=np.where(gaps & (self.kinds != Kind.EMPTY), Kind.GAP, self.kinds))

    def under(self, header: Sequence[str]) -> Grid:
        """With a row of headings on top, one for each column."""
        return replace(
            self,
            cells=pa.concat_arrays([self.cells, pa.array([*header, ""], self.cells.type)]),
            row_kinds=np.insert(self.kinds, 0, Kind.TEXT, axis=0),
            starts=np.r_[len(self.cells), self.starts],
            widths=np.r_[len(header), self.widths],
            lines=np.r_[self.lines[0] - 1, self.lines],
        )


def cells_of(grid: Grid) -> list[list[str]]:
    """The grid's rows as lists, without ``#`` comments."""
    rows = [grid.row(index)[: grid.widths[index] if grid.delimiter else None] for index in range(len(grid))]
    return [row for row in rows if not row[0].startswith("#")]


def build_grid(rows: Iterable[Row], delimiter: str, missing: Sequence[str]) -> Grid:
    """The grid of `rows`, with `missing` as further spellings of a gap."""
    return join_blocks(_as_blocks(rows), delimiter, missing)


def _as_blocks(rows: Iterable[Row]) -> Iterator[Block]:
    """The rows that are not blank, a batch at a time."""
    filled = (row for row in rows if any(row[1]))
    for first in filled:
        lines, batch = zip(first, *islice(filled, _BATCH // len(first[1])), strict=True)
        cells = pa.array(list(chain.from_iterable(batch)), pa.large_string())
        yield cells, np.array(list(map(len, batch))), np.array(lines)


def join_blocks(blocks: Iterable[Block], delimiter: str, missing: Sequence[str]) -> Grid:
    """The grid of the blocks' trimmed cells, without blank rows."""
    chunks, kinds, places = [], [np.empty(0, np.uint8)], [np.empty((3, 0), np.int32)]
    rows = total = 0
    for cells, widths, lines in blocks:
        rows += len(widths)
        check_size(rows, int(widths.max()), total + len(cells))
        # Copied to Arrow's memory, which unlike NumPy's small blocks goes back to the system after use.
        chunks.append(pa.concat_arrays([trimmed(cells)]))
        kinds.append(classify(chunks[-1], missing))
        starts, bounds = np.cumsum(widths) - widths, bytes_of(chunks[-1])[1]
        places.append(np.stack([total + starts, widths, lines], dtype=np.int32))
        is_filled = np.diff(bounds.take(starts), append=bounds[-1]) > 0
        if not is_filled.all():
            kinds[-1], places[-1] = kinds[-1][np.repeat(is_filled, widths)], places[-1][:, is_filled]
        total += len(cells)
    starts, widths, lines = np.concatenate(places, axis=1)
    height, width = len(widths), int(widths.max(initial=0))
    check_size(height, width, height * width)
    cells = pa.concat_arrays([*chunks, pa.array([""], pa.large_string())])
    chunks.clear()
    pa.default_memory_pool().release_unused()  # lowers a large table's peak by a quarter
    row_kinds = np.zeros((height, width), np.uint8)
    is_cell = slice(None) if (widths == width).all() else (np.arange(width) < widths[:, None]).ravel()
    row_kinds.reshape(-1)[is_cell] = np.concatenate(kinds)
    return Grid(cells, row_kinds, starts, widths, lines, delimiter)
