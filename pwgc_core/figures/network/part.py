"""Which variables a picture of the network shows, and on which level each stands."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain, zip_longest

import networkx as nx

from pwgc_core.explanation.chances import LIKELY, believed, chances, next_best
from pwgc_core.explanation.genes import edge_signs, hub_reach, partners, ranks_quickly
from pwgc_core.figures.layout.selection import (
    ALL_NODES,
    MOST_NODES,
    beating_paths,
    pruned_at,
    rows_by_level,
    strongest_pairs,
)
from pwgc_core.figures.network.levels import Levels, flow_levels, packed_levels, peeled_layers
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name

_MOST_BANDS = 14
_LEADS = 5
_HUBS = 10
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
    likely = [] if first else list(believed(result))
    leads: list[Pair] = []
    opening = ""
    if not edges and not first and result.graded:
        leads = list(next_best(result, max(len(likely), 2 * _LEADS * (3 if more else 1))))
        opening = "There are no edges. Drawn instead: the best pairs."
    elif not edges and not first:
        leads = strongest_pairs(result, 2 * _LEADS)
        opening = f"There are no edges. Drawn instead: the {count(len(leads), 'strongest pair')}."
    links = list(dict.fromkeys([*first, *(likely or edges), *leads]))
    joined, is_small, only_likeliest = set(chain(*links)), len(names) <= ALL_NODES, bool(leads) and result.graded
    wider = joined.union(*extra[:ALL_NODES])
    if (is_small or not joined) and not only_likeliest:
        wider.update(range(min(len(names), ALL_NODES)))
    for nodes in (wider, joined) if len(joined) <= MOST_NODES else ():
        levels, labels = _by_layer(result, sorted(nodes), edges and (likely or edges), links)
        rows = rows_by_level(names, levels)
        if is_small or (max(rows.values()) <= 3 + more and rows.total() <= 18 * (1 + more)):
            hidden = len(names) - len(nodes)
            caption = f"Not drawn: {count(hidden, 'variable')} with no edge." if hidden else ""
            return Part(levels, labels, opening if leads else caption, leads, only_likeliest)
    top = [] if first or leads else list(hub_reach(result))[:_HUBS]
    # Each hub's strongest edge, then each one's second strongest, and so on.
    in_turn = filter(None, chain(*zip_longest(*([pair for pair in edges if pair[0] == hub] for hub in top))))
    levels = packed_levels(names, [*in_turn, *links], likely or edges, 33 if more else 11, max(len(top), 1))
    drawn, cut = sum(a in levels and b in levels for a, b in edges), len(levels) < len(joined)
    hubs = "The top hub and its" if len(top) == 1 else f"The top {len(top)} hubs and their"
    caption = f"{f'{hubs} strongest targets' if top else 'A part'}: {drawn:,} of {count(len(edges), 'edge')}."
    return Part(levels, {}, opening if leads else caption if cut else "", leads, cut)


def _by_layer(result: Result, nodes: list[int], edges: list[Pair], links: list[Pair]) -> tuple[Levels, dict[int, str]]:
    """The peeling's layers with their names, unless they are too many or the edges no longer follow them."""
    if edges and (layers := peeled_layers(result)) is not None:
        layer = {node: int(layers[node]) for node in nodes}
        if len(set(layer.values())) <= _MOST_BANDS and sum(layer[a] >= layer[b] for a, b in edges) <= len(edges) / 5:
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
) -> Part:
    """A gene, what lies within `up` edges upstream and `down` downstream, and its `pruned` and `extra` links."""
    # A link without a direction leads nowhere.
    directed = [pair for pair, chance in believed(result).items() if not chance.undirected]
    names, graph = result.data.names, nx.DiGraph(directed if result.graded else list(edge_signs(result)))
    graph.add_node(node)
    levels, cut = {node: 0}, False
    for side, steps, way in ((graph.reverse(copy=False), up, -1), (graph, down, 1)):
        cut |= _walk(names, side, levels, node, steps, way, more)
    for pair in [*pruned_at(result, node, pruned), *[pair for pair in extra if node in pair][: 2 * _LEADS]]:
        _add_link(result, levels, node, pair)

    if result.graded:
        leads, labels = _add_likeliest(result, levels, node, up, down, more)
    else:
        leads, labels = _add_candidates(result, graph, levels, node, up, down)
    labels = {k: f"{count(abs(k), 'step')} {'up' if k < 0 else 'down'}" for k in levels.values() if k} | labels
    related = {"up": nx.ancestors(graph, node) - levels.keys(), "down": nx.descendants(graph, node) - levels.keys()}
    hidden = " and ".join(f"{len(rest):,} more {way}stream" for way, rest in related.items() if rest)
    caption = f"The neighbourhood of {names[node]}." + (f" Not drawn: {hidden}." if hidden else "")
    if leads and not result.graded:
        caption += " Dashed: its best candidates, which are not edges."
    return Part(levels, labels, caption, leads, cut or (bool(leads) and result.graded))


def _add_likeliest(
    result: Result, levels: Levels, node: int, up: int, down: int, more: bool
) -> tuple[list[Pair], dict[int, str]]:
    """Fill the levels next to a gene with its likeliest partners. Returns their links, and those levels' labels."""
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
            for pair, chance in found.items()
            if pair[way > 0] not in levels and (chance.is_edge or chance.linked >= _FAIR_LEAD or alone or more)
        ]
        undirected = sum(found[pair].undirected and found[pair].linked >= LIKELY for pair in added)
        added = added[: max(room - len(there), min(undirected, room))]
        levels |= {pair[way > 0]: way for pair in added}
        if any(found[pair].undirected for pair in added):
            labels[way] = "Partners"
        elif added and not there:
            labels[way] = "Targets?" if way > 0 else "Regulators?"
        leads += added
    return leads, labels


def _add_candidates(
    result: Result, graph: nx.DiGraph, levels: Levels, node: int, up: int, down: int
) -> tuple[list[Pair], dict[int, str]]:
    """The same for a method without probabilities, where a gene has no edge on that side."""
    leads: list[Pair] = []
    labels = {}
    # Of a listed regulator, the question is what it regulates.
    for way, steps, degree in (
        (-1, up, graph.in_degree),
        (1, down if result.settings.regulators else 0, graph.out_degree),
    ):
        if steps and not degree(node) and all(level * way <= 0 for level in levels.values()):
            most = _LEADS if way < 0 else 2 * _LEADS
            for other in partners(result, node, incoming=way < 0, candidates=most, ranked=ranks_quickly(result))[1]:
                # In a loop-free corner the best candidates are often the gene's own targets, which stay below it.
                if levels.setdefault(other, way) == way:
                    leads.append((other, node) if way < 0 else (node, other))
                    labels[way] = "Candidates"
    return leads, labels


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


def _add_link(result: Result, levels: dict[int, int], node: int, pair: Pair) -> None:
    """Bring in a pruned link's other end, with the paths that beat it if they are short."""
    if result.fate[pair] in (Fate.INDIRECT, Fate.CONFOUNDED):
        paths = beating_paths(result, pair)
        if len(set().union(*paths) - levels.keys()) <= 4:
            for path in sorted(paths, key=lambda path: path[-1] != node):
                first = 1 - len(path) if path[-1] == node else levels[path[0]]
                for step, other in enumerate(path):
                    levels.setdefault(other, first + step)
    levels.setdefault(pair[0], -1)
    levels.setdefault(pair[1], 1)
