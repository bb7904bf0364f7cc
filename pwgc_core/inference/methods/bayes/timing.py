"""Shared timing: how well a regulator's level, course included, would produce a target's.

Integrating dx/dt = f(regulator) − decay · x over a step in which half of x decays, x(t) − x(t − 1) / 2 should follow
the regulator's mean at both ends. Among many genes, many fit by chance, so timing only shares out a fixed
probability of less than a half among a target's possible regulators.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pwgc_core.inference.linear import dot, standard, unit
from pwgc_core.inference.methods.bayes.priors import EdgePrior, lookup, network_weight
from pwgc_core.inference.methods.bayes.terms.steps import Steps
from pwgc_core.runtime.parallel import chunks, map_chunks

MOST_PROBABILITY = 0.4
# A course holds about this many independent values, however densely it is sampled.
_DOF = 8
_REPRESSION_ODDS = 0.5


@dataclass(frozen=True, eq=False)
class Timing:
    """Unit vectors [gene, step] for each gene as a regulator and as a target.

    Attributes:
        known, weight: [target, source] of a known network, and the log odds that its support adds.
        scale: By target, what turns a Bayes factor into a probability.
    """

    level: np.ndarray
    production: np.ndarray
    known: csr_array
    weight: float
    scale: np.ndarray

    def correlation(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return dot(self.level[sources], self.production[targets])

    def of_pairs(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The probability of each ``sources[k] → targets[k]``."""
        support = np.exp(self.weight * lookup(self.known, targets, sources))
        return _bayes_factor(self.correlation(sources, targets)) * support * self.scale[targets]

    def from_sources(self, sources: np.ndarray) -> np.ndarray:
        """The probability of each [source, target]."""
        found = _bayes_factor(self.level[sources] @ self.production.T)
        found[np.arange(len(sources)), sources] = 0
        if self.weight:
            found[self.known[:, sources].T.nonzero()] *= np.exp(self.weight)
        found *= self.scale
        return found


def fit_timing(steps: Steps, values: np.ndarray, prior: EdgePrior, prevalence: float) -> Timing:
    """Timing counts as far as the genes have courses, which is their `prevalence`."""
    after, before = values[:, steps.now], steps.lagged(values, 1)
    level, production = (unit(standard(rows)).astype(np.float32) for rows in (after + before, after - before / 2))
    timing = _normalised(Timing(level, production, prior.known, 0, np.ones(len(values), np.float32)), prior.sources)
    if prior.known.nnz:
        targets, sources = prior.known.nonzero()
        supported, (out_degree, in_degree) = timing.of_pairs(sources, targets), _totals(timing, prior.sources)
        others = in_degree - np.bincount(targets, supported, len(values))
        weight = network_weight(supported, others, replace(prior, out_degree=out_degree).known_share, 0)
        timing = _normalised(replace(timing, weight=max(weight, prior.weight)), prior.sources)
    return replace(timing, scale=timing.scale * np.float32(MOST_PROBABILITY * max(prevalence, 0.02)))


def _normalised(timing: Timing, sources: np.ndarray) -> Timing:
    """Make each target's probabilities add up to 1 with that of no regulator, which fits as well as a fair one."""
    timing = replace(timing, scale=np.ones_like(timing.scale))
    prior_mass = sources.sum() + np.expm1(timing.weight) * timing.known.sum(axis=1)
    return replace(timing, scale=(1 / (_totals(timing, sources)[1] + prior_mass * _DOF**0.5)).astype(np.float32))


def _totals(timing: Timing, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums of the probabilities, by source and by target."""
    listed, by_source = np.flatnonzero(sources), np.zeros(len(sources))

    def add_up(part: slice) -> np.ndarray:
        by_target = np.zeros(len(sources))
        for chunk in chunks(part.stop - part.start, max(1, 2**20 // len(sources))):
            found = timing.from_sources(rows := listed[part][chunk])
            by_source[rows] = found.sum(axis=1)
            by_target += found.sum(axis=0)
        return by_target

    return by_source, np.sum(map_chunks(add_up, len(listed), 2048), axis=0)


def _bayes_factor(correlation: np.ndarray) -> np.ndarray:
    """(1 − r²) to the power of −_DOF / 2, by squaring, which is several times faster."""
    left = np.square(correlation)
    np.maximum(np.subtract(1, left, out=left), 1e-3, out=left)
    np.square(np.square(left, out=left), out=left)
    # np.where is slow on signs that come at random.
    return np.divide(1 - np.float32(1 - _REPRESSION_ODDS) * (correlation < 0), left, out=left)
