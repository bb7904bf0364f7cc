"""Regulation faster than the sampling, which shows as a correlation between what the lagged model leaves of two genes.

Each gene's residual is regressed on the regulators' residuals (neighbourhood selection), beside the factors.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pwgc_core.inference.averaging import Average, Regressions, average, influence
from pwgc_core.inference.linear import dot, unit
from pwgc_core.inference.methods.bayes.lagged import Lagged
from pwgc_core.inference.methods.bayes.priors import EdgePrior, geometric
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.inference.methods.bayes.terms.factors import find_factors, leave_one_out, residual_inflation
from pwgc_core.runtime.parallel import Progress, chunks, map_chunks, run_tasks, stage

_CANDIDATES, _ROUNDS, _SLAB_VARIANCE = 10, 3, 0.5


class SameStep(NamedTuple):
    """[target, k]: the candidates, the probability that each moves with the target, and the slope of that."""

    candidates: np.ndarray
    probability: np.ndarray
    weight: np.ndarray
    inflation: float


class _Round(NamedTuple):
    residuals: np.ndarray
    factors: np.ndarray
    candidates: np.ndarray
    entry: np.ndarray
    size_odds: np.ndarray
    dof: np.ndarray


def fit_same_step(terms: Terms, lagged: Lagged, progress: Progress | None) -> SameStep:
    residuals, n = unit(lagged.fit.unexplained), len(lagged.course)
    excess = residual_inflation(lagged.fit.residual, terms.steps.dof)
    dof = terms.dof(slice(None), excess)
    loadings = find_factors(residuals, terms.steps.dof - (terms.courses.dimensions() * lagged.course).mean())
    factors = unit(leave_one_out(loadings, residuals)).astype(np.float32)
    prior = replace(lagged.prior, degrees=geometric(0.3), out_degree=np.zeros(n))
    parts = list(chunks(n, max(1, min(2**21 // n, 2**20 // (_CANDIDATES * residuals.shape[1])))))
    candidates = _closest(residuals, prior)
    targets, sparse = np.arange(n), terms.sparse
    penalty = np.concatenate(
        [
            influence(residuals[candidates[p]], residuals[p], dof[p], sparse[p, None] | sparse[candidates[p]])
            for p in parts
        ]
    )
    penalty[candidates == targets[:, None]] = np.inf
    probability = np.zeros(candidates.shape)
    for done in range(_ROUNDS):
        entry = prior.log_shares(targets, candidates, probability) - penalty
        state = _Round(residuals, factors, candidates, entry, prior.size_odds, dof)
        sizes, report = np.zeros((n, len(prior.degrees))), stage(progress, done, _ROUNDS)
        for part, found in run_tasks(_average, state, parts, progress=report, doing="Looking within each step"):
            probability[part], sizes[part] = found.regulators, found.sizes
        prior = prior.learn(candidates, probability, sizes)
    weight = np.concatenate([dot(residuals[candidates[part]], residuals[part, None]) for part in parts])
    return SameStep(candidates, probability, weight, excess)


def _closest(residuals: np.ndarray, prior: EdgePrior) -> np.ndarray:
    sources = np.flatnonzero(prior.sources)
    theirs, most = residuals[sources].T, min(_CANDIDATES, len(sources))

    def closest(part: slice) -> np.ndarray:
        squares = np.square(residuals[part] @ theirs)
        squares[np.arange(part.start, part.stop)[:, None] == sources] = -1
        return sources[np.argpartition(squares, -most, axis=1)[:, -most:]]

    return np.concatenate(map_chunks(closest, len(residuals), max(1, 2**20 // len(sources))))


def _average(state: _Round, part: slice) -> Average:
    columns = np.concatenate([state.residuals[state.candidates[part]], state.factors[part]], axis=1)
    (count, size, steps), slots = columns.shape, state.candidates.shape[1]
    problem = Regressions(
        columns=columns,
        response=state.residuals[part],
        log_odds=np.zeros((count, size), np.float32),
        ridge=np.full((count, size), 1 / (_SLAB_VARIANCE * steps), np.float32),
        slots=np.minimum(np.arange(size), slots),
        entry=np.c_[state.entry[part], np.zeros(count)].astype(np.float32),
        size_odds=state.size_odds,
        dof=state.dof[part],
    )
    return average(problem, width=3, depth=min(4 + size - slots, max(2, steps // 3)))
