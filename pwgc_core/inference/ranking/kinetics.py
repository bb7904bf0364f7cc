"""The posterior probability of each edge under a sparse Bayesian regression of gene kinetics, for the ranking.

A target is regressed on its own last value, a few regulators and a few step interventions, with a spike-and-slab
prior. A regulator acts through an exponentially weighted mean of its recent levels, linearly or by a Hill function.
A step intervention is something unmeasured, such as a treatment, that shifts the target in one series up to some
time: without them, genes that are treated together look connected.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pwgc_core.inference.averaging import Regressions, average
from pwgc_core.inference.linear import dot, unit, without
from pwgc_core.runtime.parallel import Progress, chunks, map_chunks, run_tasks, stage

_LAG_WEIGHTS = (1.0, 0.5, 0.25)
# Where the Hill curves reach half their height, as levels of the regulator's range.
HALF_SATURATION = (0.15, 0.4)
# Of the variance-stabilising transforms on offer; 0 is a straight line.
CURVATURES = np.linspace(-1.5, 1.5, 13)
# The priors: how many of each a target is expected to have, and a coefficient's variance relative to the noise's.
EXPECTED_REGULATORS, EXPECTED_INTERVENTIONS, SLAB_VARIANCE = 2.0, 2.0, 0.1
# Of the beta prior on each regulator's rate of targets, in pseudo-counts of targets. A lower one favours hubs more.
PRIOR_CONCENTRATION = 0.7

_SHAPES = 1 + len(HALF_SATURATION)
MOST_INTERVENTIONS = 256
_DEPTH = 6
# The search narrows as networks grow, to keep the number of pairs considered near this.
_PAIRS, _LEAST_CANDIDATES = 60_000, 16


@dataclass(frozen=True, eq=False)
class Kinetics:
    """Arrays by target.

    Attributes:
        candidates, probability: [target, k], the sources that were considered, and each one's posterior probability.
        log_density: The log marginal likelihood of the target's standardised values, for each sample.
    """

    candidates: np.ndarray
    probability: np.ndarray
    log_density: np.ndarray


@dataclass(frozen=True, eq=False)
class _Columns:
    """Centred unit vectors: [target, ·], [target, ·], [source, shape, ·] and [intervention, ·]."""

    now: np.ndarray
    own: np.ndarray
    shapes: np.ndarray
    interventions: np.ndarray


def fit_kinetics(series: Sequence[np.ndarray], evidence: np.ndarray, p_max: int, progress: Progress | None) -> Kinetics:
    """Average over each target's models. The pair tests' `evidence` says which sources to consider."""
    n = len(evidence)
    series = [values for values in series if len(values) > 1]
    columns, log_scale = _columns(series, p_max)
    targets_of = np.array([n - np.count_nonzero(np.isnan(row)) for row in evidence])
    sources = int(np.count_nonzero(targets_of))
    candidates = _strongest_sources(evidence, min(n, sources + 1, max(_LEAST_CANDIDATES, _PAIRS // n)))
    own = candidates == np.arange(n)[:, None]
    tested = ~np.isnan(evidence[candidates, np.arange(n)[:, None]])
    prior_rate = min(0.3, EXPECTED_REGULATORS / max(sources, 1))
    rate = np.full(candidates.shape, prior_rate)
    width, rounds = (8, 3) if n <= 150 else (4, 2) if n <= 1000 else (2, 2)
    probability, log_likelihood = np.zeros(candidates.shape), np.zeros(n)
    per_target = (candidates.shape[1] * _SHAPES + len(columns.interventions)) * max(
        columns.now.shape[1], width * _DEPTH
    )
    parts = list(chunks(n, max(1, 2**21 // per_target)))
    for done in range(rounds):
        log_odds = np.where(tested, np.log(rate / (1 - rate)), np.where(own, -1.0, -np.inf)) - np.log(_SHAPES)
        shared, report = (columns, candidates, log_odds, width), stage(progress, done, rounds)
        for part, found in run_tasks(_average, shared, parts, progress=report, doing="Ranking all pairs"):
            probability[part], log_likelihood[part] = found
        probability *= tested
        # The beta-binomial posterior mean: a source with many other targets is likelier to have this one too.
        others = np.bincount(candidates.ravel(), probability.ravel(), n)[candidates] - probability
        rate = (others + PRIOR_CONCENTRATION) / (
            np.maximum(targets_of[candidates] - 1, 0) + PRIOR_CONCENTRATION / prior_rate
        )
    return Kinetics(candidates, probability, log_likelihood / columns.now.shape[1] + log_scale)


def _strongest_sources(evidence: np.ndarray, most: int) -> np.ndarray:
    """[target, k]: each target itself and the sources with most evidence."""

    def strongest(part: slice) -> np.ndarray:
        into = np.empty((part.stop - part.start, len(evidence)), evidence.dtype)
        for rows in chunks(len(evidence), 512):  # a block that fits the cache is quick to transpose
            into[:, rows] = np.fmax(evidence[rows, part], -np.inf).T
        into[np.arange(len(into)), np.arange(part.start, part.stop)] = np.inf
        return np.argpartition(into, -most, axis=1)[:, -most:].copy()

    return np.concatenate(map_chunks(strongest, len(evidence), 128))


def _average(shared: tuple[_Columns, np.ndarray, np.ndarray, int], part: slice) -> tuple[np.ndarray, np.ndarray]:
    """The probability of each [target, candidate], and each target's log marginal likelihood."""
    columns, candidates, log_odds, width = shared
    count, interventions, samples = part.stop - part.start, len(columns.interventions), columns.now.shape[1]
    shapes = columns.shapes[candidates[part]].reshape(count, -1, samples)
    offered = np.broadcast_to(columns.interventions, (count, interventions, samples))
    rows, own = np.concatenate([columns.now[part, None], shapes, offered], axis=1), columns.own[part, None]
    # A gene's own past is in every model, with the noise's variance as its prior. Whitening integrates it out.
    rows -= np.float32(1 - (1 + samples) ** -0.5) * (rows @ own.mT) * own
    step_odds = np.full((count, interventions), np.log(EXPECTED_INTERVENTIONS / interventions))
    # Shifting all of a lone series is an empty column, which must pay the Occam factor like any other.
    step_odds -= ~columns.interventions.any(axis=1) * np.log1p(SLAB_VARIANCE * samples) / 2
    prior = np.hstack([log_odds[part].repeat(_SHAPES, axis=1), step_odds]).astype(np.float32)
    problem = Regressions(
        columns=rows[:, 1:],
        response=unit(rows[:, 0]),
        log_odds=prior,
        ridge=np.full_like(prior, 1 / (SLAB_VARIANCE * samples)),
        slots=np.zeros(prior.shape[1], int),  # no columns share a price of entry
        entry=np.zeros((count, 1), np.float32),
        size_odds=np.zeros(1, np.float32),
        dof=np.full(count, samples - 1, np.float32),
    )
    found = average(problem, width=width, depth=_DEPTH, negligible=0)
    own_alone = -((samples - 1) * np.log(np.maximum(dot(rows[:, 0], rows[:, 0]), 1e-5)) + np.log1p(samples)) / 2
    by_shape = found.columns[:, : shapes.shape[1]].reshape(count, -1, _SHAPES)
    return np.minimum(by_shape.sum(axis=2), 1), found.log_likelihood + own_alone


def _columns(series: Sequence[np.ndarray], p_max: int) -> tuple[_Columns, np.ndarray]:
    """Everything that a model may hold, and what turns a likelihood of `now` into one of the data, by sample."""
    values = np.concatenate(series).T
    lengths = np.array([len(part) for part in series])
    start = np.repeat(np.cumsum(lengths) - lengths, lengths)
    now = np.flatnonzero(np.arange(len(start)) > start)
    # Before a series begins, a gene is taken to have rested at its first value.
    past = [weight * values[:, np.maximum(now - lag, start[now])] for lag, weight in enumerate(_LAG_WEIGHTS[:p_max], 1)]
    recent = rescaled(np.sum(past, axis=0))
    shapes = np.stack([recent, *(recent**2 / (recent**2 + half**2) for half in HALF_SATURATION)], axis=1)
    stabilised, log_scale = _stabilise_variance(rescaled(values), now)

    spacing = -(-len(now) // MOST_INTERVENTIONS)
    last = np.repeat(np.cumsum(lengths) - 1, lengths)
    ends = now[(last[now] - now) % spacing == 0]
    interventions = (now > start[ends, None]) & (now <= ends[:, None])
    columns = _Columns(_unit(stabilised[:, now]), _unit(stabilised[:, now - 1]), _unit(shapes), _unit(interventions))
    return columns, log_scale - np.log(np.maximum(np.ptp(values, axis=1), 1e-12))


def _stabilise_variance(levels: np.ndarray, now: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A variance-stabilising transform, as a logarithm is for noise that grows with the level.

    Each variable takes the shifted logarithm, concave or convex, of greatest penalised AR(1) likelihood, in the manner
    of Box and Cox. Also returns the mean log Jacobian of the transform and its standardisation.
    """
    chosen = CURVATURES[(curvature_likelihoods(levels, now) - CURVATURES**2).argmax(axis=1)]
    curves, log_slopes = shifted_log(levels, chosen[:, None])
    return curves, log_slopes[:, now].mean(axis=1) - np.log(np.maximum(curves[:, now].std(axis=1), 1e-12))


def curvature_likelihoods(levels: np.ndarray, now: np.ndarray) -> np.ndarray:
    """[variable, curvature]: the log likelihood of an AR(1) model of each `shifted_log`, with its Jacobian."""
    found = []
    for curvature in CURVATURES:
        curve, log_slope = shifted_log(levels, curvature)
        after, before = (curve[:, at] - curve[:, at].mean(axis=1, keepdims=True) for at in (now, now - 1))
        spread = np.maximum(without(after, before).std(axis=1), 1e-12)
        found.append(len(now) * (log_slope[:, now].mean(axis=1) - np.log(spread)))
    return np.column_stack(found)


def shifted_log(levels: np.ndarray, curvature: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A curve through `levels` between 0 and 1, concave for a negative `curvature`, and the log of its slope."""
    stretch = np.expm1(2.5 * np.abs(curvature) + 1e-6)
    inner = np.log1p(stretch * np.where(curvature > 0, 1 - levels, levels))
    return inner / np.where(curvature > 0, -stretch, stretch), -inner


def rescaled(rows: np.ndarray) -> np.ndarray:
    """Each row from 0 at its lowest to 1 at its highest."""
    return (rows - rows.min(axis=1, keepdims=True)) / np.maximum(np.ptp(rows, axis=1, keepdims=True), 1e-12)


def _unit(rows: np.ndarray) -> np.ndarray:
    return unit(rows - rows.mean(axis=-1, keepdims=True)).astype(np.float32)
