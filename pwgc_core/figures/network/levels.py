"""Put nodes on levels, and pack as much of a large network as stays legible."""

from bisect import bisect
from collections.abc import Iterable, Sequence
from itertools import chain

import networkx as nx
import numpy as np

from pwgc_core.figures.layout.selection import rows_by_level
from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.inference.result import Result

Levels = dict[int, int]

_LINKS_A_ROW = 5


def peeled_layers(result: Result) -> np.ndarray | None:
    """Each variable's layer, if the edges owe anything to the peeling."""
    return result.layer if result.method.uses_peeling() else None


def flow_levels(nodes: Iterable[int], edges: Iterable[Pair]) -> Levels:
    """Levels down which the `edges` run. Where they form a loop, the one that comes last runs up."""
    edges = list(edges)
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    if not nx.is_directed_acyclic_graph(graph):
        graph.clear_edges()
        for source, target in edges:
            if not nx.has_path(graph, target, source):
                graph.add_edge(source, target)
    levels = {node: level for level, members in enumerate(nx.topological_generations(graph)) for node in members}
    for node in graph:
        if graph.out_degree(node) and not graph.in_degree(node):  # a master stands just above its first target
            levels[node] = min(levels[child] for child in graph[node]) - 1
    return levels


def packed_levels(
    names: Sequence[str], wanted: Sequence[Pair], others: Iterable[Pair], rows: int, least: int
) -> Levels:
    """Levels for the ends of as many of the `wanted` links as fit in `rows` rows, and of the first `least` at any rate.

    The `others` are drawn too where both their ends are. Both come best first.
    """
    wanted = wanted[: _LINKS_A_ROW * rows]
    considered = set(chain(*wanted))
    links = [pair for pair in dict.fromkeys([*others, *wanted]) if considered.issuperset(pair)]

    def among(number: int) -> list[Pair]:
        nodes = set(chain(*wanted[:number]))
        return [pair for pair in links if nodes.issuperset(pair)]

    def overflows(number: int) -> bool:
        if len(inside := among(number)) > _LINKS_A_ROW * rows:
            return True
        needed = rows_by_level(names, _shelved(names, inside))
        return needed.total() > rows or max(needed.values()) > 2

    fitting = least + bisect(range(least + 1, len(wanted) + 1), False, key=overflows)
    return _shelved(names, among(fitting))


def _shelved(names: Sequence[str], links: list[Pair]) -> Levels:
    """Connected pieces stand side by side on shelves, so that no link has to pass the rows of another piece."""
    shelves: list[Levels] = []
    for nodes in nx.connected_components(nx.Graph(links)):
        piece = flow_levels(sorted(nodes), [pair for pair in links if pair[0] in nodes])
        for shelf in shelves:
            # A shelf may deepen, but none of its levels may wrap for the sake of another piece.
            if rows_by_level(names, shelf | piece) == rows_by_level(names, shelf) | rows_by_level(names, piece):
                shelf |= piece
                break
        else:
            shelves.append(piece)
    levels: Levels = {}
    for shelf in shelves:
        top = max(levels.values(), default=-1) + 1
        levels |= {node: top + level for node, level in shelf.items()}
    return levels
