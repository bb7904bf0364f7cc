"""Bring every layout to one shape: samples by variables, with what is known about each sample."""

import math
import re

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.headings import could_be_covariate, meaning
from pwgc_core.tables.labels import replicate_in, time_likeness
from pwgc_core.tables.layout.blocks import side_by_side, stacked, without_marks
from pwgc_core.tables.layout.factor import Factor, combinations, crossed, first_rows
from pwgc_core.tables.layout.numbers import read_numbers
from pwgc_core.tables.layout.roles import covariate_question
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.layout.typos import one_spelling
from pwgc_core.tables.measurements import DESIGN_ROLES, Field, Measurements, field_role
from pwgc_core.tables.names import combine, settle_names
from pwgc_core.tables.options import Options, Reading, quoted
from pwgc_core.tables.remedies import DELIMITER, HEADER_ROW, KEEP_APART, OTHER_LAYOUT, OTHER_ROLE
from pwgc_core.tables.times import are_units, as_floats, unit_in_heading
from pwgc_core.text import count, listing

_MOST_DESCRIBED = 8  # rows under the header


def extract(table: Table, layout: str, roles: list[str], options: Options, reading: Reading) -> Measurements:
    """The table's numbers and labels, according to `roles`."""
    data = [column for column, role in enumerate(roles) if role == "data"]
    if not data:
        raise InputError(
            "No column holds measurements.",
            HEADER_ROW,
            DELIMITER,
            Remedy("Or give the measured columns the role “data”", roles=ANY),
            code="no_numbers",
        )
    ignored = [c for c, role in enumerate(roles) if role == "ignore" and (table.is_text[c] or table.numbers[c])]
    measures = [c for c in ignored if layout == "long" and not table.is_text[c] and meaning(table.header[c]) == "value"]
    if others := [quoted(table.title(column)) for column in measures]:
        text = f"The values come from {quoted(table.title(data[0]))}, not from {listing(others)}."
        reading.notes.append(Note("measure_chosen", text, OTHER_ROLE))
    if others := [quoted(table.title(column)) for column in ignored if column not in measures]:
        text = f"Left out {count(len(others), 'annotation column')}: {listing(others, 6)}."
        reading.notes.append(Note("columns_left_out", text, OTHER_ROLE))
    reader = {"rows": _from_rows, "columns": _from_columns, "long": _from_long}[layout]
    found = reader(table, roles, data, options, reading)
    found.label_heading = table.title(roles.index("sample")) if "sample" in roles and layout != "rows" else ""
    found.names, found.values = settle_names(found.names, found.values, options.duplicates, reading.notes)
    return found


def _from_rows(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    if "time" in roles:
        raise InputError("With genes in rows, no column holds the time.", OTHER_LAYOUT, code="wrong_roles")
    fields = [Field(name, field_role(name), [cells[c] for c in data]) for name, cells in table.fields.items()]
    if "name" in roles:
        table = _take_described_rows(table, roles.index("name"), data, fields, options)
    blocks = _design_columns(table, roles)
    names = _row_names(table, roles, reading, are_repeated=bool(blocks)).cells()
    values = read_numbers(table, data, options.decimal, reading)
    labels = [table.title(column) for column in data]
    if not blocks and not options.duplicates:
        genes = without_marks(names)
        if marks := stacked(names, table.body.lines) if genes is names else list(map(replicate_in, names)):
            blocks, names = [("block" if genes is names else "rep", "replicate", Factor.of(marks))], genes
            text = f"Read the {len(set(marks))} rows of each gene as replicates."
            reading.notes.append(Note("blocks_as_replicates", text, KEEP_APART))
    if not blocks:
        return Measurements(names, labels, values.T, fields, any(table.header))
    rows, genes, values = _pivot([cells for *_, cells in blocks], Factor.of(names), values, options, reading)
    fields = [Field(f.name, f.role, f.cells * len(rows)) for f in fields]
    fields += [Field(name, role, cells.cells(np.repeat(rows, len(data)))) for name, role, cells in blocks]
    return Measurements(genes, labels * len(rows), values, fields)


def _take_described_rows(table: Table, names: int, data: list[int], fields: list[Field], options: Options) -> Table:
    """Rows such as "time" and "replicate" just under the header describe the samples. Others may: "age" and "RIN"."""
    taken, doubtful = [], []
    for row, name in enumerate(table.body.select(slice(min(_MOST_DESCRIBED, len(table.body) - 1))).column(names)):
        cells = np.array(table.body.row(row), dtype=object)[data].tolist()
        role = (options.roles or {}).get(name)
        is_time = meaning(name) == "time" and (time_likeness(cells) > 1 or all(map(str.isdecimal, cells)))
        if role in DESIGN_ROLES or (not role and field_role(name) and (is_time or len(set(cells)) <= len(cells) / 2)):
            fields.append(Field(name, role or field_role(name), cells))
        elif not role and could_be_covariate(name):
            doubtful.append(name)
        elif not role and doubtful:  # unlike the rest
            raise covariate_question(doubtful)
        elif not role:
            break
        taken += [row] if role != "data" and name not in doubtful else []
    return Table(table.header, table.body.select(np.delete(np.arange(len(table.body)), taken))) if taken else table


def _row_names(table: Table, roles: list[str], reading: Reading, *, are_repeated: bool) -> Factor:
    names = table.factor(roles.index("name")) if "name" in roles else Factor.of([""] * len(table.body))
    names = _unmerged(names) if are_repeated else names
    if "" in names.levels:
        unnamed = int(names.sizes[names.levels.index("")])
        reading.notes.append(Note("unnamed_rows", f"Named {count(unnamed, 'row')} with no name by the row's number."))
        return Factor.of([name or f"row {line}" for name, line in zip(names.cells(), table.body.lines, strict=True)])
    return one_spelling(names, reading.notes, are_genes=True) if are_repeated else names


def _unmerged(cells: Factor) -> Factor:
    """A few empty cells are gaps; many, under a filled one, were merged with it."""
    are_many = "" in cells.levels[1:] and cells.sizes[cells.levels.index("")] >= 0.4 * len(cells.codes)
    return cells.filled_down() if are_many else cells


def _design_columns(table: Table, roles: list[str]) -> list[tuple[str, str, Factor]]:
    """The name, role and cells of each column that describes the samples."""
    columns = []
    for column, role in enumerate(roles):
        if role not in DESIGN_ROLES:
            continue
        name, cells = table.title(column), table.factor(column)
        if role == "time":
            units = [unit_in_heading(row[column]) for row in table.fields.values()]
            name += next((f" ({unit})" for unit in units if unit and not unit_in_heading(name)), "")
            cells = _unmerged(cells)
        elif cells.levels[0]:
            cells = cells.filled_down()
        columns.append((name, role, cells))
    return columns


def _from_columns(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    names = [table.title(column) if any(table.header) else f"x{n}" for n, column in enumerate(data, 1)]
    values = read_numbers(table, data, options.decimal, reading)
    fields = [Field(name, role, cells.cells()) for name, role, cells in _design_columns(table, roles)]
    ignored = {str(name).casefold() for name in options.roles or ()}
    fields += [
        Field(table.title(column), "", table.body.column(column))
        for column in [c for c, role in enumerate(roles) if role == "ignore"][:40]
        if (table.is_text[column] or "time" in meaning(table.header[column]))
        and table.title(column).casefold() not in ignored
    ]
    labels = table.body.column(roles.index("sample")) if "sample" in roles else [f"row {n}" for n in table.body.lines]
    if "time" in roles and not options.duplicates and (grouped := side_by_side(table, data, roles.index("time"))):
        names, columns = grouped
        text = f"Read the {len(columns)} columns of each gene as replicates."
        reading.notes.append(Note("blocks_as_replicates", text, KEEP_APART))
        fields = [Field(f.name, f.role, f.cells * len(columns)) for f in fields]
        fields.append(Field("rep", "replicate", [str(n) for n in range(1, len(columns) + 1) for _ in labels]))
        labels, values = labels * len(columns), np.concatenate([values[:, each] for each in columns])
    return Measurements(names, labels, values, fields, "sample" in roles)


def _from_long(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    names = _row_names(table, roles, reading, are_repeated=True)
    values = read_numbers(table, data, options.decimal, reading)
    described = []
    for name, role, cells in _design_columns(table, roles):
        are_words = role != "time" and as_floats(cells.levels) is None
        described.append((name, role, one_spelling(cells, reading.notes) if are_words else _plain(cells)))
    units = [c for c, heading in enumerate(table.header) if meaning(heading) == "unit"]
    described += [(table.header[c], "", table.factor(c)) for c in units if are_units(table.header[c], table.levels(c))]
    if meaning(heading := table.title(roles.index("name"))) != "name" and "name" not in (options.roles or {}).values():
        reading.notes.append(Note("names_column", f"Took the genes' names from {quoted(heading)}.", OTHER_ROLE))
    samples = [one_spelling(table.factor(roles.index("sample")), reading.notes)] if "sample" in roles else []
    rows, genes, values = _pivot(samples + [cells for *_, cells in described], names, values, options, reading)
    fields = [Field(name, role, cells.cells(np.repeat(rows, len(data)))) for name, role, cells in described]
    labels = samples[0].cells(np.repeat(rows, len(data))) if samples else [""] * len(values)
    labels = [label or " ".join(f.cells[index] for f in fields) for index, label in enumerate(labels)]
    if len(data) > 1:
        marks = [replicate_in(table.header[column]) or table.title(column) for column in data]
        fields.append(Field("rep", "replicate", marks * len(rows)))
    if len(genes) > 2 and len(labels) > 20 and np.median(np.count_nonzero(~np.isnan(values), axis=1)) == 1:
        shown = listing([quoted(table.title(c)) for c, role in enumerate(roles) if role in (*DESIGN_ROLES, "sample")])
        raise InputError(
            f"By {shown}, nearly every row is a sample of its own, with a single gene.",
            Remedy("Say which column holds the time, and which to ignore", roles=ANY),
            code="wrong_roles",
        )
    return Measurements(genes, labels, values, fields, bool(samples))


def _plain(cells: Factor) -> Factor:
    """2 and 2.0 are one value, and so are 2h and 2 H."""
    first: dict[str, str] = {}
    keys = [re.sub(r"\s|\.0+(?!\d)(?<=\.0)", "", level.casefold()) for level in cells.levels]
    names = [first.setdefault(key, level) for key, level in zip(keys, cells.levels, strict=True)]
    return cells.renamed(names) if len(first) < len(names) else cells


def _pivot(
    keys: list[Factor], names: Factor, values: np.ndarray, options: Options, reading: Reading
) -> tuple[np.ndarray, list[str], np.ndarray]:
    """One sample for each combination of `keys`, each repeat of it and each column of `values`.

    Returns a row of each combination and repeat, the genes, and the (sample × gene) values.
    """
    samples = crossed(*(key.codes for key in keys)) if keys else np.zeros(len(values), dtype=int)
    if combinations(samples, names.codes) == len(values):
        return first_rows(samples), names.levels, _spread(samples, names.codes, values)
    cells = crossed(samples, names.codes)
    if options.duplicates in ("mean", "sum"):
        text = f"Repeated rows for one gene and sample were merged into their {options.duplicates}."
        reading.notes.append(Note("repeated_names", text))
        values, rows = combine(values, cells, add=options.duplicates == "sum"), first_rows(cells)
        return first_rows(samples), names.levels, _spread(samples[rows], names.codes[rows], values)
    order, repeats = np.argsort(cells, kind="stable"), np.empty(len(cells), dtype=int)
    repeats[order] = np.arange(len(cells)) - np.searchsorted(cells[order], cells[order])
    if np.bincount(cells).min() == 1 and np.mean(repeats > 0) < 0.25:
        # Only a few genes come twice, so the name is repeated and not the sample.
        genes = crossed(names.codes, repeats)
        return first_rows(samples), names.cells(first_rows(genes)), _spread(samples, genes, values)
    samples = crossed(samples, repeats)
    return first_rows(samples), names.levels, _spread(samples, names.codes, values)


def _spread(samples: np.ndarray, genes: np.ndarray, values: np.ndarray) -> np.ndarray:
    shape = int(samples.max()) + 1, values.shape[1], int(genes.max()) + 1
    check_size(0, 0, math.prod(shape))
    wide = np.full(shape, np.nan)
    wide[samples, :, genes] = values
    return wide.reshape(-1, shape[2])
