"""Fit every target. Rounds of model averaging alternate with learning the priors from all of them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pwgc_core.inference.linear import unit
from pwgc_core.inference.methods.bayes import priors
from pwgc_core.inference.methods.bayes.factors import factor_columns, find_factors, inflation, leave_one_out
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.regression import MOST_COLUMNS, Fit, Round, Tally, fit_targets, screen
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.runtime.parallel import Progress, chunks, run_tasks, stage

# Up to so many genes: the rounds, the candidates for each target, and the width of the beam.
_EFFORT = ((200, 6, 24, 6), (1000, 5, 20, 3), (np.inf, 5, 12, 2))
# The early rounds learn the priors from at most so many targets.
_SAMPLE = 1000


class Stage(NamedTuple):
    """The last round of a regression of all genes: what it started from, and what it found."""

    state: Round
    fit: Fit
    tally: Tally


def fit_lagged(terms: Terms, prior: priors.EdgePrior, progress: Progress | None, client: Any) -> Stage:
    """Which regulators' earlier fluctuations each target follows."""
    n = len(terms.own)
    rounds, slots, width = next(map(int, effort) for most, *effort in _EFFORT if n <= most)
    state = _start(terms, prior, slots, width)
    for done in range(rounds):
        targets = np.arange(0, n, 1 if done >= rounds - 2 else -(-n // _SAMPLE))
        found = _run(state, targets, stage(progress, done, rounds), client, "Weighing the regulators")
        if done == rounds - 1:
            break
        state = _learn(found, targets)
        if done == 0:  # a hub looks like a factor, so factors are sought in what the regulators leave
            state, loadings = _with_factors(state, targets, 2)
        else:
            state = replace(state, inflation=inflation(found.fit.residual, terms.steps.dof))
        factors = factor_columns(loadings, terms, state.last)
        state = replace(state, terms=terms.beside(state.last.explained), factors=factors)
    return found


def fit_same_step(lagged: Stage, progress: Progress | None) -> Stage:
    """Regulation faster than the sampling: each gene's residual is regressed on the other genes'."""
    terms, n = lagged.state.terms.within_step(lagged.fit.unexplained), len(lagged.state.slab)
    prior = replace(lagged.state.prior, degrees=priors.geometric(0.3), out_degree=np.zeros(n))
    sample, state = np.arange(0, n, -(-n // _SAMPLE)), _start(terms, prior, 8, 2)
    state, loadings = _with_factors(state, np.arange(n), 1, lagged.state.terms.courses.dimensions())
    state = replace(state, factors=leave_one_out(loadings, terms.response), inflation=lagged.state.inflation)
    for done in range(2):
        state = _learn(_run(state, sample, stage(progress, done, 3), None, "Looking within each step"), sample)
    return _run(state, np.arange(n), stage(progress, 2, 3), None, "Looking within each step")


def _start(terms: Terms, prior: priors.EdgePrior, slots: int, width: int) -> Round:
    n, left = len(terms.own), unit(terms.innovations())
    none = np.zeros((n, min(n, slots)))
    last = Fit(none.astype(int), none, np.zeros((n, 2)), np.zeros((n, MOST_COLUMNS), int), left, left, 0 * left)
    dof = np.minimum(terms.steps.effective_dof(left), HYPER.burst * terms.informative, dtype=np.float32)
    factors, odds = terms.earlier[:, :0], _nuisance(terms, 0)[1]
    return Round(terms, factors, prior, terms.shape_odds, odds, np.full(n, HYPER.slab), dof, 1.0, last, width)


def _with_factors(state: Round, genes: np.ndarray, columns: int, spent: float = 0) -> tuple[Round, np.ndarray]:
    """The state with odds for so many `columns` of each factor in these genes' residuals, and the loadings."""
    terms, genes = state.terms, genes[state.prior.heads[genes] == genes]  # twins count once
    found = find_factors(state.last.residual[genes], terms.steps.dof - terms.courses.dimensions() - spent)
    loadings = np.zeros((len(found), len(state.slab)), np.float32)
    loadings[:, genes] = found
    return replace(state, nuisance_odds=np.r_[np.ones(columns * len(found)), state.nuisance_odds]), loadings


def _run(state: Round, targets: np.ndarray, progress: Progress | None, client: Any, doing: str) -> Stage:
    n, steps = state.terms.own.shape
    slots = state.last.candidates.shape[1]
    columns = max(slots * len(state.live_shapes) + len(state.live_nuisance), 4 * slots * len(state.probes[1]))
    most = min(2**21 // (columns * max(steps, 64)), -(-n // 2) if n > 30 else n)
    parts = list(chunks(len(targets), max(1, most)))
    done = run_tasks(_task, (state, targets), parts, client=client, progress=progress, doing=doing)
    fits, tallies = zip(*(found for _, found in sorted(done, key=lambda task: task[0].start)), strict=True)
    fit, tally = ([np.concatenate(field) for field in zip(*each, strict=True)] for each in (fits, tallies))
    return Stage(state, Fit(*fit), Tally(*tally))


def _task(shared: tuple[Round, np.ndarray], part: slice) -> tuple[Fit, Tally]:
    state, targets = shared
    return fit_targets(state, targets[part], screen(state, targets[part]))


def _learn(found: Stage, targets: np.ndarray) -> Round:
    (state, fit, tally), last = found, Fit(*map(np.copy, found.state.last))
    for whole, part in zip(last, fit, strict=True):
        whole[targets] = part
    return replace(
        state,
        prior=state.prior.learn(targets, fit.candidates, fit.probability, tally.sizes),
        shape_odds=priors.shape_odds(tally.shapes.sum(axis=0), fit.probability.sum(), state.terms.shape_odds),
        nuisance_odds=priors.column_odds(tally.nuisance, *_nuisance(state.terms, state.factors.shape[1])),
        slab=priors.slab_variances(*last.effects.T),
        last=last,
    )


def _nuisance(terms: Terms, factors: int) -> tuple[np.ndarray, np.ndarray]:
    """The kind and the first odds of each factor, own lag and intervention. Those that end together are of a kind."""
    own = np.r_[np.ones(factors), 0.5 ** np.arange(1, terms.earlier.shape[1] + 1)]
    return np.r_[np.arange(len(own)), len(own) + terms.ends], np.r_[own, np.ones(len(terms.ends)) / len(terms.ends)]
