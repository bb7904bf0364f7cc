"""The paper's method, and the common ground of the methods that go on from its peeling."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from pwgc_core.inference.choices import Choices
from pwgc_core.inference.methods.interface import Method, Revision
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.threshold import FDR_NAMES, multiplicity
from pwgc_core.inference.peeling.algorithm import Peeling, peel
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import among
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling
from pwgc_core.inference.refit import Model, refit_pairs
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import count, listing, p_text

_PAPER = "Kinnear and Mazumdar, “Graph Topological Aspects of Granger Causal Network Learning”"


class PeelingMethod(Method):
    """Thresholds the pair tests and peels. A subclass goes on to set `model`."""

    peels = True

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        if self.uses_peeling():
            self.peeling = self._peel(progress)

    @cached_property
    def peeling(self) -> Peeling:
        return self._peel(None)

    def _peel(self, progress: Progress | None) -> Peeling:
        return peel(
            self.tests.evidence,
            self.tests.strength,
            self.threshold,
            drop_both=self.settings.bidirectional == "drop",
            forbidden=self.knowledge.forbidden,
            required=self.knowledge.required,
            progress=progress,
        )

    def _fit_edges(self, sources: np.ndarray, targets: np.ndarray, progress: Progress | None) -> Model:
        """The model of these edges. Their statistics give it the lags, and are kept for the table."""
        self.edge_statistics = self.tests.statistics(sources, targets, progress)
        orders = np.maximum(self.edge_statistics.order, self.knowledge.is_required(sources, targets))
        return refit_pairs(self.tests, sources, targets, orders, progress)

    def why_no_edges(self) -> str:
        tests, threshold = self.tests, self.threshold
        if passed := threshold.significant:
            dropped = self.settings.bidirectional == "drop"
            remedy = "Keep the stronger direction of two-way pairs" if dropped else "Try another p_max"
            stages = ["the forbidden pairs"] * bool(self.knowledge.forbid) + ["the pruning"]
            stage = listing([*stages, f"the {self.revision.name}"] if self.revision else stages)
            return f"{count(passed, 'link')} passed the test, but none survived {stage}. {remedy}."
        source, target = np.unravel_index(np.argmax(np.fmax(tests.evidence, -1e9)), tests.evidence.shape)
        best = max(float(tests.evidence[source, target]), 0.0)
        needed = float(np.exp(-best) * multiplicity(tests.tested, threshold.rule))
        raise_alpha = f"an alpha above {needed:.2g}, " if needed <= 0.25 else ""
        return (
            f"no pair is significant. The strongest, {tests.data.names[source]} → {tests.data.names[target]}, has "
            f"p = {p_text(best)}, and among {count(tests.tested, 'test')} it needs {p_text(threshold.evidence)}. Try "
            f"{raise_alpha}fewer variables or a list of regulators, another p_max, or more time points or replicates."
        )

    def description(self) -> list[str]:
        tests, threshold = self.tests, self.threshold
        test = tests.tester.description.format(lags=count(tests.p_max, "lag"))
        if tests.course is not None:
            test += ", given each variable's time course"
        two_way = "were dropped" if self.settings.bidirectional == "drop" else "kept their stronger direction"
        return [
            f"Granger causality was tested in {count(tests.tested, 'ordered pair')} by {test}; "
            f"{threshold.significant:,} passed the {FDR_NAMES[threshold.rule]} threshold at "
            f"alpha = {threshold.alpha:g}.",
            f"Pairs significant both ways {two_way}. "
            f"Variables were then ordered into {count(len(self.peeling.layers), 'layer')}, and links explained by a "
            f"path or a shared ancestor were pruned ({_PAPER}).",
        ]


class Pwgc(PeelingMethod):
    """The peeled edges are the network."""

    name = "PWGC"
    label = "The paper's (PWGC)"
    summary = "Tests every pair, then peels layers and prunes the links that other edges explain."
    any_test = True

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self.model = self._fit_edges(
            *self.knowledge.with_required(self.peeling.sources, self.peeling.targets), progress
        )

    @property
    def fate(self) -> np.ndarray:
        return self.peeling.fate

    def explain(self, source: int, target: int) -> Explanation:
        return explain_peeling(self.tests, self.peeling, source, target)


class RevisingMethod(PeelingMethod):
    """Ends with a step that revises the peeled edges. What it added and removed follows from `model`."""

    revision: ClassVar[Revision]

    @abstractmethod
    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        """What the last step made of a pair: a number to sort by, and a few characters to show, such as "p 0.01"."""

    @property
    def changes(self) -> str:
        """What the last step did, to follow its name in a sentence."""
        return f"added {count(len(self.added[0]), 'edge')} and removed {len(self.removed[0]):,}"

    @cached_property
    def added(self) -> tuple[np.ndarray, np.ndarray]:
        """Sources and targets of the edges that the peeling did not have."""
        new = self.edge_fates() == Fate.ADDED
        return self.model.sources[new], self.model.targets[new]

    @cached_property
    def removed(self) -> tuple[np.ndarray, np.ndarray]:
        """Sources and targets of the peeled edges that did not survive."""
        gone = ~among((self.peeling.sources, self.peeling.targets), (self.model.sources, self.model.targets))
        return self.peeling.sources[gone], self.peeling.targets[gone]

    def edge_fates(self) -> np.ndarray:
        peeled = among((self.model.sources, self.model.targets), (self.peeling.sources, self.peeling.targets))
        fates = super().edge_fates()
        return np.where((fates == Fate.KEPT) & ~peeled, Fate.ADDED, fates)

    @cached_property
    def fate(self) -> np.ndarray:
        fate = self.peeling.fate.copy()
        fate[self.added], fate[self.removed] = Fate.ADDED, Fate.REMOVED
        return fate
