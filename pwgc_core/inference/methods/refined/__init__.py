"""The paper's method, followed by the conditional check."""

from dataclasses import replace
from typing import Any

import numpy as np

from pwgc_core.inference.choices import Choices
from pwgc_core.inference.methods.interface import Revision
from pwgc_core.inference.methods.pwgc import Pwgc, RevisingMethod
from pwgc_core.inference.methods.refined.search import Search
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.reasons import Explanation, before_revision, explain_peeling, p_detail
from pwgc_core.inference.ranking.scores import ranking_scores
from pwgc_core.inference.refit import refit
from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import listing, p_text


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

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self.check = check = Search(self).of_all(progress)
        self.model = refit(
            tests.series, tests.p_max, check.sources, check.targets, check.orders, check.own_orders, course=tests.course
        )

    @classmethod
    def fate_of(cls, tests: PairTests, settings: Choices, source: int, target: int) -> Fate:
        """Only the pair's own target is searched."""
        peeled = Pwgc(tests, settings, None, None)
        before, is_chosen = Fate(peeled.fate[source, target]), source in Search(peeled).of_target(target)[0]
        if is_chosen == (before in EDGE_FATES):
            return before
        return Fate.ADDED if is_chosen else Fate.REMOVED

    def explain(self, source: int, target: int) -> Explanation:
        tests, check, fate = self.tests, self.check, Fate(self.fate[source, target])
        before = explain_peeling(tests, self.peeling, source, target)
        if fate in (Fate.NOT_TESTED, Fate.REQUIRED, Fate.FORBIDDEN):
            return before
        a, b = before.source, before.target
        given = [tests.data.names[other] for other in check.terms[target] if other not in (source, target)]
        held = f"given the past of {listing([f'{b} itself', *given], most=8)}"
        evidence = float(check.conditional[source, target])
        figures = (
            "" if np.isnan(evidence) else f"conditional p = {p_text(evidence)}, threshold {p_text(check.threshold)}"
        )
        if fate == Fate.KEPT:
            text = (
                f"{before.text} The conditional check confirms it: {held}, {a} still helps to predict {b} ({figures})."
            )
            return replace(before, text=text, given=given)
        if fate == Fate.ADDED:
            text = (
                f"{a} → {b} is added by the conditional check: {held}, {a} helps to predict {b} ({figures}). "
                f"{before_revision(before)}"
            )
            return Explanation(a, b, fate.key, text, given=given)
        if not figures:
            why = f"{held}, nothing is left for {a} to explain, or too few time points are left to test it"
        elif evidence < check.threshold:
            why = f"{held}, {a} adds too little to the prediction of {b} ({figures})"
        else:
            why = f"{held}, {a} would help ({figures}), but the time points cannot support it beside those chosen"
        if fate == Fate.REMOVED:
            text = f"{a} → {b} is removed by the conditional check: {why}. The peeling had kept it."
            return Explanation(a, b, fate.key, text, given=given)
        return replace(before, text=f"{before.text} The conditional check did not add it: {why}.", given=given)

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
