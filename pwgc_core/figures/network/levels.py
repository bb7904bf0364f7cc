"""Put nodes on levels, and pack as much of a large network as stays legible."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import networkx as nx

from pwgc_core.figures.layout.bands import rows_needed
from pwgc_core.figures.style import shorten

Pair = tuple[int, int]
Levels = dict[int, int]

_LINKS_A_ROW = 5
_PAIRS_CONSIDERED = 1500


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


def rows_by_level(names: Sequence[str], levels: Levels) -> Counter[int]:
    """How many rows of boxes each level takes."""
    labels = defaultdict(list)
    for node, level in levels.items():
        labels[level].append(shorten(names[node]))
    return Counter({level: rows_needed(members) for level, members in labels.items()})


def packed_levels(names: Sequence[str], links: Sequence[Pair], rows: int) -> Levels:
    """Levels for as many of `links`, which come best first, as fit in `rows` rows.

    Each connected piece grows from its best link. Pieces stand side by side on shelves, so that no link has to
    pass the rows of another piece.
    """
    rank = {pair: place for place, pair in enumerate(links)}
    best = links[:_PAIRS_CONSIDERED]
    piece_of = {node: k for k, nodes in enumerate(nx.connected_components(nx.Graph(best))) for node in nodes}
    pieces = defaultdict(list)
    for pair in best:
        pieces[piece_of[pair[0]]].append(pair)

    shelves: list[Levels] = []
    for pairs in pieces.values():
        free = rows - sum(rows_by_level(names, shelf).total() for shelf in shelves)
        piece = _grown(names, pairs, rank, max(free, 3))
        for shelf in shelves:
            if rows_by_level(names, shelf | piece).total() <= _height(names, shelf, piece, free):
                shelf |= piece
                break
        else:
            if rows_by_level(names, piece).total() > free:
                break
            shelves.append(piece)
    levels: Levels = {}
    for shelf in shelves:
        top = max(levels.values(), default=-1) + 1
        levels |= {node: top + level for node, level in shelf.items()}
    return levels


def _height(names: Sequence[str], shelf: Levels, piece: Levels, free: int) -> int:
    """The rows that a shelf may take with a further piece: it may deepen, but none of its levels may wrap."""
    now = rows_by_level(names, shelf)
    return now.total() + min(free, len(set(piece.values()) - now.keys()))


def _grown(names: Sequence[str], pairs: list[Pair], rank: dict[Pair, int], rows: int) -> Levels:
    """Add the far end of the best link out of the piece, unless a level or the picture would overflow."""
    levels, tried = {pairs[0][0]: 0}, {pairs[0][0]}
    inside: list[Pair] = []
    for _ in range(6 * rows):
        ends = (b if a in levels else a for a, b in pairs if (a in levels) != (b in levels))
        node = next((end for end in ends if end not in tried), None)
        if node is None:
            break
        tried.add(node)
        new = [pair for other in levels for pair in ((node, other), (other, node)) if pair in rank]
        if len(inside) + len(new) <= _LINKS_A_ROW * rows:
            trial = flow_levels([*levels, node], sorted(inside + new, key=rank.__getitem__))
            needed = rows_by_level(names, trial)
            if needed.total() <= rows and max(needed.values()) <= 1 + rows // 12:
                levels, inside = trial, inside + new
    return levels
