"""The chance of each edge under a model of gene regulation, which the ranking uses.

A target follows its own last value, a few regulators and a few pushes. A regulator acts through a fading mean of its
recent levels, in a straight line or a saturating curve. A push is something unmeasured, such as a treatment, that
shifts the target in one series up to some time: without pushes, genes that are treated together look connected.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pwgc_core.inference.ranking.averaging import Average, average_models
from pwgc_core.runtime.parallel import Progress, chunks, run_tasks, stage

MEMORY = (1.0, 0.5, 0.25)
# Where the Hill curves reach half their height, as shares of the regulator's range.
HALF_SATURATION = (0.15, 0.4)
# Priors: regulators and pushes for each target, an effect's variance relative to the noise's, and how much
# one regulator's number of targets says about its next (smaller says more).
REGULATORS, PUSHES, EFFECT, HUB_DOUBT = 2.0, 2.0, 0.1, 0.7

_SHAPES = 1 + len(HALF_SATURATION)
_MOST_PUSHES = 256
_DEPTH = 6
# The search narrows as networks grow, to keep the number of pairs considered near this.
_PAIRS, _LEAST_CANDIDATES = 60_000, 16


@dataclass(frozen=True, eq=False)
class Kinetics:
    """Arrays by target.

    Attributes:
        candidates, chance: [target, k], the sources that were considered, and each one's posterior probability.
        log_density: The log marginal likelihood of the target's standardised values, for each sample.
    """

    candidates: np.ndarray
    chance: np.ndarray
    log_density: np.ndarray


@dataclass(frozen=True, eq=False)
class _Columns:
    """Centred unit vectors: [target, ·], [target, ·], [source, shape, ·] and [push, ·]."""

    now: np.ndarray
    own: np.ndarray
    shapes: np.ndarray
    pushes: np.ndarray
    samples: int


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
    usual = min(0.3, REGULATORS / max(sources, 1))
    rate = np.full(candidates.shape, usual)
    width, rounds = (8, 3) if n <= 150 else (4, 2) if n <= 1000 else (2, 2)
    chance, log_likelihood = np.zeros(candidates.shape), np.zeros(n)
    per_target = (candidates.shape[1] * _SHAPES + len(columns.pushes)) * max(columns.now.shape[1], width * _DEPTH)
    parts = list(chunks(n, max(1, 2**21 // per_target)))
    for done in range(rounds):
        log_odds = np.where(tested, np.log(rate / (1 - rate)), np.where(own, -1.0, -np.inf)) - np.log(_SHAPES)
        shared, report = (columns, candidates, log_odds, width), stage(progress, done, rounds)
        for part, found in run_tasks(_average, shared, parts, progress=report, doing="Ranking all pairs"):
            by_shape = found.inclusion[:, 1 : 1 + candidates.shape[1] * _SHAPES].reshape(
                -1, candidates.shape[1], _SHAPES
            )
            chance[part], log_likelihood[part] = np.minimum(by_shape.sum(axis=2), 1), found.log_likelihood
        chance *= tested
        # A source with many other targets is likelier to have this one too.
        others = np.bincount(candidates.ravel(), chance.ravel(), n)[candidates] - chance
        rate = (others + HUB_DOUBT) / (np.maximum(targets_of[candidates] - 1, 0) + HUB_DOUBT / usual)
    return Kinetics(candidates, chance, log_likelihood / columns.samples + log_scale)


def _strongest_sources(evidence: np.ndarray, most: int) -> np.ndarray:
    """[target, k]: each target itself and the sources with most evidence."""
    found = []
    for part in chunks(len(evidence), 256):
        into = np.fmax(evidence[:, part].T, -np.inf, order="C")
        into[np.arange(len(into)), np.arange(part.start, part.stop)] = np.inf
        found.append(np.argpartition(into, -most, axis=1)[:, -most:].copy())
    return np.concatenate(found)


def _average(shared: tuple[_Columns, np.ndarray, np.ndarray, int], part: slice) -> Average:
    columns, candidates, log_odds, width = shared
    count, pushes = part.stop - part.start, len(columns.pushes)
    stacked = np.concatenate(
        [
            columns.own[part, None],
            columns.shapes[candidates[part]].reshape(count, -1, columns.now.shape[1]),
            np.broadcast_to(columns.pushes, (count, *columns.pushes.shape)),
        ],
        axis=1,
    )
    push_odds = np.full((count, pushes), np.log(PUSHES / pushes))
    prior = np.hstack([np.zeros((count, 1)), log_odds[part].repeat(_SHAPES, axis=1), push_odds]).astype(np.float32)
    ridge = np.full(prior.shape[1], 1 / (EFFECT * columns.samples), np.float32)
    ridge[0] = 1 / columns.samples  # a gene's own past is expected to matter
    return average_models(
        stacked, columns.now[part], prior, ridge, samples=columns.samples - 1, width=width, depth=_DEPTH
    )


def _columns(series: Sequence[np.ndarray], p_max: int) -> tuple[_Columns, np.ndarray]:
    """Everything that a model may hold, and what turns a likelihood of `now` into one of the data, by sample."""
    values = np.concatenate(series).T
    lengths = np.array([len(part) for part in series])
    start = np.repeat(np.cumsum(lengths) - lengths, lengths)
    now = np.flatnonzero(np.arange(len(start)) > start)
    # Before a series begins, a gene is taken to have rested at its first value.
    past = [weight * values[:, np.maximum(now - lag, start[now])] for lag, weight in enumerate(MEMORY[:p_max], 1)]
    recent = _shares(np.sum(past, axis=0))
    shapes = np.stack([recent, *(recent**2 / (recent**2 + half**2) for half in HALF_SATURATION)], axis=1)
    steadied, log_scale = _steady_noise(_shares(values), now)

    spacing = -(-len(now) // _MOST_PUSHES)
    last = np.repeat(np.cumsum(lengths) - 1, lengths)
    ends = now[(last[now] - now) % spacing == 0]
    pushes = (now > start[ends, None]) & (now <= ends[:, None])
    columns = _Columns(_unit(steadied[:, now]), _unit(steadied[:, now - 1]), _unit(shapes), _unit(pushes), len(now))
    return columns, log_scale - np.log(np.maximum(np.ptp(values, axis=1), 1e-12))


def _steady_noise(shares: np.ndarray, now: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Bend each variable's scale so that its noise is even, as a logarithm does for noise that grows with the level.

    Each takes the likeliest of a family of curves, given its last value. Also returns the mean log slope of
    the curve, over the spread of its values.
    """
    best, bent, log_scale = np.full(len(shares), -np.inf), shares.copy(), np.zeros(len(shares))
    for bend in np.linspace(-1.5, 1.5, 13):
        stretch = np.expm1(2.5 * abs(bend) + 1e-6)
        inner = np.log1p(stretch * (1 - shares if bend > 0 else shares))
        curve = inner / (-stretch if bend > 0 else stretch)
        scale = -inner[:, now].mean(axis=1) - np.log(_spread(curve[:, now]))
        memory = np.einsum("vt,vt->v", _unit(curve[:, now]), _unit(curve[:, now - 1]), dtype=float)
        likelihood = len(now) * (scale - np.log(np.maximum(1 - memory**2, 1e-6)) / 2) - bend**2
        better = likelihood > best
        best[better], bent[better], log_scale[better] = likelihood[better], curve[better], scale[better]
    return bent, log_scale


def _shares(rows: np.ndarray) -> np.ndarray:
    """Each row from 0 at its lowest to 1 at its highest."""
    return (rows - rows.min(axis=1, keepdims=True)) / np.maximum(np.ptp(rows, axis=1, keepdims=True), 1e-12)


def _spread(rows: np.ndarray) -> np.ndarray:
    return np.maximum(rows.std(axis=1), 1e-12)


def _unit(rows: np.ndarray) -> np.ndarray:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    return (centred / np.maximum(np.linalg.norm(centred, axis=-1, keepdims=True), 1e-9)).astype(np.float32)
