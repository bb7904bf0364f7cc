"""Shared timing: how well a regulator's level, course included, would produce a target's.

Integrating dx/dt = f(regulator) − decay · x over a step in which half of x decays, x(t) − x(t − 1) / 2 should follow
the regulator's mean at both ends. Among many genes, many fit by chance, so this orders the leads and is no probability.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pwgc_core.inference.linear import dot, standard, unit
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.priors import EdgePrior, lookup, network_weight
from pwgc_core.inference.methods.bayes.steps import Steps
from pwgc_core.runtime.parallel import chunks, map_chunks

# A course holds about this many independent values, however densely it is sampled.
_DOF = 8


@dataclass(frozen=True, eq=False)
class Timing:
    """Unit vectors [gene, step] for each gene as a regulator and as a target.

    Attributes:
        heads: For each gene, the one that stands for it and its twins, and so is none of its regulators.
        known, weight: [target, source] of a known network, and the log odds that its support adds.
        scale: By target, what turns a Bayes factor into a share.
    """

    level: np.ndarray
    production: np.ndarray
    heads: np.ndarray
    known: csr_array
    weight: float
    scale: np.ndarray

    def correlation(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return dot(self.level[sources], self.production[targets])

    def of_pairs(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The share of each ``sources[k] → targets[k]``."""
        support = np.exp(self.weight * lookup(self.known, targets, sources))
        support *= (self.heads[targets] != sources) & (self.heads[sources] == sources)
        return _bayes_factor(self.correlation(sources, targets)) * support * self.scale[targets]

    def from_sources(self, sources: np.ndarray) -> np.ndarray:
        """The share of each [source, target], for ascending `sources`."""
        found = _bayes_factor(self.level[sources] @ self.production.T)
        same = np.flatnonzero(np.isin(self.heads, sources))
        found[np.searchsorted(sources, self.heads[same]), same] = found[self.heads[sources] != sources] = 0
        if self.weight:
            found[self.known[:, sources].T.nonzero()] *= np.exp(self.weight)
        found *= self.scale
        return found


def fit_timing(steps: Steps, values: np.ndarray, prior: EdgePrior) -> Timing:
    """A known network may earn more weight here than the `prior` gave it."""
    after, before, known = values[:, steps.now], steps.lagged(values, 1), prior.known
    level, production = (unit(standard(x)).astype(np.float32) for x in (after + before, after - HYPER.memory * before))
    level[prior.counts == 0] = 0
    sources = np.flatnonzero(prior.listed)
    timing = _normalised(Timing(level, production, prior.heads, known, 0, level[:, 0]), sources)
    if not known.nnz:
        return timing
    targets, regulators = known.nonzero()
    supported, (out_degree, in_degree) = timing.of_pairs(regulators, targets), _totals(timing, sources)
    others = in_degree - np.bincount(targets, supported, len(values))
    weight = network_weight(supported, others, replace(prior, out_degree=out_degree).known_share, 0)
    return _normalised(replace(timing, weight=max(weight, prior.weight)), sources)


def _normalised(timing: Timing, sources: np.ndarray) -> Timing:
    """Make each target's shares add up to 1 with that of no regulator, which fits as well as a fair one."""
    timing = replace(timing, scale=np.ones_like(timing.scale))
    prior_mass = len(sources) + np.expm1(timing.weight) * timing.known.sum(axis=1)
    return replace(timing, scale=(1 / (_totals(timing, sources)[1] + prior_mass * _DOF**0.5)).astype(np.float32))


def _totals(timing: Timing, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums of the shares, by source and by target."""
    by_source = np.zeros(len(timing.scale))

    def add_up(part: slice) -> np.ndarray:
        by_target = np.zeros(len(by_source))
        for chunk in chunks(part.stop - part.start, max(1, 2**20 // len(by_source))):
            found = timing.from_sources(rows := sources[part][chunk])
            by_source[rows] = found.sum(axis=1)
            by_target += found.sum(axis=0)
        return by_target

    return by_source, np.sum(map_chunks(add_up, len(sources), 2048), axis=0)


def _bayes_factor(correlation: np.ndarray) -> np.ndarray:
    """(1 − r²) to the power of −_DOF / 2, by squaring, which is several times faster."""
    left = np.square(correlation)
    np.maximum(np.subtract(1, left, out=left), 1e-3, out=left)
    np.square(np.square(left, out=left), out=left)
    # np.where is slow on signs that come at random.
    return np.divide(1 - np.float32(1 - HYPER.repression) * (correlation < 0), left, out=left)
