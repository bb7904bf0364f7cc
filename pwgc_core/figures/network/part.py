"""Which variables a picture of the network shows, and on which level each stands."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice

import networkx as nx
import numpy as np

from pwgc_core.evaluation.genes import edge_signs, partners
from pwgc_core.figures.selection import MOST_NODES, strongest_part
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.ranking import best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name

Pair = tuple[int, int]

# Up to this many variables, those without an edge are drawn too.
_ALL_NODES = 24
_MOST_BANDS = 14
_MOST_EACH_WAY = 20
_LEADS = 5


@dataclass(frozen=True)
class Part:
    """Each drawn node's level, the levels' labels, and a sentence on what is hidden.

    Attributes:
        leads: The best-ranked pairs, to draw where there is no edge to show.
    """

    levels: dict[int, int]
    labels: dict[int, str]
    caption: str
    leads: list[Pair]


def whole_part(result: Result, wanted: Iterable[Pair] = ()) -> Part:
    """All variables with an edge, or the strongest part of them; the ends of `wanted` pairs join as room allows."""
    n, edges = len(result.data.names), edge_signs(result)
    joined = dict.fromkeys(node for pair in edges for node in pair)
    leads: list[Pair] = []
    if len(joined) > MOST_NODES:
        nodes, room = dict.fromkeys(strongest_part(result)), 0
    elif not edges:
        leads = list(zip(*(ends.tolist() for ends in best_pairs(result.scores, 2 * _LEADS)), strict=True))
        nodes, room = dict.fromkeys(node for pair in leads for node in pair), 2 * _ALL_NODES
    else:
        nodes, room = dict(joined), min(MOST_NODES, len(joined) + 2 * _ALL_NODES)
    for pair in wanted:
        if len(nodes) + 2 > room:
            break
        nodes |= dict.fromkeys(pair)
    if n <= _ALL_NODES or not nodes:
        nodes |= dict.fromkeys(range(min(n, _ALL_NODES)))

    if len(joined) > MOST_NODES:
        caption = f"The strongest part: {len(nodes):,} of the {len(joined):,} variables that have an edge."
    else:
        caption = f"Not drawn: {count(n - len(nodes), 'variable')} with no edge." if len(nodes) < n else ""
    if leads:
        caption = f"There are no edges. Drawn instead: the {count(len(leads), 'best-ranked pair')}, as leads only."
    among = [pair for pair in edges if pair[0] in nodes and pair[1] in nodes]
    if result.peeling and edges:
        layer = {node: int(result.peeling.layer[node]) for node in sorted(nodes)}
        if len(set(layer.values())) <= _MOST_BANDS and sum(layer[a] >= layer[b] for a, b in among) <= len(among) / 5:
            return Part(layer, {k: layer_name(k) for k in layer.values()}, caption, leads)
    return Part(flow_levels(sorted(nodes), among or leads), {}, caption, leads)


def flow_levels(nodes: Iterable[int], edges: Iterable[Pair]) -> dict[int, int]:
    """Levels down which the `edges` run. Where they form a loop, the one that comes last runs up."""
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    for source, target in edges:
        if not nx.has_path(graph, target, source):
            graph.add_edge(source, target)
    levels = {node: level for level, members in enumerate(nx.topological_generations(graph)) for node in members}
    for node in graph:
        if graph.out_degree(node) and not graph.in_degree(node):  # a master stands just above its first target
            levels[node] = min(levels[child] for child in graph[node]) - 1
    return levels


def gene_part(result: Result, node: int, up: int, down: int, pruned: Collection[str] = ()) -> Part:
    """A gene, what lies within `up` edges upstream and `down` downstream, and its strongest `pruned` links."""
    gene, graph = result.data.names[node], nx.DiGraph(list(edge_signs(result)))
    graph.add_node(node)
    levels, sentences = {node: 0}, []
    for side, steps, way, word in ((graph.reverse(copy=False), up, -1, "up"), (graph, down, 1, "down")):
        # Breadth first, and strongest first among a node's edges, so that a cut drops the far and the weak.
        reached = [(other, k) for k, ring in enumerate(nx.bfs_layers(side, [node])) for other in ring]
        levels = {other: way * k for other, k in islice(reached, _MOST_EACH_WAY + 1) if k <= steps} | levels
        if hidden := sum(other not in levels for other, _ in reached):
            sentences.append(f"{hidden:,} more {word}stream")
    caption = f"The neighbourhood of {gene}." + f" Not drawn: {' and '.join(sentences)}." * bool(sentences)
    for pair in _strongest_links(result, node, pruned):
        _add_link(result, levels, node, pair)

    leads = []
    if up and not graph.in_degree(node):
        leads = [(other, node) for other in partners(result, node, incoming=True, candidates=_LEADS)[1]]
        # In a loop-free corner the best candidates are often the gene's own targets, which stay below it.
        leads = [pair for pair in leads if levels.setdefault(pair[0], -1) < 0]
    labels = {k: f"{count(abs(k), 'step')} {'up' if k < 0 else 'down'}" for k in levels.values() if k}
    if leads:
        labels[-1] = "Candidates"
        caption += " It has no regulator; its best-ranked candidates are drawn as leads only."
    return Part(levels, labels, caption, leads)


def _strongest_links(result: Result, node: int, fates: Collection[str]) -> Iterable[Pair]:
    codes = [fate for fate in Fate if fate.key in fates]
    for incoming in (True, False):
        line = np.s_[:, node] if incoming else np.s_[node, :]
        others = np.flatnonzero(np.isin(result.fate[line], codes))
        for other in others[np.argsort(-result.tests.evidence[line][others], kind="stable")[:_LEADS]].tolist():
            yield (other, node) if incoming else (node, other)


def _add_link(result: Result, levels: dict[int, int], node: int, pair: Pair) -> None:
    """Bring in a pruned link's other end, with the paths that beat it if they are short."""
    if result.peeling and result.fate[pair] in (Fate.INDIRECT, Fate.CONFOUNDED):
        paths = result.peeling.paths(*pair)
        if len(set().union(*paths) - levels.keys()) <= 4:
            for path in sorted(paths, key=lambda path: path[-1] != node):
                first = 1 - len(path) if path[-1] == node else levels[path[0]]
                for step, other in enumerate(path):
                    levels.setdefault(other, first + step)
    levels.setdefault(pair[0], -1)
    levels.setdefault(pair[1], 1)
