"""One round of the lagged model, for a batch of targets: choose their candidates, and average over their models."""

from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from pwgc_core.inference.averaging import Regressions, average, influence, prune
from pwgc_core.inference.linear import dot, unit, without
from pwgc_core.inference.methods.bayes.priors import EdgePrior
from pwgc_core.inference.methods.bayes.terms import Terms
from pwgc_core.runtime.parallel import chunks

# Unmeasured factors and a gene's own lags are not expected to be weak.
_LEAST_NUISANCE_SLAB = 0.5
# The share of a target's variance left, below which its fit counts as all but exact.
_EXACT = 0.003
# The sources on which the statistics of unconnected pairs are sampled.
_CONTROLS = 48
# The squared z-score from which a regulator may act through its timing as well. A lower one favours chance likeness.
_BEYOND_DOUBT = 120


class Fit(NamedTuple):
    """What the models say of each target. Every field but `best` can be averaged over models."""

    probability: np.ndarray  # [candidate]
    weight: np.ndarray  # [candidate], the standardised slope of its likeliest shape
    sizes: np.ndarray  # [number of regulators]
    shapes: np.ndarray  # [shape], how many regulators use it
    nuisance: np.ndarray  # [column] of the factors, further own lags and step interventions
    effects: np.ndarray  # the best model's squared effects over its noise, and its number of regulator columns
    log_likelihood: np.ndarray
    residual: np.ndarray  # [step], of the best model
    unexplained: np.ndarray  # [step], the same with the factors' part left in
    controls: np.ndarray  # squared z-scores of some sources on the residual
    best: np.ndarray  # the best model's columns, by numbers that hold from round to round


@dataclass(frozen=True, eq=False)
class Round:
    """What a round starts from.

    Attributes:
        shape_odds, nuisance_odds, slab: The priors of the columns, and of each target's effects.
        inflation: By how much the evidence is tempered.
        variants: For each version of the model, which targets have a course in it.
        proposed: [target, k], sources that are considered whatever the screening says.
        candidates, fits, mean: The last round's candidates, its fit of each variant, and their average.
        screened: The number of candidates to choose anew, or 0 to keep the last round's.
    """

    terms: Terms
    prior: EdgePrior
    shape_odds: np.ndarray
    nuisance_odds: np.ndarray
    slab: np.ndarray
    inflation: float
    variants: list[np.ndarray]
    proposed: np.ndarray
    candidates: np.ndarray
    fits: list[Fit]
    mean: Fit | None
    screened: int
    width: int

    @property
    def live_shapes(self) -> np.ndarray:
        """The shapes that enough regulators use to be worth the search, and the lag after any common one."""
        live, lags = self.shape_odds > 0.02 * min(self.shape_odds.max(), 1), self.terms.lags
        live[1:lags] |= self.shape_odds[: lags - 1] > 0.1
        return np.flatnonzero(live)

    @property
    def live_nuisance(self) -> np.ndarray:
        return np.flatnonzero(self.nuisance_odds > min(0.005, 0.3 / len(self.nuisance_odds)))


def fit_targets(state: Round, part: slice) -> tuple[np.ndarray, list[Fit]]:
    """The candidates of these targets, and their fit in each variant."""
    terms, targets = state.terms, np.arange(part.start, part.stop)
    candidates = _screen(state, targets) if state.screened else state.candidates[part]
    earlier = np.zeros(candidates.shape)
    if state.mean:
        earlier = dot(candidates[:, :, None] == state.candidates[part, None], state.mean.probability[part, None])
    regulators = terms.shapes[candidates[..., None], state.live_shapes]
    offered = np.broadcast_to(terms.interventions, (len(targets), *terms.interventions.shape))
    own = np.concatenate([terms.factors[part], terms.earlier[part]], axis=1)
    live = state.live_nuisance
    nuisance = [own[:, live[live < own.shape[1]]], offered[:, live[live >= own.shape[1]] - own.shape[1]]]
    columns = np.concatenate([regulators.reshape(len(targets), -1, regulators.shape[-1]), *nuisance], axis=1)

    entry = state.prior.log_shares(targets, candidates, earlier) - np.log(np.prod(1 + state.shape_odds) - 1)
    entry -= _influence(state, targets, candidates, regulators)
    entry[(candidates == targets[:, None]) | ~state.prior.sources[candidates]] = -np.inf
    return candidates, [_fit(state, index, targets, candidates, columns, entry) for index in range(len(state.variants))]


def _screen(state: Round, targets: np.ndarray) -> np.ndarray:
    """The sources that best explain a target alone, or what its last model left, weighed by their prior."""
    terms, prior, each = state.terms, state.prior, np.arange(len(targets))[:, None]
    sources = np.flatnonzero(prior.sources)
    if len(sources) <= state.screened:
        return np.tile(sources, (len(targets), 1))
    errors, owns = zip(*(terms.innovations(targets, variant[targets]) for variant in state.variants), strict=True)
    responses = unit(np.stack([*errors, *([state.mean.residual[targets]] if state.mean else [])]))
    shapes = np.argsort(-state.shape_odds, kind="stable")[: len(state.live_shapes) if len(sources) <= 500 else 2]
    score = np.zeros((len(targets), len(sources)), np.float32)
    rows = np.concatenate([*responses, unit(owns[0])])
    for shape, part in product(shapes, chunks(len(sources), max(256, 2**17 // len(rows)))):  # blocks fit the cache
        squares = np.square(rows @ unit(terms.shapes[sources[part], shape]).T)
        squares = squares.reshape(len(responses) + 1, len(targets), -1)
        np.maximum(score[:, part], squares[:-1].max(axis=0) / np.maximum(1 - squares[-1], 0.05), out=score[:, part])
    score *= terms.dof(targets, state.inflation)[:, None] / 2
    score += np.log(prior.hubs[sources]).astype(np.float32)
    if prior.known.nnz:  # before its weight is known, a known network must get a hearing
        score += max(prior.weight, 0 if state.mean else 3) * prior.known[targets][:, sources].toarray()
    place = np.cumsum(prior.sources) - 1
    for wanted, keep in _kept(state, targets):
        np.add.at(score, (each, place[wanted]), 1e3 * (keep & prior.sources[wanted]))
    listed = prior.sources[targets]
    score[listed, place[targets[listed]]] = -np.inf
    return sources[np.argpartition(score, -state.screened, axis=1)[:, -state.screened :]]


def _kept(state: Round, targets: np.ndarray) -> list[tuple[np.ndarray, np.ndarray | bool]]:
    if state.mean:
        return [(state.candidates[targets], state.mean.probability[targets] > 0.03)]
    return [(state.proposed[targets], True)]


def _influence(state: Round, targets: np.ndarray, candidates: np.ndarray, regulators: np.ndarray) -> np.ndarray:
    """Judged on each candidate's best shape, before any course spreads a single sample over its neighbours."""
    terms = state.terms
    error, own = terms.innovations(targets, np.zeros(len(targets), bool))
    error, own = unit(error), unit(own)
    left = dot(regulators, regulators) - dot(regulators, own[:, None, None]) ** 2
    best = (dot(regulators, error[:, None, None]) ** 2 / np.maximum(left, 1e-9)).argmax(axis=2)
    columns = unit(without(np.take_along_axis(regulators, best[..., None, None], 2)[:, :, 0], own[:, None]))
    sparse = terms.sparse[targets, None] | terms.sparse[candidates]
    return influence(columns, error, terms.dof(targets, state.inflation), sparse)


def _fit(
    state: Round, variant: int, targets: np.ndarray, candidates: np.ndarray, columns: np.ndarray, entry: np.ndarray
) -> Fit:
    terms, with_course = state.terms, state.variants[variant][targets]
    (count, slots), shapes, nuisance = candidates.shape, state.live_shapes, state.live_nuisance
    split, steps = slots * len(shapes), columns.shape[2]
    error, own = terms.innovations(targets, with_course)

    # Single precision is quicker, and enough unless the fit is all but exact.
    exact = state.mean is not None and dot(state.mean.residual[targets], state.mean.residual[targets]).min() < _EXACT
    dtype = np.float64 if exact else np.float32
    error, fixed = error.astype(dtype), [own.astype(dtype)[:, None]]

    def as_seen(rows: np.ndarray) -> np.ndarray:
        return reduce(without, fixed, terms.courses.whiten(rows, targets, with_course))

    if state.mean and terms.courses.dominant and (main := _main_regulator(state, state.mean, targets)).any():
        # Its timing may reach the target too. Left in the error, that would make its ancestors look useful.
        fixed.append(without(as_seen(main[:, 1:]), as_seen(main[:, :1])))
        error = without(error, fixed[-1][:, 0])
    columns = as_seen(columns.astype(dtype, copy=False))
    lengths = np.sqrt(dot(columns, columns))
    # A column that is a copy of the target's own past holds nothing but rounding.
    columns *= np.where(lengths > 1e-3, 1 / np.maximum(lengths, 1e-3), 0)[..., None]
    slab = np.tile(state.slab[targets, None], (1, columns.shape[1]))
    numbers = np.c_[
        (candidates[..., None] * len(state.shape_odds) + shapes).reshape(count, -1), np.tile(-2 - nuisance, (count, 1))
    ]
    guide = (numbers[..., None] == state.fits[variant].best[targets, None]).any(axis=2) if state.fits else None
    is_own = np.r_[np.zeros(split, bool), nuisance < terms.factors.shape[1] + terms.earlier.shape[1]]
    slab[:, is_own] = np.maximum(slab[:, is_own], _LEAST_NUISANCE_SLAB)
    log_odds = np.log(np.r_[np.tile(state.shape_odds[shapes], slots), state.nuisance_odds[nuisance]])
    problem = Regressions(
        columns=columns,
        response=unit(error),
        log_odds=np.tile(log_odds.astype(np.float32), (count, 1)),
        ridge=(1 / (np.minimum(slab, 1e8 if exact else 1e3) * steps)).astype(dtype),
        slots=np.r_[np.arange(slots).repeat(len(shapes)), np.full(len(nuisance), slots)],
        entry=np.c_[entry, np.zeros(count)].astype(np.float32),
        size_odds=state.prior.size_odds,
        dof=terms.dof(targets, state.inflation),
    )
    depth = min(3 + 3 * terms.lags + terms.factors.shape[1] // 2, max(2, terms.steps.dof // 2), 36)
    found = average(problem, width=state.width, depth=depth, guide=guide)
    best, slopes, residual = prune(problem, found.best)

    each, is_regulator = np.arange(count)[:, None], (best >= 0) & (best < split)
    is_factor = (best >= split) & (numbers[each, best] > -2 - terms.factors.shape[1])
    by_shape = found.columns[:, :split].reshape(count, slots, -1)
    # The slope of a candidate's likeliest shape, on what the target's other terms leave.
    likeliest = np.arange(slots) * len(shapes) + by_shape.argmax(axis=2)
    lead = columns[each, likeliest]
    its_own = (problem.slots[best][:, None] == np.arange(slots)[:, None]) * slopes[:, None]
    slope = dot(lead, residual[:, None] + its_own.astype(np.float32) @ columns[each, best])
    sampled = np.flatnonzero(state.prior.sources)[:: -(-int(state.prior.sources.sum()) // _CONTROLS)]
    controls = unit(as_seen(np.tile(terms.shapes[sampled, 0], (count, 1, 1))))
    return Fit(
        probability=found.regulators,
        weight=slope,
        sizes=found.sizes,
        shapes=_spread(by_shape.sum(axis=1), shapes, len(state.shape_odds)),
        nuisance=_spread(found.columns[:, split:], nuisance, len(state.nuisance_odds)),
        effects=np.c_[
            dot(slopes**2, is_regulator) / np.maximum(dot(residual, residual), 1e-10), is_regulator.sum(axis=1)
        ],
        log_likelihood=found.log_likelihood,
        residual=residual,
        unexplained=residual + np.einsum("rk,rkt->rt", slopes * is_factor, columns[each, best]).astype(np.float32),
        controls=dot(controls, unit(residual)[:, None]) ** 2 * terms.steps.dof,
        best=_spread(np.where(best >= 0, numbers[each, best] + 1, 0), np.arange(best.shape[1]), depth) - 1,
    )


def _main_regulator(state: Round, last: Fit, targets: np.ndarray) -> np.ndarray:
    """[target, 2, step]: the first shape of its strongest regulator, and what was taken out of that as timing.

    Zeros unless the `last` round left no doubt of that regulator.
    """
    terms, residual = state.terms, last.residual[targets]
    effects = np.square(last.weight[targets]) * (last.probability[targets] > 0.99)
    is_sure = effects.max(axis=1) * terms.dof(targets, state.inflation) > _BEYOND_DOUBT * dot(residual, residual)
    main = state.candidates[targets, effects.argmax(axis=1)]
    return np.stack([terms.shapes[main, 0], terms.removed[main]], axis=1) * is_sure[:, None, None]


def _spread(values: np.ndarray, where: np.ndarray, size: int) -> np.ndarray:
    """`values` in the columns `where` of a wider array of zeros."""
    wide = np.zeros((len(values), size), values.dtype)
    wide[:, where] = values
    return wide
