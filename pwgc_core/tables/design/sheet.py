"""Sample sheets: a row for each sample, with its time, replicate and condition."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.assignment import Design
from pwgc_core.tables.containers import load, read_grid
from pwgc_core.tables.containers.grid import cells_of
from pwgc_core.tables.containers.limits import MAX_COLUMNS
from pwgc_core.tables.containers.selection import by_numbers
from pwgc_core.tables.design.choice import find_design
from pwgc_core.tables.design.fields import timed_groups
from pwgc_core.tables.design.inferelator import as_sample_sheet, is_inferelator
from pwgc_core.tables.headings import is_technical, plain_words
from pwgc_core.tables.labels import file_stems, time_likeness
from pwgc_core.tables.labels.remainders import take_technical
from pwgc_core.tables.layout.factor import Factor
from pwgc_core.tables.measurements import Field, Measurements, field_role
from pwgc_core.tables.names import made_unique
from pwgc_core.tables.options import Options, Reading, Source, quoted
from pwgc_core.tables.remedies import errors_about
from pwgc_core.tables.times import could_be_times
from pwgc_core.text import count, listing


def read_sheet(source: Source, time_from: str | None = None, *, besides: str | None = None) -> list[Field]:
    """The sheet's columns. In a workbook, they are those of the first sheet, `besides` one, that gives times."""
    with errors_about("Sample sheet", Remedy("Give another", sample_sheet=ANY)):
        content, reading = load(source), Reading()
        grids = [read_grid(content, Options(), reading, may_be_empty=True)]
        if besides is not None and besides == reading.guesses.get("sheet"):
            grids.clear()
        others = [name for name in reading.sheets[:20] if name not in (reading.guesses["sheet"], besides)]
        grids += [read_grid(content, Options(sheet=name), Reading(), may_be_empty=True) for name in others]
    tables = [rows for grid in grids if len(grid) <= MAX_COLUMNS and (rows := cells_of(grid))]
    described = [rows for rows in tables if len(rows) > 1]
    if not described:
        text = f"The sample sheet {'has only its header' if tables else 'is empty'}, and lists no samples."
        raise InputError(text, Remedy("Add a row for each sample, with its time", sample_sheet=ANY), code="bad_sheet")
    for rows in described:
        if is_inferelator(rows[0]):
            return as_sample_sheet(_columns(rows[0], rows[1:]))
        if time_from and time_from.casefold() in map(str.casefold, rows[0]):
            return _columns(rows[0], rows[1:])
        if fields := _under_a_time_heading(rows):
            return fields
    sheets = [_columns(rows[0], rows[1:]) for rows in described]
    return next(filter(timed_groups, sheets), sheets[0])


def _under_a_time_heading(rows: list[list[str]]) -> list[Field] | None:
    for index, header in enumerate(rows[:50]):
        if "time" in map(field_role, header):
            if index and field_role(header[0]) == "time" and len(header) > 3 and time_likeness(header[1:]) == 2:
                header, *body = map(list, zip_longest(*rows, fillvalue=""))  # a column for each sample
                return _columns(header, body)
            if (body := rows[index + 1 :]) and (sum(map(bool, header)) > 1 or len(body[0]) == 2):
                return _columns(header, body)
    return None


def _columns(header: list[str], body: list[list[str]]) -> list[Field]:
    if Counter(map(len, body)).most_common(1)[0][0] == len(header) + 1:  # as R writes it
        header = ["", *header]
    body = [row + [""] * (len(header) - len(row)) for row in body]
    return [Field(name, field_role(name), [row[column] for row in body]) for column, name in enumerate(header)]


def design_from_sheet(sheet: list[Field], labels: list[str], options: Options, notes: list[str]) -> Design:
    """Look each sample up in whichever column of the sheet names the most. The sheet's columns then describe it."""
    names = made_unique(labels)
    matches = ((f, _rows_of(names, _once(f, sheet))) for f in sheet if f.role != "time")
    key, rows = max(matches, key=lambda pair: len(pair[1]), default=(sheet[0], {}))
    if len(rows) < 2:
        raise InputError(
            f"No column of the sample sheet names the table's samples, such as {quoted(names[0])}. "
            "Add a column “sample” with those names, each once.",
            code="bad_sheet",
        )
    matched = sorted(rows, key=rows.__getitem__)  # in the sheet's order, which may pass midnight
    fields = [Field(f.name, f.role, [f.cells[rows[i]] for i in matched]) for f in sheet if f is not key]
    try:
        described = Measurements([], [labels[i] for i in matched], np.empty(0), fields)
        design = find_design(described, options, notes)
    except InputError as error:
        if error.code not in ("no_times", "numbered_samples"):
            raise
        if any(f.role == "time" for f in fields):
            text = "The sample sheet gives fewer than two different times. Fill in its column “time”."
        else:
            text = "The sample sheet has no column headed “time”. Add one."
        remedy = Remedy("Or name the column that holds the times", time_from=ANY)
        columns = [f.name for f in fields if not f.role and f.name and could_be_times(sorted(f.cells, key=by_numbers))]
        choices = [Remedy(f"Take {quoted(name)} as the time", time_from=name) for name in columns[:3]]
        raise InputError(text, *choices or [remedy], code="bad_sheet") from None
    loose = next((i for i in sorted(rows) if names[i] != key.cells[rows[i]]), None)
    how = "" if loose is None else f" ({quoted(names[loose])} is {quoted(key.cells[rows[loose]])})"
    text = f"The sample sheet describes {len(rows):,} of {count(len(names), 'sample')}{how}."
    notes.append(Note("sheet_matched", text))
    used = {key.cells[row] for row in rows.values()}
    if unused := [quoted(cell) for cell in dict.fromkeys(key.cells) if cell not in used and cell]:
        notes.append(Note("sheet_unmatched", f"In the sample sheet but not matched in the table: {listing(unused)}."))
    return design.spread(matched, len(names))


def _rows_of(names: list[str], cells: list[str]) -> dict[int, int]:
    """Each sample's row, which may be that of its library if the table has a column for each lane."""
    libraries = Factor.of([take_technical(name)[1] for name in names])
    rows = match_samples(libraries.levels, cells) if libraries.levels != names else {}
    of_library = {at: rows[code] for at, code in enumerate(libraries.codes.tolist()) if code in rows}
    return max(match_samples(names, cells), of_library, key=len)


def _once(key: Field, sheet: list[Field]) -> list[str]:
    """The column's cells, less those whose row repeats an earlier one's design: a sample's further lanes."""
    rows = list(zip(key.cells, *(f.cells for f in sheet if f.role and not is_technical(f.name)), strict=True))
    first = {row: index for index, row in reversed(list(enumerate(rows)))}
    return [row[0] if first[row] == index else "" for index, row in enumerate(rows)]


def match_samples(labels: Sequence[str], cells: Sequence[str]) -> dict[int, int]:
    """The row of `cells` for each label that has exactly one, under ever looser spellings."""
    best = max((_pairs(spell(labels), spell(cells)) for spell in (list, _plain, _without_shared_ending)), key=len)
    if len(best) < min(len(labels), len(cells)) / 2 and len(labels) * len(cells) < 10**6:
        return max(best, _contained(_plain(labels), _plain(cells)), key=len)
    return best


def _pairs(labels: list[str], cells: list[str]) -> dict[int, int]:
    rows, uses, listed = {cell: row for row, cell in enumerate(cells)}, Counter(labels), Counter(cells)
    return {index: rows[label] for index, label in enumerate(labels) if label and uses[label] == listed[label] == 1}


def _plain(names: Sequence[str]) -> list[str]:
    """Without folders, endings and punctuation, or the X that R puts before a digit."""
    return [re.sub(r"^x(?=\d)", "", plain_words(stem)) for stem in file_stems(names)]


def _without_shared_ending(names: Sequence[str]) -> list[str]:
    """Reads and alignments of one sample differ in their endings: a_R1.fastq.gz and a_sorted.bam."""
    words = [name.split() for name in _plain(names)]
    while all(len(each) != 1 for each in words) and len({each[-1] for each in words if each}) == 1:
        words = [each[:-1] for each in words]
    return [" ".join(each) for each in words]


def _contained(labels: list[str], cells: list[str]) -> dict[int, int]:
    """Pairs in which one name is part of the other, such as WT3 and run2_WT3_sorted."""
    spaced = [(row, f" {cell} ") for row, cell in enumerate(cells) if len(cell) > 1 and not cell.isdigit()]
    names = [(index, f" {label} ") for index, label in enumerate(labels) if len(label) > 1]
    hits = [(index, row) for index, name in names for row, cell in spaced if cell in name or name in cell]
    by_label, by_row = Counter(index for index, _ in hits), Counter(row for _, row in hits)
    return {index: row for index, row in hits if by_label[index] == by_row[row] == 1}
