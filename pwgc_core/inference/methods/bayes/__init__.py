"""The recommended method: one Bayesian model decides the edges and the ranking. The peeling is only set beside it."""

from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.choices import Choices
from pwgc_core.inference.methods.bayes import wording
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.model import fit_model
from pwgc_core.inference.methods.bayes.posterior import Posterior
from pwgc_core.inference.methods.bayes.terms import delays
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
from pwgc_core.text import count, expected_errors, listing, percent

# With fewer genes the table is a selection, whose median says little about the sequencing depth.
_WHOLE_TRANSCRIPTOME = 500


class Bayes(RevisingMethod):
    """The edges are the longest top of the ranking in which the expected share of wrong ones is at most alpha."""

    name = "Bayesian regression"
    short_name = "Bayes"
    label = "Recommended"
    summary = (
        "One model gives each edge a probability, without peeling. It allows for a shared time course, uneven times, "
        "unmeasured drivers and counts."
    )
    revision = Revision(
        "Bayesian model",
        "model",
        "It does not start from the peeling: each target's regulators compete afresh, with each other, with its own "
        "time course and with unmeasured drivers. The most probable edges are kept, as many as leave an expected "
        "share alpha of them wrong.",
    )
    alpha_label = "Share of wrong edges"
    alpha_help = (
        "The most probable pairs become edges, as many as leave this share of them expected to be wrong. It moves that "
        "line and changes no probability. The peeling, which is only shown for comparison, takes the same number."
    )
    pair_bytes = 1  # its own fate
    strength_meaning = "the probability"
    allows_for_course = takes_prior = ranks_itself = True

    def __init__(self, tests: PairTests, settings: Choices, progress: Progress | None, client: Any) -> None:
        super().__init__(tests, settings, progress, client)
        prior, self._key = settings.prior or (), (settings.prior, self.knowledge.key)
        fitted = tests.remember(("model", prior), lambda: fit_model(tests, prior, progress, client))
        self.posterior: Posterior = tests.remember(
            ("posterior", *self._key), lambda: Posterior.of(fitted, self.knowledge, tests.evidence)
        )
        top = self.posterior.possible_edges
        wrong = np.cumsum(1 - self.pair_values("probability", top.sources, top.targets))
        edges = np.count_nonzero(wrong <= settings.alpha * np.arange(1, len(wrong) + 1))
        self.model = self._fit_edges(*self.knowledge.with_required(top.sources[:edges], top.targets[:edges]), progress)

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

    @classmethod
    def longest_delay(cls, data: Dataset, p_max: int) -> int:
        return delays(data, p_max)

    def best(self, rows: int) -> Ranked:
        """The usual top is found once for every alpha, and without the memory of all scores."""
        top, usual = self.posterior.possible_edges, 1000 + 10 * len(self.tests.evidence)
        if rows > max(usual, len(top.scores)):
            top = rank_rows(self.posterior.scores(), rows)
        elif rows > len(top.scores):
            top = self.tests.remember(("top", *self._key), lambda: rank_rows(self.posterior.scores(), usual))
        return Ranked(*(column[:rows] for column in top))

    def scores(self, progress: Progress | None) -> np.ndarray:
        scores, done = np.empty_like(self.tests.evidence), 0
        for rows in self.posterior.scores():
            scores[done : done + len(rows)] = rows
            done += len(rows)
        return scores

    def edge_evidence(self) -> np.ndarray:
        return self.pair_values("probability", self.model.sources, self.model.targets)

    @cached_property
    def weights(self) -> np.ndarray:
        return self.pair_values("weight", self.model.sources, self.model.targets)

    def edge_columns(self) -> dict[str, np.ndarray]:
        has_twins = self.posterior.fitted and self.posterior.fitted.twins
        return {"twins": self.pair_values("twins", self.model.sources, self.model.targets)} if has_twins else {}

    def pair_values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        posterior, names = self.posterior, self.tests.data.names
        if name == "twins":
            twins = posterior.fitted.twins if posterior.fitted else {}
            return np.array([", ".join(names[k] for k in twins.get(a, ()) if k != a) for a in sources.tolist()], str)
        if name == "alternative":
            rows = zip(
                posterior.values("probability", sources, targets), sources.tolist(), targets.tolist(), strict=True
            )
            found = (posterior.better_explanation(*row) for row in rows)
            return np.array([names[each] if isinstance(each, int) else each or "" for each in found], str)
        return posterior.values(name, sources, targets)

    def revised_evidence(self, source: int, target: int) -> tuple[float, str]:
        probability = float(self.pair_values("probability", np.array([source]), np.array([target]))[0])
        return probability, percent(probability)

    def explain(self, source: int, target: int) -> Explanation:
        before = explain_peeling(self.tests, self.peeling, source, target)
        if before.fate == Fate.NOT_TESTED.key:
            return before
        return wording.explanation(self, self.posterior, before, source, target)

    def notes(self) -> list[str]:
        outcome: list[str] = [Note("revised", f"By the Bayesian model, {self._errors}.")] if self._errors else []
        return outcome + wording.notes(self, self.posterior)

    @property
    def _errors(self) -> str:
        inferred = self.edge_evidence()[len(self.knowledge.require) :]
        return expected_errors(len(inferred), float((1 - inferred).sum())) if len(inferred) else ""

    def why_no_edges(self) -> str:
        if self.posterior.fitted is None:
            return (
                f"too few genes are above zero in {LEAST_VALUES} samples or more. Use genes that are better expressed."
            )
        return (
            f"no pair is probable enough for alpha = {self.settings.alpha:g}.{wording.best_lead(self, self.posterior)} "
            f"What would help most: {listing(wording.measures(self, self.posterior))}."
        )

    def description(self) -> list[str]:
        data = self.tests.data
        prior = ", and the weight of a prior network," if self.settings.prior else ""
        is_listed = len(self.tests.sources) < len(data.names)
        listed = " Only listed regulators were reported, but all genes competed." if is_listed else ""
        return [
            "Each gene was regressed, in real time, on its own past, a Gaussian-process time course, latent factors "
            f"and a sparse set of regulators (after up to {count(delays(data, self.tests.p_max), 'step')}, linearly or "
            "by Hill functions, or within the same step), by Bayesian model averaging under a spike-and-slab prior. "
            f"The priors{prior} were learnt from all genes (empirical Bayes).{listed}",
            f"Pairs with a posterior probability of at least {HYPER.least_edge:g} were taken as edges, in order of "
            f"probability, while their expected share of errors was at most {self.settings.alpha:g}"
            f"{self._errors and f'; {self._errors}'}. Pairwise tests and peeling played no part in that choice.",
        ]
