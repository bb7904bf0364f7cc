"""Find the header and the body among titles, comments, units and totals."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise, takewhile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables.containers.grid import Grid, Kind
from pwgc_core.tables.formats.frame import Frame
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.options import Reading, quoted, warning
from pwgc_core.tables.remedies import DELIMITER, HEADER_ROW
from pwgc_core.tables.times import as_floats, could_be_times
from pwgc_core.text import count, listing

_SUMMARY = re.compile(r"(?i)((grand |column )?totals?|sum|mean|average|median|std ?dev):?")
_HTSEQ = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
_STAR = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
_COUNTERS = [*_STAR, *(prefix + name for prefix in ("", "_", "__", "X__") for name in _HTSEQ)]  # of reads, in any row
_TOP = 500  # the header is looked for in this many rows


@dataclass
class Table:
    """A header over a body.

    Attributes:
        header: A heading for each column; all empty if the file has none.
        fields: Further header rows, by their first cell.
    """

    header: list[str]
    body: Grid
    fields: dict[str, list[str]] = field(default_factory=dict)
    _factors: dict[int, Factor] = field(default_factory=dict, init=False)
    _floats: dict[int, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def numbers(self) -> np.ndarray:
        """How many numbers each column holds."""
        return (self.body.kinds >= Kind.WHOLE).sum(axis=0, dtype=np.int32)

    @cached_property
    def is_text(self) -> np.ndarray:
        """Whether each column holds more text than numbers."""
        return (self.body.kinds == Kind.TEXT).sum(axis=0, dtype=np.int32) > self.numbers

    def factor(self, column: int) -> Factor:
        """A column of the body, encoded once."""
        if column not in self._factors:
            self._factors[column] = Factor.of(self.body.arrow_column(column))
        return self._factors[column]

    def levels(self, column: int) -> list[str]:
        """A column's distinct cells."""
        return self.factor(column).levels

    def floats(self, column: int) -> np.ndarray | None:
        """A column as `as_floats` reads it. The row numbers of a long table never become Python strings."""
        if column not in self._floats and self.is_whole(column):
            self._floats[column] = self.body.numbers(np.array([column]), "point")[:, 0]
        elif column not in self._floats and (levels := as_floats(self.levels(column))) is not None:
            self._floats[column] = levels[self.factor(column).codes]
        return self._floats.get(column)

    def is_whole(self, column: int) -> bool:
        return bool((self.body.kinds[:, column] == Kind.WHOLE).all())

    def title(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        heading = quoted(self.header[column]) if self.header[column] else column + 1
        return f"row {self.body.lines[row]}, column {heading}"


def find_table(frame: Frame, header_row: int | None, reading: Reading) -> Table:
    """Split the frame's rows into header and body, and say what was left out."""
    grid = frame.grid.thinned(2 * _TOP + (header_row or 0))
    reading.preview = [grid.row(index) for index in range(min(len(grid), 8))]
    numeric = _numeric_columns(grid)
    if frame.form:
        heads, start = [0], 1
    elif header_row is None:
        heads, start = _find_header(grid, numeric)
    else:
        heads = np.flatnonzero(grid.lines == header_row).tolist()
        if header_row and not heads:
            raise InputError(f"Row {header_row} is empty or past the end.", HEADER_ROW, code="no_header")
        start = heads[0] + 1 if heads else _first_full_row(grid, numeric)
    body = _without_extras(frame.grid.select(slice(start, None)), grid.row(heads[0]) if heads else [], reading)
    if not len(body):
        raise InputError("The table has a header but no rows of numbers. Choose another file.", code="no_numbers")
    rows = [_aligned(grid, index, body.thinned()) for index in heads]
    table = Table([""] * body.width, body, dict(frame.fields))
    if rows:
        table = _with_header(table, rows, grid, heads)
    elif header_row is None:
        reading.notes.append(Note("no_header", "Found no header row, so the first row was read as data.", HEADER_ROW))
    reading.guesses["header_row"] = int(grid.lines[heads[0]]) if heads else 0
    above = grid.select(slice(heads[0] if heads else start))
    if titles := [i for i, cell in enumerate(above.column(0)) if not cell.startswith("#")]:
        first = quoted(" ".join(filter(None, above.row(titles[0]))))
        text = f"Skipped {count(len(titles), 'row')} above the table, starting with {first}."
        reading.notes.append(Note("rows_left_out", text))
    _check_widths(table, bool(rows), reading.notes)
    return table


def _numeric_columns(grid: Grid) -> np.ndarray:
    kinds = grid.kinds[(grid.kinds >= Kind.WHOLE).any(axis=1) & ~grid.comments()]
    numbers = (kinds >= Kind.WHOLE).sum(axis=0)
    numeric = (numbers > 0) & (numbers >= (kinds == Kind.TEXT).sum(axis=0))
    if not numeric.any():
        raise InputError(
            "The file holds no columns of numbers. Choose a table of measurements, with a row or column for each gene.",
            DELIMITER,
            Remedy("In a workbook, check the sheet", sheet=ANY),
            code="no_numbers",
        )
    return numeric & (numbers >= 0.1 * numbers[numeric].max())


def _first_full_row(grid: Grid, numeric: np.ndarray) -> int:
    """Titles and export details fill only a cell or two."""
    top = grid.select(slice(_TOP))
    filled = np.count_nonzero(top.kinds, axis=1)
    data = ((grid.kinds >= Kind.WHOLE) & numeric).any(axis=1)
    usual = float(np.median(np.count_nonzero(grid.kinds[data], axis=1)))
    full = (filled >= min(usual, max(0.6 * usual, numeric.sum() - 1, 2.5), max(usual - 1, 2))) & ~top.comments()
    # Prism names only the first of a gene's replicate columns.
    full |= (filled > 2) & (filled > usual / 6) & np.array([meaning(cell) == "time" for cell in top.column(0)])
    if grid.delimiter == "space":  # where a title has many cells
        full &= np.isin(np.median(grid.widths[data]) - top.widths, (0, 1)) | data[:_TOP]
    return int(full.argmax())


def _find_header(grid: Grid, numeric: np.ndarray) -> tuple[list[int], int]:
    """The header's rows and the body's first row."""
    first = _first_full_row(grid, numeric)
    if stacked := _stacked_header(grid, first, numeric):
        return stacked, stacked[-1] + 1
    kinds = grid.kinds[first : first + _TOP, numeric]
    numbers, texts = (kinds >= Kind.WHOLE).sum(axis=1), (kinds == Kind.TEXT).sum(axis=1)
    is_data = (numbers > 0) & (numbers >= texts)
    if not is_data.any():  # too much text to tell; reading the numbers will say where
        return [first], first + 1
    start = first + int(is_data.argmax())
    if start == first:
        if _is_numeric_header(grid, first, numeric):
            return [first], first + 1
        is_comment = first and grid.cell(first - 1, 0).startswith("#") and grid.widths[first - 1] >= grid.widths[first]
        above = (grid.kinds[first - 1] != Kind.EMPTY) & (grid.lines[first - 1] == grid.lines[first] - 1)
        return [first - 1] if is_comment or _is_merged(above[1:][numeric[1:]]) else [], first
    heads = [row for row in range(first, start) if row == first or texts[row - first]]
    heads = [row for row in heads if not grid.row(row)[0].startswith("#")] or heads
    labels = [cell for cell, is_numeric in zip(grid.row(start), numeric, strict=True) if not is_numeric]
    if labels and meaning(labels[0]) in ("name", "label", "index") and _is_numeric_header(grid, start, numeric):
        above = np.array(grid.row(heads[-1]), dtype=object)[numeric]
        if len(set(above)) < len(above):  # group names over a row of times
            heads.append(start)
    # Of rows parted by an empty line, only the last belong to the table.
    breaks = np.flatnonzero(np.diff(grid.lines[heads]) > 1)
    return heads[breaks[-1] + 1 if len(breaks) else 0 :], heads[-1] + 1


def _is_merged(has_text: np.ndarray) -> bool:
    """Whether a row's cells each stand over a few columns, as merged cells leave them."""
    filled = np.flatnonzero(has_text)
    spans = np.diff(filled, append=len(has_text))
    return bool(len(filled) > 2 and filled[0] == 0 and np.median(spans) > 1 and spans.max() <= 2 * np.median(spans))


def _stacked_header(grid: Grid, first: int, numeric: np.ndarray) -> list[int]:
    """Rows headed "replicate" and "time", perhaps over one of sample names, as pandas and people write them."""
    corners = [meaning(cell) for cell in grid.select(slice(first, first + 6)).column(0)]
    facts = len(list(takewhile(("time", "maybe time", "replicate", "condition").__contains__, corners)))
    if numeric[0] or facts == len(corners) or not any("time" in said for said in corners[:facts]):
        return []
    named = corners[facts] in ("name", "label", "sample") and (grid.kinds[first + facts, numeric] < Kind.WHOLE).all()
    return list(range(first, first + facts + named)) if facts + named > 1 else []


def _is_numeric_header(grid: Grid, index: int, numeric: np.ndarray) -> bool:
    """Whether a row of numbers holds times or identifiers, rather than the first measurements."""
    cells, kinds, below = grid.row(index), grid.kinds[index], grid.kinds[index + 1 : index + 50]
    if not len(below) or (kinds[numeric] == Kind.TEXT).any():
        return True
    used = (below != Kind.EMPTY).mean(axis=0) > 0.5
    corner = int(used.argmax())
    if kinds[corner] == Kind.EMPTY or (kinds[corner] == Kind.TEXT and meaning(cells[corner])):
        return True
    if kinds[corner] >= Kind.WHOLE and not numeric[corner]:  # one field short
        return True
    if (kinds[numeric] == Kind.WHOLE).all() and (below[:, numeric] > Kind.WHOLE).mean() > 0.5:
        return any(cell.strip("0") for cell, keep in zip(cells, numeric, strict=True) if keep)
    steps = [cell for cell, keep in zip(cells, numeric, strict=True) if keep]
    return could_be_times(steps) and not could_be_times(list(np.array(grid.row(index + 1))[numeric]))


def _without_extras(body: Grid, header: list[str], reading: Reading) -> Grid:
    """Drop comments, repeated headers, units, totals and footnotes."""
    if not len(body):
        return body
    has_numbers = np.asarray((body.kinds >= Kind.WHOLE).any(axis=1))
    filled = (body.kinds != Kind.EMPTY).sum(axis=1, dtype=np.int32)
    lead = int(body.kinds.any(axis=0).argmax())
    name, names = partial(body.cell, column=lead), body.arrow_column(lead)
    drop = body.comments() & (~has_numbers | (filled < np.median(filled[:: len(body) // 5000 + 1]) / 2))
    for index in np.flatnonzero(pc.equal(names, header[lead])).tolist() if lead < len(header) else ():
        if body.row(index) == header[: body.width]:
            drop[index] = True
            drop[index - 1] |= index > 0 and filled[index - 1] == 1  # the next block's title
    if not has_numbers[0] and name(0).lower().strip("-–()[]") in ("", "unit", "units"):
        drop[0] = True
    extras = np.flatnonzero(pc.is_in(names, pa.array(_COUNTERS, names.type))).tolist()
    apart = np.flatnonzero(np.diff(body.lines) > 1)
    for index in range(len(body) - 1, 0, -1):
        set_off = (len(apart) and index > apart[-1]) or " " in name(index) or body.widths[index] == 1
        is_footnote = set_off and not has_numbers[index] and (filled[index] <= 2 or body.delimiter == "space")
        if not (drop[index] or is_footnote or index in extras or _SUMMARY.fullmatch(name(index))):
            break
        extras += [] if drop[index] or index in extras else [index]
    if extras:
        drop[extras] = True
        shown = listing([quoted(name(index)) for index in sorted(extras)])
        reading.notes.append(
            Note("rows_left_out", f"Left out {count(len(extras), 'row')} of totals or remarks: {shown}.")
        )
    return body.select(~drop) if drop.any() else body


def _aligned(grid: Grid, index: int, body: Grid) -> list[str]:
    """A header row, moved right if it lacks a heading for the names, as R writes it."""
    cells = grid.row(index)[: grid.widths[index]]
    if cells[0].startswith("#") and (grid.delimiter == "space" or cells[0] != "#"):
        cells[0] = cells[0].lstrip("# ")
        cells = cells[1:] if grid.delimiter == "space" and not cells[0] else cells
    written = len(cells)
    while cells and not cells[-1]:
        cells.pop()
    used = np.flatnonzero(np.count_nonzero(body.kinds, axis=0) > len(body) / 2)
    if not cells or not cells[0] or not len(used):
        return cells
    has_names = (body.kinds[:, 0] == Kind.TEXT).mean() > 0.5
    lacks_field = bool(grid.delimiter) and written == np.median(body.widths) - 1
    if has_names and (len(cells) == used[-1] or lacks_field):
        is_short = meaning(cells[0]) not in ("name", "label", "sample") or (body.kinds[:, 1] == Kind.TEXT).all()
        is_short &= len(cells) == used[-1] or bool((body.kinds[:, :written] != Kind.EMPTY).any(axis=0).all())
        is_short &= len(cells) == used[-1] or bool(re.search(r"\d", cells[0]))
    else:
        is_short = lacks_field and len(cells) == used[-1]
    return ["", *cells] if is_short else cells


def _with_header(table: Table, rows: list[list[str]], grid: Grid, heads: list[int]) -> Table:
    """Take the row that tells the columns apart best; if none does, join them."""
    width = max(table.body.width, *map(len, rows))
    if width > table.body.width:  # columns with a heading and no cells
        table = replace(table, body=replace(table.body, least_width=width))
    rows = [row + [""] * (width - len(row)) for row in rows]
    main = header = max(rows, key=lambda row: len(set(row) - {""}))
    data = np.flatnonzero(~table.is_text & (table.numbers > 0))
    others = [row for row in rows if row is not header]
    if len(rows) == 1 and _is_merged(np.array([bool(header[column]) for column in data if column])):
        header = list(header)
        for before, column in pairwise(data):
            header[column] = header[column] or header[before]
    elif len({header[column] for column in data}) < len(data):
        above = heads[0] - 1
        if above >= 0 and grid.lines[above] == grid.lines[heads[0]] - 1:
            groups = (grid.row(above) + [""] * width)[:width]
            if sum(bool(groups[column]) for column in data) > 1 and not groups[0].startswith("#"):
                rows.insert(0, groups)
        header = _joined(rows, header, data)
    fields = {row[0] or f"header row {number}": row for number, row in enumerate(others, 2)}
    if others and "time" in meaning(main[0]):
        fields[main[0]] = main
    padded = {name: (cells + [""] * width)[:width] for name, cells in table.fields.items()}
    return Table(header, table.body, padded | fields)


def _joined(rows: list[list[str]], main: list[str], data: np.ndarray) -> list[str]:
    """Merged cells leave their text in the first column only, so it is carried to the right."""
    header = [next(filter(None, reversed(cells)), "") for cells in zip(*rows, strict=True)]
    carried = [""] * len(rows)
    for column in data:
        carried = [row[column] or (last if row is not main else "") for row, last in zip(rows, carried, strict=True)]
        header[column] = " ".join(filter(None, carried))
    return header


def _check_widths(table: Table, has_header: bool, notes: list[str]) -> None:
    """A row of the wrong length may have its values under the wrong headings."""
    body = table.body
    if not body.delimiter:
        return
    named = [index for index, heading in enumerate(table.header) if heading]
    width = named[-1] + 1 if has_header and named else int(np.median(body.widths))
    if len(named) > 2 and len(strides := set(np.diff(named[1:]))) == 1:
        width += int(strides.pop()) - 1  # each heading stands over several columns
    beyond = (body.kinds[:, width:] >= Kind.WHOLE).any(axis=1)
    short = body.widths < min(width, 1 + np.flatnonzero(table.numbers).max(initial=0))
    if beyond.any() or (short.any() and body.delimiter == "space"):
        row = int((beyond if beyond.any() else short).argmax())
        raise InputError(
            f"Row {body.lines[row]} has {count(int(body.widths[row]), 'cell')} where "
            f"{'the header has' if has_header else 'most rows have'} {width:,}. Correct the row or the header.",
            DELIMITER,
            code="ragged_rows",
        )
    if short.any():
        text = f"Row {body.lines[short.argmax()]} ends early ({count(int(short.sum()), 'such row')} in all)"
        notes.append(
            warning("ragged_rows", f"{text}, and its last cells are gaps. Check that the file is not cut short.")
        )
