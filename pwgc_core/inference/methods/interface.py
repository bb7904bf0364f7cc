"""What every method offers: the class says what it can do, and an instance is its answer for one data set."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling.algorithm import Peeling
from pwgc_core.inference.peeling.fates import Fate, count_fates
from pwgc_core.inference.peeling.reasons import Explanation
from pwgc_core.inference.ranking.scores import ranking_scores
from pwgc_core.inference.refit import Model
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress

if TYPE_CHECKING:  # the settings are checked against the table of methods
    from pwgc_core.inference.settings import Settings


class Revision(NamedTuple):
    """The words for a last step that adds to the peeled edges and removes from them."""

    name: str  # follows "the", as in "conditional check"
    short: str  # likewise, in one word
    rule: str  # what it does, in a sentence or two


class Method(ABC):
    """A way from the pair tests to a network. The constructor does the work, and sets the three attributes.

    Attributes:
        threshold: The false-discovery threshold of the pair tests.
        peeling: The untouched trace of the peeling, if the method `peels`.
        model: The final edges, fitted.
    """

    name: ClassVar[str]  # in reports and sentences
    short_name: ClassVar[str] = ""  # in column headings, if the name is too long for one
    label: ClassVar[str]  # in the app's list
    summary: ClassVar[str]  # one sentence of help
    peels: ClassVar[bool] = False
    revision: ClassVar[Revision | None] = None
    uses_alpha: ClassVar[bool] = True
    pair_bytes: ClassVar[int] = 0  # the memory it adds for each ordered pair
    strength_meaning: ClassVar[str] = "the strength of the evidence"  # of `edge_strengths`

    threshold: Threshold
    peeling: Peeling | None = None
    model: Model

    def __init__(self, tests: PairTests, settings: "Settings", progress: Progress | None, client: Any) -> None:
        self.tests, self.settings = tests, settings

    @classmethod
    def only_peels(cls) -> bool:
        """Whether the peeled edges are final, so that no pair is judged given its target's other regulators."""
        return cls.peels and cls.revision is None

    @classmethod
    def preparation(cls, data: Dataset, chosen: dict[str, Any]) -> dict[str, Any]:
        """The keywords of `prepare`: the user's `chosen` ones, and any that this method takes by default.

        `infer` prepares whatever it is given, so the defaults must change nothing the second time.
        """
        return chosen

    @property
    @abstractmethod
    def fate(self) -> np.ndarray:
        """The final `Fate` of each [source, target]."""

    @cached_property
    def counts(self) -> dict[Fate, int]:
        """How many ordered pairs met each final fate."""
        return count_fates(self.fate)

    @abstractmethod
    def explain(self, source: int, target: int) -> Explanation:
        """The reason for a pair's final fate."""

    def edge_evidence(self) -> np.ndarray:
        """For each edge of `model`, what the table of edges is sorted by, largest first."""
        return self.tests.evidence[self.model.sources, self.model.targets]

    def edge_strengths(self) -> np.ndarray:
        """For each edge of `model`, how strong it is by the measure that chose it; 0 or more."""
        return np.maximum(np.nan_to_num(self.edge_evidence()), 0)

    def edge_columns(self) -> dict[str, np.ndarray]:
        """Further columns of the table of edges, with a value for each edge of `model`."""
        return {}

    def scores(self, progress: Progress | None) -> np.ndarray:
        """The ranking's score of each [source, target], as float32; NaN where untested."""
        return ranking_scores(self.tests, self.model, self.tests.evidence, progress)

    def ranking_columns(self, sources: np.ndarray, targets: np.ndarray) -> dict[str, np.ndarray]:
        """Further columns of the ranking, for these pairs."""
        return {}

    def notes(self) -> list[str]:
        """What a reader should know about this method's part in the result."""
        return []

    @abstractmethod
    def why_no_edges(self) -> str:
        """Why it found no edge among the tested pairs, and what to try. Follows "No edges: "."""

    @abstractmethod
    def description(self) -> list[str]:
        """What was done, as sentences for the methods section of a paper."""
