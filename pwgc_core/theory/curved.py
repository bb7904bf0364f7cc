"""The lesson on a link that the linear test misses: a chain 1 → 2 → 3 whose first step bends into a U."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.pipeline import infer
from pwgc_core.inference.result import Result
from pwgc_core.text import listing, p_text
from pwgc_core.theory.lessons import Knob
from pwgc_core.theory.sentences import Remark, route
from pwgc_core.theory.study import Study, study_of_fates
from pwgc_core.theory.wiring import chain

LABEL = "A U-shaped link"
TITLE = "A link can leave no correlation"
IDEA = (
    "Gene 2 rises when gene 1 is unusually high, and also when it is unusually low. The best straight line through "
    "such a U is flat, so a linear test sees nothing. Peeling takes any pair test, and one that fits curves finds it."
)
TASK = "Straighten the U, and the linear test finds the link too. More time points do not help it."
IN_THE_APP = "For your own data, choose it in the sidebar under More settings, Pair test."
KNOBS = (
    Knob("bend", "Bend of 1 → 2 (0 is a line, 1 a U)", tuple(k / 10 for k in range(11)), 1.0),
    Knob("length", "Time points (T)", (50, 100, 200, 400, 800, 1600, 3200), 200),
)
PLACES = ((0.2, 0), (0.8, 0.5), (0.2, 1))
TESTS = {"exact": "The linear test", "nonlinear": "The nonlinear test"}


@dataclass(frozen=True, eq=False)
class Comparison:
    """One simulated series, as [time, gene], and what each of `TESTS` made of it."""

    series: np.ndarray
    results: dict[str, Result]

    def study(self, test: str) -> Study:
        return study_of_fates(chain(), self.results[test].fate)

    def remark(self, test: str) -> Remark:
        result, study = self.results[test], self.study(test)
        found, p_value = (0, 1) in study.edges, p_text(max(float(result.evidence[0, 1]), 0))
        text = f"Its p-value is {p_value}."
        if test == "exact":
            correlation = f"{np.corrcoef(self.series[:-1, 0], self.series[1:, 1])[0, 1]:.2f}".replace("-", "−")
            text = f"The correlation is {correlation}, and the p-value {p_value}."
        elif found and (sign := result.edges.set_index(["source", "target"]).sign["1", "2"]) == 0:
            text += " The curve falls and then rises, so the edge has no sign."
        elif found:
            text += (
                f" The curve is close to monotone, so gene 1 counts as {'an activator' if sign > 0 else 'a repressor'}."
            )
        if study.wrong:
            text += f" It wrongly keeps {listing([route(pair) for pair in study.wrong])}."
        return Remark(f"{TESTS[test]} {'finds' if found else 'misses'} 1 → 2.", text, found)


@lru_cache(maxsize=128)
def compare_tests(bend: float, length: int) -> Comparison:
    """The link explains as much at every `bend`; only its shape changes."""
    series = np.random.default_rng(1).standard_normal((length + 2, 3))
    source, angle = series[:-1, 0], bend * np.pi / 2
    series[1:, 1] += np.cos(angle) * source + np.sin(angle) * (np.abs(source) - np.sqrt(2 / np.pi)) / np.sqrt(
        1 - 2 / np.pi
    )
    series[1:, 2] += 0.8 * series[:-1, 1]
    data = Dataset.from_arrays(series[2:], chain().names)
    return Comparison(series[2:], {test: infer(data, test=test, p_max=2, alpha=0.01) for test in TESTS})
