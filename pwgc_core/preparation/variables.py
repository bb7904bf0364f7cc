"""Which variables to use."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.genes import Names
from pwgc_core.preparation.changes import changed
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
    LONG_GAP: "for a gap too long to fill (--max-gap)",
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
            raise InputError(f"{match.summary} Use names as the data spell them, such as {listing(data.names[:3])}.")
        listed = set(match.found)
        wanted = np.array([name in listed for name in data.names])
        data = changed(data, f"Gene list: {match.summary}") if listed else data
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
            data = changed(data, f"Kept the {top:,} most variable of {count(len(candidates), 'variable')}{also}.")
        wanted[best] = True
    keep = wanted & usable
    if keep.sum() < 2:
        why = "".join(f" {note}" for note in data.notes if note.startswith("Set aside"))
        raise InputError(
            f"A network needs at least two variables that change over time, and {count(int(keep.sum()), 'is', 'are')} "
            f"left.{why} Choose more genes or another file."
        )
    if keep.all():
        return data
    aside = {data.names[index]: causes.get(index, NOT_CHOSEN) for index in np.flatnonzero(~keep).tolist()}
    return replace(
        data,
        names=[name for name, kept in zip(data.names, keep, strict=True) if kept],
        series=[values.compress(keep, axis=1) for values in data.series],
        set_aside=data.set_aside | aside,
    )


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
        data = changed(data, f"Set aside {count(len(group), 'variable')} {_AS_A_GROUP[cause]}: {listing(group)}.")
    return data
