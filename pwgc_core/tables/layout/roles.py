"""Decide what each column is for."""

import re

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import Remedy
from pwgc_core.tables.assignment import are_serial_numbers, could_be_doses, only_counts
from pwgc_core.tables.containers.grid import Kind
from pwgc_core.tables.headings import (
    best_measure,
    columns_called,
    could_be_covariate,
    is_covariate,
    is_spread,
    meaning,
    template,
)
from pwgc_core.tables.layout.factor import combinations
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.measurements import DESIGN_ROLES
from pwgc_core.tables.options import Options, quoted
from pwgc_core.tables.times import could_be_times, run_like_times
from pwgc_core.text import listing


def given_roles(table: Table, options: Options, in_sheet: list[str]) -> dict[int, str]:
    """The caller's roles by column. Those of columns `in_sheet`, or of the table's top rows, are for the design."""
    top = [cell for row in range(min(len(table.body), 8)) for cell in table.body.row(row)[:3]] if options.roles else []
    described = [*in_sheet, *table.fields, *filter(could_be_covariate, top)]
    roles: dict[int, str] = {}
    for name, role in (options.roles or {}).items():
        if not (found := columns_called(name, table.header)) and not columns_called(name, described):
            known = listing([quoted(table.title(index)) for index in range(len(table.header))], 8)
            raise InputError(f"There is no column {quoted(str(name))}. The columns are {known}.", code="unknown_column")
        roles |= dict.fromkeys(found, role)
    return roles


def label_column(table: Table) -> int | None:
    """The column that names the rows, whatever they are."""
    if texts := [c for c in np.flatnonzero(table.is_text).tolist() if meaning(table.header[c]) != "annotation"]:
        return max(texts, key=lambda column: _name_merit(table, column))
    first = int((table.is_text | (table.numbers > 0)).argmax())
    is_label = meaning(table.header[first]) in ("name", "label", "index", "sample") and any(table.header)
    return first if is_label and table.is_whole(first) else None


def _name_merit(table: Table, column: int) -> tuple[bool, bool, bool]:
    said = meaning(table.header[column])
    return (
        len(table.levels(column)) > 0.5 * len(table.body) or said == "name",
        said in ("name", "label", "sample") or (bool(table.is_text[column]) and said == "index"),
        bool(table.is_text[column]),
    )


def row_roles(table: Table, given: dict[int, str]) -> list[str]:
    meanings = [meaning(heading) for heading in table.header]
    has_numbers, is_filled = ~table.is_text & (table.numbers > 0), table.is_text | (table.numbers > 0)
    families = {template(table.header[c]) for c in np.flatnonzero(has_numbers) if not meanings[c]} - {""}
    roles = []
    for column, (heading, said) in enumerate(zip(table.header, meanings, strict=True)):
        is_sample = template(heading) in families or (has_numbers[column] and (heading or not families))
        is_described = said in ("annotation", "name", "label", "replicate", "condition")
        roles.append("data" if is_sample and not (is_described and not re.search(r"\d$", heading)) else "ignore")
    data = [column for column, role in enumerate(roles) if role == "data"]
    for column, keep in zip(data, best_measure([table.header[column] for column in data]), strict=True):
        if not keep:
            roles[column], meanings[column] = "ignore", "annotation"
    candidates = [c for c, role in enumerate(roles) if role == "ignore"]
    if any(table.header) and (table.is_text[0] or meanings[0] == "index" or _is_numbering(table)):
        candidates.insert(0, 0)
    candidates = [c for c in candidates if c not in given and meanings[c] != "annotation" and is_filled[c]]
    if candidates and "name" not in given.values():
        roles[max(candidates, key=lambda column: _name_merit(table, column))] = "name"
    roles = [given.get(column, role) for column, role in enumerate(roles)]
    if "name" in roles:  # a gene may have one row for each replicate or condition
        free = [c for c, role in enumerate(roles) if role == "ignore" and meanings[c] != "annotation"]
        mark_parting_columns(table, roles, [column for column in free if column not in given])
    return roles


def mark_parting_columns(table: Table, roles: list[str], candidates: list[int]) -> None:
    """Give a role to those candidates that tell apart the rows of one gene and sample, alike for all genes."""
    if not candidates:
        return
    genes = table.factor(roles.index("name")).filled_down().codes
    keys = [*(table.factor(c).codes for c, role in enumerate(roles) if role in (*DESIGN_ROLES, "sample")), genes]
    distinct = combinations(*keys)
    for column in sorted(candidates, key=lambda c: meaning(table.header[c]) not in ("replicate", "condition"))[:10]:
        if distinct == len(genes):
            break
        cells, said = table.factor(column).filled_down().codes, meaning(table.header[column])
        is_crossed = combinations(genes, cells) > 0.7 * combinations(genes) * combinations(cells)
        if (is_crossed or said in ("replicate", "condition")) and combinations(cells, *keys) > 1.3 * distinct:
            is_replicate = said in ("replicate", "label") or not (said or table.is_text[column])
            keys, roles[column] = [cells, *keys], "replicate" if is_replicate else "condition"
            distinct = combinations(*keys)


def _is_numbering(table: Table) -> bool:
    """Whether the first column holds a different whole number in each row, under a heading that is no sample's."""
    is_whole = table.is_whole(0) and not re.search(r"\d", table.header[0])
    return is_whole and could_be_times(table.body.column(0)) and len(set(table.body.column(0))) == len(table.body)


def column_roles(table: Table, given: dict[int, str]) -> list[str]:
    roles = [given.get(column) or _column_role(table, column) for column in range(len(table.header))]
    times = [column for column, role in enumerate(roles) if role == "time"]
    times = [column for column in times if column in given] or times or _unnamed_time(table, roles, given)
    roles = ["ignore" if role in ("time", "row number") else role for role in roles]
    for column in times:
        roles[column] = "time"
    spreads = [c for c, role in enumerate(roles) if role == "data" and c not in given and is_spread(table.header[c])]
    if len(spreads) > 1 and 3 * len(spreads) >= roles.count("data"):
        for column in spreads:
            roles[column] = "ignore"
    corner = label_column(table)
    if corner is not None and "sample" not in roles and corner not in given and roles[corner] == "ignore":
        is_unique = len(table.levels(corner)) == len(table.body)
        if table.is_text[corner] and (not times or is_unique):
            roles[corner] = "sample"
    return roles


def _leading(roles: list[str], given: dict[int, str]) -> list[int]:
    """The first few columns that would be genes. Facts about the samples seldom stand further right."""
    return [column for column in [c for c, role in enumerate(roles) if role == "data"][:-2][:3] if column not in given]


def _unnamed_time(table: Table, roles: list[str], given: dict[int, str]) -> list[int]:
    """The column whose numbers run like times, though its heading does not say so."""
    has_groups = table.is_text.any() or "condition" in roles or ("replicate" in roles and bool(table.header[0]))
    if roles[0] == "row number" and has_groups and (np.diff(np.asarray(table.floats(0))) == 1).all():
        return []  # as R and pandas number a long table's rows
    for column in [0] if roles[0] == "row number" else _leading(roles, given):
        is_a_gene = roles[column] == "data" and template(table.header[column]) == template(table.header[-1]) != ""
        if is_a_gene or (column and not table.header[column]) or not run_like_times(values := table.floats(column)):
            continue
        assert values is not None
        levels, uses = np.unique(values, return_counts=True)
        if uses.max() == 1 and (are_serial_numbers(values) or (has_groups and only_counts(values + 1))):
            roles[column] = "ignore"  # it numbers the samples
            continue
        is_even = len(set(np.diff(levels).round(6))) <= len(levels) / 2
        is_planned = table.is_whole(column) or is_even or could_be_doses(values)
        is_recurring = uses.min() >= max(2, uses.max() - 1) and not only_counts(values)
        if roles[column] == "row number" or is_recurring or (is_planned and len(levels) > 4 and np.diff(values).all()):
            return [column]
    return []


def ask_about_columns(table: Table, roles: list[str], given: dict[int, str]) -> None:
    """With genes in columns, ask about numbers that could be a gene, or else the time or a fact about the samples."""
    for column in (c for c, role in enumerate(roles) if role == "time" and c not in given):
        if (heading := table.header[column]) and "time" not in meaning(heading) and meaning(heading) != "index":
            raise InputError(
                f"No column is headed “time”. The numbers in {quoted(heading)} could be times, or else doses.",
                Remedy(f"Take {quoted(heading)} as the time", roles={heading: "time"}),
                Remedy("Leave it out, and take the rows as equal steps", roles={heading: "ignore"}, file_order=True),
                code="ambiguous_role",
            )
    data = [column for column, role in enumerate(roles) if role == "data"]
    facts = [table.header.index(table.header[c]) for c, role in enumerate(roles) if role in (*DESIGN_ROLES, "sample")]
    among_facts = max(facts, default=0) if data and max(facts, default=0) < data[len(data) // 2] else 0
    doubtful = {column for column in data if could_be_covariate(table.header[column]) or column < among_facts}
    for column in _leading(roles, given):  # a few values that recur equally often, unlike the last gene's
        sizes = table.factor(column).sizes
        if len(sizes) > 1 and 2 < sizes.min() >= sizes.max() / 2 and len(table.levels(data[-1])) > 2 * len(sizes):
            doubtful.add(column)
    titles = [table.header[column] for column in sorted(doubtful) if column not in given and table.header[column]]
    if titles and len(titles) < len(data) - 1:
        are_groups = all(len(table.levels(column)) <= len(table.body) / 2 for column in doubtful)
        raise covariate_question(titles, *("condition", "replicate") * are_groups)


def covariate_question(titles: list[str], *roles: str) -> InputError:
    """Whether these rows or columns are variables, are to be left out, or have one of the other `roles`."""
    shown = listing(list(map(quoted, titles)), 4)
    choices = {"ignore": f"Leave out {shown}", "data": "Read as measured variables, like the genes"}
    choices |= {role: f"Take it as the {role}" for role in roles}
    return InputError(
        f"{shown} could describe the samples, or be measured like the genes.",
        *(Remedy(advice, roles=dict.fromkeys(titles, role)) for role, advice in choices.items()),
        code="ambiguous_role",
    )


def _column_role(table: Table, column: int) -> str:
    """A heading that could also be a gene's name (rep, T) counts only if the cells agree."""
    heading, is_text = table.header[column], bool(table.is_text[column])
    said = meaning(heading)
    if not is_text and not table.numbers[column]:
        return "data" if heading and not said else "ignore"
    if is_covariate(heading):
        return "replicate" if said == "replicate" else "ignore"
    if not said and is_text:  # a gene that is mostly "<LOD" is still a gene
        is_measured = (table.body.kinds[:, column] > Kind.WHOLE).sum() > 1
        return "data" if is_measured and len(table.levels(column)) <= table.numbers[column] + 2 else "ignore"
    if said == "index" and not is_text and any(table.header):
        values = table.floats(column)
        if column == 0 and run_like_times(values):
            return "row number"
        counts_rows = values is not None and len(values) > 3 and (np.diff(values) == 1).all()
        return "ignore" if counts_rows or (column == 0 and table.is_whole(0) and not heading) else "data"
    if said in ("", "index", "name", "value", "annotation", "unit") or (said == "label" and is_text):
        return "ignore" if is_text else "data"
    levels = table.levels(column)
    is_factor = is_text or len(levels) <= len(table.body) / 2
    if said == "time" or (said == "maybe time" and (is_text or _are_planned(table, column, is_factor))):
        return "time"
    is_whole = (table.body.kinds[:, column] <= Kind.WHOLE).all() or all(cell[-2:] in (".0", ",0") for cell in levels)
    if said == "sample" and (is_whole or column == 0):  # labels such as 1.24 look like measurements
        return "replicate" if len(levels) <= len(table.body) / 3 else "sample"
    if said == "condition" and is_factor:
        return said
    if said in ("label", "replicate") and is_whole and (is_factor or column < 3 or said == "label"):
        return "replicate" if is_factor else "sample" if column == 0 or said == "label" else "ignore"
    return "data"


def _are_planned(table: Table, column: int, is_factor: bool) -> bool:
    """Times run in order or recur about equally often. A qPCR's rounded Ct, or counts of the gene T, do neither."""
    sizes, values = table.factor(column).sizes, table.floats(column)
    is_uneven = len(sizes) > 8 and (
        np.mean(sizes == 1) > 0.2 or (len(sizes) > 30 and sizes.std() > 0.45 * sizes.mean())
    )
    is_no_gene = table.is_whole(column) and re.fullmatch(r"(?i)zt|(hour|day|minute|week)s?", table.header[column])
    is_in_order = values is not None and (run_like_times(values) or run_like_times(values[::-1]))
    return bool((is_factor and not is_uneven) or is_no_gene or is_in_order)
