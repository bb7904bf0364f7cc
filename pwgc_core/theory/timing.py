"""The lesson on shared timing: a stimulus moves four genes in turn, and only 3 → 4 is regulation."""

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
from pwgc_core.theory.wiring import Edge, Wiring

LABEL = "Shared timing"
TITLE = "Coming first is not regulating"
IDEA = (
    "A stimulus turns on gene 1, then 2, then 3. None regulates the next, yet each predicts it, which is all that a "
    "Granger test asks. The one real target, gene 4, also repeats its regulator's chance ups and downs."
)
TASK = "Take the response to 0, and the false links go. More replicates only make them surer."
IN_THE_APP = "The Recommended method does this unasked. For the paper's, it is under More settings."
KNOBS = (
    Knob("response", "Size of the response, against the noise", (0, 1, 2, 3, 4, 6, 8, 10), 8),
    Knob("replicates", "Replicates", (2, 3, 4, 6, 8, 12), 4),
)
PLACES = ((0.15, 0), (0.85, 0.25), (0.15, 0.7), (0.85, 1))
# By the value of `adjust`.
TESTS = {"none": "The plain test", "course": "With the course taken out"}
WIRING = Wiring(4, (Edge(3, 4, 0.7),))
_POINTS, _PEAKS, _WIDTH = 20, (5, 7, 9), 2.2


@dataclass(frozen=True, eq=False)
class Comparison:
    """Simulated replicates, as [replicate, time, gene], and what each of `TESTS` made of them."""

    series: np.ndarray
    results: dict[str, Result]

    def study(self, test: str) -> Study:
        return study_of_fates(WIRING, self.results[test].fate)

    def remark(self, test: str) -> Remark:
        study, evidence = self.study(test), self.results[test].fit().tests.evidence
        text = f"For 1 → 2, p = {p_text(max(float(evidence[0, 1]), 0))}."
        if test == "course":
            text = f"Each time point's mean over the replicates is subtracted, which leaves the ups and downs. {text}"
        if study.wrong:
            return Remark("It is fooled.", f"It keeps {listing(list(map(route, study.wrong)))}. {text}", False)
        if study.missed:
            return Remark("No false edge, but 3 → 4 is missed.", text, None)
        return Remark("Only the real edge is kept.", text, True)


@lru_cache(maxsize=128)
def compare_tests(response: float, replicates: int) -> Comparison:
    """The noise is the same at every `response`, and a further replicate leaves the others as they are."""
    series = np.random.default_rng(0).standard_normal((replicates, _POINTS + 1, 4))
    series[:, :, :3] += response * np.exp(-(((np.arange(-1, _POINTS)[:, None] - _PEAKS) / _WIDTH) ** 2) / 2)
    series[:, 1:, 3] += WIRING.edges[0].weight * series[:, :-1, 2]
    data = Dataset.from_arrays(list(series[:, 1:]), WIRING.names)
    return Comparison(series[:, 1:], {test: infer(data, p_max=1, alpha=0.01, adjust=test) for test in TESTS})
