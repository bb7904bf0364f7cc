"""Which variables a picture of the network shows, and on which level each stands."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import networkx as nx
import numpy as np

from pwgc_core.explanation.chances import believed, chances, unsure
from pwgc_core.explanation.genes import edge_signs, hub_reach, partners
from pwgc_core.figures.layout.selection import MOST_NODES
from pwgc_core.figures.network.levels import Levels, Pair, flow_levels, packed_levels, rows_by_level
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.ranking.scores import best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name

# Up to this many variables, those without an edge are drawn too.
_ALL_NODES = 24
_MOST_BANDS = 14
_LEADS = 5
HUBS_DRAWN = 10
# Beside links that are more likely than not, a lead must have this probability to be drawn.
_FAIR_LEAD = 0.1


@dataclass(frozen=True)
class Part:
    """Each drawn node's level, the levels' labels, and a sentence on what is hidden.

    Attributes:
        leads: The best pairs, to draw where there is no edge to show.
        cut: Whether something was left out for want of room.
    """

    levels: Levels
    labels: dict[int, str]
    caption: str
    leads: list[Pair]
    cut: bool


def whole_part(result: Result, *, first: Sequence[Pair] = (), extra: Sequence[Pair] = (), more: bool = False) -> Part:
    """All variables with an edge, by layer; or, if that would not be legible, the top hubs and what fits a screen.

    Args:
        first: Links, edges or not, that matter more than the strongest edges.
        extra: Links whose ends join as room allows.
        more: Take three screens.
    """
    names, edges = result.data.names, list(edge_signs(result))
    leads: list[Pair] = []
    likely = [] if first else list(believed(result))
    if not edges and not first and result.graded:
        leads = list(unsure(result, max(len(likely), 2 * _LEADS * (1 + 2 * more))))
        opening = "No edge is sure. Drawn instead: the likeliest pairs, as leads."
    else:
        if not edges and not first:
            leads = list(zip(*(ends.tolist() for ends in best_pairs(result.evidence, 2 * _LEADS)), strict=True))
        opening = f"There are no edges. Drawn instead: the {count(len(leads), 'strongest pair')}, as leads only."
    links = list(dict.fromkeys([*first, *(likely or edges), *leads]))
    joined = {node for pair in links for node in pair}
    everyone = set(range(min(len(names), _ALL_NODES))) if len(names) <= _ALL_NODES or not joined else set()
    wider = joined | {node for pair in extra[:_ALL_NODES] for node in pair}
    if leads and result.graded:
        everyone = set()
    for nodes in (wider | everyone, joined) if len(joined) <= MOST_NODES else ():
        levels, labels = _by_layer(result, sorted(nodes), edges and (likely or edges), links)
        rows = rows_by_level(names, levels)
        if len(names) <= _ALL_NODES or (max(rows.values()) <= 3 + more and rows.total() <= 18 * (1 + more)):
            hidden = len(names) - len(nodes)
            caption = f"Not drawn: {count(hidden, 'variable')} with no edge." * bool(hidden)
            return Part(levels, labels, opening if leads else caption, leads, bool(leads and result.graded))
    top = [] if first or leads else list(hub_reach(result))[:HUBS_DRAWN]
    levels = packed_levels(names, _in_turn(top, edges) + links, likely or edges, 33 if more else 11, max(len(top), 1))
    drawn = sum(a in levels and b in levels for a, b in edges)
    cut = len(levels) < len(joined)
    what = {0: "A part", 1: "The top hub and its strongest targets"}.get(
        len(top), f"The top {len(top)} hubs and their strongest targets"
    )
    caption = f"{what}: {drawn:,} of {count(len(edges), 'edge')}." * cut
    return Part(levels, {}, opening if leads else caption, leads, cut)


def _in_turn(hubs: list[int], edges: list[Pair]) -> list[Pair]:
    """Each hub's strongest edge, then each one's second strongest, and so on."""
    outgoing: dict[int, list[Pair]] = {hub: [] for hub in hubs}
    for pair in edges:
        if pair[0] in outgoing:
            outgoing[pair[0]].append(pair)
    return [pair for turn in zip_longest(*outgoing.values()) for pair in turn if pair]


def _by_layer(result: Result, nodes: list[int], edges: list[Pair], links: list[Pair]) -> tuple[Levels, dict[int, str]]:
    """The peeling's layers with their names, unless they are too many or the edges no longer follow them."""
    if result.layer is not None and edges:
        layer = {node: int(result.layer[node]) for node in nodes}
        against = 0 if result.graded else len(edges) / 5  # a model's links owe nothing to the layers
        if len(set(layer.values())) <= _MOST_BANDS and sum(layer[a] >= layer[b] for a, b in edges) <= against:
            return layer, {k: layer_name(k) for k in layer.values()}
    return flow_levels(nodes, edges or links), {}


def gene_part(
    result: Result,
    node: int,
    up: int,
    down: int,
    *,
    pruned: Collection[str] = (),
    extra: Sequence[Pair] = (),
    more: bool = False,
    ranked: bool = True,
) -> Part:
    """A gene, what lies within `up` edges upstream and `down` downstream, and its `pruned` and `extra` links."""
    names, graph = result.data.names, nx.DiGraph(_followed(result, node))
    graph.add_node(node)
    levels, cut = {node: 0}, False
    for side, steps, way in ((graph.reverse(copy=False), up, -1), (graph, down, 1)):
        cut |= _walk(names, side, levels, node, steps, way, more)
    for pair in [*_strongest_links(result, node, pruned), *[pair for pair in extra if node in pair][: 2 * _LEADS]]:
        _add_link(result, levels, node, pair)

    if result.graded:
        leads, labels, words = _add_likeliest(result, levels, node, up, down, more)
        cut |= bool(leads)
    else:
        leads, labels, words = _add_candidates(result, graph, levels, node, up, down, ranked)
    labels = {k: f"{count(abs(k), 'step')} {'up' if k < 0 else 'down'}" for k in levels.values() if k} | labels
    related = {"up": nx.ancestors(graph, node), "down": nx.descendants(graph, node)}
    hidden = [f"{len(rest):,} more {way}stream" for way, nodes in related.items() if (rest := nodes - levels.keys())]
    caption = f"The neighbourhood of {names[node]}." + f" Not drawn: {' and '.join(hidden)}." * bool(hidden)
    return Part(levels, labels, caption + words * bool(leads), leads, cut)


def _followed(result: Result, node: int) -> list[Pair]:
    """The links that lead up and down from a gene. One without a direction leads nowhere."""
    if not result.graded:
        return list(edge_signs(result))
    return [pair for pair, chance in believed(result).items() if not chance.undirected]


def _add_likeliest(
    result: Result, levels: Levels, node: int, up: int, down: int, more: bool
) -> tuple[list[Pair], dict[int, str], str]:
    """Fill the levels next to a gene with its likeliest partners. Returns them, the levels' labels and a sentence."""
    leads: list[Pair] = []
    labels = {}
    alone = len(levels) == 1 and not any(node in pair for pair in believed(result))  # else poor leads only crowd it
    # Of a listed regulator, the question is what it regulates.
    for way, steps, room in ((1, down, _LEADS * (1 + bool(result.settings.regulators))), (-1, up, _LEADS)):
        room *= (1 + 2 * more) * bool(steps)
        joined, others = partners(result, node, incoming=way < 0, candidates=2 * room)
        found = chances(result, [(node, other) if way > 0 else (other, node) for other in joined + others])
        there = [other for other, level in levels.items() if level == way]
        added = [
            pair
            for pair, chance in sorted(found.items(), key=lambda item: -item[1].linked)
            if pair[way > 0] not in levels and (chance.linked >= _FAIR_LEAD or alone or more)
        ]
        undirected = sum(found[pair].undirected and found[pair].grade == "likely" for pair in added)
        added = added[: max(room - len(there), min(undirected, room))]
        levels |= {pair[way > 0]: way for pair in added}
        if any(found[pair].undirected for pair in added):
            labels[way] = "Partners"
        elif added and not there:
            labels[way] = "Targets?" if way > 0 else "Regulators?"
        leads += added
    return (
        leads,
        labels,
        " Dashed links are only leads." * any(c.grade == "lead" for c in chances(result, leads).values()),
    )


def _add_candidates(
    result: Result, graph: nx.DiGraph, levels: Levels, node: int, up: int, down: int, ranked: bool
) -> tuple[list[Pair], dict[int, str], str]:
    """The same for a method without probabilities, where a gene has no edge on that side."""
    leads = []
    if up and not graph.in_degree(node) and min(levels.values()) == 0:
        others = partners(result, node, incoming=True, candidates=_LEADS, ranked=ranked)[1]
        # In a loop-free corner the best candidates are often the gene's own targets, which stay below it.
        leads = [(other, node) for other in others if levels.setdefault(other, -1) < 0]
    above = bool(leads)
    # Of a listed regulator, the question is what it regulates.
    if down and result.settings.regulators and not graph.out_degree(node) and max(levels.values()) == 0:
        others = partners(result, node, incoming=False, candidates=2 * _LEADS, ranked=ranked)[1]
        leads += [(node, other) for other in others if levels.setdefault(other, 1) > 0]
    labels = {level: "Candidates" for level, used in ((-1, above), (1, leads and leads[-1][0] == node)) if used}
    return leads, labels, " Dashed: its best candidates, which are not edges."


def _walk(names: list[str], side: nx.DiGraph, levels: Levels, node: int, steps: int, way: int, more: bool) -> bool:
    """Add ring after ring to `levels`, strongest edges first. True if one had to be cut short."""
    ring, seen, rows, cut = [node], {node}, 18 if more else 7, False
    for step in range(1, steps + 1):
        reached = list(dict.fromkeys(other for near in ring for other in side[near] if other not in seen))
        seen.update(reached)
        room, ring = min(rows, 1 + more + (step == 1) * (1 + 2 * more)), []
        for other in reached:
            if rows_by_level(names, dict.fromkeys([*ring, other], 0)).total() > room:
                cut = True
                break
            ring.append(other)
            levels.setdefault(other, way * step)
        rows -= rows_by_level(names, dict.fromkeys(ring, 0)).total()
    return cut


def _strongest_links(result: Result, node: int, fates: Collection[str]) -> Iterable[Pair]:
    codes = [fate for fate in Fate if fate.key in fates]
    for incoming in (True, False):
        line = np.s_[:, node] if incoming else np.s_[node, :]
        others = np.flatnonzero(np.isin(result.fate[line], codes))
        for other in others[np.argsort(-result.evidence[line][others], kind="stable")[:_LEADS]].tolist():
            yield (other, node) if incoming else (node, other)


def _add_link(result: Result, levels: dict[int, int], node: int, pair: Pair) -> None:
    """Bring in a pruned link's other end, with the paths that beat it if they are short."""
    if result.fate[pair] in (Fate.INDIRECT, Fate.CONFOUNDED) and (peeling := result.fit().peeling):
        paths = peeling.paths(*pair)
        if len(set().union(*paths) - levels.keys()) <= 4:
            for path in sorted(paths, key=lambda path: path[-1] != node):
                first = 1 - len(path) if path[-1] == node else levels[path[0]]
                for step, other in enumerate(path):
                    levels.setdefault(other, first + step)
    levels.setdefault(pair[0], -1)
    levels.setdefault(pair[1], 1)
