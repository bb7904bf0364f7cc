"""The probability of every edge, from the three kinds of evidence. It does not depend on alpha."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from pwgc_core.inference.methods.bayes.lagged import Lagged, fit_lagged
from pwgc_core.inference.methods.bayes.priors import EdgePrior, lookup
from pwgc_core.inference.methods.bayes.same_step import SameStep, fit_same_step
from pwgc_core.inference.methods.bayes.terms import build_terms, levels
from pwgc_core.inference.methods.bayes.terms.courses import presence
from pwgc_core.inference.methods.bayes.terms.steps import Steps
from pwgc_core.inference.methods.bayes.timing import Timing, fit_timing
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.inference.ranking.kinetics import strongest_sources
from pwgc_core.inference.zeros import informative_samples, mostly_zero, too_few_values
from pwgc_core.runtime.cache import cached_property
from pwgc_core.runtime.parallel import Progress, chunks, map_parts, one_blas_thread
from pwgc_core.tables import parse_names

BASES = np.array(["fluctuations", "same_step", "timing"])
_PROPOSED = 4
_PLAUSIBLE = 0.2
# Two genes that move within a step may have an unmeasured cause in common.
_SAME_STEP_CEILING = 0.98
# Hill curves only approximate real kinetics, and what they miss passes for evidence. Where every regulator needs one,
# log odds above the pivot are cut by this share, and this share of the surest edges is still wrong.
_PIVOT, _KINETIC_TEMPERING, _KINETIC_ERROR = 0.2, 0.6, 0.02
# The pair tests order the edges that the model is equally sure of.
_TIE_BREAK = 1e-3


@dataclass(frozen=True, eq=False)
class Posterior:
    """Matrices are [source, target], and hold the modelled `genes` in their order.

    Attributes:
        genes, position: The variables that were modelled, and the place of each variable among them, or -1.
        fit: The lagged model; None if no pair of genes has enough values to be modelled.
        lagged, same_step: The probability of an edge by each kind of evidence, and `*_weight` its effect.
        unseen: By source, the probability of an edge that the search did not consider.
        known: The edges of the prior network.
    """

    evidence: np.ndarray
    genes: np.ndarray
    position: np.ndarray
    fit: Lagged | None
    lagged: csr_array
    lagged_weight: csr_array
    same_step: csr_array
    same_step_weight: csr_array
    timing: Timing
    unseen: np.ndarray
    known: csr_array
    # A sparse matrix is slow to ask, and each alpha's sentences ask about the same few hundred pairs.
    _verdicts: dict[tuple[int, int], tuple[float, str]] = field(default_factory=dict, init=False, repr=False)

    def scores(self) -> Iterator[np.ndarray]:
        """The log odds of every [source, target] of the data, a few sources at a time; NaN where untested."""
        n = len(self.position)
        parts = list(chunks(n, max(1, 2**20 // n)))
        for batch in chunks(len(parts), 8):
            yield from map_parts(self._scores, parts[batch])

    def _scores(self, part: slice) -> np.ndarray:
        modelled = self.position >= 0
        rows = self.position[part][modelled[part]]
        found = self.timing.from_sources(rows)
        found += self.unseen[rows, None]
        for matrix in (self.lagged, self.same_step):
            some = matrix[rows].tocoo()
            found[some.row, some.col] += (1 - found[some.row, some.col]) * some.data
        if not modelled.all():
            found, inner = np.zeros((part.stop - part.start, len(modelled)), np.float32), found
            found[np.ix_(modelled[part], modelled)] = inner
        return _log_odds(found, self.evidence[part])

    def parts(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """[basis, pair]: the probability that each kind of evidence alone gives these pairs."""
        found, (modelled, *ends) = np.zeros((len(BASES), len(sources))), self._modelled(sources, targets)
        for part in chunks(len(modelled), 2**20 // self.timing.level.shape[1] + 1):
            a, b = (end[part] for end in ends)
            found[:, modelled[part]] = (
                lookup(self.lagged, a, b),
                lookup(self.same_step, a, b),
                self.timing.of_pairs(a, b),
            )
        return found

    def pair_scores(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The `scores` of a few pairs, without the memory of all."""
        (lagged, same_step, timing), (modelled, a, _) = self.parts(sources, targets), self._modelled(sources, targets)
        timing[modelled] += self.unseen[a]
        found = 1 - (1 - lagged) * (1 - same_step) * (1 - timing)
        return _log_odds(found.astype(np.float32), self.evidence[sources, targets])

    def verdict(self, source: int, target: int) -> tuple[float, str]:
        """One pair's probability and basis."""
        if (source, target) not in self._verdicts:
            ends = np.array([source]), np.array([target])
            basis = str(BASES[self.parts(*ends).argmax()])
            self._verdicts[source, target] = float(expit(float(self.pair_scores(*ends)[0]))), basis
        return self._verdicts[source, target]

    @cached_property
    def regulators(self) -> dict[int, list[tuple[int, float]]]:
        """By target, its plausible regulators, best first, with the probability that their fluctuations give them."""
        chances, found = self.lagged.maximum(self.same_step).tocoo(), defaultdict(list)
        plausible = np.flatnonzero(chances.data > _PLAUSIBLE)
        for k in plausible[np.argsort(-chances.data[plausible], kind="stable")]:
            found[int(self.genes[chances.col[k]])].append((int(self.genes[chances.row[k]]), float(chances.data[k])))
        return dict(found)

    def better_explanation(self, probability: float, source: int, target: int) -> int | str | None:
        """What explains the target better than an unlikely source does: a gene, or one of two other causes."""
        place = self.position[target]
        if probability >= 0.5 or self.fit is None or place < 0:
            return None
        for gene, chance in self.regulators.get(target, ()):
            if gene != source and chance > probability:
                return gene
        if self.fit.course[place] > 0.5:
            return "own course"
        return "unmeasured driver" if self.fit.factor[place] > 0.5 else None

    def weights(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Each pair's standardised slope, by the evidence that is its basis."""
        found, (modelled, a, b) = np.zeros(len(sources)), self._modelled(sources, targets)
        within = lookup(self.same_step_weight, a, b)
        within = np.where(within == 0, lookup(self.same_step_weight, b, a), within)
        each = lookup(self.lagged_weight, a, b), within, self.timing.correlation(a, b)
        found[modelled] = np.choose(self.parts(sources, targets).argmax(axis=0)[modelled], each)
        return found

    def supported(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Whether the prior network has each pair."""
        found, (modelled, a, b) = np.zeros(len(sources), bool), self._modelled(sources, targets)
        found[modelled] = lookup(self.known, a, b) > 0
        return found

    def _modelled(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Which of these pairs were modelled, and the places of their two ends."""
        pairs = np.flatnonzero((self.position[sources] >= 0) & (self.position[targets] >= 0))
        return pairs, self.position[sources[pairs]], self.position[targets[pairs]]


def _log_odds(probability: np.ndarray, evidence: np.ndarray) -> np.ndarray:
    probability = np.clip(probability, 1e-12, 1 - 1e-5, out=probability)
    return np.log(probability / (1 - probability)) + np.float32(_TIE_BREAK) * np.clip(evidence, 0, 200)


def fit_posterior(
    tests: PairTests, prior: Sequence[tuple[str, str]], progress: Progress | None, client: Any
) -> Posterior:
    """Fit the model to the data of `tests`, which propose the first candidates. `prior` lists known edges by name."""
    data, n = tests.data, len(tests.evidence)
    genes, position = np.flatnonzero(~too_few_values(data)), np.full(n, -1)
    sources = np.isin(genes, tests.sources)
    if len(genes) < 2 or not sources.any():
        none, nothing = csr_array((0, 0)), np.zeros((0, 1), np.float32)
        timing = Timing(nothing, nothing, none, 0, nothing[:, 0])
        return Posterior(tests.evidence, genes[:0], position, None, none, none, none, none, timing, nothing[:, 0], none)
    position[genes] = np.arange(len(genes))
    known = _known(prior, data.names, position, sources)
    proposed = np.maximum(position[strongest_sources(tests.evidence, min(n, _PROPOSED + 1))[genes]], 0)

    with one_blas_thread():
        values = levels(data, genes, mostly_zero(data)[genes])
        terms = build_terms(data, values, informative_samples(data)[genes], tests.p_max)
        fit = fit_lagged(terms, EdgePrior.flat(sources, csr_array(known.T), 1), proposed, progress, client)
        within = fit_same_step(terms, fit, progress)
        timing = fit_timing(Steps.of(data), values, fit.prior, presence(terms.courses.log_odds).mean())
    lagged = _matrix(fit.candidates, _tempered(fit.fit.probability, fit.kinetic))
    return Posterior(
        evidence=tests.evidence,
        genes=genes,
        position=position,
        fit=fit,
        lagged=lagged,
        lagged_weight=_matrix(fit.candidates, fit.fit.weight),
        same_step=_directed(within, lagged, sources),
        same_step_weight=_matrix(within.candidates, within.weight),
        timing=timing,
        unseen=(0.02 * fit.prior.hubs * min(1, fit.fit.probability.sum() / len(genes))).astype(np.float32),
        known=known,
    )


def _known(edges: Sequence[tuple[str, str]], names: list[str], position: np.ndarray, sources: np.ndarray) -> csr_array:
    """The edges that could be found, matched as a list of regulators is."""
    place = dict(zip(names, position.tolist(), strict=True))
    meaning = parse_names(dict.fromkeys(name for edge in edges for name in edge), names).meaning if edges else {}
    places = {text: [place[name] for name in found if place[name] >= 0] for text, found in meaning.items()}
    pairs = {(i, j) for a, b in edges for i in places.get(a, ()) for j in places.get(b, ()) if i != j and sources[i]}
    ends = np.array(sorted(pairs), np.intp).reshape(-1, 2).T
    return csr_array((np.ones(len(pairs), np.float32), tuple(ends)), shape=(len(sources),) * 2)


def _matrix(candidates: np.ndarray, values: np.ndarray) -> csr_array:
    targets = np.arange(len(candidates)).repeat(candidates.shape[1])
    return csr_array((values.ravel(), (candidates.ravel(), targets)), shape=(len(candidates),) * 2)


def _tempered(probability: np.ndarray, kinetic: float) -> np.ndarray:
    excess = logit(np.clip(probability, _PIVOT, 1 - 1e-6)) - logit(_PIVOT)
    tempered = expit(logit(_PIVOT) + excess * (1 - _KINETIC_TEMPERING * kinetic)) * (1 - _KINETIC_ERROR * kinetic)
    return np.minimum(probability, tempered)


def _directed(within: SameStep, lagged: csr_array, sources: np.ndarray) -> csr_array:
    """Where both genes may regulate, split the probability between the directions, unless a lag shows which it is."""
    found = _matrix(within.candidates, within.probability)
    a, b = (found + found.T).nonzero()
    a, b = a[sources[a]], b[sources[a]]
    forward = lookup(found, a, b)
    split = (forward + lookup(found, b, a)) / 4 * (1 - lookup(lagged, b, a))
    # Two targets of one regulator move together without regulating each other.
    into = csr_array(lagged.T)
    siblings = np.minimum(into[a].multiply(into[b]).sum(axis=1), 1)
    probability = np.where(sources[b], split, forward) * (1 - siblings) * _SAME_STEP_CEILING / within.inflation
    return csr_array((probability, (a, b)), shape=found.shape)
