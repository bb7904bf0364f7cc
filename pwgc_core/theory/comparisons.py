"""The lessons that try two analyses on one sample. Exact relations exist only for linear, stationary systems.

One sample can go either way, so no fixed text says what a test will find: each remark is read off its own result.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from pwgc_core.inference.pipeline import infer
from pwgc_core.inference.result import Result
from pwgc_core.text import listing, p_text
from pwgc_core.theory.lessons import Knob, Places
from pwgc_core.theory.recovery import Pair
from pwgc_core.theory.sentences import Remark, route, routes
from pwgc_core.theory.study import Study, study_of_result
from pwgc_core.theory.wiring import Edge, Wiring, chain, number

_POINTS, _PEAKS, _WIDTH = 20, (5, 7, 9), 2.2  # of the response to a stimulus
_LENGTHS = 50, 100, 200, 400, 800, 1600, 3200


class Comparison(NamedTuple):
    """The sample as [replicate, time, gene], and by each test's title, what the paper's method made of it.

    An analysis that gives no network has named courses in its place, each as [replicate, time].
    """

    series: np.ndarray
    outcomes: Mapping[str, tuple[Study | dict[str, np.ndarray], Remark]]


@dataclass(frozen=True)
class ComparisonLesson:
    """As a `Lesson`. `in_the_app` says where the better way is, or its `page`; `compare` takes the knobs by name."""

    label: str
    title: str
    idea: str
    task: str
    knobs: tuple[Knob, ...]
    places: Places
    in_the_app: str
    compare: Callable[..., Comparison]
    page: str = ""


def shared_timing(response: float, replicates: int) -> Comparison:
    """A stimulus moves four genes in turn, and only 3 → 4 is regulation.

    The noise is the same at every `response`, and a further replicate leaves the others as they are.
    """
    wiring = Wiring(4, (Edge(3, 4, 0.7),))
    series = np.random.default_rng(0).standard_normal((replicates, _POINTS + 1, 4))
    series[:, :, :3] += response * np.exp(-(((np.arange(-1, _POINTS)[:, None] - _PEAKS) / _WIDTH) ** 2) / 2)
    series[:, 1:, 3] += wiring.edges[0].weight * series[:, :-1, 2]

    def outcome(adjust: str, introduction: str = "") -> tuple[Study, Remark]:
        result = infer(series[:, 1:], "pwgc", p_max=1, alpha=0.01, adjust=adjust)
        study = study_of_result(wiring, result)
        if study.wrong:
            return study, Remark("It is fooled.", f"{introduction}It keeps {_with_p(result, *study.wrong)}.", False)
        headline = "No false edge, but it misses" if study.missed else "It keeps only the real edge,"
        return study, Remark(f"{headline} {_with_p(result, (2, 3))}.", introduction, None if study.missed else True)

    how = "Each time point's mean over the replicates is subtracted, which leaves the ups and downs. "
    outcomes = {"The plain test": outcome("none"), "With the course taken out": outcome("course", how)}
    return Comparison(series[:, 1:], outcomes)


def curved_link(bend: float, length: int) -> Comparison:
    """A chain 1 → 2 → 3 whose first step bends into a U. The link explains as much at every `bend`."""
    series, outcomes = _bent_chain(bend)[:length], {}
    for test, title in (("exact", "The linear test"), ("nonlinear", "The nonlinear test")):
        result = _tested(series, test)
        study = study_of_result(chain(), result)
        found, text = (0, 1) in study.edges, ""
        if test == "exact":
            correlation = number(round(np.corrcoef(series[:-1, 0], series[1:, 1])[0, 1], 2))
            text = f"The correlation is {correlation}. {_effect_of_length(bend)}"
        elif found and (sign := result.edges.set_index(["source", "target"]).sign["x1", "x2"]):
            text = (
                f"It sees no clear turn in the curve, so 1 counts as {'an activator' if sign > 0 else 'a repressor'}."
            )
        elif found:
            text = "The curve turns, so the edge has no sign."
        if study.wrong:
            text += f" It wrongly keeps {routes(study.wrong, 5)}."
        outcomes[title] = study, Remark(f"It {'finds' if found else 'misses'} {_with_p(result, (0, 1))}.", text, found)
    return Comparison(series[None], outcomes)


def _bent_chain(bend: float) -> np.ndarray:
    """The longest sample. Each shorter one is its beginning."""
    series = np.random.default_rng(1).standard_normal((_LENGTHS[-1] + 2, 3))
    source, angle = series[:-1, 0], bend * np.pi / 2
    u_shape = (np.abs(source) - np.sqrt(2 / np.pi)) / np.sqrt(1 - 2 / np.pi)
    series[1:, 1] += np.cos(angle) * source + np.sin(angle) * u_shape
    series[1:, 2] += 0.8 * series[:-1, 1]
    return series[2:]


def _tested(series: np.ndarray, test: str) -> Result:
    return infer(series, "pwgc", test=test, p_max=2, alpha=0.01)


@cache
def _effect_of_length(bend: float) -> str:
    """What the linear test makes of this bend along the whole of the other slider."""
    series = _bent_chain(bend)
    missed = [n for n in _LENGTHS if (0, 1) not in study_of_result(chain(), _tested(series[:n], "exact")).edges]
    if not missed:
        return "At this bend it finds the link at every length."
    if missed[-1] == _LENGTHS[-1]:
        return f"At this bend more time points do not help: it still misses the link at {missed[-1]:,}."
    enough = _LENGTHS[_LENGTHS.index(missed[-1]) + 1]
    return f"At this bend more time points help: it always finds the link from {enough:,} on."


def flat_transcript(shown: float) -> Comparison:
    """A stimulus activates protein 1, which drives genes 2 to 4. Its transcript follows a share `shown` of that."""
    wiring = Wiring(4, (Edge(1, 2, 1), Edge(1, 3, 1, 2), Edge(1, 4, 1, 2)))
    rng, time = np.random.default_rng(0), np.arange(-2, _POINTS)
    protein = 7 * np.exp(-(((time - _PEAKS[1]) / _WIDTH) ** 2) / 2) + rng.normal(0, 1.2, (4, len(time)))
    driven = [shown * protein, *(np.roll(protein, edge.lag, axis=1) for edge in wiring.edges)]
    noise = rng.normal(0, [0.5, 1, 1, 1], (4, _POINTS, 4))
    series, protein = np.stack(driven, axis=2)[:, 2:] + noise, protein[:, 2:]

    result = infer(series, "pwgc", p_max=2, alpha=0.01)
    study = study_of_result(wiring, result)
    found = len(study.edges) - len(study.wrong)
    text = f"It wrongly keeps {routes(study.wrong, 5)}." if study.wrong else "It keeps no false edge."
    if study.wrong and all(source == 1 and target for source, target in study.wrong):
        text += " Gene 2 responds first, so it passes for the regulator."
    is_right = not study.wrong and not study.missed
    by_pairs = Remark(f"It finds {found or 'none'} of gene 1's 3 targets.", text, is_right)

    targets = series[:, :, 1:].mean(axis=2)
    own = np.corrcoef(protein.ravel(), series[:, :, 0].ravel())[0, 1]
    theirs = np.corrcoef(protein[:, :-2].ravel(), targets[:, 2:].ravel())[0, 1]
    text = f"Its correlation with their mean, two steps later, is {theirs:.2f}; with its own mRNA, {own:.2f}."
    by_targets = Remark("The targets show the protein's activity.", text.replace("-", "−"), True)
    courses = {"mRNA 1": series[:, :, 0], "Protein 1": protein, "Targets": targets}
    return Comparison(series, {"Pair tests on mRNA": (study, by_pairs), "Asking its targets": (courses, by_targets)})


def _with_p(result: Result, *pairs: Pair) -> str:
    return listing([f"{route(pair)} (p\u00a0=\u00a0{p_text(float(result.evidence[pair]))})" for pair in pairs])


COMPARISONS = {
    "timing": ComparisonLesson(
        "Shared timing",
        "Coming first is not regulating",
        "A stimulus can turn on gene 1, then 2, then 3. None regulates the next, yet a strong response lets each "
        "predict it, which is all that a Granger test asks. The one real target, gene 4, also repeats its regulator's "
        "chance ups and downs.",
        "Move the response between 0 and 10. Once the plain test is fooled, do more replicates help?",
        (
            Knob("response", "Size of the response, against the noise", (0, 1, 2, 3, 4, 6, 8, 10), 8),
            Knob("replicates", "Replicates", (2, 3, 4, 6, 8, 12), 4),
        ),
        ((0.15, 0), (0.85, 0.25), (0.15, 0.7), (0.85, 1)),
        "The Recommended method does this unasked. For the paper's, it is under “Regulator list and more”.",
        shared_timing,
    ),
    "curved": ComparisonLesson(
        "A U-shaped link",
        "A link can leave no correlation",
        "A gene may rise both when its regulator is unusually high and when it is unusually low. The best straight "
        "line through an even U is flat, so a linear test sees nothing there. Peeling takes any pair test, also one "
        "that fits curves.",
        "Move the bend between a line and a U. Where do more time points help the linear test?",
        (
            Knob("bend", "Bend of 1 → 2 (0 is a line, 1 a U)", tuple(k / 10 for k in range(11)), 1.0),
            Knob("length", "Time points (T)", _LENGTHS, 200),
        ),
        ((0.2, 0), (0.8, 0.5), (0.2, 1)),
        "For your own data, choose this Pair test under “Regulator list and more” in the sidebar.",
        curved_link,
    ),
    "flat": ComparisonLesson(
        "A flat transcript",
        "A flat transcript hides a regulator",
        "Gene 1 regulates genes 2, 3 and 4. But a stimulus switches on the protein that is already there, so its mRNA "
        "need not move, and mRNA is all that a pair test sees. If some targets are known, they act as its sensors.",
        "How far must the mRNA follow the protein before the pair tests find all three targets?",
        (Knob("shown", "How far mRNA 1 follows its protein (0 is flat)", tuple(k / 10 for k in range(11)), 0.0),),
        ((0.15, 0), (0.85, 0.3), (0.15, 1), (0.85, 1)),
        "For your own data, the Response page finds regulators this way, from a list of their known targets.",
        flat_transcript,
        "Response",
    ),
}
