"""What every method offers: the class says what it can do, and an instance is its answer for one data set."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.choices import Choices, MethodNeeds
from pwgc_core.inference.curves import edge_curve
from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.interface import PairStatistics
from pwgc_core.inference.pairwise.nonlinear import NonlinearTest
from pwgc_core.inference.pairwise.threshold import Threshold, find_threshold
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.inference.peeling.reasons import Explanation
from pwgc_core.inference.ranking.scores import Ranked, ranking_scores
from pwgc_core.inference.refit import Model
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress


class Revision(NamedTuple):
    """The words for a last step that adds to the peeled edges and removes from them."""

    name: str  # follows "the", as in "conditional check"
    short: str  # likewise, in one word
    rule: str  # what it does, in a sentence or two


class Method(MethodNeeds, ABC):
    """A way from the pair tests to a network. The constructor does the work, and sets `model` to the fitted edges."""

    short_name: ClassVar[str] = ""  # in column headings, if the name is too long for one
    label: ClassVar[str]  # in the app's list
    summary: ClassVar[str]  # one sentence of help
    revision: ClassVar[Revision | None] = None
    takes_prior: ClassVar[bool] = False
    uses_alpha: ClassVar[bool] = True
    alpha_label: ClassVar[str] = "False discovery rate"
    alpha_help: ClassVar[str] = (
        "The share of significant links that you accept as chance. Higher finds more edges, and more wrong ones."
    )
    strength_meaning: ClassVar[str] = "the strength of the evidence"  # of `edge_strengths`

    model: Model

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        self.tests, self.settings = tests, settings

    @cached_property
    def threshold(self) -> Threshold:
        """The false-discovery threshold of the pair tests."""
        return find_threshold(self.tests.evidence, self.tests.tested, self.settings.alpha, self.settings.fdr)

    @cached_property
    def peeling(self) -> Peeling | None:
        """The untouched trace of the peeling, if the method `peels`."""
        return None

    @cached_property
    def knowledge(self) -> Knowledge:
        """The pairs that the user forbids and requires. Every method obeys."""
        return Knowledge.of(self.settings, self.tests.data)

    @cached_property
    def required_orders(self) -> np.ndarray:
        """The lags of each required edge: those of its pair test, as far as there is room, and at least one."""
        sources, targets = self.knowledge.required
        most = self.knowledge.room // np.bincount(targets)[targets]
        return np.clip(self.tests.statistics(sources, targets).order, 1, most)

    @classmethod
    def uses_peeling(cls) -> bool:
        """Whether the edges owe anything to the peeling. One that ranks itself only shows it, for comparison."""
        return cls.peels and not cls.ranks_itself

    @classmethod
    def only_peels(cls) -> bool:
        return cls.peels and cls.revision is None

    @classmethod
    def longest_delay(cls, data: Dataset, p_max: int) -> int:
        """In steps. A method may look further back than p_max."""
        return p_max

    @classmethod
    def preparation(cls, data: Dataset, chosen: dict[str, Any]) -> dict[str, Any]:
        """The keywords of `prepare`: the user's `chosen` ones, and any that this method takes by default.

        `infer` prepares whatever it is given, so the defaults must change nothing the second time.
        """
        return chosen

    @classmethod
    def data_notes(cls, data: Dataset, added: dict[str, Any]) -> list[str]:
        """The notes of prepared `data` as they hold for this method, which `added` these keywords of `prepare`."""
        return data.notes

    @property
    @abstractmethod
    def fate(self) -> np.ndarray:
        """The final `Fate` of each [source, target]."""

    @classmethod
    def fate_of(cls, tests: PairTests, settings: Choices, source: int, target: int) -> Fate:
        """One tested pair's final fate under these settings; unless it `uses_peeling`, only KEPT or NOT_SIGNIFICANT."""
        fit = cls(tests, settings, None, None)
        if cls.uses_peeling():
            return Fate(fit.fate[source, target])
        return Fate.KEPT if source in fit.model.sources[fit.model.targets == target] else Fate.NOT_SIGNIFICANT

    def _unpeeled_fate(self) -> np.ndarray:
        """The `fate` without a peeling: a tested pair that was not chosen is NOT_SIGNIFICANT."""
        fate = (~np.isnan(self.tests.evidence)).view(np.uint8)
        fate[self.model.sources, self.model.targets], fate[self.knowledge.forbidden] = self.edge_fates(), Fate.FORBIDDEN
        return fate

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each final fate."""
        return count_fates(self.fate)

    @abstractmethod
    def explain(self, source: int, target: int) -> Explanation:
        """The reason for the final fate of a pair that the user neither required nor forbade."""

    @cached_property
    def edge_statistics(self) -> PairStatistics:
        """The pair test of each edge of `model`."""
        return self.tests.statistics(self.model.sources, self.model.targets)

    def edge_fates(self) -> np.ndarray:
        """The `fate` of each edge of `model`, without the memory of all."""
        return np.where(self.knowledge.is_required(self.model.sources, self.model.targets), Fate.REQUIRED, Fate.KEPT)

    def edge_evidence(self) -> np.ndarray:
        """For each edge of `model`, what the table of edges is sorted by, largest first."""
        return self.tests.evidence[self.model.sources, self.model.targets]

    def edge_strengths(self) -> np.ndarray:
        """For each edge of `model`, how strong it is by the measure that chose it; 0 or more."""
        return np.maximum(np.nan_to_num(self.edge_evidence()), 0)

    @cached_property
    def weights(self) -> np.ndarray:
        """For each edge of `model`, its summed coefficients; NaN if it is a curve that both rises and falls."""
        model, tester = self.model, self.tests.tester
        if not isinstance(tester, NonlinearTest):
            return model.coefficients.sum(axis=1)
        curves = (
            edge_curve(tester, model, *edge) for edge in zip(model.sources, model.targets, model.orders, strict=True)
        )
        return np.array([curve.weights.sum() if curve.monotone else np.nan for curve in curves])

    @property
    def signs(self) -> np.ndarray:
        """For each edge of `model`, 1 if it activates, -1 if it represses, and 0 if it is not monotone."""
        return np.where(np.isnan(self.weights), 0, np.where(self.weights < 0, -1, 1))

    def edge_columns(self) -> dict[str, np.ndarray]:
        """Further columns of the table of edges, with a value for each edge of `model`."""
        return {}

    def ranking_evidence(self) -> np.ndarray:
        """The tests' part in the ranking, as [source, target]."""
        return self.tests.evidence

    def scores(self, progress: Progress | None) -> np.ndarray:
        """The ranking's score of each [source, target], as float32; NaN where untested."""
        if self.tests.tester.ranks_alone:
            return self.ranking_evidence() - np.float32(np.log(len(self.model.own)))
        return ranking_scores(self.tests, self.model, self.ranking_evidence(), progress)

    def best(self, rows: int) -> Ranked:
        """The top of the ranking, for a method that `ranks_itself`."""
        raise NotImplementedError

    def pair_values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """As `Result.pair_values`, for a method that `ranks_itself`."""
        raise NotImplementedError

    def notes(self) -> list[str]:
        """What a reader should know about this method's part in the result."""
        return []

    @abstractmethod
    def why_no_edges(self) -> str:
        """Why it found no edge among the tested pairs, and what to try. Follows "No edges: "."""

    @abstractmethod
    def description(self) -> list[str]:
        """What was done, as sentences for the methods section of a paper."""
