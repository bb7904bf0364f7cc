"""Who a gene is: its IDs, aliases, description and group, as tables and as text to search."""

from collections.abc import Sequence

import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.genes import Gene
from pwgc_core.preparation.groups import members_of
from pwgc_core.text import count

_MOST_DESCRIBED = 25_000  # beyond this the browser's search grows slow


def gene_list(data: Dataset, names: Sequence[str] | None = None, *, members: bool = True) -> pd.DataFrame:
    """These genes, or all in use: gene, and where there are any, id, other_ids, aliases, description and group.

    A group gives its `members`, or else one row.
    """
    group_of = {gene: group for group, genes in data.groups.items() for gene in genes}
    rows = []
    names = data.names if names is None else names
    for name in members_of(data, names) if members else names:
        gene = data.annotation.get(name, Gene(""))
        lists = "|".join(gene.other_ids), "|".join(gene.aliases)
        rows.append((name, gene.id, *lists, gene.description, group_of.get(name, "")))
    table = pd.DataFrame(rows, columns=["gene", "id", "other_ids", "aliases", "description", "group"])
    return table[[column for column in table if column == "gene" or (table[column] != "").any()]]


def with_ids(table: pd.DataFrame, data: Dataset) -> pd.DataFrame:
    """A table of pairs, with the ID of each end if the data are annotated."""
    if not data.annotation:
        return table
    ids = {name: data.annotation[name].id if name in data.annotation else "" for name in data.names}
    return table.assign(**{f"{end}_id": table[end].map(ids) for end in ("source", "target")})


def other_names(data: Dataset, name: str) -> list[str]:
    """What else `name` is called: its ID first, and then aliases and further IDs."""
    if (gene := data.annotation.get(name)) is None:
        return []
    return [other for other in (*gene.id.split("|"), *gene.aliases, *gene.other_ids) if other != name]


def search_entries(data: Dataset, names: Sequence[str]) -> dict[str, str]:
    """The name behind each line of a search. Names come first, so that no mention of a gene precedes the gene."""
    entries = {}
    for name in names:
        others = [count(len(data.groups[name]), "gene")] if name in data.groups else other_names(data, name)
        entries[name] = " · ".join([name, *others[:12]])
    lines = {line: name for name, line in entries.items()}
    described = (name for name in names[:_MOST_DESCRIBED] if name in data.annotation)
    return lines | {f"{name}: {text[:160]}": name for name in described if (text := data.annotation[name].description)}
