"""Decide which way a table runs, and from that what its columns are for."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.headings import is_measure, meaning
from pwgc_core.tables.labels import time_likeness
from pwgc_core.tables.layout.long import is_long, long_roles
from pwgc_core.tables.layout.roles import column_roles, label_column, row_roles
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import quoted
from pwgc_core.tables.times import could_be_times


def lay_out(table: Table, layout: str | None, given: dict[int, str], listed: Collection[str]) -> tuple[str, list[str]]:
    """Whether genes are in "rows", in "columns" or in "long" form, and a role for each column.

    `layout` and the `given` roles are the caller's or the format's. `listed` are samples known by name.
    """
    roles = [] if layout == "rows" else column_roles(table, given)
    layout = layout or _guess_layout(table, roles, given, listed)
    if layout == "rows":
        return layout, row_roles(table, given)
    return layout, long_roles(table, roles, given) if layout == "long" else roles


def _guess_layout(table: Table, roles: list[str], given: dict[int, str], listed: Collection[str]) -> str:
    data = [column for column, role in enumerate(roles) if role == "data"]
    headings = [table.header[column] for column in data]
    if is_long(table, roles, given):
        return "long"
    if "name" in given.values():
        return "rows"
    if "time" in given.values() or "sample" in given.values():
        return "columns"
    if "time" not in roles and "data" not in given.values():
        _require_genes(table, data)
    corner = label_column(table)
    side = table.factor(corner).cells() if corner is not None else []
    if listed and (across := sum(h in listed for h in headings)) != (down := sum(s in listed for s in side)):
        return "rows" if across > down else "columns"
    described = [row for name, row in table.fields.items() if re.search("time|label|condition", meaning(name))]
    if any(time_likeness([row[column] for column in data]) > 1 for row in described):
        return "rows"
    # Programs number the columns of a bare matrix: 0, 1, 2 or X1, X2, X3.
    is_bare = not table.is_text.any() and (
        headings == [str(n) for n in range(len(data))] or (headings[:1] != ["X0"] and _all_match(r"[XxV]\d+", headings))
    )
    across = 0 if is_bare else time_likeness(headings)
    if "time" in roles:
        column = roles.index("time")
        has_genes = corner is not None and table.is_text[corner] and meaning(table.header[corner]) == "name"
        if has_genes and across > 1:
            return "rows"
        is_unnamed = "time" not in meaning(table.header[column])  # the numbers could as well be of rows or genes
        if is_unnamed and (has_genes or across > 1 or _are_identifiers(table.body.column(column))):
            return "rows"
        if across < 2 or not table.is_text[column] or time_likeness(table.body.column(column)) > 1:
            return "columns"
    if corner is None:
        return "rows" if across > 1 else "columns"
    said, down = meaning(table.header[corner]), time_likeness(side)
    if not table.is_text[corner]:  # Entrez IDs, or the numbers of rows or animals
        is_gene = said == "name" or (said != "sample" and _are_identifiers(side))
        return "rows" if is_gene or across > 1 else "columns"
    if said == "name" and (across == 2 or down < 2):
        return "rows"
    if across == down == 2:
        raise InputError(
            "Both the header and the first column look like times, so genes could be in rows or in columns.",
            *(Remedy(f"Read it with genes in {each}", layout=each) for each in ("rows", "columns")),
            code="ambiguous_layout",
        )
    if said in ("sample", "replicate", "condition") and across < 2:
        return "columns"
    return "columns" if down > across else "rows"


def _all_match(pattern: str, labels: Sequence[str]) -> bool:
    return all(re.fullmatch(pattern, label) for label in labels)


def _are_identifiers(cells: Sequence[str]) -> bool:
    """Whole numbers such as Entrez IDs: each once, and too irregular for times or row numbers."""
    if not _all_match(r"[1-9]\d{0,11}", cells) or len(set(cells)) < len(cells):
        return False
    steps = np.diff([int(cell) for cell in cells])
    return len(set(steps)) > 10 or not could_be_times(cells)


def _require_genes(table: Table, data: list[int]) -> None:
    """An instrument's list of wells has a row for each measurement, and its columns are no genes."""
    measures = [table.title(column) for column in data[:30] if is_measure(table.header[column])]
    texts = np.flatnonzero(table.is_text)[:20].tolist()
    has_wells = any(len(cells := table.levels(c)) > 5 and _all_match(r"[A-P][0-2]?\d", cells) for c in texts)
    if has_wells and measures and len(data) < 10:
        raise InputError(
            f"The file lists wells with their {quoted(measures[0])}, but names no genes or no times.",
            Remedy("Add a column of each, or say which columns hold them", roles=ANY),
            code="no_names",
        )
