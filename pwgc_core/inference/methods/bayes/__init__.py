"""The recommended method: pair tests, peeling, and then one Bayesian model that decides the edges and the ranking."""

from typing import Any

import numpy as np
from scipy.special import expit

from pwgc_core.dataset import Dataset
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.methods.bayes import wording
from pwgc_core.inference.methods.bayes.posterior import BASES, Posterior, fit_posterior
from pwgc_core.inference.methods.interface import Revision
from pwgc_core.inference.methods.pwgc import RevisingMethod
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.reasons import Explanation, explain_peeling
from pwgc_core.inference.ranking.scores import Ranked, rank_rows
from pwgc_core.inference.zeros import LEAST_VALUES
from pwgc_core.notes import Note, without
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress
from pwgc_core.text import expected_errors, listing, percent

# With fewer genes the table is a selection, whose median says little about the sequencing depth.
_WHOLE_TRANSCRIPTOME = 500


class Bayes(RevisingMethod):
    """The edges are the longest top of the ranking in which the expected share of wrong ones is at most alpha."""

    name = "PWGC with a Bayesian model"
    short_name = "Bayes"
    label = "Recommended"
    summary = (
        "After peeling, one model gives each edge a probability. It allows for a shared time course, uneven times, "
        "unmeasured drivers and counts."
    )
    revision = Revision(
        "Bayesian model",
        "model",
        "Each target's regulators compete with each other, with its own time course and with unmeasured drivers. "
        "The likeliest edges are kept, as many as leave an expected share alpha of them wrong.",
    )
    alpha_label = "Share of wrong edges"
    alpha_help = (
        "The likeliest pairs become edges, as many as leave this share of them expected to be wrong. It moves that "
        "line and changes no probability. The peeling takes the same number as its false discovery rate."
    )
    pair_bytes = 1  # its own fate
    strength_meaning = "the probability"
    allows_for_course = takes_prior = ranks_itself = True

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        self._key = "posterior", settings.prior
        self.posterior: Posterior = tests.remember(
            self._key, lambda: fit_posterior(tests, settings.prior or (), progress, client)
        )
        rows = self._usual_rows
        while True:
            top = self.best(rows)
            within = np.cumsum(expit(-top.scores.astype(float))) <= settings.alpha * np.arange(1, len(top.scores) + 1)
            if len(top.scores) < rows or not within[-1]:
                break
            rows *= 8
        edges = np.count_nonzero(within)
        self.probability = expit(top.scores[:edges].astype(float))
        self.model = self._fit_edges(top.sources[:edges], top.targets[:edges], progress)

    @classmethod
    def preparation(cls, data: Dataset, chosen: dict[str, Any]) -> dict[str, Any]:
        """Keep every series, and put raw counts and other skewed levels on a log scale."""
        defaults: dict[str, Any] = {}
        if len(data.series) > 1 and not chosen.get("replicates"):
            defaults["replicates"] = "pool"
        if not chosen.get("log") and data.scale in ("counts", "levels"):
            defaults["log"] = True
            if data.scale == "counts" and len(data.names) >= _WHOLE_TRANSCRIPTOME and not chosen.get("cpm"):
                defaults["size_factors"] = True
        return chosen | defaults

    @classmethod
    def data_notes(cls, data: Dataset, added: dict[str, Any]) -> list[str]:
        notes = without(data.notes, "uneven_times", "pooled_steps")  # the model works in real time
        return [*notes, wording.LOGGED_UNASKED] if added.get("log") else notes

    @property
    def _usual_rows(self) -> int:
        return 1000 + 10 * len(self.tests.evidence)

    def best(self, rows: int) -> Ranked:
        """The usual top is found once for every alpha, and without the memory of all scores."""
        if rows > self._usual_rows:
            return rank_rows(self.posterior.scores(), rows)
        top = self.tests.remember((*self._key, "top"), lambda: rank_rows(self.posterior.scores(), self._usual_rows))
        return Ranked(*(column[:rows] for column in top))

    def scores(self, progress: Progress | None) -> np.ndarray:
        scores, done = np.empty_like(self.tests.evidence), 0
        for rows in self.posterior.scores():
            scores[done : done + len(rows)] = rows
            done += len(rows)
        return scores

    def edge_evidence(self) -> np.ndarray:
        return self.probability

    @cached_property
    def weights(self) -> np.ndarray:
        return self.posterior.weights(self.model.sources, self.model.targets)

    def pair_values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        posterior = self.posterior
        if name == "basis":
            return BASES[posterior.parts(sources, targets).argmax(axis=0)]
        if name == "probability":
            return expit(posterior.pair_scores(sources, targets).astype(float))
        if name == "alternative":
            probabilities = self.pair_values("probability", sources, targets)
            rows = zip(probabilities.tolist(), sources.tolist(), targets.tolist(), strict=True)
            found, names = (posterior.better_explanation(*row) for row in rows), self.tests.data.names
            return np.array([names[each] if isinstance(each, int) else each or "" for each in found], str)
        ask = {"score": posterior.pair_scores, "weight": posterior.weights, "prior": posterior.supported}[name]
        return ask(sources, targets)

    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        probability = self.posterior.verdict(source, target)[0]
        return probability, percent(probability)

    def explain(self, source: int, target: int) -> Explanation:
        before = explain_peeling(self.tests, self.peeling, source, target)
        if before.fate == Fate.NOT_TESTED.key:
            return before
        return wording.explanation(self, self.posterior, before, source, target)

    def notes(self) -> list[str]:
        found = wording.notes(self, self.posterior)
        return [Note("revised", f"The Bayesian model {self._outcome}."), *found] if len(self.probability) else found

    @property
    def _outcome(self) -> str:
        return f"{self.changes}; {expected_errors(len(self.probability), float((1 - self.probability).sum()))}"

    def why_no_edges(self) -> str:
        if self.posterior.fit is None:
            return (
                f"too few genes are above zero in {LEAST_VALUES} samples or more. Use genes that are better expressed."
            )
        top, names = self.best(1), self.tests.data.names
        return (
            f"none is sure enough for alpha = {self.settings.alpha:g}. The best lead, {names[top.sources[0]]} → "
            f"{names[top.targets[0]]}, has a probability of {percent(float(expit(top.scores[0])))}. "
            f"What would help most: {listing(wording.measures(self, self.posterior))}."
        )

    def description(self) -> list[str]:
        prior = " and the weight of a prior network" if self.settings.prior else ""
        outcome = f", which {self._outcome}" if len(self.probability) else ""
        return [
            *super().description(),
            "Each gene was then regressed, in real time, on its own past, a Gaussian-process time course, latent "
            "factors and a sparse set of regulators (lagged, linear or by Hill functions, or within the same step), by "
            f"Bayesian model averaging, with the priors{prior} learnt from the data.",
            "Edges were taken in order of posterior probability while their expected share of errors was at most "
            f"{self.settings.alpha:g}{outcome}.",
        ]
