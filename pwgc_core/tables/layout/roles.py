"""Decide what each column is for."""

import re
from itertools import permutations

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.containers.grid import Kind
from pwgc_core.tables.design.labels import replicate_in, time_likeness
from pwgc_core.tables.design.times import as_floats, could_be_times, splits_a_day, unit_in_heading
from pwgc_core.tables.headings import best_measure, is_covariate, is_spread, meaning, template
from pwgc_core.tables.layout.blocks import filled_down
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import Options, quoted
from pwgc_core.text import listing


def given_roles(table: Table, options: Options) -> dict[int, str]:
    """The caller's roles by column. A column is named by its heading, or as ``"column 3"``."""
    columns = {f"column {index + 1}": [index] for index in range(len(table.header))}
    exact: dict[str, list[int]] = {}
    for index, heading in enumerate(table.header):
        exact.setdefault(heading, []).append(index)
    columns |= {heading.casefold(): indices for heading, indices in exact.items()} | exact
    roles: dict[int, str] = {}
    for name, role in (options.roles or {}).items():
        found = columns.get(str(name)) or columns.get(str(name).casefold())
        if not found:
            known = listing([quoted(table.title(index)) for index in range(len(table.header))], 8)
            raise InputError(f"There is no column {quoted(str(name))}. The columns are {known}.")
        roles |= dict.fromkeys(found, role)
    return roles


def guess_roles(table: Table, layout: str, given: dict[int, str]) -> list[str]:
    """A role for each column."""
    if layout == "rows":
        return _row_roles(table, given)
    roles = column_roles(table, given)
    return _long_roles(table, roles, given) if layout == "long" else roles


def label_column(table: Table) -> int | None:
    """The column that names the rows, whatever they are."""
    used = np.flatnonzero(table.is_text | (table.numbers > 0))
    if not len(used):
        return None
    first = int(used[0])
    said = meaning(table.header[first])
    is_whole = bool((table.body.kinds[:, first] == Kind.WHOLE).all()) and any(table.header)
    texts = [c for c in np.flatnonzero(table.is_text).tolist() if meaning(table.header[c]) != "annotation"]
    if texts:
        return max(texts, key=lambda column: _name_merit(table, column))
    return first if is_whole and said in ("name", "label", "index", "sample") else None


def _name_merit(table: Table, column: int) -> tuple[bool, bool, bool]:
    cells = table.body.column(column)
    said = meaning(table.header[column])
    return (
        len(set(cells)) > 0.5 * len(cells) or said == "name",
        said in ("name", "label", "sample") or (bool(table.is_text[column]) and said == "index"),
        bool(table.is_text[column]),
    )


def _row_roles(table: Table, given: dict[int, str]) -> list[str]:
    meanings = [meaning(heading) for heading in table.header]
    has_numbers = ~table.is_text & (table.numbers > 0)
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
    if "name" not in given.values():
        candidates = [
            column
            for column, said in enumerate(meanings)
            if column not in given
            and said != "annotation"
            and (table.is_text[column] or has_numbers[column])
            and (
                roles[column] == "ignore"
                or (column == 0 and (table.is_text[0] or said == "index" or _is_numbering(table)) and any(table.header))
            )
        ]
        if candidates:
            roles[max(candidates, key=lambda column: _name_merit(table, column))] = "name"
    roles = [given.get(column, role) for column, role in enumerate(roles)]
    if "name" in roles:  # a gene may have one row for each replicate or condition
        names = roles.index("name")
        free = [
            c for c, role in enumerate(roles) if role == "ignore" and c not in given and meanings[c] != "annotation"
        ]
        for column, role in _parting(table, names, [], free).items():
            roles[column] = role
    return roles


def _parting(table: Table, names: int, design: list[int], candidates: list[int]) -> dict[int, str]:
    """The roles of those candidates that tell apart the rows of one gene and `design`, alike for all genes."""
    genes = filled_down(table.body.column(names))
    keys = list(zip(genes, *map(table.body.column, design), strict=True))
    roles: dict[int, str] = {}
    for column in sorted(candidates, key=lambda c: meaning(table.header[c]) not in ("replicate", "condition"))[:10]:
        if len(set(keys)) == len(keys):
            break
        cells, said = filled_down(table.body.column(column)), meaning(table.header[column])
        parted = list(zip(keys, cells, strict=True))
        is_crossed = len(set(zip(genes, cells, strict=True))) > 0.7 * len(set(genes)) * len(set(cells))
        if len(set(parted)) > 1.3 * len(set(keys)) and (is_crossed or said in ("replicate", "condition")):
            is_replicate = said in ("replicate", "label") or not (said or table.is_text[column])
            keys, roles[column] = parted, "replicate" if is_replicate else "condition"
    return roles


def _is_numbering(table: Table) -> bool:
    """Whether the first column holds a different whole number in each row, under a heading that is no sample's."""
    is_whole = bool((table.body.kinds[:, 0] == Kind.WHOLE).all()) and not re.search(r"\d", table.header[0])
    return is_whole and could_be_times(table.body.column(0)) and len(set(table.body.column(0))) == len(table.body)


def column_roles(table: Table, given: dict[int, str]) -> list[str]:
    roles = [given.get(column) or _column_role(table, column) for column in range(len(table.header))]
    times = [column for column, role in enumerate(roles) if role in ("time", "maybe time", "row number")]
    if "time" in given.values():
        best = next(column for column in times if column in given)
    elif times:
        best = max(times, key=lambda column: _time_merit(table, column, roles[column]))
    else:
        best = 0 if roles[0] == "data" and 0 not in given and _is_unnamed_time(table) else -1
    for column in times:
        roles[column] = "ignore"
    if best >= 0:
        roles[best] = "time"
        for column in _day_and_hour(table, [c for c in times if "time" not in given.values() or c in given]):
            roles[column] = "time"
        _find_factors(table, roles, best, given)
    spreads = [c for c, role in enumerate(roles) if role == "data" and c not in given and is_spread(table.header[c])]
    if len(spreads) > 1 and 3 * len(spreads) >= roles.count("data"):
        for column in spreads:
            roles[column] = "ignore"
    corner = label_column(table)
    if corner is not None and "sample" not in roles and corner not in given and roles[corner] == "ignore":
        cells = table.body.column(corner)
        if table.is_text[corner] and (best < 0 or len(set(cells)) == len(cells)):
            roles[corner] = "sample"
    return roles


def _day_and_hour(table: Table, times: list[int]) -> list[int]:
    """Two columns that give the time together, if there are such."""
    named = [(table.header[column], table.body.column(column)) for column in times[:4]]
    return next(
        ([times[a], times[b]] for a, b in permutations(range(len(named)), 2) if splits_a_day(named[a], named[b])), []
    )


def _find_factors(table: Table, roles: list[str], time: int, given: dict[int, str]) -> None:
    """Under any heading, a first column is no gene if each of its few values occurs once in every time and series."""
    for column in [column for column, role in enumerate(roles) if role == "data"][:-2][:3]:
        design = [time, *(c for c, role in enumerate(roles) if role in ("replicate", "condition"))]
        places, cells = list(zip(*map(table.body.column, design), strict=True)), table.body.column(column)
        levels = len(set(cells))
        is_crossed = len(set(zip(places, cells, strict=True))) == len(cells) >= 0.85 * levels * len(set(places))
        is_whole = bool((table.body.kinds[:, column] == Kind.WHOLE).all())
        if column not in given and is_crossed and levels > 1 and len(set(places)) > (2 if "1" in cells else 3):
            roles[column] = "replicate" if is_whole and "replicate" not in roles else "condition"


def _time_merit(table: Table, column: int, role: str) -> tuple[bool, bool, bool, int, bool]:
    cells = set(table.body.column(column))
    is_date = table.header[column].lower().startswith("date")
    only_counts = cells == {str(number) for number in range(1, len(cells) + 1)}
    is_sure = role == "time" or bool(unit_in_heading(table.header[column]))
    return role != "row number", len(cells) > 1 and not is_date, is_sure, len(cells), not only_counts


def _column_role(table: Table, column: int) -> str:
    """A heading that could also be a gene's name (rep, T) counts only if the cells agree."""
    heading, is_text = table.header[column], bool(table.is_text[column])
    said = meaning(heading)
    if not is_text and not table.numbers[column]:
        return "data" if heading and not said else "ignore"
    if is_covariate(heading):
        return "ignore"
    if not said and is_text:  # a gene that is mostly "<LOD" is still a gene
        is_measured = (table.body.kinds[:, column] > Kind.WHOLE).sum() > 1
        return "data" if is_measured and len(set(table.body.column(column))) <= table.numbers[column] + 2 else "ignore"
    if not is_text and (not any(table.header) or not said):
        is_index = re.fullmatch(r"X\.\d", heading) and column < 3 and _counts_rows(table.body.column(column))
        return "ignore" if is_index else "data"
    cells = table.body.column(column)
    is_whole = bool((table.body.kinds[:, column] <= Kind.WHOLE).all()) or all(c[-2:] in (".0", ",0") for c in cells)
    distinct = len(set(cells))
    is_factor = is_text or distinct <= len(cells) / 2
    if said == "time" and (heading != "TEMPO" or is_factor):
        return "time"
    if said == "maybe time" and (is_factor or could_be_times(cells) or could_be_times(cells[::-1])):
        return "maybe time"
    if said in ("replicate", "condition") and is_factor and (is_whole or said == "condition"):
        return said
    if said == "sample" and is_whole:
        return "replicate" if distinct <= len(cells) / 3 else "sample"
    if said in ("index", "label") and is_whole and not is_text:
        if said == "label" and is_factor:
            return "replicate"
        if column == 0 and (could_be_times(cells) or not heading):
            return "row number" if could_be_times(cells) else "ignore"
    if said == "index" and column == 0 and not is_text and could_be_times(cells):
        return "row number"
    return "ignore" if is_text or (said == "index" and _counts_rows(cells)) else "data"


def _counts_rows(cells: list[str]) -> bool:
    return len(cells) > 3 and any(cells == [str(n + first) for n in range(len(cells))] for first in (0, 1))


def _is_unnamed_time(table: Table) -> bool:
    """A first column under an unknown heading that rises in regular steps."""
    cells = table.body.column(0)
    if (
        meaning(table.header[0])
        or len(cells) < 5
        or not could_be_times(cells)
        or template(table.header[0]) == template(table.header[-1]) != ""
    ):
        return False
    values = as_floats(cells)
    assert values is not None
    steps = np.round(np.diff(np.unique(values)), 6)
    return len(set(steps)) <= max(1, len(steps) / 2) and (np.diff(values) != 0).mean() > 0.9


def gene_column(table: Table, roles: list[str], given: dict[int, str]) -> int | None:
    """In long form, the column in which each gene comes up again and again."""
    if "name" in roles:
        return roles.index("name")
    free = [column for column in range(len(roles)) if column not in given and roles[column] != "time"]
    merits = {}
    for column in free:
        said = meaning(table.header[column])
        if said == "name" or (said in ("label", "") and table.is_text[column]):
            distinct = len(set(table.body.column(column)))
            if 1 < distinct <= len(table.body) / 2 and ("time" in roles or not _holds_times(table, column)):
                merits[column] = (said == "name", said == "name" or distinct)
    return max(merits, key=merits.__getitem__, default=None)


def timed_samples(table: Table, genes: int) -> int | None:
    """In long form, the column of sample names that say when each was taken."""
    texts = [column for column in np.flatnonzero(table.is_text).tolist() if column != genes]
    repeated = [column for column in texts if len(set(table.body.column(column))) <= len(table.body) / 2]
    return next((column for column in repeated if _holds_times(table, column)), None)


def _holds_times(table: Table, column: int) -> bool:
    return bool(table.is_text[column]) and time_likeness(list(dict.fromkeys(table.body.column(column)))) == 2


def _long_roles(table: Table, roles: list[str], given: dict[int, str]) -> list[str]:
    genes = gene_column(table, roles, given)
    if genes is None:
        raise InputError(
            "Long form needs a column in which each gene's name is repeated. "
            "Give that column the role “name” (--role COLUMN=name), or choose another layout (--layout)."
        )
    roles[genes] = "name"
    for column, heading in enumerate(table.header):
        if column not in given and column != genes:
            if meaning(heading) == "sample" and roles[column] == "ignore":
                roles[column] = "sample"
            elif meaning(heading) == "index" and roles[column] == "time":
                roles[column] = "ignore"
    if "time" not in roles and "sample" not in given.values() and (samples := timed_samples(table, genes)) is not None:
        roles = ["ignore" if role == "sample" else role for role in roles]
        roles[samples] = given.get(samples, "sample")
    design = [column for column, role in enumerate(roles) if role in ("time", "replicate", "condition", "sample")]
    free = [c for c, role in enumerate(roles) if role in ("ignore", "data") and c not in given]
    for column, role in _parting(
        table, genes, design, [c for c in free if "time" not in meaning(table.header[c])]
    ).items():
        roles[column] = role
    means = [c for c, heading in enumerate(table.header) if heading.lower() in ("mean", "average") and c not in given]
    data = [column for column, role in enumerate(roles) if role == "data"]
    chosen = [column for column in data if column in given]
    chosen = chosen or [column for column in data if replicate_in(table.header[column])]
    chosen = chosen or [column for column in data if meaning(table.header[column]) == "value"][:1]
    chosen = chosen or [column for column in data if meaning(table.header[column]) != "annotation"]
    chosen = chosen or means[:1] or data
    if len(chosen) > 1 and not all(column in given or replicate_in(table.header[column]) for column in chosen):
        raise InputError(
            f"The values could be in {listing([quoted(table.title(column)) for column in chosen])}. "
            "Give the right one the role “data” (--role COLUMN=data); several count as replicates."
        )
    return ["data" if column in chosen else "ignore" if role == "data" else role for column, role in enumerate(roles)]
