"""The matrix of pairs, in terms that any renderer can follow. Sources are rows and targets are columns."""

from dataclasses import dataclass
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from pwgc_core.explanation.chances import LIKELY, SURE, Chance, chances, grade
from pwgc_core.explanation.genes import edge_signs
from pwgc_core.figures.layout.selection import MOST_NODES, PRUNED
from pwgc_core.figures.network.describe import fate_label
from pwgc_core.figures.network.grades import REQUIRED_PEN, SIGN_PENS
from pwgc_core.figures.network.levels import flow_levels, peeled_layers
from pwgc_core.figures.network.part import gene_part, whole_part
from pwgc_core.figures.style import FATE_STYLES
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.result import Result
from pwgc_core.text import layer_name

_FATES = [Fate[key.upper()] for key in FATE_STYLES]  # in the legend's order
_SYMBOLS = {1: "triangle-up", -1: "triangle-down", 0: "diamond"}


class Marks(NamedTuple):
    """One symbol, by Plotly's name for it, on some (row, column) `cells`."""

    label: str
    symbol: str
    cells: np.ndarray


@dataclass(frozen=True, eq=False)
class Matrix:
    """Variables in order of layer, and [source, target] arrays over them.

    Attributes:
        strength: -log10 p of the pair test, or the probability if `graded`; NaN where untested.
        ceiling: Where a colour scale of `strength` should end, so that a few huge values do not bleach the rest.
        fate: A `Fate` for each pair.
        marks: On the edges by their sign, and on the pairs that the user required or forbade.
        legend: Label and colour of each fate present.
        layers: Label, first and one past the last place of each layer; none unless the peeling chose the edges.
        chosen: The place of the variable in focus.
        caption: What is hidden, if anything.
        graded: The model's view of each tested pair, by place, if the method gives probabilities.
    """

    names: list[str]
    strength: np.ndarray
    ceiling: float
    fate: np.ndarray
    marks: list[Marks]
    legend: dict[Fate, tuple[str, str]]
    layers: list[tuple[str, int, int]]
    chosen: int | None
    caption: str
    graded: dict[tuple[int, int], Chance]

    @property
    def strength_label(self) -> str:
        return "Probability" if self.graded else "Evidence, −log₁₀ p"

    @property
    def ticks(self) -> dict[float, str]:
        """Along the colour scale."""
        if self.graded:
            return {least: f"{least:.0%} {grade(least)}" for least in (0, LIKELY, SURE)}
        ticks = np.linspace(0, self.ceiling, 5).tolist()
        return {tick: f"{tick:.3g}{'+' * (tick == self.ceiling)}" for tick in ticks}


def pair_matrix(result: Result, *, focus: str | None = None) -> Matrix:
    """Every pair; or, if there are too many to see, those of the variables that the graph draws."""
    signs, (nodes, caption) = edge_signs(result), _choose(result, focus)
    among = [pair for pair in signs if pair[0] in nodes and pair[1] in nodes]
    layers = peeled_layers(result)
    level = flow_levels(nodes, among) if layers is None else layers
    order = sorted(nodes, key=lambda node: (level[node], node))
    place, cells = {node: index for index, node in enumerate(order)}, np.ix_(order, order)
    sign = np.full((len(order), len(order)), np.nan)
    for source, target in among:
        sign[place[source], place[target]] = signs[source, target]
    strength, fate = np.maximum(result.evidence[cells].astype(float), 0) / np.log(10), result.fate[cells]
    least = 2 * result.threshold.evidence / np.log(10)
    passed = strength[strength >= least / 2]
    ceiling = 4 * float(np.ceil(max(least, np.quantile(passed, 0.9) if len(passed) else 0) / 4))
    graded = {(place[a], place[b]): chance for (a, b), chance in chances(result, product(order, order)).items()}
    for cell, chance in graded.items():
        strength[cell] = chance.probability
    sign[fate == Fate.REQUIRED] = np.nan
    marks = [
        *(
            Marks(f"Edge: {SIGN_PENS[s].label.lower()}", symbol, np.argwhere(sign == s))
            for s, symbol in _SYMBOLS.items()
        ),
        Marks(REQUIRED_PEN.label, "star", np.argwhere(fate == Fate.REQUIRED)),
        Marks("Forbidden by you", "x", np.argwhere(fate == Fate.FORBIDDEN)),
    ]
    present = [each for each in _FATES if each in fate[~np.eye(len(order), dtype=bool)]]
    runs = [(k, [place[node] for node in members]) for k, members in groupby(order, lambda node: level[node])]
    return Matrix(
        names=[result.data.names[node] for node in order],
        strength=strength,
        ceiling=1 if graded else ceiling,
        fate=fate,
        marks=[each for each in marks if len(each.cells)],
        legend={each: (fate_label(result, each.key), FATE_STYLES[each.key].colour) for each in present},
        layers=[(layer_name(k), places[0], places[-1] + 1) for k, places in runs] if layers is not None else [],
        chosen=None if focus is None else place[result.index(focus)],
        caption=caption,
        graded=graded,
    )


def _choose(result: Result, focus: str | None) -> tuple[set[int], str]:
    n = len(result.data.names)
    if n <= MOST_NODES:
        return set(range(n)), ""
    if focus is None:
        nodes, what = set(whole_part(result).levels), "the same part as in the graph"
    else:
        part = gene_part(result, result.index(focus), 2, 2, pruned=PRUNED if result.method.uses_peeling() else ())
        nodes, what = set(part.levels), f"the neighbourhood of {focus}"
    return nodes, f"Shown: {what}, {len(nodes):,} of {n:,} variables."
