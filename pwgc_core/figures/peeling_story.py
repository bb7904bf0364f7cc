"""Tell a result's peeling as a story: choose what can be drawn legibly, and have it narrated."""

from collections import defaultdict

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.evaluation.metrics import edge_set
from pwgc_core.figures.layout import rows_needed
from pwgc_core.figures.narration import Narrator, Pair
from pwgc_core.figures.selection import MOST_NODES, PART_NODES, linked_nodes, neighbourhood, strongest_part
from pwgc_core.figures.story import Story
from pwgc_core.figures.style import shorten
from pwgc_core.inference.fates import Fate
from pwgc_core.inference.peeling import Peeling
from pwgc_core.inference.ranking import best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.text import count, layer_name, listing

# Up to this many variables, those without any link are drawn too.
_ALL_NODES = 24
_MOST_PRUNED = 500
_MOST_PRUNED_IN_PART = 70
_NEAR_MISSES = 3


def peeling_story(
    result: Result, *, known: pd.DataFrame | None = None, focus: str | None = None, pair: tuple[str, str] | None = None
) -> Story:
    """The peeling of `result`, compared with a `known` network if given.

    A large network is cut down to its strongest part, or to the neighbourhood of the variable `focus`.
    The link `pair` is drawn however weak it is.
    """
    peeling, names = result.peeling, result.data.names
    if peeling is None:
        raise InputError("adaLASSO fits one regression for each target and has no peeling. Use PWGC to watch one.")
    wanted = [(result.index(pair[0]), result.index(pair[1]))] if pair and pair[0] != pair[1] else []
    if peeling.threshold.significant == 0:
        best = best_pairs(peeling.evidence, min(_NEAR_MISSES, result.tests.tested)) if result.tests.tested else ([], [])
        wanted += [(int(source), int(target)) for source, target in zip(*best, strict=True)]
    nodes, part = _choose_nodes(result, peeling, focus, wanted)
    place = {node: index for index, node in enumerate(nodes.tolist())}
    links, left_out = _choose_links(result, peeling, nodes, _MOST_PRUNED_IN_PART if part else _MOST_PRUNED)

    present = set(names)
    named = () if known is None else edge_set(known)
    truth = {(result.index(a), result.index(b)) for a, b in named if a in present and b in present}
    drawn_truth = sorted(edge for edge in truth if edge[0] in place and edge[1] in place)
    # A pruned link that is real is the most telling of all, however weak.
    others = sorted({*wanted, *drawn_truth} - set(links), key=lambda edge: (-np.fmax(peeling.evidence[edge], -1), edge))
    passed = [edge for edge in others if peeling.fate[edge] > Fate.NOT_SIGNIFICANT]
    links, left_out = sorted(links + passed, key=lambda edge: -peeling.strength[edge]), left_out - len(passed)
    failed = [edge for edge in others if peeling.fate[edge] <= Fate.NOT_SIGNIFICANT]

    narrator = Narrator(result, peeling, nodes, links + failed, None if known is None else truth)
    return Story(
        names=[names[node] for node in nodes],
        layer=[narrator.band[k] for k in peeling.layer[nodes].tolist()],
        bands=[layer_name(k) for k in narrator.band],
        links=[(place[source], place[target]) for source, target in links],
        stages=list(narrator.stages()),
        truth=None if known is None else [(place[source], place[target]) for source, target in drawn_truth],
        hidden=_hidden(len(names), len(nodes), part, left_out, len(truth) - len(drawn_truth)),
        partial=bool(part or left_out),
    )


def _choose_nodes(result: Result, peeling: Peeling, focus: str | None, wanted: list[Pair]) -> tuple[np.ndarray, str]:
    """The nodes to draw, and the name of that part unless it holds every link."""
    n, linked = len(result.data.names), linked_nodes(result).tolist()
    whole = list(range(n)) if n <= _ALL_NODES else linked
    if focus is None and len(whole) <= MOST_NODES and (n <= _ALL_NODES or _extra_rows(result, peeling, whole) <= 4):
        chosen, part = whole, ""
    else:
        part = "the strongest part" if focus is None else f"the neighbourhood of {focus}"
        # Long names leave room for fewer.
        for size in range(PART_NODES if focus is None else 30, 10, -4):
            if focus is None:
                chosen = strongest_part(result, size) or linked[:size]
            else:
                chosen = neighbourhood(result, result.index(focus), size)
            if _extra_rows(result, peeling, chosen) <= 1:
                break
    for pair in wanted:
        explained = peeling.fate[pair] in (Fate.INDIRECT, Fate.CONFOUNDED)
        chosen = [*chosen, *pair, *(node for path in (peeling.paths(*pair) if explained else ()) for node in path)]
    return np.unique(chosen or [0]), "" if set(chosen) >= set(linked) else part


def _extra_rows(result: Result, peeling: Peeling, nodes: list[int]) -> int:
    """By how many rows the layers would overflow their bands."""
    labels = defaultdict(list)
    for node in nodes:
        labels[peeling.layer[node]].append(shorten(result.data.names[node]))
    return sum(rows_needed(band) - 1 for band in labels.values())


def _choose_links(result: Result, peeling: Peeling, nodes: np.ndarray, most_pruned: int) -> tuple[list[Pair], int]:
    """The significant links to draw, strongest first, and the number of weak pruned ones left out."""
    rows, columns = np.nonzero(peeling.fate[np.ix_(nodes, nodes)] > Fate.NOT_SIGNIFICANT)
    order = np.argsort(-peeling.strength[nodes[rows], nodes[columns]], kind="stable")
    sources, targets = nodes[rows[order]], nodes[columns[order]]
    optional = result.fate[sources, targets] < Fate.KEPT
    drawn = ~optional | (np.cumsum(optional) <= most_pruned)
    return list(zip(sources[drawn].tolist(), targets[drawn].tolist(), strict=True)), int((~drawn).sum())


def _hidden(n: int, drawn: int, part: str, pruned: int, missed: int) -> str:
    """What is not drawn, in a sentence."""
    if part:
        weak = f", without their {count(pruned, 'weakest pruned link')}" if pruned else ""
        return f"Drawn: {part}, {drawn:,} of {n:,} variables{weak}. Sentences and weights count the whole network."
    parts = [
        f"{count(n - drawn, 'variable')} with no significant link (all in P₀)" if drawn < n else "",
        f"their {count(missed, 'missed edge')}" if missed else "",
        f"the {count(pruned, 'weakest pruned link')}" if pruned else "",
    ]
    return f"Not drawn: {listing([part for part in parts if part])}." if any(parts) else ""
