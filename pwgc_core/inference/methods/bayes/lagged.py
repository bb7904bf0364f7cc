"""Which regulators' earlier fluctuations a target follows. Rounds of model averaging alternate with learning priors."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pwgc_core.inference.methods.bayes import priors
from pwgc_core.inference.methods.bayes.regression import Fit, Round, fit_targets
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.inference.methods.bayes.terms.courses import presence
from pwgc_core.inference.methods.bayes.terms.factors import find_factors, inflation, residual_inflation
from pwgc_core.inference.ranking.kinetics import HALF_SATURATION
from pwgc_core.runtime.parallel import Progress, chunks, run_tasks, stage

# Up to so many genes: the rounds, the candidates for each target, and the width of the beam.
_EFFORT = ((60, 6, 48, 5), (200, 6, 24, 6), (1000, 5, 20, 3), (6000, 5, 14, 3), (np.inf, 4, 12, 2))
# Screening all pairs is the main cost from this many on, and is done in every other round.
_MANY_PAIRS = 4e6
# A version of the model that fewer genes favour is not fitted again.
_RARE = 0.02
# The median Bayes factor for a course, in nats, from which replicates' departures from it are sought as factors.
_CLEAR_COURSE = 2


@dataclass(frozen=True, eq=False)
class Lagged:
    """The last round's outcome.

    Attributes:
        candidates, fit: [target, k], and the average over each target's models.
        course, factor: The probability that each target has a course of its own, and follows an unmeasured factor.
        inflation: By how much the evidence was tempered.
        kinetic: The share of regulators that act through a Hill curve.
    """

    candidates: np.ndarray
    fit: Fit
    prior: priors.EdgePrior
    course: np.ndarray
    factor: np.ndarray
    factors: int
    inflation: float
    kinetic: float


def fit_lagged(
    terms: Terms, prior: priors.EdgePrior, proposed: np.ndarray, progress: Progress | None, client: Any
) -> Lagged:
    """Fit every target. `proposed` holds [target, k] sources that the first round must consider."""
    n, courses = len(terms.own), terms.courses
    rounds, screened, width = next(map(int, effort) for most, *effort in _EFFORT if n <= most)
    course = presence(courses.log_odds)
    variants = [course > 0.5] if courses.dominant else [np.zeros(n, bool), np.ones(n, bool)]
    state = Round(
        terms, prior, _shape_odds(terms), _nuisance_odds(terms), np.full(n, priors.SLAB_VARIANCE), 1.0,
        variants, proposed, proposed, [], None, screened, width,
    )  # fmt: skip
    state, loadings = _first_round(state, stage(progress, 0, rounds), client)
    terms = state.terms
    for done in range(1, rounds + 1):
        if len(fits := state.fits) == 2:
            course = presence(courses.log_odds / state.inflation + fits[1].log_likelihood - fits[0].log_likelihood)
        mean = _mixture(fits, course)
        if done == rounds:
            break
        if done == 2 and not courses.dominant and courses.survive_regulators(course):
            # Only some genes have a course, as in a whole genome, but enough to resemble each other by chance.
            return fit_lagged(terms.without_timing(), prior, proposed, progress, client)
        state = _learn(replace(state, mean=mean), mean)
        if len(loadings) and done % 2:
            state = replace(state, terms=terms.with_factors(loadings, mean.unexplained))
        if len(fits) == 2 and done >= 2 and not _RARE < course.mean() < 1 - _RARE:
            kept = round(course.mean())
            state, course = replace(state, variants=[variants[kept]], fits=[fits[kept]]), np.full(n, float(kept))
        if n * prior.sources.sum() >= _MANY_PAIRS:
            state = replace(state, screened=0 if done % 2 else screened)
        state = _run(state, stage(progress, done, rounds), client)

    hill = mean.shapes[:, terms.lags : terms.lags + len(HALF_SATURATION)].sum()
    factors = terms.factors.shape[1] // 2
    return Lagged(
        candidates=state.candidates,
        fit=mean,
        prior=state.prior,
        course=course,
        factor=mean.nuisance[:, : 2 * factors].max(axis=1, initial=0),
        factors=factors,
        inflation=state.inflation,
        kinetic=float(hill / (mean.shapes.sum() + 1)),
    )


def _first_round(state: Round, progress: Progress | None, client: Any) -> tuple[Round, np.ndarray]:
    """Its outcome, with any factors on offer, and their loadings."""
    terms, courses, n = state.terms, state.terms.courses, len(state.slab)
    free = terms.steps.dof - courses.dimensions().mean()
    # A hub looks like a factor, so factors are sought in what the regulators leave, unless a clear course hides them.
    if courses.dominant and np.median(courses.log_odds) > _CLEAR_COURSE:
        loadings = find_factors(terms.innovations(np.arange(n), np.ones(n, bool))[0], free)
    else:
        plain = _run(state, progress, client)
        if not len(loadings := find_factors(plain.fits[-1].residual, free)):
            return plain, loadings
    terms = terms.with_factors(loadings)
    return _run(replace(state, terms=terms, nuisance_odds=_nuisance_odds(terms)), progress, client), loadings


def _run(state: Round, progress: Progress | None, client: Any) -> Round:
    """The state with this round's candidates and fits."""
    terms, n = state.terms, len(state.slab)
    columns = (state.screened or state.candidates.shape[1]) * len(state.live_shapes) + len(state.live_nuisance)
    most = min(2**21 // (columns * max(terms.own.shape[1], 64)), 2**21 // n, -(-n // 2) if n > 30 else n)
    parts = list(chunks(n, max(1, most)))
    done = run_tasks(fit_targets, state, parts, client=client, progress=progress, doing="Weighing the regulators")
    candidates, fits = zip(*(found for _, found in sorted(done, key=lambda task: task[0].start)), strict=True)
    joined = [Fit(*map(np.concatenate, zip(*variant, strict=True))) for variant in zip(*fits, strict=True)]
    return replace(state, candidates=np.concatenate(candidates), fits=joined)


def _mixture(fits: list[Fit], course: np.ndarray) -> Fit:
    """The average of the fits without and with a course. Residuals are those of the likelier."""
    if len(fits) == 1:
        return fits[0]
    mixed = []
    for name, plain, with_course in zip(Fit._fields, *fits, strict=True):
        share = course > 0.5 if name in ("residual", "unexplained", "controls", "best") else course
        share = share.reshape(-1, *[1] * (plain.ndim - 1))
        mixed.append(share * with_course + (1 - share.astype(plain.dtype)) * plain)
    return Fit(*mixed)


def _learn(state: Round, mean: Fit) -> Round:
    terms, n = state.terms, len(state.slab)
    own = terms.factors.shape[1] + terms.earlier.shape[1]
    # Interventions that end at the same time point share a rate, whatever their series.
    counts = np.bincount(terms.ends, mean.nuisance[:, own:].sum(axis=0)) + 1 / (terms.ends.max() + 1)
    rate = np.minimum(counts / (np.bincount(terms.ends) * (n + 1)), 0.5)[terms.ends]
    excess = max(inflation(mean.controls, mean.controls.size // 2), residual_inflation(mean.residual, terms.steps.dof))
    return replace(
        state,
        prior=state.prior.learn(state.candidates, mean.probability, mean.sizes),
        shape_odds=priors.shape_odds(mean.shapes.sum(axis=0), mean.probability.sum(), _shape_odds(terms)),
        nuisance_odds=np.r_[priors.column_odds(mean.nuisance[:, :own], state.nuisance_odds[:own]), rate / (1 - rate)],
        slab=priors.slab_variances(*mean.effects.T),
        inflation=excess,
    )


def _shape_odds(terms: Terms) -> np.ndarray:
    return np.r_[0.5 ** np.arange(1, terms.lags + 1), np.full(terms.shapes.shape[1] - terms.lags, 0.1)]


def _nuisance_odds(terms: Terms) -> np.ndarray:
    factors, interventions = terms.factors.shape[1] // 2, len(terms.interventions)
    earlier = 0.5 ** np.arange(1, terms.earlier.shape[1] + 1)
    return np.r_[np.ones(factors), np.full(factors, 0.3), earlier, np.full(interventions, 1 / interventions)]
