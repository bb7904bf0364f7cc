"""Turn a result into a `Drawing`: which links are shown, and how each looks."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import cycle, pairwise

import numpy as np
import pandas as pd

from pwgc_core.explanation.chances import (
    GRADE_HELP,
    SAME_STEP_DOUBT,
    Chance,
    believed,
    chance_lines,
    chances,
    errors_expected,
    once_each,
)
from pwgc_core.explanation.genes import edge_signs
from pwgc_core.figures.layout.bands import Place
from pwgc_core.figures.layout.selection import links_among
from pwgc_core.figures.network.drawing import Drawing, Link, Pen, arrange, rearranged
from pwgc_core.figures.network.grades import REQUIRED_PEN, SIGN_PENS, THICK, THIN, chance_pen, chance_width
from pwgc_core.figures.network.levels import flow_levels, peeled_layers
from pwgc_core.figures.network.part import gene_part, whole_part
from pwgc_core.figures.style import FATE_STYLES, GROUP_COLOURS, VERDICT_MARKS
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import Pair
from pwgc_core.inference.result import Result
from pwgc_core.scoring.comparison import Comparison, positions
from pwgc_core.text import count, layer_name, listing, p_text

_ABSENT = (5, 4)
VERDICT_PENS = {
    verdict: Pen(label, colour, _ABSENT if verdict == "missed" else (), "" if verdict == "right" else mark)
    for verdict, (label, colour, mark) in VERDICT_MARKS.items()
}
CHANGE_PENS = {
    "gained": Pen("Gained", "#009E73", mark="+"),
    "lost": Pen("Lost", "#D55E00", _ABSENT, "−"),
    "flipped": Pen("Sign flipped", "#CC79A7", mark="±"),
    "same": Pen("Unchanged", "#9AA0A6"),
    "untested": Pen("Not tested in both", "#9AA0A6", (1, 5)),
}
_UNJUDGED = Pen("Not judged", "#9AA0A6")
_MOST_EDGES, _MOST_OVERLAID = 400, 150
_MOST_LABELLED, _CROWD = 30, 60


def network_drawing(
    result: Result,
    *,
    focus: str | None = None,
    up: int = 2,
    down: int = 2,
    pruned: Collection[str] = (),
    stability: pd.DataFrame | None = None,
    comparison: Comparison | None = None,
    changes: pd.DataFrame | None = None,
    more: bool = False,
    before: Mapping[str, Place] | None = None,
    layout: Mapping[str, Sequence[float]] | None = None,
) -> Drawing:
    """The network, or its top hubs if it is large.

    Args:
        focus: Draw only this variable, with what lies `up` edges upstream and `down` edges downstream.
        pruned: The fates, from `PRUNED`, whose links are laid over the edges.
        stability: source, target and stability, for widths to show in place of strength.
        comparison: Colour the edges by their verdict, and add the missed ones.
        changes: Or colour those that are in this table of source, target and change, and add the lost ones.
        more: Of a large network, draw about three screens rather than one.
        before: The `places` of an earlier drawing, which its nodes keep.
        layout: The x and y to which nodes were dragged.
    """
    names, signs = result.data.names, edge_signs(result)
    marked = _marks(result, comparison, changes)
    # Of a large network, what is known or has changed is of more interest than what is strongest.
    dull = (VERDICT_PENS["wrong"], CHANGE_PENS["same"], CHANGE_PENS["untested"], _UNJUDGED)
    notable = [pair for pair, pen in marked.items() if pen not in dull]
    fates = [Fate[key.upper()] for key in pruned]

    def pruned_among(nodes: Iterable[int]) -> list[Pair]:
        return links_among(np.fromiter(nodes, int), result.fate, fates, result.evidence) if fates else []

    if focus is None:
        extra = pruned_among(range(len(names))) if len(names) <= 1000 else []
        part = whole_part(result, first=notable, extra=extra, more=more)
    else:
        part = gene_part(result, result.index(focus), up, down, pruned=pruned, extra=notable, more=more)
    nodes = part.levels

    def drawn(pairs: Iterable[Pair]) -> list[Pair]:
        return [pair for pair in pairs if pair[0] in nodes and pair[1] in nodes]

    edges, leads = drawn(signs), drawn(part.leads)
    if not marked:
        graded = once_each(chances(result, [*edges, *drawn(believed(result)), *leads]))
    else:  # a verdict is about one direction
        graded = chances(result, [*edges, *leads])
    overlaid = {pair: marked[pair] for pair in drawn(marked) if pair not in signs}
    shares, meaning = _shares(result, edges, stability)
    solid, links = [pair for pair in graded or edges if pair not in overlaid], []
    for pair in solid[:_MOST_EDGES]:
        link = _link(result, pair, signs.get(pair), graded.get(pair), marked.get(pair))
        if link.pen == REQUIRED_PEN:
            links.append(link)
            continue
        if stability is not None and pair in signs:
            link = link._replace(hint=f"{link.hint}\nReturns in {shares[pair]:.0%} of resamples")
        by_probability = graded and stability is None
        links.append(link if by_probability else link._replace(width=THIN + (THICK - THIN) * shares.get(pair, 0)))
    lesser = ([] if graded else leads) + pruned_among(nodes)
    dashed = list(dict.fromkeys([*overlaid, *(pair for pair in lesser if pair not in graded)]))
    for pair in dashed[:_MOST_OVERLAID]:
        link = _link(result, pair, None, None, overlaid.get(pair))
        links.append(link._replace(width=2.4, main=True) if pair in leads else link)

    sentences = [part.caption, f"Width shows {meaning}." if edges else ""]
    sentences += [GRADE_HELP] * bool(graded and not marked) + _doubts(names, graded)
    if focus is None and (wrong := errors_expected(result)):
        sentences.append(f"{count(len(signs), 'edge')} in all; {wrong}.")
    colours = group_colours(result)
    if any(names[node] in colours for node in nodes):
        sentences.append("A coloured box is a group of genes.")
    if len(solid) > _MOST_EDGES:
        sentences.append(f"The weakest {count(len(solid) - _MOST_EDGES, 'link' if graded else 'edge')} are not drawn.")
    if len(dashed) > _MOST_OVERLAID:
        sentences.append(f"Only {_MOST_OVERLAID} of {len(dashed):,} dashed links are drawn.")
    levels = {names[node]: level for node, level in nodes.items()}
    drawing = arrange(
        levels,
        _uncluttered(links),
        labels=part.labels,
        chosen=() if focus is None else (focus,),
        hints=_node_hints(result, nodes),
        colours=colours,
        caption=" ".join(filter(None, sentences)),
        before=before,
    )
    return replace(rearranged(drawing, layout) if layout else drawing, cut=part.cut)


def _marks(result: Result, comparison: Comparison | None, changes: pd.DataFrame | None) -> dict[Pair, Pen]:
    """The pens of the pairs that are drawn by their verdict or their change."""
    if comparison is not None:
        verdicts = _by_pair(result, comparison.edges, "verdict")
        return dict.fromkeys(edge_signs(result), _UNJUDGED) | {pair: VERDICT_PENS[v] for pair, v in verdicts.items()}
    found = {} if changes is None else _by_pair(result, changes, "change")
    return {pair: CHANGE_PENS[change] for pair, change in found.items()}


def _uncluttered(links: list[Link]) -> list[Link]:
    """Many labels or question marks would hide one another, and so would many thick lines."""
    if sum(bool(link.label) for link in links) > _MOST_LABELLED:
        links = [link._replace(label="") for link in links]
    missed = VERDICT_PENS["missed"]
    if sum(link.pen == missed for link in links) > _MOST_LABELLED:
        links = [link._replace(pen=missed._replace(mark="")) if link.pen == missed else link for link in links]
    return [link._replace(width=0.65 * link.width) for link in links] if len(links) > _CROWD else links


def _doubts(names: Sequence[str], graded: dict[Pair, Chance]) -> list[str]:
    """What the lines do not show about the evidence for these links."""
    bases, sentences = Counter(chance.basis for chance in graded.values()), []
    if together := bases["same_step"]:
        share = "All" if together == len(graded) else f"{together:,} of {len(graded):,}"
        sentences.append(f"{share} rest on moving together within one time step. {SAME_STEP_DOUBT}")
    if listed := bases["regulator_list"]:
        sentences.append(f"The direction of {count(listed, 'link')} comes only from the list of regulators.")
    if timed := bases["timing"]:
        sentences.append(f"{count(timed, 'lead rests', 'leads rest')} on timing alone, which earns no probability.")
    if twins := {names[source]: chance.twins for (source, _), chance in graded.items() if chance.twins}:
        alike = [f"{name} from {others}" for name, others in twins.items()]
        sentences.append(f"The data cannot tell {listing(alike, 3)}.")
    return sentences


def reason_drawing(result: Result, source: str, target: str) -> Drawing:
    """One pair with what decided it: its path or ancestor, its reverse, and the target's regulators."""
    names, signs, reason = result.data.names, edge_signs(result), result.explain(source, target)
    pair = result.index(source), result.index(target)
    steps = [(result.index(a), result.index(b)) for path in reason.paths for a, b in pairwise(path)]
    if not steps:
        steps = [edge for edge in signs if edge[1] == pair[1] and edge != pair][:3]
    if result.fate[pair[::-1]] > Fate.NOT_SIGNIFICANT and not reason.paths:
        steps.append(pair[::-1])
    if reason.rival in names:
        steps.append((result.index(str(reason.rival)), pair[1]))
    graded = once_each(chances(result, [pair, *steps]))
    steps = [step for step in dict.fromkeys(steps) if step in graded or not graded]
    order = sorted([*steps, pair], key=lambda link: link not in signs and not (reason.paths and link != pair))
    levels = flow_levels(
        dict.fromkeys(node for link in order for node in link), order[: len(order) - bool(reason.paths)]
    )
    links = [
        _link(result, link, signs.get(link), graded.get(link))._replace(width=3.2 if link == pair else 1.8)
        for link in order
    ]
    named = {names[node]: level for node, level in levels.items()}
    return arrange(named, links, chosen=(source, target), colours=group_colours(result), size=(380, 180))


def group_colours(result: Result) -> dict[str, str]:
    """Each group's colour, which is the same in every picture of these data."""
    return dict(zip(result.data.groups, cycle(GROUP_COLOURS)))


def fate_label(result: Result, fate: str) -> str:
    """A fate in a word or two. adaLASSO has no threshold, so nothing is "not significant" there."""
    return "Not chosen" if not result.method.peels and fate == "not_significant" else FATE_STYLES[fate].label


def _link(result: Result, pair: Pair, sign: int | None, chance: Chance | None, verdict: Pen | None = None) -> Link:
    """A link drawn as the user's, or else by its `verdict`, its grade, its `sign` if it is an edge, or its fate."""
    source, target = (result.data.names[node] for node in pair)
    fate, evidence = Fate(result.fate[pair]), float(result.evidence[pair])
    if fate == Fate.REQUIRED:
        return Link(source, target, REQUIRED_PEN, sign, 2.4, True, f"{source} → {target}\n{REQUIRED_PEN.label}")
    if chance and fate != Fate.FORBIDDEN:
        hint = "\n".join([*chance_lines(result, pair, chance), *([verdict.label] if verdict else [])])
        label = "" if verdict or chance.grade == "sure" else chance.text.replace("under ", "<")
        return Link(source, target, verdict or chance_pen(chance), chance.sign, chance_width(chance), True, hint, label)
    pen = Pen(fate_label(result, fate.key), FATE_STYLES[fate.key].colour, FATE_STYLES[fate.key].dashes)
    found = "" if np.isnan(evidence) or fate == Fate.FORBIDDEN else f", pair test p = {p_text(evidence)}"
    if result.graded and found:
        found = f": {chances(result, [pair])[pair].summary}"
    pens = [each for each in (None if sign is None else SIGN_PENS[sign], verdict) if each]
    hint = f"{source} → {target}\n{pen.label}{found}\n{' · '.join(each.label for each in pens)}".strip()
    return Link(source, target, pens[-1] if pens else pen, sign, 1.6, sign is not None, hint)


def _by_pair(result: Result, table: pd.DataFrame, column: str) -> dict:
    sources, targets = (positions(result, table[end]).tolist() for end in ("source", "target"))
    return {(a, b): value for a, b, value in zip(sources, targets, table[column], strict=True) if min(a, b) >= 0}


def _shares(result: Result, edges: list[Pair], stability: pd.DataFrame | None) -> tuple[dict[Pair, float], str]:
    """Each edge's width from 0 to 1, and what it means."""
    if stability is not None:
        return dict.fromkeys(edges, 0.0) | _by_pair(result, stability, "stability"), "stability under resampling"
    pairs = zip(result.sources.tolist(), result.targets.tolist(), strict=True)
    roots = dict(zip(pairs, np.sqrt(result.strengths).tolist(), strict=True))
    largest = max((roots[pair] for pair in edges), default=0) or 1
    return {pair: roots[pair] / largest for pair in edges}, result.method.strength_meaning


def _node_hints(result: Result, nodes: Collection[int]) -> dict[str, str]:
    names, groups, layers = result.data.names, result.data.groups, peeled_layers(result)
    incoming, outgoing = (np.bincount(ends, minlength=len(names)) for ends in (result.targets, result.sources))
    return {
        names[node]: f"{names[node]}\n{count(incoming[node], 'regulator')}, {count(outgoing[node], 'target')}"
        + (f", layer {layer_name(layers[node])}" if layers is not None else "")
        + (f"\nA group of {count(len(groups[names[node]]), 'gene')}" if names[node] in groups else "")
        for node in nodes
    }
