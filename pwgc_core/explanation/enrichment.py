"""What a list of genes has in common: gene sets that it overlaps more than chance would."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names
from pwgc_core.inference.result import Result
from pwgc_core.notes import ANY, Remedy
from pwgc_core.preparation.groups import members_of
from pwgc_core.tables import parse_names
from pwgc_core.tables.annotation.sets import read_gene_sets
from pwgc_core.tables.options import Source
from pwgc_core.text import count, listing

FDR = 0.05
_SMALLEST_SET = 2


def enrich(
    data: Dataset | Result, genes: Iterable[str], gene_sets: Source | Mapping[str, Sequence[str]] | None = None
) -> pd.DataFrame:
    """Test each gene set for holding more of `genes` than chance, by the hypergeometric distribution.

    The background is the analysed genes, not the genome. A group stands for its members, and the probes of one
    symbol count once. Sets with fewer than two analysed genes are not tested.

    Args:
        data: The prepared data, or a result.
        genes: Names, IDs, aliases or groups. Those that were not analysed do not count.
        gene_sets: A GMT file, or the members of each set. None takes those given to `read_table`.

    Returns:
        A row for each set, best first: set, overlap, expected, size, p_value, q_value (Benjamini-Hochberg), genes.
    """
    from scipy.stats import false_discovery_control, hypergeom

    data = data.data if isinstance(data, Result) else data
    if not isinstance(data, Dataset):
        raise InputError("enrich needs a Dataset or a Result first, and then the genes.")
    analysed = Names(members_of(data, data.names), data.annotation)
    unit = {name: (name in data.annotation and data.annotation[name].symbol) or name for name in analysed}
    match = parse_names(genes, Names([*analysed, *data.groups], data.annotation))
    if match.unknown and not match.found:
        raise InputError(
            f"None of those genes was analysed. Use names such as {listing(analysed[:3])}.", code="unknown_name"
        )
    chosen = {unit[name] for name in members_of(data, match.found)}
    sets = {
        title: {unit[m] for m in members if m in unit} for title, members in _sets(data, gene_sets, analysed).items()
    }
    sets = {title: members for title, members in sets.items() if len(members) >= _SMALLEST_SET}
    shared = [sorted(members & chosen) for members in sets.values()]
    overlap, size = (np.array([len(each) for each in lists], dtype=int) for lists in (shared, sets.values()))
    total = len(set(unit.values()))
    p_values = np.clip(hypergeom.sf(overlap - 1, total, size, len(chosen)), 0, 1)
    table = pd.DataFrame(
        {
            "set": list(sets),
            "overlap": overlap,
            "expected": size * len(chosen) / total,
            "size": size,
            "p_value": p_values,
            "q_value": false_discovery_control(p_values) if sets else p_values,
            "genes": [", ".join(each) for each in shared],
        }
    )
    return table.sort_values("p_value", kind="stable", ignore_index=True)


def targets_of(result: Result, gene: str) -> list[str]:
    """The genes that `gene` has an edge to, singly or in a group, strongest edge first."""
    edges = result.edges
    return members_of(result.data, edges["target"][edges["source"] == gene].tolist())


def in_common(table: pd.DataFrame, most: int = 3) -> str:
    """What `enrich` found, in a sentence."""
    found = table[table["q_value"] <= FDR]
    if found.empty:
        return f"None of {count(len(table), 'gene set')} stands out, at a false discovery rate of {FDR:g}."
    sets = [f"{row.set} ({row.overlap} genes, q = {row.q_value:.1g})" for row in found.itertuples()]
    return f"More often than the other analysed genes, they are in {listing(sets, most)}."


def _sets(
    data: Dataset, given: Source | Mapping[str, Sequence[str]] | None, analysed: Names
) -> Mapping[str, Sequence[str]]:
    if given is None:
        if not data.gene_sets:
            raise InputError(
                "There are no gene sets to test.", Remedy("Give a GMT file", gene_sets=ANY), code="gene_sets"
            )
        return data.gene_sets
    if not isinstance(given, Mapping):
        return read_gene_sets(given, analysed)
    meaning = parse_names({member for members in given.values() for member in members}, analysed).meaning
    return {title: [name for m in members for name in meaning.get(str(m), ())] for title, members in given.items()}
