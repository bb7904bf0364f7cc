"""Shortest paths for the reasons of a peeling.

networkx has them too, but importing it would delay the app's first picture by 0.12 s.
"""

from collections.abc import Iterable, Mapping


def neighbours(edges: Iterable[tuple[int, int]]) -> dict[int, list[int]]:
    """The nodes that each node leads to, in the order of the edges."""
    found: dict[int, list[int]] = {}
    for start, end in edges:
        found.setdefault(start, []).append(end)
    return found


def shortest_paths(graph: Mapping[int, list[int]], start: int) -> dict[int, list[int]]:
    """A path from `start` to each node that it reaches by these `neighbours`, nearest first."""
    paths, queue = {start: [start]}, [start]
    for node in queue:
        for following in graph.get(node, ()):
            if following not in paths:
                paths[following] = [*paths[node], following]
                queue.append(following)
    return paths
