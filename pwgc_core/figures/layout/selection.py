"""Choose the part of a large network that can be drawn legibly."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from pwgc_core.figures.layout.bands import rows_needed
from pwgc_core.figures.style import shorten
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.inference.ranking.scores import best_pairs
from pwgc_core.inference.result import Result

MOST_NODES = 150
ALL_NODES = 24  # up to this many variables, those without any link are drawn too
PRUNED = ("bidirectional", "indirect", "confounded", "backward", "removed")
_PRUNED_A_SIDE = 5


def strongest_part(result: Result, size: int) -> list[int]:
    """About `size` nodes, grown along the network's edges from its strongest one, and then from the next left."""
    neighbours = _neighbours(result)
    chosen: dict[int, None] = {}
    for start, _ in strongest_first((result.sources, result.targets), result.evidence):
        if start not in chosen and len(chosen) < size - 1:
            chosen |= dict.fromkeys(islice(_grow(neighbours, start, by_distance=False), size - len(chosen)))
    return list(chosen)


def neighbourhood(result: Result, node: int, size: int) -> list[int]:
    """`node`, its neighbours, its strongest pruned links with the paths that beat them, then nodes further out."""
    neighbours = _neighbours(result)
    chosen = {node, *(other for _, other in sorted(neighbours[node])[: size // 2])}
    for pair in pruned_at(result, node, PRUNED):
        wider = chosen.union(pair, *beating_paths(result, pair))
        chosen = wider if len(wider) <= size else chosen
    further = (other for other in _grow(neighbours, node, by_distance=True) if other not in chosen)
    return [*chosen, *islice(further, max(size * 2 // 3 - len(chosen), 0))]


def linked_nodes(result: Result) -> np.ndarray:
    """The nodes with a significant link or an edge, in or out."""
    return np.flatnonzero(np.maximum(result.fate.max(axis=0), result.fate.max(axis=1)) > Fate.NOT_SIGNIFICANT)


def strongest_first(ends: np.ndarray | tuple[np.ndarray, np.ndarray], strength: np.ndarray) -> list[Pair]:
    """The pairs with these sources and targets, in the order of a [source, target] `strength`."""
    sources, targets = ends
    order = np.argsort(-strength[sources, targets], kind="stable")
    return list(zip(sources[order].tolist(), targets[order].tolist(), strict=True))


def links_among(nodes: np.ndarray, fate: np.ndarray, fates: Sequence[Fate], strength: np.ndarray) -> list[Pair]:
    """The pairs of these `nodes` whose `fate` is one of `fates`, strongest first."""
    return strongest_first(nodes[np.argwhere(np.isin(fate[np.ix_(nodes, nodes)], fates)).T], strength)


def strongest_pairs(result: Result, most: int) -> list[Pair]:
    """The pairs with the best tests. A saved result holds these, without the rest."""
    if held := result.held.get("evidence"):
        tested = held.codes[~np.isnan(held.values)]
        return strongest_first(np.divmod(tested, len(result.data.names)), result.evidence)[:most]
    return strongest_first(best_pairs(result.evidence, most), result.evidence)


def pruned_at(result: Result, node: int, fates: Collection[str]) -> list[Pair]:
    """A node's strongest links in, and then out, that met one of these `fates`."""
    others, codes = np.arange(len(result.data.names)), [Fate[key.upper()] for key in fates]
    own = np.full_like(others, node)
    sides = (np.array(ends)[:, np.isin(result.fate[ends], codes)] for ends in ((others, own), (own, others)))
    return [pair for ends in sides for pair in strongest_first(ends, result.evidence)[:_PRUNED_A_SIDE]]


def beating_paths(result: Result, pair: Pair) -> list[list[int]]:
    """The path, or the two from a shared ancestor, by which the peeling pruned a link. It takes the fitted model."""
    peeling = result.fit().peeling
    return peeling.paths(*pair) if peeling and peeling.fate[pair] in (Fate.INDIRECT, Fate.CONFOUNDED) else []


def rows_by_level(names: Sequence[str], levels: Mapping[int, int]) -> Counter[int]:
    """How many rows of boxes each level takes."""
    labels = defaultdict(list)
    for node, level in levels.items():
        labels[level].append(shorten(names[node]))
    return Counter({level: rows_needed(members) for level, members in labels.items()})


def _neighbours(result: Result) -> dict[int, list[tuple[int, int]]]:
    """Each node's neighbours in either direction, each after its edge's place by strength."""
    found = defaultdict(list)
    for place, (source, target) in enumerate(strongest_first((result.sources, result.targets), result.evidence)):
        found[source].append((place, target))
        found[target].append((place, source))
    return found


def _grow(neighbours: dict[int, list[tuple[int, int]]], start: int, *, by_distance: bool) -> Iterator[int]:
    """The nodes joined to `start`, taking the strongest edge out of those so far, or the nearest first."""
    frontier, seen = [(0, 0, start)], set()
    while frontier:
        distance, _, node = heapq.heappop(frontier)
        if node not in seen:
            seen.add(node)
            yield node
            for place, other in neighbours[node]:
                heapq.heappush(frontier, (distance + by_distance, place, other))
