"""A fitted model that shows the edges of a saved analysis, where today's code would choose others."""

from dataclasses import replace

import numpy as np

from pwgc_core.inference.methods.interface import Method, Revision
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.peeling.fates import EDGE_FATES, Fate
from pwgc_core.inference.peeling.reasons import Explanation
from pwgc_core.inference.ranking.scores import Ranked
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress


class SavedEdges(RevisingMethod):
    """The pair tests, peeling, ranking and probabilities are `today`'s. The edges and their signs are as saved."""

    revision = Revision("saved analysis", "saved", "The edges are those that were saved.")

    def __init__(self, today: Method, sources: np.ndarray, targets: np.ndarray, signs: np.ndarray, notes: list[str]):
        self.today, self.tests, self.settings, self.threshold = today, today.tests, today.settings, today.threshold
        vars(self)["peeling"] = today.peeling  # None for a method that does not peel
        self.model = self._fit_edges(sources, targets, None)
        self._signs, self._notes = signs, notes

    @cached_property
    def fate(self) -> np.ndarray:
        return super().fate if self.today.peels else self._unpeeled_fate()

    def edge_fates(self) -> np.ndarray:
        return super().edge_fates() if self.today.peels else Method.edge_fates(self)

    @property
    def signs(self) -> np.ndarray:
        return self._signs

    def edge_evidence(self) -> np.ndarray:
        ends = self.model.sources, self.model.targets
        return self.pair_values("probability", *ends) if self.today.ranks_itself else super().edge_evidence()

    def explain(self, source: int, target: int) -> Explanation:
        found, fate = self.today.explain(source, target), Fate(self.fate[source, target])
        if (fate in EDGE_FATES) == (self.today.fate[source, target] in EDGE_FATES):
            return found
        then = "was an edge" if fate in EDGE_FATES else "was no edge"
        text = f"{found.source} → {found.target} {then} when this analysis was saved. Computed today: {found.text}"
        return replace(found, fate=fate.key, text=text, paths=[])

    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        return float(self.tests.evidence[source, target]), "as saved"

    def scores(self, progress: Progress | None) -> np.ndarray:
        return self.today.scores(progress)

    def best(self, rows: int) -> Ranked:
        return self.today.best(rows)

    def pair_values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return self.today.pair_values(name, sources, targets)

    def notes(self) -> list[str]:
        return self._notes

    def why_no_edges(self) -> str:
        return "there were none when this analysis was saved."

    def description(self) -> list[str]:
        return [f"The edges are those that an earlier release found by {self.today.name}."]
