"""Choose the part of a large network that can be drawn legibly."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result

MOST_NODES = 150
PART_NODES = 40


def strongest_part(result: Result, size: int = PART_NODES) -> list[int]:
    """About `size` nodes, grown along the network's edges from its strongest one, and then from the next left."""
    sources, targets = result.sources, result.targets
    by_strength = np.argsort(-result.evidence[sources, targets], kind="stable")
    neighbours = _neighbours(result)
    chosen: dict[int, None] = {}
    for start in sources[by_strength].tolist():
        if len(chosen) >= size - 1:
            break
        if start not in chosen:
            chosen |= dict.fromkeys(islice(_grow(neighbours, start, by_distance=False), size - len(chosen)))
    return list(chosen)


def neighbourhood(result: Result, node: int, size: int = 30) -> list[int]:
    """`node`, its neighbours, its strongest pruned links with the paths that beat them, then nodes further out."""
    neighbours = _neighbours(result)
    chosen = dict.fromkeys([node, *(other for _, other in sorted(neighbours[node])[: size // 2])])
    for source, target in _strongest_pruned(result, node):
        needed = {source, target}
        if (peeling := result.fit().peeling) and peeling.fate[source, target] in (Fate.INDIRECT, Fate.CONFOUNDED):
            needed.update(*peeling.paths(source, target))
        if len(needed | chosen.keys()) <= size:
            chosen |= dict.fromkeys(sorted(needed))
    for other in _grow(neighbours, node, by_distance=True):
        if len(chosen) >= size * 2 // 3:
            break
        chosen[other] = None
    return list(chosen)


def linked_nodes(result: Result) -> np.ndarray:
    """The nodes with a significant link or an edge, in or out."""
    return np.flatnonzero(np.maximum(result.fate.max(axis=0), result.fate.max(axis=1)) > Fate.NOT_SIGNIFICANT)


def _strongest_pruned(result: Result, node: int, most: int = 5) -> Iterable[tuple[int, int]]:
    for fate, evidence, incoming in (
        (result.fate[:, node], result.evidence[:, node], True),
        (result.fate[node], result.evidence[node], False),
    ):
        others = np.flatnonzero((fate > Fate.NOT_SIGNIFICANT) & (fate != Fate.KEPT) & (fate != Fate.ADDED))
        for other in others[np.argsort(-evidence[others], kind="stable")[:most]].tolist():
            yield (other, node) if incoming else (node, other)


def _neighbours(result: Result) -> dict[int, list[tuple[float, int]]]:
    """Each node's neighbours in either direction, each with minus the edge's evidence."""
    sources, targets = result.sources, result.targets
    weakness = -np.nan_to_num(result.evidence[sources, targets])
    found = defaultdict(list)
    for source, target, weak in zip(sources.tolist(), targets.tolist(), weakness.tolist(), strict=True):
        found[source].append((weak, target))
        found[target].append((weak, source))
    return found


def _grow(neighbours: dict[int, list[tuple[float, int]]], start: int, *, by_distance: bool) -> Iterator[int]:
    """The nodes joined to `start`, taking the strongest edge out of those so far, or the nearest first."""
    frontier, seen = [(0, 0.0, start)], set()
    while frontier:
        distance, _, node = heapq.heappop(frontier)
        if node not in seen:
            seen.add(node)
            yield node
            for weakness, other in neighbours[node]:
                heapq.heappush(frontier, (distance + by_distance, weakness, other))
