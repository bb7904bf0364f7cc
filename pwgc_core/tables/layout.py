"""Decide which way a table runs."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.tables.labels import read_labels
from pwgc_core.tables.options import Options
from pwgc_core.tables.roles import column_roles, gene_column, label_column
from pwgc_core.tables.table import Table
from pwgc_core.tables.times import as_floats, could_be_times
from pwgc_core.tables.words import meaning, template

_LIKE_A_GENE = re.compile(r"(?i)(g|gene|v|var|variable|x|y|node|probe|protein|p|tf|feature|f)[ _.-]?#")
_GLANCE = 2000  # labels enough to tell genes from times


def guess_layout(table: Table, given: dict[int, str], options: Options, listed: Collection[str]) -> str:
    """Whether genes are in "rows", in "columns", or in "long" form. `listed` are samples known by name."""
    roles = column_roles(table, given)
    data = [column for column, role in enumerate(roles) if role == "data"]
    headings = [table.header[column] for column in data]
    if _is_long(table, roles, data, given):
        return "long"
    if "name" in given.values():
        return "rows"
    if "time" in given.values() or "sample" in given.values():
        return "columns"
    corner = label_column(table)
    side = table.body.column(corner) if corner is not None else []
    if listed and (across := sum(h in listed for h in headings)) != (down := sum(s in listed for s in side)):
        return "rows" if across > down else "columns"
    across = _time_likeness(headings, options)
    if "time" in roles:
        column = roles.index("time")
        if across < 2 or not table.is_text[column] or _time_likeness(table.body.column(column), options) > 1:
            return "columns"
    if corner is None:
        return "rows" if across > 1 and not all(h[:1] in "xX" for h in headings) else "columns"
    said = meaning(table.header[corner])
    down = _time_likeness(side, options)
    if said == "name" and (down < 2 or across == 2):
        return "rows"
    if across == down == 2 and side != [str(n) for n in range(1, len(side) + 1)]:
        raise InputError(
            "Both the header and the first column look like times, so genes could be in rows or in columns. "
            "Choose the layout (--layout rows or --layout columns)."
        )
    if said in ("sample", "replicate", "condition") and across < 2:
        return "columns"
    if not table.is_text[corner] and said == "index":  # R's or pandas' row numbers
        is_made_up = all(re.fullmatch(r"[XxV]\d+", h) for h in headings) and headings[:1] != ["X0"]
        return "rows" if across > 1 and not is_made_up else "columns"
    return "columns" if down > across else "rows"


def _is_long(table: Table, roles: list[str], data: list[int], given: dict[int, str]) -> bool:
    has_samples = any(meaning(heading) == "sample" for heading in table.header) or "sample" in given.values()
    if "time" not in roles and not has_samples:
        return False
    genes = gene_column(table, roles, given)
    if genes is None:
        return False
    headings = [table.header[column] for column in data if column != genes]
    is_named = roles[genes] == "name" or meaning(table.header[genes]) == "name"
    if any(meaning(heading) == "value" for heading in headings) and is_named:
        return True
    if "time" in roles and meaning(table.header[roles.index("time")]) == "index":
        return False
    return len(headings) == 1 or (is_named and "time" in roles and table.header[genes].lower() != "species")


def _time_likeness(labels: Sequence[str], options: Options) -> int:
    """2 for labels that are clearly times, 1 for those that could be, 0 for others, -1 for made-up genes."""
    labels = labels[:_GLANCE]
    if as_floats(labels) is not None:
        return 2 if could_be_times(labels) or could_be_times(sorted(labels, key=_number)) else 0
    families = Counter(map(template, labels))
    if len(families) == 1 and _LIKE_A_GENE.fullmatch(template(labels[0])):
        is_from_r = labels[0][0] == "X" and list(labels) != [f"X{n}" for n in range(1, len(labels) + 1)]
        return 2 if is_from_r else -1
    try:
        design = read_labels(labels, options, [])
    except InputError:  # times, with something to settle later
        return 2
    if design is None or np.isnan(design.times).mean() > 0.3:
        return 0
    if design.explicit:
        return 2
    # Identifiers count up too (CNAG_00002), so counting says nothing unless the labels say "sample".
    counts_up = np.median(np.diff(np.unique(design.times))) <= 1 or any(re.search(r"\d{4}", x) for x in labels)
    return int(not counts_up or bool(re.match(r"(?i)s(ample)?[ _.-]?\d", labels[0])))


def _number(text: str) -> float:
    return float(text.replace(",", ".").replace("−", "-"))
