"""The true network, what pair tests see and what peeling keeps, side by side as HTML."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from pwgc_core.figures.learn.diagram import Arrow, diagram
from pwgc_core.figures.learn.samples import CURVE, LINE, courses, scatter
from pwgc_core.figures.style import FATE_STYLES, VERDICT_MARKS, Style
from pwgc_core.text import count
from pwgc_core.theory.comparisons import Comparison
from pwgc_core.theory.lessons import Places
from pwgc_core.theory.recovery import Pair
from pwgc_core.theory.sentences import percent, route
from pwgc_core.theory.structure import violations
from pwgc_core.theory.study import Study
from pwgc_core.theory.wiring import Wiring, number

_UNSEEN = FATE_STYLES["not_significant"]._replace(label="Not seen", dashes=(2, 5))
_STYLES = FATE_STYLES | {"undecided": Style("Undecided", "peeling never came to it", "#8b9099"), "unseen": _UNSEEN}
_TITLES = {"truth": "The true network", "pairs": "What pair tests see", "peeled": "What peeling keeps"}
_REPRESSES = (
    '<svg width="18" height="12"><path d="M0 6H16m0 -6v12" stroke="currentColor" stroke-width="2"/></svg>Represses'
)
# With more genes than this, numbers on the links would hide the picture; they stay in the tooltips.
_MOST_LABELLED = 4


def panels(
    wiring: Wiring,
    study: Study | None,
    places: Places,
    *,
    watched: Collection[Pair] = (),
    mark_violations: bool = False,
) -> str:
    """The three pictures, or only the first if there is no `study`. A `watched` pair is drawn even if unseen."""
    drawn = [_truth(wiring, places, mark_violations)]
    if study:
        drawn += [_pairs(study, places, watched), _peeled(study, places)]
    else:
        empty = '<div class="learn-empty">Nothing to show while the system is unstable</div>'
        drawn += [_figure(name, "&nbsp;", empty, []) for name in ("pairs", "peeled")]
    return f'<div class="learn-panels">{"".join(drawn)}</div>'


def comparison_panels(found: Comparison, places: Places) -> str:
    """The sample, and the network that each test peels from it. Replicates are shown over time."""
    replicates, length, _ = found.series.shape
    if replicates > 1:
        title, size = "The four genes over time", count(replicates, "replicate")
        picture = courses({f"Gene {k}": values for k, values in enumerate(np.moveaxis(found.series, 2, 0), 1)})
        key = ["Thin: replicates", "Thick: their mean course"]
    else:
        title, size = "The link 1 → 2", count(length, "time point")
        picture = scatter(found.series[0, :-1, 0], found.series[0, 1:, 1])
        key = [_swatch(Style("Best line", "", LINE, (6, 4))), _swatch(Style("Best curve", "", CURVE))]
    drawn = [_figure(title, f"{size}, simulated", picture, key)]
    for name, (outcome, _) in found.outcomes.items():
        if isinstance(outcome, Study):
            drawn.append(_peeled(outcome, places, name))
        else:
            drawn.append(_figure(name, "The protein is never measured", courses(outcome), ["Targets: mean of 2, 3, 4"]))
    return f'<div class="learn-panels">{"".join(drawn)}</div>'


def _figure(name: str, summary: str, picture: str, key: list[str]) -> str:
    """`name` is a key of `_TITLES`, or the title itself."""
    caption = f"<figcaption><b>{_TITLES.get(name, name)}</b>{summary}</figcaption>"
    entries = "".join(f"<span>{entry}</span>" for entry in key)
    return f'<figure data-panel="{name}">{caption}{picture}<div class="learn-key">{entries}</div></figure>'


def _swatch(style: Style) -> str:
    dashes = " ".join(map(str, style.dashes)) or "none"
    line = f'<path d="M0 5H24" stroke="{style.colour}" stroke-width="3" stroke-dasharray="{dashes}"/>'
    return f'<svg width="24" height="10">{line}</svg>{style.label}'


def _weights(by_lag: np.ndarray) -> str:
    terms = [number(by_lag[lag]) + f", lag {lag + 1}" * (lag > 0) for lag in np.flatnonzero(by_lag).tolist()]
    return "; ".join(terms)


def _truth(wiring: Wiring, places: Places, mark_violations: bool) -> str:
    coefficients, graph = wiring.coefficients, wiring.graph
    offending: set[Pair] = set()
    if mark_violations and (found := violations(graph)):
        paths = [*found.loops, *(path for both in found.double_paths for path in both)]
        offending = {pair for path in paths for pair in pairwise(path)}
    arrows = []
    for pair in graph.edges:
        words = _weights(by_lag := coefficients[:, pair[0], pair[1]])
        label = words if wiring.genes <= _MOST_LABELLED and ";" not in words else ""
        tip = f"{route(pair)}: weight {words}"
        width = 1.2 + 1.5 * min(float(np.abs(by_lag).sum()), 2)
        arrow = Arrow(pair, "true", "currentColor", tip, label=label, width=width)
        arrows.append(arrow._replace(glows=pair in offending, represses=bool(by_lag.max() <= 0)))
    own = {node: _weights(coefficients[:, node, node]) for node in graph}
    memories = {node: f"Memory of gene {node + 1}: {words}" for node, words in own.items() if words}
    key = ["Numbers: weights"] * any(arrow.label for arrow in arrows) + ["↻ Memory"] * bool(memories)
    key += [_REPRESSES] * any(arrow.represses for arrow in arrows)
    key += [_swatch(Style("Offending paths", "", "#E69F0099"))] * bool(offending)
    summary = count(len(arrows), "edge")
    return _figure("truth", summary, diagram(places, arrows, f"The true network: {summary}", memories), key)


def _pairs(study: Study, places: Places, watched: Collection[Pair]) -> str:
    def tip(pair: Pair) -> str:
        return f"{route(pair)} removes {percent(study.gain(*pair))} of the error in predicting gene {pair[1] + 1}."

    labelled, arrows = len(places) <= _MOST_LABELLED, []
    fates = {pair: "unseen" for pair in [*study.missed, *watched] if pair[::-1] not in study.fates} | study.fates
    cycle = set(pairwise(study.recovery.loop)) if study.recovery else set()
    # Kept edges come last, to lie on top.
    for pair, fate in sorted(fates.items(), key=lambda link: link[1] == "kept"):
        both = fate == fates.get(pair[::-1])
        if both and pair[0] > pair[1]:
            continue
        directions, style = [pair, pair[::-1]][: 1 + both], _STYLES[fate]
        label = " / ".join(dict.fromkeys(percent(study.gain(*way)) for way in directions)) * labelled
        words = f"{' '.join(map(tip, directions))} {style.label}."
        width = 1.5 + (3.2 if labelled else 2.2) * max(study.gain(*way) for way in directions) ** 0.5
        arrows.append(
            Arrow(
                pair, fate, style.colour, words, style.dashes, label, width=width, glows=pair in cycle, both_ways=both
            )
        )
    false = len(study.fates.keys() - set(study.truth.edges))
    summary = f"{count(len(study.fates), 'link')}, {false or 'none'} false"
    key = [_swatch(style) for fate, style in _STYLES.items() if fate in fates.values()]
    key += ["%: error removed"] * (labelled and bool(arrows))
    return _figure("pairs", summary, diagram(places, arrows, f"Pair tests: {summary}"), key)


def _peeled(study: Study, places: Places, name: str = "peeled") -> str:
    right = [pair for pair in study.edges if pair not in study.wrong]
    met = {"right": right, "wrong": study.wrong, "missed": study.missed}
    arrows, key = [], []
    for verdict, pairs in met.items():
        word, colour, sign = VERDICT_MARKS[verdict]
        style, width = (_UNSEEN, 2.0) if verdict == "missed" else (FATE_STYLES["kept"], 3.0)
        for pair in pairs:
            tip = f"{route(pair)}: {word.lower()}"
            arrows.append(Arrow(pair, verdict, style.colour, tip, style.dashes, verdict=verdict, width=width))
        key += [f'<b style="color:{colour}">{sign}</b>{word}'] * bool(pairs)
    summary = ", ".join(f"{len(pairs)} {verdict}" for verdict, pairs in met.items() if pairs) or "0 edges"
    return _figure(name, summary, diagram(places, arrows, f"Peeling: {summary}"), key)
