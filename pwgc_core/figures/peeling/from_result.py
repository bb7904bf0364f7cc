"""Tell a result's peeling as a story: choose what can be drawn legibly, and have it narrated."""

from collections.abc import Iterable
from itertools import chain, compress
from typing import cast

import numpy as np
import pandas as pd

from pwgc_core.errors import InputError
from pwgc_core.figures.layout import selection
from pwgc_core.figures.layout.selection import ALL_NODES, MOST_NODES
from pwgc_core.figures.peeling.ending import last_stages
from pwgc_core.figures.peeling.funnel import funnel_data
from pwgc_core.figures.peeling.narration import Narrator
from pwgc_core.figures.peeling.pseudocode import pseudocode
from pwgc_core.figures.peeling.story import Story
from pwgc_core.inference.methods.pwgc import PeelingMethod
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.paths import Pair, as_ends
from pwgc_core.inference.result import Result
from pwgc_core.notes import Remedy
from pwgc_core.scoring.comparison import Comparison, compare
from pwgc_core.text import count, layer_name, listing

_PART_NODES, _NEIGHBOURS = 40, 30
_MOST_PRUNED = 500
_MOST_PRUNED_IN_PART = 70
_NEAR_MISSES = 3


def peeling_story(
    result: Result,
    *,
    known: pd.DataFrame | None = None,
    named_only: bool = False,
    focus: str | None = None,
    pairs: Iterable[tuple[str, str]] = (),
) -> Story:
    """The peeling of `result`, compared with a `known` network if given; `named_only` is as in `compare`.

    A large network is cut down to its strongest part, or to the neighbourhood of the variable `focus`.
    The `pairs` are drawn however weak they are.
    """
    if not result.method.peels:
        raise InputError(
            f"{result.method.name} has no peeling.", Remedy("Use PWGC to watch one", method="pwgc"), code="no_peeling"
        )
    fit = cast(PeelingMethod, result.fit())
    peeling, names = fit.peeling, result.data.names
    wanted = [(result.index(source), result.index(target)) for source, target in pairs if source != target]
    if peeling.threshold.significant == 0:
        wanted += selection.strongest_pairs(result, _NEAR_MISSES)
    judge = None if known is None else _known(result, known, named_only)
    truth = judge.true_edges if judge else set()
    nodes, part = _choose_nodes(result, peeling, focus, wanted, truth)
    place = {node: index for index, node in enumerate(nodes.tolist())}
    drawn_truth = sorted(edge for edge in truth if edge[0] in place and edge[1] in place)
    significant = [fate for fate in Fate if fate > Fate.NOT_SIGNIFICANT]
    links = selection.links_among(nodes, peeling.fate, significant, peeling.strength)
    pruned = list(compress(links, ~np.isin(result.fate[as_ends(links)], (*EDGE_FATES, Fate.REMOVED))))
    # A pruned link that is real is the most telling of all, however weak.
    telling = {*wanted, *drawn_truth}
    left_out = set(pruned[_MOST_PRUNED_IN_PART if part else _MOST_PRUNED :]) - telling
    links = [link for link in links if link not in left_out]

    narrator = Narrator(result, fit, nodes, {*links, *telling}, judge)
    if peeling.threshold.significant or len(result.sources):
        stages = [*narrator.stages(), *last_stages(narrator)]
    else:
        stages = [narrator.nothing_to_peel()]
    judged = judge.judged[nodes].tolist() if judge else []
    decisions = [decision for stage in stages for decision in stage.decisions] if judge else []
    unjudged = {
        (d.source, d.target) for d in decisions if d.fate == "required" or not (judged[d.source] and judged[d.target])
    }
    return Story(
        names=[names[node] for node in nodes],
        layer=[narrator.band[k] for k in peeling.layer[nodes].tolist()],
        bands=[layer_name(k) for k in narrator.band],
        links=[(place[source], place[target]) for source, target in links],
        stages=stages,
        truth=None if judge is None else [(place[source], place[target]) for source, target in drawn_truth],
        unjudged=sorted(unjudged),
        code=pseudocode(result),
        hidden=_hidden(len(names), len(nodes), part, len(left_out), len(truth) - len(drawn_truth)),
        partial=bool(part or left_out),
        focus=None if focus is None else place[result.index(focus)],
        offstage=list(narrator.offstage),
        funnel=funnel_data(judge, focus) if judge else None,
    )


def _known(result: Result, known: pd.DataFrame, named_only: bool) -> Comparison | None:
    try:
        return compare(result, known, named_only=named_only)
    except InputError:  # it has nothing to say of these variables, as the Network page explains
        return None


def _choose_nodes(
    result: Result, peeling: Peeling, focus: str | None, wanted: list[Pair], truth: set[Pair]
) -> tuple[np.ndarray, str]:
    """The nodes to draw, and the name of that part unless it holds every link."""
    n, linked = len(result.data.names), selection.linked_nodes(result).tolist()

    def extra_rows(nodes: list[int]) -> int:
        rows = selection.rows_by_level(result.data.names, {node: peeling.layer[node] for node in nodes})
        return rows.total() - len(rows)

    # Variables with no link come in if all fit easily, or else for the sake of their missed edges.
    wholes = [
        (list(range(n)), ALL_NODES, n),
        (list({*linked, *chain(*truth)}), MOST_NODES, 1),
        (linked, MOST_NODES, 4),
    ]
    whole = next((nodes for nodes, most, rows in wholes if len(nodes) <= most and extra_rows(nodes) <= rows), None)
    if focus is None and whole is not None:
        chosen, part = whole, ""
    else:
        part = "the strongest part" if focus is None else f"the neighbourhood of {focus}"
        # Long names leave room for fewer.
        for size in range(_PART_NODES if focus is None else _NEIGHBOURS, 10, -4):
            if focus is None:
                chosen = selection.strongest_part(result, size) or linked[:size]
            else:
                chosen = selection.neighbourhood(result, result.index(focus), size)
            if extra_rows(chosen) <= 1:
                break
    for pair in wanted:
        chosen = list(chain(chosen, pair, *selection.beating_paths(result, pair)))
    return np.unique(chosen or [0]), "" if set(chosen) >= set(linked) else part


def _hidden(n: int, drawn: int, part: str, pruned: int, missed: int) -> str:
    """What is not drawn, in a sentence."""
    if part:
        weak = f", without their {count(pruned, 'weakest pruned link')}" if pruned else ""
        return f"Drawn: {part}, {drawn:,} of {n:,} variables{weak}. The sentences and the key count them all."
    parts = [
        f"{count(n - drawn, 'variable')} with no significant link (all in P₀)" if drawn < n else "",
        f"their {count(missed, 'missed edge')}" if missed else "",
        f"the {count(pruned, 'weakest pruned link')}" if pruned else "",
    ]
    return f"Counted but not drawn: {listing([part for part in parts if part])}." if any(parts) else ""
