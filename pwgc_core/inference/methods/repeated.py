"""Repeated peeling, which the paper proposes for graphs that are not strongly causal.

Each further round takes the residuals of the network so far as its data, and peels a strongly causal graph from them.
The edges of all rounds are then fitted together.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.curves import curve_residuals
from pwgc_core.inference.methods.interface import Revision
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.pairwise.all_pairs import PairTests, choose_tests, run_pair_tests
from pwgc_core.inference.pairwise.nonlinear import NonlinearTest
from pwgc_core.inference.pairwise.threshold import find_threshold
from pwgc_core.inference.peeling.algorithm import Peeling, peel
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling, p_detail, pair_p
from pwgc_core.inference.refit import refit_pairs
from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count, listing


class Round(NamedTuple):
    """The tests of one round, and their peeling. Edges so far and forbidden pairs count as not tested."""

    number: int
    tests: PairTests
    peeling: Peeling


class Repeated(RevisingMethod):
    """`"pwgc"` with `rounds` above 1.

    Attributes:
        rounds: Those that ran, the first included. A round that adds nothing is the last.
    """

    name = "PWGC with repeated peeling"
    label = "Repeated peeling"
    summary = "Peels again what the edges so far leave unexplained, which can bring back loops."
    revision = Revision(
        "repeated peeling",
        "repetition",
        "What the edges so far explain is taken out of every series, and the residuals are tested and peeled again. "
        "A link that a path explained is now gone, and a real one remains.",
    )
    any_test = True
    pair_bytes = 1  # its own fate; each round checks the room for its tests

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self.rounds = [Round(1, tests, self.peeling)]
        self._too_short = False
        orders = [self.required_orders]
        while True:
            latest = self.rounds[-1]
            orders.append(latest.tests.statistics(latest.peeling.sources, latest.peeling.targets, progress).order)
            self._refit(np.concatenate(orders), progress)
            added = len(self.model.sources if latest.number == 1 else latest.peeling.sources)
            if latest.number == settings.rounds or not added:
                break
            if not self._can_test(residuals := self._residuals()):
                self._too_short = True
                break
            self.rounds.append(self._next_round(residuals, progress, client))

    def _refit(self, orders: np.ndarray, progress: Progress | None) -> None:
        sources, targets = np.concatenate([(r.peeling.sources, r.peeling.targets) for r in self.rounds], axis=1)
        self.model = refit_pairs(self.tests, *self.knowledge.with_required(sources, targets), orders, progress)

    def _residuals(self) -> Dataset:
        """What the edges so far leave. Times and design stay, since they say which series share a course."""
        tests, data = self.tests, self.tests.data
        used = [k for k, length in enumerate(data.lengths) if length > tests.p_max]
        times = [data.times[k][tests.p_max :] for k in used]
        if isinstance(tests.tester, NonlinearTest):
            series = np.split(curve_residuals(tests.tester, self.model), np.cumsum(list(map(len, times)))[:-1])
        else:
            series = self.model.residuals(tests.series)
        return data.take(used, series=series, times=times)

    def _can_test(self, residuals: Dataset) -> bool:
        try:
            self.tests.tester.require(residuals.lengths, choose_tests(residuals, self.settings)[1])
        except InputError:
            return False
        return True

    def _next_round(self, residuals: Dataset, progress: Progress | None, client: Any) -> Round:
        model, number = self.model, len(self.rounds) + 1
        told = progress and (lambda share, doing: progress(share, f"Round {number}: {doing[0].lower()}{doing[1:]}"))
        tests = run_pair_tests(residuals, self.settings, progress=told, client=client)
        for matrix in (tests.evidence, tests.strength):
            matrix[model.sources, model.targets] = matrix[self.peeling.fate == Fate.NOT_TESTED] = np.nan
            self.knowledge.blank(matrix)
        tests = replace(tests, tested=int(np.count_nonzero(~np.isnan(tests.evidence))))
        threshold = find_threshold(tests.evidence, tests.tested, self.settings.alpha, self.settings.fdr)
        drop_both = self.settings.bidirectional == "drop"
        return Round(number, tests, peel(tests.evidence, tests.strength, threshold, drop_both=drop_both, progress=told))

    def last_round(self, source: int, target: int) -> Round:
        """The round that kept a pair, or else the last that tested it."""
        return next((r for r in self.rounds[::-1] if r.peeling.fate[source, target] != Fate.NOT_TESTED), self.rounds[0])

    def explain(self, source: int, target: int) -> Explanation:
        first, last = explain_peeling(self.tests, self.peeling, source, target), self.last_round(source, target)
        if last.number == 1:
            return first
        if last.peeling.fate[source, target] == Fate.KEPT:
            return self._explain_added(first, last, source, target)
        if last.peeling.fate[source, target] == Fate.NOT_SIGNIFICANT:
            again = f"In the residuals of round {last.number} it is not significant"
        else:
            again = (
                f"In round {last.number} it passed the test, but was pruned as {self._fate_in(last, source, target)}"
            )
        return replace(first, text=f"{first.text} {again} (p = {pair_p(last.tests, source, target)}).")

    def _explain_added(self, reason: Explanation, later: Round, source: int, target: int) -> Explanation:
        before = self._fate_in(self.rounds[0], source, target)
        before = before if self.peeling.fate[source, target] == Fate.NOT_SIGNIFICANT else f"pruned as {before}"
        earlier = (r.peeling.sources[r.peeling.targets == target] for r in self.rounds[: later.number - 1])
        text = (
            f"{reason.source} → {reason.target} is added in round {later.number}. It was {before} in round 1, but with "
            f"the edges so far taken out, {reason.source} predicts what is left of {reason.target} "
            f"(p = {pair_p(later.tests, source, target)})."
        )
        given = [self.tests.data.names[node] for nodes in earlier for node in nodes]
        return Explanation(reason.source, reason.target, Fate.ADDED.key, text, given=given)

    @staticmethod
    def _fate_in(one: Round, source: int, target: int) -> str:
        return Fate(one.peeling.fate[source, target]).key.replace("_", " ")

    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        evidence = self.last_round(source, target).tests.evidence[source, target]
        return float(np.fmax(evidence, 0)), p_detail(evidence)

    def edge_evidence(self) -> np.ndarray:
        found = [r.tests.evidence[r.peeling.sources, r.peeling.targets] for r in self.rounds]
        return np.concatenate([self.tests.evidence[self.knowledge.required], *found])

    def edge_columns(self) -> dict[str, np.ndarray]:
        sizes = [len(self.required_orders), *(len(r.peeling.sources) for r in self.rounds)]
        numbers = np.repeat(np.arange(len(sizes)), sizes)  # required edges were there before round 1
        return {"round": numbers, "round_p_value": np.exp(-self.edge_evidence().astype(float))}

    def ranking_evidence(self) -> np.ndarray:
        evidence, added = self.tests.evidence.copy(), (self.model.sources, self.model.targets)
        evidence[added] = np.fmax(evidence[added], self.edge_evidence())
        return evidence

    def notes(self) -> list[str]:
        if self._too_short:
            why = f"the residuals are p_max = {self.tests.p_max} points shorter than the series"
            return [Note("one_round", f"Only one round was peeled: {why}, which is too short to test.")]
        if len(self.rounds) == 1:
            return []
        stopped = ", so no more rounds were run" if len(self.rounds) < self.settings.rounds else ""
        text = f"Peeling the residuals added {self._additions()}{stopped}. Alpha applies to each round on its own."
        return [Note("revised", text)]

    def description(self) -> list[str]:
        if len(self.rounds) == 1:
            return super().description()
        return [
            *super().description(),
            "The residuals of the fitted network were then tested and peeled in the same way, and all edges refitted "
            f"together after each round; this added {self._additions()}.",
        ]

    def _additions(self) -> str:
        return listing([f"{count(len(r.peeling.sources), 'edge')} in round {r.number}" for r in self.rounds[1:]], 10)
