"""The decisions of a peeling that keep a wrong edge or lose a true one, and what followed from each."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair, as_pairs
from pwgc_core.text import arrows, listing

_NAMED = 3
_UNDECIDED = (Fate.NOT_TESTED, Fate.KEPT, Fate.REQUIRED, Fate.FORBIDDEN)  # a true edge with one of these is no mistake


class Mistake(NamedTuple):
    """One decision that the known network contradicts.

    Attributes:
        wrong: Whether it keeps a wrong edge; or else it loses a true one.
        followed: For a wrong edge, the true ones that were pruned by a path through it. For a true edge, the wrong ones
            that were kept and could not have stood beside it: its reverse, or a second path's last edge, into its
            target or into one that right edges lead to from there.
        text: That in a sentence; empty if nothing followed.
    """

    wrong: bool
    followed: list[Pair]
    text: str


def mistakes(peeling: Peeling, names: Sequence[str], true: set[Pair], judged: np.ndarray) -> dict[Pair, Mistake]:
    """By the `true` edges. Only an edge between two `judged` variables can be wrong."""
    kept = as_pairs((peeling.sources, peeling.targets))
    wrong = [edge for edge in kept if edge not in true and judged[edge[0]] and judged[edge[1]]]
    lost = [edge for edge in sorted(true) if peeling.fate[edge] not in _UNDECIDED]
    blocks, admits = _blocked(peeling, lost), _admitted(peeling, lost, wrong)

    def named(edges: list[Pair]) -> str:
        return listing([arrows([names[end] for end in edge]) for edge in edges], _NAMED)

    found = {}
    for edge in wrong:
        text = f"Keeping {named([edge])} here blocks the true {named(blocks[edge])} later."
        found[edge] = Mistake(True, blocks[edge], text if blocks[edge] else "")
    for edge in lost:
        are = "is" if len(admits[edge]) == 1 else "are"
        text = f"Losing {named([edge])} leaves room for the wrong {named(admits[edge])}, which {are} kept."
        found[edge] = Mistake(False, admits[edge], text if admits[edge] else "")
    return found


def _blocked(peeling: Peeling, lost: list[Pair]) -> dict[Pair, list[Pair]]:
    """For each edge, the `lost` ones whose reason is a path through it, in the order in which they were pruned."""
    pruned = [edge for edge in lost if peeling.fate[edge] in (Fate.INDIRECT, Fate.CONFOUNDED)]
    blocks = defaultdict(list)
    for edge in sorted(pruned, key=lambda edge: (peeling.layer[edge[1]], -peeling.strength[edge])):
        for step in {step for path in peeling.paths(*edge) for step in pairwise(path)}:
            blocks[step].append(edge)
    return blocks


def _admitted(peeling: Peeling, lost: list[Pair], wrong: list[Pair]) -> dict[Pair, list[Pair]]:
    """For each `lost` edge, the `wrong` ones that it would have ruled out."""
    above, wrong_into = peeling.graph.paths_into, defaultdict(list)
    for edge in wrong:
        wrong_into[edge[1]].append(edge)
    admits: dict[Pair, list[Pair]] = {}
    for source, target in lost:
        if (target, source) in wrong_into[source]:
            admits[source, target] = [(target, source)]
        elif target in above(source) or peeling.fate[source, target] in (Fate.INDIRECT, Fate.CONFOUNDED):
            admits[source, target] = []  # the graph has no room for it, so its loss is an effect and not a cause
        else:
            admits[source, target] = [
                edge
                for below, path in peeling.graph.paths_from(target).items()
                if not any(step in wrong_into[step[1]] for step in pairwise(path))
                for edge in wrong_into[below]
                if target not in above(edge[0]) and not above(edge[0]).keys().isdisjoint(above(source))
            ]
    return admits
