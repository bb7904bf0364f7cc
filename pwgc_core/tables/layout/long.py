"""Long form, which has a row for each value: recognise it, and find its columns of genes, samples and values."""

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Remedy
from pwgc_core.tables.headings import is_covariate, is_measure, meaning
from pwgc_core.tables.labels import replicate_in
from pwgc_core.tables.layout.factor import combinations
from pwgc_core.tables.layout.roles import mark_parting_columns
from pwgc_core.tables.layout.table import Table
from pwgc_core.tables.options import quoted
from pwgc_core.tables.remedies import OTHER_LAYOUT
from pwgc_core.text import listing


def is_long(table: Table, roles: list[str], given: dict[int, str]) -> bool:
    """`roles` are those that the columns would have with genes in columns."""
    data = [column for column, role in enumerate(roles) if role == "data"]
    has_samples = any(meaning(heading) == "sample" for heading in table.header) or "sample" in given.values()
    if "time" not in roles and not has_samples and len(data) > 3:
        return False
    genes = next(iter(_gene_columns(table, roles, given)), None)
    if genes is None:
        return False
    if "time" not in roles and not has_samples:
        return _timed_samples(table, genes) is not None
    headings = [table.header[column] for column in data if column != genes]
    is_named = roles[genes] == "name" or meaning(table.header[genes]) == "name"
    if any(meaning(heading) == "value" for heading in headings) and is_named:
        return True
    if "time" in roles and "time" not in meaning(table.header[roles.index("time")]) and "time" not in given.values():
        return False
    could_be_strains = table.header[genes].lower() in ("species", "clone", "probe")  # a Probe is a sample in German
    if len(headings) == 1 or (is_named and "time" in roles and not could_be_strains):
        return True
    measures = sum(map(is_measure, headings))
    if headings and 2 * measures >= len(headings):
        return True
    size = len(table.levels(genes))
    if "time" in roles and 0 < len(headings) < size and roles[genes] == "ignore":
        column, shown = table.title(genes), listing([quoted(heading) for heading in headings], 3)
        as_names = {column: "name", table.title(next(c for c in data if c != genes)): "data"}
        in_long_form = f"Take the genes from {quoted(column)}, with values from {quoted(headings[0])}"
        raise InputError(
            f"The genes could be the columns {shown}, or the {size:,} names in {quoted(column)}.",
            Remedy(f"Take {shown} as the genes", layout="columns"),
            Remedy(in_long_form, layout="long", roles=as_names),
            code="ambiguous_layout",
        )
    return False


def _gene_columns(table: Table, roles: list[str], given: dict[int, str]) -> list[int]:
    """The columns in which each gene could come up again and again, likeliest first."""
    if "name" in roles:
        return [roles.index("name")]
    data = [column for column, role in enumerate(roles) if role == "data"]
    measures = [column for column in data[:12] if is_measure(table.header[column])]
    may_be_numbers = bool(measures) and len(data) == len(measures) + 1  # Entrez IDs under an unknown heading
    merits = {}
    for column in (c for c in range(len(roles)) if c not in given and roles[c] != "time"):
        said = meaning(table.header[column])
        is_id = table.is_text[column] or (may_be_numbers and column in data and table.is_whole(column))
        if said != "name" and not (said in ("label", "") and is_id):
            continue
        size = len(table.levels(column))
        if not 1 < size <= len(table.body) / 2 or ("time" not in roles and _holds_times(table, column)):
            continue
        if said == "name":
            merits[column] = (True, True, 0)
        elif "time" not in roles or _runs_through_time(table, column, roles.index("time")):
            merits[column] = (False, bool(table.is_text[column]), size)
    return sorted(merits, key=merits.__getitem__, reverse=True)


def _runs_through_time(table: Table, column: int, time: int) -> bool:
    """A gene is measured at many times, whereas a library's ID belongs to one."""
    pairs = combinations(table.factor(time).filled_down().codes, table.factor(column).filled_down().codes)
    return pairs >= min(2, len(table.levels(time))) * len(table.levels(column))


def _timed_samples(table: Table, genes: int) -> int | None:
    """The column of sample names that say when each was taken."""
    texts = [column for column in np.flatnonzero(table.is_text).tolist() if column != genes]
    repeated = [column for column in texts if len(table.levels(column)) <= len(table.body) / 2]
    return next((column for column in repeated if _holds_times(table, column)), None)


def _holds_times(table: Table, column: int) -> bool:
    return bool(table.is_text[column]) and table.factor(column).time_likeness == 2


def long_roles(table: Table, roles: list[str], given: dict[int, str]) -> list[str]:
    """`roles` are those that the columns would have with genes in columns."""
    genes = _choose_genes(table, roles, given)
    roles[genes] = "name"
    for column, heading in enumerate(table.header):
        if column not in given and column != genes:
            if meaning(heading) == "sample" and (roles[column] == "ignore" or "time" not in roles):
                roles[column] = "sample"
            elif is_covariate(heading) or (meaning(heading) == "index" and roles[column] == "time"):
                roles[column] = "ignore"
            if roles[column] in ("sample", "replicate") and _has_one_gene_each(table, column, genes):
                roles[column] = "ignore"
    for column in [column for column, role in enumerate(roles) if role == "time" and column not in given]:
        times = table.factor(column).codes
        is_own = combinations(table.factor(genes).codes, times) < 1.2 * len(table.levels(column))
        if is_own and (roles.count("time") > 1 or _timed_samples(table, genes) is not None):
            roles[column] = "ignore"  # such as each compound's retention time
    if "time" not in roles and "sample" not in given.values() and (samples := _timed_samples(table, genes)) is not None:
        roles = ["ignore" if role == "sample" else role for role in roles]
        roles[samples] = given.get(samples, "sample")
    free = [c for c, role in enumerate(roles) if role in ("ignore", "data") and c not in given]
    mark_parting_columns(table, roles, [column for column in free if meaning(table.header[column]) != "value"])
    chosen = _value_columns(table, roles, given)
    return ["data" if column in chosen else "ignore" if role == "data" else role for column, role in enumerate(roles)]


def _has_one_gene_each(table: Table, column: int, genes: int) -> bool:
    """As a qPCR's wells have: they are no samples."""
    pairs = combinations(table.factor(genes).filled_down().codes, table.factor(column).codes)
    return pairs == len(table.levels(column)) > 1


def _choose_genes(table: Table, roles: list[str], given: dict[int, str]) -> int:
    columns = _gene_columns(table, roles, given)
    if not columns:
        raise InputError(
            "Long form needs a column in which each gene's name is repeated.",
            Remedy("Give that column the role “name”", roles=ANY),
            OTHER_LAYOUT,
            code="wrong_roles",
        )
    best, size = columns[0], len(table.levels(columns[0]))
    if meaning(table.header[best]) == "name" or "name" in given.values():
        return best
    for other in columns[1:]:
        levels = len(table.levels(other))
        is_crossed = combinations(table.factor(best).codes, table.factor(other).codes) > 0.7 * size * levels
        if is_crossed and 2 < levels and size < 10 * levels:
            titles = [table.title(best), table.title(other)]
            raise InputError(
                f"The genes' names could be in {quoted(titles[0])} or in {quoted(titles[1])}.",
                *(Remedy(f"Take the genes from {quoted(title)}", roles={title: "name"}) for title in titles),
                code="ambiguous_layout",
            )
    return best


def _value_columns(table: Table, roles: list[str], given: dict[int, str]) -> list[int]:
    means = [c for c, heading in enumerate(table.header) if heading.lower() in ("mean", "average") and c not in given]
    data = [column for column, role in enumerate(roles) if role == "data"]
    chosen = [column for column in data if column in given]
    chosen = chosen or [column for column in data if replicate_in(table.header[column])]
    chosen = chosen or [column for column in data if meaning(table.header[column]) == "value"][:1]
    chosen = chosen or [column for column in data if meaning(table.header[column]) != "annotation"]
    chosen = chosen or means[:1] or data
    if len(chosen) > 1 and not all(column in given or replicate_in(table.header[column]) for column in chosen):
        titles = [table.title(column) for column in chosen]
        raise InputError(
            f"The values could be in {listing([quoted(title) for title in titles])}. "
            "Several columns with the role “data” count as replicates.",
            *(Remedy(f"Take the values from {quoted(title)}", roles={title: "data"}) for title in titles[:4]),
            code="ambiguous_layout",
        )
    return chosen
