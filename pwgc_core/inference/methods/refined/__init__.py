"""The paper's method, followed by the conditional check."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pwgc_core.inference.methods.interface import Revision
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.methods.refined.reasons import explain_check
from pwgc_core.inference.methods.refined.search import conditional_check
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling, p_detail
from pwgc_core.inference.ranking.scores import ranking_scores
from pwgc_core.inference.refit import refit
from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import p_text

if TYPE_CHECKING:
    from pwgc_core.inference.settings import Settings


class Refined(RevisingMethod):
    """Stepwise regression for each target, starting from its peeled regulators."""

    name = "PWGC with the conditional check"
    short_name = "Refined"
    label = "With conditional check"
    summary = (
        "After peeling, tests each regulator given the others. This recovers feedback and feed-forward loops, "
        "which peeling alone cannot keep."
    )
    revision = Revision(
        "conditional check",
        "check",
        "Each pair is tested again, now given the target's other regulators. "
        "Unlike peeling, this can keep feedback and feed-forward loops.",
    )
    pair_bytes = 5  # its own evidence and fate

    def __init__(self, tests: PairTests, settings: "Settings", progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self.check = check = conditional_check(tests, self.peeling, progress=progress)
        self.model = refit(
            tests.series, tests.p_max, check.sources, check.targets, check.orders, check.own_orders, course=tests.course
        )

    def explain(self, source: int, target: int) -> Explanation:
        before = explain_peeling(self.tests, self.peeling, source, target)
        return explain_check(self.tests, self.check, before, Fate(self.fate[source, target]), source, target)

    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        evidence = self.check.conditional[source, target]
        return float(np.fmax(evidence, 0)), p_detail(evidence)

    def edge_evidence(self) -> np.ndarray:
        return self.check.evidence

    def edge_columns(self) -> dict[str, np.ndarray]:
        return {"conditional_p_value": np.exp(-self.check.evidence)}

    def scores(self, progress: Progress | None) -> np.ndarray:
        return ranking_scores(self.tests, self.model, self.check.conditional, progress)

    def notes(self) -> list[str]:
        needed = (
            f"given a target's other regulators, an edge needed a p-value of {p_text(self.check.threshold)} or less"
        )
        return [Note("revised", f"The conditional check {self.changes}; {needed}.")]

    def description(self) -> list[str]:
        return [
            *super().description(),
            "Each target's regulators were then re-examined by F tests conditional on its other regulators, "
            f"which {self.changes}.",
        ]
