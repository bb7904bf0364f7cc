"""Paths in a strongly causal graph, for the reasons of a peeling and for the edges that the user requires.

networkx has them too, but importing it would delay the app's first picture by 0.12 s.
"""

from collections.abc import Hashable, Iterable, Mapping
from typing import Generic, TypeVar

import numpy as np

Node = TypeVar("Node", bound=Hashable)
Pair = tuple[int, int]  # a source and a target, by position
Ends = tuple[np.ndarray, np.ndarray]  # the sources and the targets of some pairs; it indexes a matrix


def as_ends(pairs: Iterable[Pair]) -> Ends:
    sources, targets = np.array(list(pairs), np.intp).reshape(-1, 2).T
    return sources, targets


def as_pairs(ends: Ends) -> list[Pair]:
    return list(zip(ends[0].tolist(), ends[1].tolist(), strict=True))


def among(some: Ends, others: Ends) -> np.ndarray:
    """Whether each pair of `some` is one of the `others`."""
    codes = (np.asarray(sources, np.int64) << 32 | targets for sources, targets in (some, others))
    return np.isin(*codes, kind="sort")


NO_PAIRS = as_ends([])


class Graph(Generic[Node]):
    """A directed graph that edges can be added to."""

    def __init__(self, edges: Iterable[tuple[Node, Node]] = ()) -> None:
        self.children: dict[Node, list[Node]] = {}
        self.parents: dict[Node, list[Node]] = {}
        self._into: dict[Node, dict[Node, list[Node]]] = {}
        for edge in edges:
            self.add(*edge)

    def add(self, source: Node, target: Node) -> None:
        self.children.setdefault(source, []).append(target)
        self.parents.setdefault(target, []).append(source)
        self._into.clear()

    def admit(self, source: Node, target: Node) -> bool:
        """Add the edge if the graph stays strongly causal, and say whether it did."""
        if fits := not self.second_path(source, target):
            self.add(source, target)
        return fits

    def paths_from(self, node: Node) -> dict[Node, list[Node]]:
        """A shortest path to each descendant, nearest first. A node counts as its own."""
        return _shortest_paths(self.children, node)

    def paths_into(self, node: Node) -> dict[Node, list[Node]]:
        """Likewise from each ancestor. They are kept, since many reasons ask for the same."""
        if node not in self._into:
            self._into[node] = {start: path[::-1] for start, path in _shortest_paths(self.parents, node).items()}
        return self._into[node]

    def second_path(self, source: Node, target: Node) -> list[list[Node]]:
        """Why an edge would join two nodes u and v twice, or make a loop (u = v); empty if it would not.

        The three paths are u to v, u to `source`, and `target` to v.
        """
        to_source = self.paths_into(source)
        for end, onward in self.paths_from(target).items():
            to_end = self.paths_into(end)
            for start in to_source:
                if start in to_end:
                    return [to_end[start], to_source[start], onward]
        return []


def _shortest_paths(neighbours: Mapping[Node, list[Node]], start: Node) -> dict[Node, list[Node]]:
    paths, queue = {start: [start]}, [start]
    for node in queue:
        for following in neighbours.get(node, ()):
            if following not in paths:
                paths[following] = [*paths[node], following]
                queue.append(following)
    return paths
