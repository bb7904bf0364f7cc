"""Tell a result's peeling as a story: choose what can be drawn legibly, and have it narrated."""

from collections import defaultdict
from itertools import chain

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.figures.layout.bands import rows_needed
from pwgc_core.figures.layout.selection import MOST_NODES, PART_NODES, linked_nodes, neighbourhood, strongest_part
from pwgc_core.figures.peeling.narration import Known, Narrator, Pair
from pwgc_core.figures.peeling.story import Story
from pwgc_core.figures.style import shorten
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.ranking.scores import best_pairs
from pwgc_core.inference.result import Result
from pwgc_core.scoring.metrics import edge_set
from pwgc_core.text import count, layer_name, listing

# Up to this many variables, those without any link are drawn too.
_ALL_NODES = 24
_MOST_PRUNED = 500
_MOST_PRUNED_IN_PART = 70
_NEAR_MISSES = 3


def peeling_story(
    result: Result,
    *,
    known: pd.DataFrame | None = None,
    named_only: bool = False,
    focus: str | None = None,
    pair: tuple[str, str] | None = None,
) -> Story:
    """The peeling of `result`, compared with a `known` network if given; `named_only` is as in `compare`.

    A large network is cut down to its strongest part, or to the neighbourhood of the variable `focus`.
    The link `pair` is drawn however weak it is.
    """
    peeling, names = result.fit().peeling, result.data.names
    if peeling is None:
        raise InputError(f"{result.method.name} has no peeling. Use PWGC to watch one.")
    wanted = [(result.index(pair[0]), result.index(pair[1]))] if pair and pair[0] != pair[1] else []
    if peeling.threshold.significant == 0 and result.threshold.tested:
        best = best_pairs(peeling.evidence, min(_NEAR_MISSES, result.threshold.tested))
        wanted += [(int(source), int(target)) for source, target in zip(*best, strict=True)]
    judge = None if known is None else _known(result, known, named_only)
    truth = judge.edges if judge else set()
    nodes, part = _choose_nodes(result, peeling, focus, wanted, truth)
    place = {node: index for index, node in enumerate(nodes.tolist())}
    links, left_out = _choose_links(result, peeling, nodes, _MOST_PRUNED_IN_PART if part else _MOST_PRUNED)

    drawn_truth = sorted(edge for edge in truth if edge[0] in place and edge[1] in place)
    # A pruned link that is real is the most telling of all, however weak.
    others = sorted({*wanted, *drawn_truth} - set(links), key=lambda edge: (-np.fmax(peeling.evidence[edge], -1), edge))
    passed = [edge for edge in others if peeling.fate[edge] > Fate.NOT_SIGNIFICANT]
    links, left_out = sorted(links + passed, key=lambda edge: -peeling.strength[edge]), left_out - len(passed)
    failed = [edge for edge in others if peeling.fate[edge] <= Fate.NOT_SIGNIFICANT]

    narrator = Narrator(result, peeling, nodes, links + failed, judge)
    stages = list(narrator.stages())
    decided = {(decision.source, decision.target) for stage in stages for decision in stage.decisions}
    return Story(
        names=[names[node] for node in nodes],
        layer=[narrator.band[k] for k in peeling.layer[nodes].tolist()],
        bands=[layer_name(k) for k in narrator.band],
        links=[(place[source], place[target]) for source, target in links],
        stages=stages,
        truth=None if known is None else [(place[source], place[target]) for source, target in drawn_truth],
        unjudged=sorted(edge for edge in decided if judge and not judge.judged[nodes[list(edge)]].all()),
        hidden=_hidden(len(names), len(nodes), part, left_out, len(truth) - len(drawn_truth)),
        partial=bool(part or left_out),
        focus=None if focus is None else place[result.index(focus)],
        offstage=list(narrator.offstage),
    )


def _known(result: Result, known: pd.DataFrame, named_only: bool) -> Known:
    known, present = known.astype({"source": str, "target": str}), set(result.data.names)
    edges = {(result.index(a), result.index(b)) for a, b in edge_set(known) if a in present and b in present}
    return Known(edges, pd.Index(result.data.names).isin([*known["source"], *known["target"]]) | (not named_only))


def _choose_nodes(
    result: Result, peeling: Peeling, focus: str | None, wanted: list[Pair], truth: set[Pair]
) -> tuple[np.ndarray, str]:
    """The nodes to draw, and the name of that part unless it holds every link."""
    n, linked = len(result.data.names), linked_nodes(result).tolist()
    # Variables with no link come in if all fit easily, or else for the sake of their missed edges.
    wholes = [
        (list(range(n)), _ALL_NODES, n),
        (list({*linked, *chain(*truth)}), MOST_NODES, 1),
        (linked, MOST_NODES, 4),
    ]
    fitting = (
        nodes for nodes, most, rows in wholes if len(nodes) <= most and _extra_rows(result, peeling, nodes) <= rows
    )
    if focus is None and (whole := next(fitting, None)) is not None:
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
        return f"Drawn: {part}, {drawn:,} of {n:,} variables{weak}. The sentences count them all."
    parts = [
        f"{count(n - drawn, 'variable')} with no significant link (all in P₀)" if drawn < n else "",
        f"their {count(missed, 'missed edge')}" if missed else "",
        f"the {count(pruned, 'weakest pruned link')}" if pruned else "",
    ]
    return f"Not drawn: {listing([part for part in parts if part])}." if any(parts) else ""
