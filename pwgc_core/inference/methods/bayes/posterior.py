"""The probability of every pair, and the order of the ranking. Neither depends on alpha."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from pwgc_core.inference.knowledge import Knowledge
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.model import Fitted
from pwgc_core.inference.methods.bayes.priors import lookup
from pwgc_core.inference.methods.bayes.timing import Timing
from pwgc_core.inference.ranking.scores import Ranked
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import chunks, map_parts

BASES = np.array(["timing", "fluctuations", "same_step", "regulator_list"])
# Below this probability a pair has no evidence worth naming.
NEGLIGIBLE = 0.02


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays by pair, for those that the search considered, and a last entry that stands for all others.

    Attributes:
        evidence: Of the pair tests. A pair that they did not test, or that the user decided, is not ranked.
        codes: Source × variables + target, ascending.
        basis, weight: The place in `BASES` of its strongest evidence, and the standardised slope of that.
    """

    fitted: Fitted | None
    knowledge: Knowledge
    evidence: np.ndarray
    codes: np.ndarray
    probability: np.ndarray
    basis: np.ndarray
    weight: np.ndarray

    @classmethod
    def of(cls, fitted: Fitted | None, knowledge: Knowledge, evidence: np.ndarray) -> "Posterior":
        n = len(evidence)
        found = _combined(fitted, knowledge) if fitted else [np.zeros(0, int)] * 5
        codes = found[0] * n + found[1]
        order = np.argsort(codes)
        return cls(fitted, knowledge, evidence, np.r_[codes[order], n * n], *(np.r_[x[order], 0] for x in found[2:]))

    def _find(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        codes = sources * len(self.evidence) + targets
        at = np.searchsorted(self.codes, codes)
        return np.where(self.codes[at] == codes, at, -1)

    def _unranked(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return np.isnan(self.evidence[sources, targets]) | self.knowledge.is_listed(sources, targets)

    @cached_property
    def possible_edges(self) -> Ranked:
        """The top of the ranking, as far as it goes by probability alone."""
        some = np.flatnonzero(self.probability >= HYPER.least_edge)
        some = some[~self._unranked(*np.divmod(self.codes[some], len(self.evidence)))]
        some = some[np.argsort(-self.probability[some], kind="stable")]
        sources, targets = np.divmod(self.codes[some], len(self.evidence))
        return Ranked(sources, targets, _score(self.probability[some], 0))

    def values(self, name: str, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Each pair's "probability", "score", "basis", "weight" or "prior"."""
        at, fitted = self._find(sources, targets), self.fitted
        probability = self.probability[at]
        if name == "probability":
            return np.where(self._unranked(sources, targets), np.nan, probability)
        if fitted is None:
            nothing = {"score": _score(probability, 0 * self.evidence[sources, targets]), "basis": BASES[0 * at]}
            return nothing.get(name, np.zeros(len(at), bool))
        a, b = fitted.place[sources], fitted.place[targets]
        modelled = (a >= 0) & (b >= 0)
        if name == "prior":
            return (lookup(fitted.prior.known, b, a) > 0) & modelled
        # Timing costs a pass over all pairs, which the probable ones need not wait for.
        leads = modelled & (probability < (HYPER.least_edge if name == "score" else NEGLIGIBLE))
        timing, correlation = np.zeros((2, len(at)), np.float32)
        for part in chunks(leads.sum(), 2**14) if leads.any() else ():
            some = np.flatnonzero(leads)[part]
            timing[some] = HYPER.timing * fitted.timing.of_pairs(a[some], b[some])
            correlation[some] = fitted.timing.correlation(a[some], b[some])
        if name == "score":
            scores = _score(probability, timing + leads * self._hubs[a])
            return np.where(self._unranked(sources, targets), np.float32("nan"), scores)
        if name == "basis":
            return BASES[np.where(timing > probability, 0, self.basis[at])]
        return np.where(timing > probability, correlation, self.weight[at]).astype(float)

    @cached_property
    def _hubs(self) -> np.ndarray:
        """By source, a little for the pairs that the search did not consider, as hubs are likelier to have them."""
        counts = self.fitted.prior.counts if self.fitted else np.ones(1)
        return (NEGLIGIBLE * counts / counts.sum() * min(1, self.probability.sum() / len(counts))).astype(np.float32)

    def scores(self) -> Iterator[np.ndarray]:
        """The score of every [source, target], a few sources at a time; NaN where unranked."""
        parts = list(chunks(len(self.evidence), max(1, 2**20 // len(self.evidence))))
        timing = self.fitted.timing if self.fitted else None  # once, and not in every thread
        for batch in chunks(len(parts), 4):
            yield from map_parts(lambda part: self._scores(part, timing), parts[batch])

    def _scores(self, part: slice, timing: Timing | None) -> np.ndarray:
        n, found = len(self.evidence), self.evidence[part] * np.float32(0)
        if self.fitted and timing:
            place = self.fitted.place[part]
            rows = np.flatnonzero((place >= 0) & self.fitted.prior.listed[place])
            where = rows if len(self.fitted.genes) == n else np.ix_(rows, self.fitted.genes)
            found[where] += np.float32(HYPER.timing) * timing.from_sources(place[rows]) + self._hubs[place[rows], None]
        some = slice(*np.searchsorted(self.codes, [part.start * n, part.stop * n]))
        cells = self.codes[some] - part.start * n
        considered, found = _score(self.probability[some], found.flat[cells]), _lead_score(found)
        found.flat[cells] = np.where(np.isnan(found.flat[cells]), np.nan, considered)
        for a, b in (self.knowledge.required, self.knowledge.forbidden):
            inside = (a >= part.start) & (a < part.stop)
            found[a[inside] - part.start, b[inside]] = np.nan
        return found

    @cached_property
    def regulators(self) -> dict[int, list[tuple[int, float]]]:
        """By target, its plausible regulators, listed or not, best first, each with its probability."""
        found: dict[int, list[tuple[int, float]]] = {}
        some = np.flatnonzero(self.probability > HYPER.least_edge)
        for pair in some[np.argsort(-self.probability[some], kind="stable")]:
            source, target = divmod(int(self.codes[pair]), len(self.evidence))
            found.setdefault(target, []).append((source, float(self.probability[pair])))
        return found

    def better_explanation(self, probability: float, source: int, target: int) -> int | str | None:
        """What explains the target better than an unlikely source does: a gene, or one of two other causes."""
        if probability >= 0.5 or self.fitted is None or (place := self.fitted.place[target]) < 0:
            return None
        for gene, chance in self.regulators.get(target, ()):
            if gene not in self.fitted.twins.get(source, [source]) and chance > probability:
                return gene
        if self.fitted.has_course[place]:
            return "own course"
        return "unmeasured driver" if self.fitted.has_factor[place] else None


def _score(probability: np.ndarray, hints: np.ndarray | float) -> np.ndarray:
    """The log odds of a pair that may be an edge. For any other, `hints` that are no probability count too."""
    log_odds = logit(np.maximum(probability, HYPER.least_edge))
    return np.where(probability >= HYPER.least_edge, log_odds, _lead_score(probability + hints)).astype(np.float32)


def _lead_score(chance: np.ndarray) -> np.ndarray:
    """Scaled so that no lead outranks a pair that may be an edge."""
    return np.log((chance + 1e-12) * (HYPER.least_edge / (HYPER.least_edge + HYPER.timing)))


def _combined(fitted: Fitted, knowledge: Knowledge) -> list[np.ndarray]:
    """The sources, targets, probabilities, bases and weights of all candidates of either stage."""
    (lagged, slopes), (within, within_slopes) = (
        fitted.candidates(s, knowledge) for s in (fitted.lagged, fitted.same_step)
    )
    a, b = (lagged + within).nonzero()
    uses = fitted.lagged.tally.shapes.sum(axis=0)
    follows = _tempered(lookup(lagged, a, b), hill=uses[-3:-1].sum() / (uses.sum() + 1))
    # Genes move together if a third regulates both, as in an operon; or either the other, if it is a regulator at all.
    together, prior = lookup(within, a, b) * (1 - lookup(lagged, b, a)), fitted.same_step.state.prior
    panel, in_genome = HYPER.regulators
    share = np.clip((panel / len(prior.listed)) ** 2, in_genome, 1) if prior.listed.all() else 1
    direct = together * share / (1 + 2 * share)
    by_list = together * min(HYPER.list_direction, 1 / (1 + prior.unlisted)) * (prior.listed[a] & ~prior.listed[b])
    by_data = follows + (1 - follows) * direct
    basis = np.select([by_list > by_data, direct > follows], [3, 2], 1)
    weight = np.where(basis == 1, lookup(slopes, a, b), lookup(within_slopes, a, b))
    # The slope orders the edges that the model is equally sure of.
    log_odds = logit(np.clip(np.maximum(by_data, by_list), 1e-12, 1 - 1e-5)) + 1e-3 * np.abs(weight)
    return [fitted.genes[a], fitted.genes[b], expit(log_odds), basis, weight]


def _tempered(probability: np.ndarray, hill: float) -> np.ndarray:
    """Less sure, as far as this share of the regulators act through a Hill curve."""
    pivot, (cut, wrong) = logit(HYPER.least_edge), HYPER.misfit
    excess = logit(np.clip(probability, HYPER.least_edge, 1 - 1e-6)) - pivot
    return np.minimum(probability, expit(pivot + excess * (1 - cut * hill)) * (1 - wrong * hill))
