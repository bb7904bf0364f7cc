"""The lessons: a system, the knobs that change it, and what to notice. Only `idea` and `task` are fixed text."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pwgc_core.text import listing
from pwgc_core.theory import wiring
from pwgc_core.theory.recovery import Pair
from pwgc_core.theory.sentences import Remark, on_recovery, on_stability, on_strong_causality, percent, route, routes
from pwgc_core.theory.structure import stability
from pwgc_core.theory.study import LENGTHS, Study, exact_study, sample_studies
from pwgc_core.theory.wiring import Edge, Wiring, number

Places = tuple[tuple[float, float], ...]
# A link that removes less of the error than this takes thousands of time points to find.
_FAINT = 0.005


@dataclass(frozen=True)
class Knob:
    """A slider over `values`, or a choice if they have `words`."""

    name: str
    label: str
    values: tuple[Any, ...]
    start: Any
    words: tuple[str, ...] = ()

    def word(self, value: Any) -> str:
        return self.words[self.values.index(value)] if self.words else number(value)

    def read(self, text: str) -> Any:
        """The value that a link names, or None."""
        return next((value for value in self.values if str(value) in (text, f"{text}.0")), None)


@dataclass(frozen=True)
class Lesson:
    """One idea.

    Attributes:
        label, title: Its name in the list, and its heading.
        idea, task: What it teaches, and what to do with the knobs.
        build: The system, from the knobs' values by name.
        places: Where each gene is drawn, with both axes from 0 to 1 and y pointing down.
        notice: What the pair tests show. A lesson without one replays Algorithm 1 instead of the three pictures.
        watched: The pairs to plot against the first knob, each with its colour's fate.
    """

    label: str
    title: str
    idea: str
    task: str
    knobs: tuple[Knob, ...]
    build: Callable[..., Wiring]
    places: Places
    notice: Callable[[Study], Remark] | None = None
    watched: dict[Pair, str] = field(default_factory=dict)

    def study(self, values: dict[str, Any]) -> Study | None:
        """The outcome at these settings of the knobs; None if they make the system unstable."""
        system = self.build(**values)
        if not stability(system.coefficients).stable:
            return None
        if "length" in values:
            return sample_studies(system, values["seed"])[values["length"]]
        return exact_study(system, values.get("lookback", "nearest"))

    def remarks(self, values: dict[str, Any]) -> list[Remark]:
        """What there is to see at these settings."""
        if (study := self.study(values)) is None:
            return [on_stability(self.build(**values))]
        return [self.notice(study), on_recovery(study)] if self.notice else [on_recovery(study)]


def _tenths(low: int, high: int) -> tuple[float, ...]:
    return tuple(step / 10 for step in range(low, high + 1))


def _chain(study: Study) -> Remark:
    if not (gain := study.gain(0, 2)):
        return Remark("No false link.", "With the chain cut, the past of gene 1 says nothing about gene 3.")
    text = f"The past of gene 1 removes {percent(gain)} of the error in predicting gene 3, though 1 acts only on 2."
    return Remark(f"The tests report a false link, {route((0, 2))}.", text)


def _fork(study: Study) -> Remark:
    forth, back = study.gain(1, 2), study.gain(2, 1)
    if back:
        text = (
            f"Genes 2 and 3 both carry lasting news of gene 1, so 2 helps to predict 3 ({percent(forth)}) "
            f"and 3 helps to predict 2 ({percent(back)})."
        )
        faint = " Real data would hardly show so faint a link." * (back < _FAINT)
        return Remark("A false link runs both ways.", text + faint)
    if forth:
        text = f"Gene 2 hears from gene 1 first, so it predicts gene 3 ({percent(forth)}). Nothing helps the other way."
        return Remark("A false link runs one way.", text)
    text = "Genes 2 and 3 move together, but gene 1 forgets at once, so neither says anything about the other's future."
    return Remark("No false link.", text)


def _sum(study: Study, one: float, other: float) -> str:
    """What is left of two effects of gene 1 on the last gene."""
    last = study.wiring.genes
    if gain := study.gain(0, last - 1):
        return f"The sum is {number(one + other)}, so the past of 1 removes {percent(gain)} of the error in {last}."
    return "The sum is 0, and so is the pair test."


def _diamond(study: Study) -> Remark:
    weights = study.wiring.coefficients[0]
    left, right = weights[0, 1] * weights[1, 3], weights[0, 2] * weights[2, 3]
    text = f"Gene 4 gets {number(left)} of gene 1 through 2, and {number(right)} through 3. {_sum(study, left, right)}"
    return Remark("The test sees that 1 is upstream of 4." if study.gain(0, 3) else "The paths cancel.", text)


def _lag(study: Study) -> Remark:
    weights = study.wiring.coefficients
    direct, around = weights[1, 0, 2], weights[0, 0, 1] * weights[0, 1, 2]
    text = f"Gene 3 gets {number(direct)} of gene 1 directly, and {number(around)} through 2. "
    seen = f"The test sees {route((0, 2))}." if direct else "Only the chain is left."
    return Remark(seen if study.gain(0, 2) else "A true regulator is invisible.", text + _sum(study, direct, around))


def _sample(study: Study) -> Remark:
    exact = exact_study(study.wiring)
    found, extra = study.fates.keys() & exact.fates.keys(), sorted(study.fates.keys() - exact.fates.keys())
    worst = max([*study.fates, *study.missed], key=lambda pair: abs(study.gain(*pair) - exact.gain(*pair)))
    text = (
        f"The worst estimate drawn is {study.gain(*worst):.1%} for {route(worst)} (exactly {exact.gain(*worst):.1%})."
    )
    if 0 < len(hidden := sorted(exact.fates.keys() - found)) <= 2:
        text += f" Still unseen: {listing([f'{route(pair)} ({percent(exact.gain(*pair))})' for pair in hidden])}."
    if extra:
        text += f" Sampling error adds {routes(extra, 3)}."
    return Remark(f"The tests find {len(found)} of the {len(exact.fates)} exact links.", text)


def _six_plus(extra: str, weight: float) -> Wiring:
    if extra == "none":
        return wiring.six_nodes()
    source, target = map(int, extra.split("-"))
    return wiring.six_nodes().plus(Edge(source, target, weight))


_SIX: Places = (0.68, 0), (0, 0), (0.68, 0.46), (0, 0.62), (1.06, 0.68), (0.3, 1)

LESSONS = {
    "chain": Lesson(
        "A chain",
        "A chain makes a false shortcut",
        "A pair test asks one thing: does the past of one gene help to predict another? Even with endless data, as "
        "here, it cannot tell whether the influence is direct or passed along. Peeling mends that: it drops a link "
        "that a path already explains.",
        "Move the second step towards 0. The false link fades, but goes only there.",
        (Knob("second", "Weight of 2 → 3", _tenths(0, 12), 0.8),),
        wiring.chain,
        ((0.2, 0), (0.85, 0.5), (0.2, 1)),
        _chain,
        {(1, 2): "kept", (0, 2): "indirect"},
    ),
    "fork": Lesson(
        "A shared regulator",
        "A shared regulator links its targets",
        "Two genes with one regulator can predict each other, though neither acts on the other (confounding). If the "
        "regulator has memory (persistence), the false link runs both ways, and that gives it away.",
        "Take the memory to 0. Then delay gene 3, and bring the memory back.",
        (
            Knob("memory", "Memory of gene 1 (b)", _tenths(0, 9), 0.7),
            Knob("delay", "Gene 3 responds", (1, 2), 1, ("With gene 2", "A step later")),
        ),
        wiring.fork,
        ((0.5, 0.1), (0, 0.9), (1, 0.9)),
        _fork,
        {(1, 2): "bidirectional", (2, 1): "bidirectional"},
    ),
    "layers": Lesson(
        "Peeling, layer by layer",
        "Peeling, layer by layer",
        "Peel off the genes that nothing points at, again and again. Keep a link unless a path of kept edges "
        "explains it (the paper's Algorithm 1).",
        "Press Play, then try another inner loop.",
        (
            Knob(
                "lookback",
                "Inner loop over earlier layers",
                ("nearest", "farthest", "previous"),
                "nearest",
                ("Nearest first", "Farthest first", "One layer only"),
            ),
        ),
        lambda lookback: wiring.six_nodes(),
        _SIX,
    ),
    "strong": Lesson(
        "Strong causality",
        "Peeling counts on one path at most",
        "A network is strongly causal when no gene reaches another by two paths. If it also has memory and no feedback "
        "loop, the paper proves that peeling recovers it, barring coincidences. For other networks, switch on the "
        "conditional check when you analyse data.",
        "Add each edge in turn. One of them is harmless.",
        (
            Knob(
                "extra",
                "Extra edge",
                ("none", "1-4", "5-6", "2-5", "6-2"),
                "1-4",
                ("None", "1→4", "5→6", "2→5", "6→2"),
            ),
            Knob("weight", "Weight of the extra edge", _tenths(-8, 8), -0.3),
        ),
        _six_plus,
        _SIX,
        lambda study: on_strong_causality(study.wiring),
    ),
    "diamond": Lesson(
        "Paths that cancel",
        "Two paths can cancel",
        "Two paths can carry opposite effects. If one activates exactly as much as the other represses, nothing "
        "arrives, and a pair test cannot tell that gene 1 is upstream of gene 4. With one path at most between any two "
        "genes, this never happens.",
        "Move the weight through −0.8: only there does the link vanish.",
        (Knob("right", "Weight of 1 → 3", _tenths(-16, 8), -0.8),),
        wiring.diamond,
        ((0.5, 0), (0, 0.5), (1, 0.5), (0.5, 1)),
        _diamond,
        {(0, 3): "indirect"},
    ),
    "lag": Lesson(
        "Delays that cancel",
        "Even a direct edge can vanish",
        "A slow, direct activation can arrive together with a repression that takes two quick steps. When the two are "
        "equal, a pair test misses a true regulator, however much data there is.",
        "Move the weight through 0.8. Does peeling ever keep the edge?",
        (Knob("direct", "Weight of 1 → 3", _tenths(0, 16), 0.8),),
        wiring.lag_cancellation,
        ((0.2, 0), (0.85, 0.5), (0.2, 1)),
        _lag,
        {(0, 2): "indirect"},
    ),
    "samples": Lesson(
        "From theory to data",
        "Longer series approach the theory",
        "So far the tests had endless data, which gives exact values. Here they are estimated from a simulated series, "
        "and peeled by the method for real data. Strong links show early, and faint ones late.",
        "Lengthen the series, and the estimates settle on the dotted exact values.",
        (Knob("length", "Time points (T)", LENGTHS, 50), Knob("seed", "Random sample", tuple(range(1, 11)), 1)),
        lambda length, seed: wiring.six_nodes(),
        _SIX,
        _sample,
        {(3, 5): "kept", (0, 5): "indirect", (3, 4): "bidirectional"},
    ),
}
