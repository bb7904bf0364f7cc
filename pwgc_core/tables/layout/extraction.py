"""Bring every layout to one shape: samples by variables, with what is known about each sample."""

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.limits import check_size
from pwgc_core.tables.design.labels import replicate_in, time_likeness
from pwgc_core.tables.design.times import are_units, unit_in_heading
from pwgc_core.tables.headings import meaning
from pwgc_core.tables.layout.blocks import filled_down, side_by_side, stacked, without_marks
from pwgc_core.tables.layout.numbers import read_numbers
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.measurements import DESIGN_ROLES, Field, Measurements, field_role
from pwgc_core.tables.names import combine, made_unique, settle_names
from pwgc_core.tables.options import Options, Reading, quoted
from pwgc_core.text import count, listing


def extract(table: Table, layout: str, roles: list[str], options: Options, reading: Reading) -> Measurements:
    """The table's numbers and labels, according to `roles`."""
    data = [column for column, role in enumerate(roles) if role == "data"]
    if not data:
        raise InputError(
            "No column holds measurements. Check the header row (--header-row) and the delimiter "
            "(--delimiter), or give the measured columns the role “data” (--role)."
        )
    ignored = [c for c, role in enumerate(roles) if role == "ignore" and (table.is_text[c] or table.numbers[c])]
    if ignored:
        shown = listing([quoted(table.title(column)) for column in ignored], 6)
        reading.notes.append(f"Left out {count(len(ignored), 'annotation column')}: {shown} (--role).")
    reader = {"rows": _from_rows, "columns": _from_columns, "long": _from_long}[layout]
    found = reader(table, roles, data, options, reading)
    found.names, found.values = settle_names(found.names, found.values, options.duplicates, reading.notes)
    return found


def _from_rows(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    if "time" in roles:
        raise InputError("With genes in rows, no column holds the time. Choose another layout (--layout).")
    fields = [Field(name, field_role(name), [cells[c] for c in data]) for name, cells in table.fields.items()]
    if "name" in roles:
        table = _take_described_rows(table, roles.index("name"), data, fields)
    blocks = _design_fields(table, roles)
    names = _row_names(table, roles, reading, are_repeated=bool(blocks))
    values = read_numbers(table, data, options.decimal, reading)
    labels = [table.title(column) for column in data]
    if not blocks and not options.duplicates and (genes := without_marks(names)) is not names:
        blocks, names = [Field("rep", "replicate", list(map(replicate_in, names)))], genes
        reading.notes.append("Read the rows of each gene as replicates, as their names say (--duplicates).")
    if not blocks and not options.duplicates and (numbers := stacked(names, table.body.lines)):
        blocks = [Field("block", "replicate", numbers)]
        reading.notes.append(f"Read the {numbers[-1]} blocks of the same genes as replicates (--duplicates).")
    if not blocks:
        return Measurements(names, labels, values.T, fields, any(table.header))
    keys, genes, values = _pivot(list(zip(*(f.cells for f in blocks), strict=True)), names, values, options, reading)
    fields = [Field(f.name, f.role, f.cells * len(keys)) for f in fields]
    fields += [Field(f.name, f.role, [key[i] for key in keys for _ in data]) for i, f in enumerate(blocks)]
    return Measurements(genes, labels * len(keys), values, fields)


def _take_described_rows(table: Table, names: int, data: list[int], fields: list[Field]) -> Table:
    """Rows such as "time" and "replicate" just under the header describe the samples."""
    taken = 0
    for name in table.body.select(slice(min(6, len(table.body) - 1))).column(names):
        cells = np.array(table.body.row(taken), dtype=object)[data].tolist()
        role = field_role(name)
        is_time = meaning(name) == "time" and (time_likeness(cells) > 1 or all(map(str.isdecimal, cells)))
        if not role or not (is_time or len(set(cells)) <= len(cells) / 2):
            break
        fields.append(Field(name, role, cells))
        taken += 1
    return Table(table.header, table.body.select(slice(taken, None))) if taken else table


def _row_names(table: Table, roles: list[str], reading: Reading, *, are_repeated: bool) -> list[str]:
    names = table.body.column(roles.index("name")) if "name" in roles else [""] * len(table.body)
    names = _unmerged(names) if are_repeated else names
    if unnamed := names.count(""):
        reading.notes.append(f"{count(unnamed, 'row has', 'rows have')} no name and go by their row number.")
    return [name or f"row {line}" for name, line in zip(names, table.body.lines, strict=True)]


def _unmerged(cells: list[str]) -> list[str]:
    """A few empty cells are gaps; many, under a filled one, were merged with it."""
    return filled_down(cells) if cells[0] and cells.count("") >= 0.4 * len(cells) else cells


def _design_fields(table: Table, roles: list[str]) -> list[Field]:
    fields = []
    for column, role in enumerate(roles):
        if role not in DESIGN_ROLES:
            continue
        name, cells = table.title(column), table.body.column(column)
        if role == "time":
            units = [unit_in_heading(row[column]) for row in table.fields.values()]
            name += next((f" ({unit})" for unit in units if unit and not unit_in_heading(name)), "")
            cells = _unmerged(cells)
        elif cells[0]:
            cells = filled_down(cells)
        fields.append(Field(name, role, cells))
    return fields


def _from_columns(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    names = [table.title(column) if any(table.header) else f"x{n}" for n, column in enumerate(data, 1)]
    values = read_numbers(table, data, options.decimal, reading)
    fields = _design_fields(table, roles)
    ignored = {str(name).casefold() for name in options.roles or ()}
    fields += [
        Field(table.title(column), "", table.body.column(column))
        for column in np.flatnonzero(table.is_text)[:20].tolist()
        if roles[column] == "ignore" and table.title(column).casefold() not in ignored
    ]
    has_labels = "sample" in roles
    labels = table.body.column(roles.index("sample")) if has_labels else [f"row {line}" for line in table.body.lines]
    if "time" in roles and not options.duplicates and (grouped := side_by_side(table, data, roles.index("time"))):
        names, columns = grouped
        reading.notes.append(f"Read the {len(columns)} columns of each gene as replicates (--duplicates).")
        fields = [Field(f.name, f.role, f.cells * len(columns)) for f in fields]
        fields.append(Field("rep", "replicate", [str(n) for n in range(1, len(columns) + 1) for _ in labels]))
        labels, values = labels * len(columns), np.concatenate([values[:, each] for each in columns])
    return Measurements(names, labels, values, fields, has_labels)


def _from_long(table: Table, roles: list[str], data: list[int], options: Options, reading: Reading) -> Measurements:
    names = _row_names(table, roles, reading, are_repeated=True)
    values = read_numbers(table, data, options.decimal, reading)
    described = _design_fields(table, roles)
    units = [Field(h, "", table.body.column(c)) for c, h in enumerate(table.header) if meaning(h) == "unit"]
    described += [f for f in units if are_units(f.name, f.cells)]
    if meaning(table.header[roles.index("name")]) != "name" and "name" not in (options.roles or {}).values():
        reading.notes.append(f"Took the genes' names from {quoted(table.title(roles.index('name')))} (--role).")
    has_labels = "sample" in roles
    labels = table.body.column(roles.index("sample")) if has_labels else [""] * len(names)
    rows = list(zip(labels, *(f.cells for f in described), strict=True))
    keys, genes, values = _pivot(rows, names, values, options, reading)
    fields = [Field(f.name, f.role, [key[i] for key in keys for _ in data]) for i, f in enumerate(described, 1)]
    labels = [key[0] or " ".join(key[1:-1]) for key in keys for _ in data]
    if len(data) > 1:
        marks = [replicate_in(table.header[column]) or table.title(column) for column in data]
        fields.append(Field("rep", "replicate", marks * len(keys)))
    return Measurements(genes, labels, values, fields, has_labels)


def _pivot(
    keys: list[tuple], names: list[str], values: np.ndarray, options: Options, reading: Reading
) -> tuple[list[tuple], list[str], np.ndarray]:
    """One sample for each key and each column of `values`. Each key gains its repeat's number at the end."""
    uses: dict[tuple, int] = {}
    repeats = []
    for pair in zip(keys, names, strict=True):
        uses[pair] = uses.get(pair, 0) + 1
        repeats.append(uses[pair] - 1)
    merge = options.duplicates in ("mean", "sum")
    if min(uses.values()) == 1 < max(uses.values()) and np.mean(np.array(repeats) > 0) < 0.25 and not merge:
        # Only a few genes come twice, so the name is repeated and not the sample.
        names = [made_unique([name] * (n + 1))[-1] for name, n in zip(names, repeats, strict=True)]
        twice = list(dict.fromkeys(name for (_, name), n in uses.items() if n > 1))
        reading.notes.append(f"Repeated rows of {listing(twice, 3)} are kept apart, as “(2)” (--duplicates).")
        repeats = [0] * len(names)
    elif merge and max(repeats):
        reading.notes.append(f"Repeated rows for one gene and sample were merged into their {options.duplicates}.")
    samples: dict[tuple, int] = {}
    genes: dict[str, int] = {}
    at_sample = [samples.setdefault((*k, 0 if merge else n), len(samples)) for k, n in zip(keys, repeats, strict=True)]
    at_gene = [genes.setdefault(name, len(genes)) for name in names]
    check_size(0, 0, len(samples) * len(genes) * values.shape[1])
    cells, groups = np.unique(np.array(at_sample) * len(genes) + at_gene, return_inverse=True)
    wide = np.full((len(samples), values.shape[1], len(genes)), np.nan)
    wide[cells // len(genes), :, cells % len(genes)] = combine(values, groups, add=options.duplicates == "sum")
    return list(samples), list(genes), wide.reshape(-1, len(genes))
