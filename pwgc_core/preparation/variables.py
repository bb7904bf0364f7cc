"""Which variables to use."""

from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names
from pwgc_core.notes import ANY, Note, Remedy, coded
from pwgc_core.preparation.changes import changed, without_variables
from pwgc_core.preparation.gaps import longest_fillable, longest_runs
from pwgc_core.tables import parse_names
from pwgc_core.text import count, listing

CONSTANT = "it is constant"
MOSTLY_MISSING = "most of its values are missing"
LONG_GAP = "it has a gap too long to fill"
NOT_CHOSEN = "it is not among the chosen genes"
_AS_A_GROUP = {
    CONSTANT: "as constant",
    MOSTLY_MISSING: "as mostly missing",
    LONG_GAP: "for a gap too long to fill",
}


def choose(
    data: Dataset, genes: Sequence[str] | None, top: int | None, max_gap: int | None, regulators: Collection[str] = ()
) -> Dataset:
    """Keep the listed genes, the `regulators` and the most variable, or all, less those that cannot be used."""
    causes = unusable(data, max_gap)
    wanted = np.full(len(data.names), genes is None and top is None)
    if genes is not None:
        match = parse_names(genes, Names([*data.names, *data.set_aside], data.annotation))
        if not match.found and (match.unknown or top is None):
            advice = f"Use names as the data spell them, such as {listing(data.names[:3])}."
            raise InputError(f"{match.summary} {advice}", code="unknown_genes")
        listed = set(match.found)
        wanted = np.array([name in listed for name in data.names])
        data = changed(data, Note("gene_list", f"Gene list: {match.summary}")) if listed else data
    wanted |= [name in regulators for name in data.names]
    if top is None:
        causes = {index: cause for index, cause in causes.items() if wanted[index]}
    data = _noting(data, causes)
    usable = np.ones(len(wanted), dtype=bool)
    usable[list(causes)] = False
    if top is not None:
        candidates = np.flatnonzero(usable)
        best = candidates[np.argsort(-spread(data, candidates), kind="stable")[:top]]
        if len(best) < len(candidates):
            also = ", besides those listed" if wanted.any() else ""
            note = f"Kept the {top:,} most variable of {count(len(candidates), 'variable')}{also}."
            data = changed(data, Note("most_variable", note))
        wanted[best] = True
    keep = wanted & usable
    if keep.sum() < 2:
        reasons = coded(data.notes, "set_aside")
        left = count(int(keep.sum()), "is", "are")
        problem = f"A network needs at least two variables that change over time, and {left} left."
        raise InputError(
            " ".join([problem, *(note.text for note in reasons), "Choose more genes or another file."]),
            *(remedy for note in reasons for remedy in note.remedies),
            code="too_few_variables",
        )
    return without_variables(data, {index: causes.get(index, NOT_CHOSEN) for index in np.flatnonzero(~keep).tolist()})


def unusable(data: Dataset, max_gap: int | None = None) -> dict[int, str]:
    """The variables that inference cannot use, by position, each with its cause."""
    varies = np.zeros(len(data.names), dtype=bool)
    too_long, gaps = varies.copy(), np.zeros(len(varies), dtype=int)
    for values in data.series:
        highest, lowest = values.max(axis=0), values.min(axis=0)
        if len(at := np.flatnonzero(np.isnan(highest))):
            block = values[:, at]
            highest[at], lowest[at] = np.fmax.reduce(block), np.fmin.reduce(block)
            missing = np.isnan(block)
            gaps[at] += missing.sum(axis=0)
            too_long[at] |= longest_runs(missing) > longest_fillable(len(values), max_gap)
        varies |= highest > lowest
    causes: dict[int, str] = {}
    for cause, mask in ((LONG_GAP, too_long), (CONSTANT, ~varies), (MOSTLY_MISSING, gaps > sum(data.lengths) / 2)):
        causes |= dict.fromkeys(np.flatnonzero(mask).tolist(), cause)
    return dict(sorted(causes.items()))


def spread(data: Dataset, columns: np.ndarray) -> np.ndarray:
    """Variation over time, on a scale fit only for ranking. An offset between series does not count."""
    total, present = np.zeros(len(columns)), np.zeros(len(columns))
    with np.errstate(over="ignore", invalid="ignore"):
        for values in data.series:
            block = values[:, columns]
            size = np.count_nonzero(~np.isnan(block), axis=0)
            block -= np.nansum(block, axis=0) / np.maximum(size, 1)
            total += np.nansum(block**2, axis=0)
            present += size
    return total / np.maximum(present, 1)


def _noting(data: Dataset, causes: dict[int, str]) -> Dataset:
    names = defaultdict(list)
    for index, cause in causes.items():
        names[cause].append(data.names[index])
    for cause, group in names.items():
        text = f"Set aside {count(len(group), 'variable')} {_AS_A_GROUP[cause]}: {listing(group)}."
        remedies = [Remedy("Longer gaps can be filled too", max_gap=ANY)] if cause == LONG_GAP else []
        data = changed(data, Note("set_aside", text, *remedies))
    return data
