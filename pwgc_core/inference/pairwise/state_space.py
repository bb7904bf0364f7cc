"""Granger causality in a state-space model of each pair, after Barnett and Seth (2015).

The state is the part of the pair's past that bears on its future, found by canonical correlations (Larimore's subspace
method). One Riccati equation then gives the target's error when the source is hidden, so no second model is fitted.

The statistic has no known null distribution. The model restricts an autoregression on the same stretch of past, so it
is judged by that autoregression's F distribution, which errs towards large p-values.
"""

from collections.abc import Sequence

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.inference.lags import sample_count, windows
from pwgc_core.inference.pairwise.exact import ExactTest
from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile, triangle_tiles
from pwgc_core.inference.pairwise.tails import f_evidence
from pwgc_core.notes import Note, Remedy
from pwgc_core.runtime.parallel import chunks

FEWEST_SAMPLES = 40
# Keeps covariances positive definite. A variance below _SPENT is the ridge's and not the data's.
_RIDGE, _SPENT = 1e-9, 1e-7


def longest_horizon(lengths: Sequence[int], p_max: int) -> int:
    """The most steps of past, and of future, that a model may span; 0 if the series are too short."""
    fitting = (h for h in range(2 * p_max, 1, -1) if sample_count(lengths, 2 * h - 1) >= max(8 * h, FEWEST_SAMPLES))
    return next(fitting, 0)


class StateSpaceTest(Tester):
    """The statistic is ``ln(xi_target / xi_pair)``, the quantity that `exact_pairwise` gives for a known system."""

    name = "the state-space test"
    label = "State-space"
    description = (
        "the state-space method of Barnett and Seth (2015), with subspace models that span twice the autoregressive "
        "order chosen by AIC from up to {lags}, and a conservative F approximation"
    )
    order_help = (
        "BIC weighs fit against the number of the source's lags. A state-space model has no such number; the edge is "
        "fitted with the one that the exact test would choose."
    )
    statistic_name = "ln ratio"
    shortest_piece = 8  # a window spans up to 4 p_max

    def __init__(self, series: Sequence[np.ndarray], p_max: int) -> None:
        self.series, self.exact = series, ExactTest(series, p_max)
        self.own_order = self.exact.own_order
        lengths = [len(values) for values in series]
        self.horizon = longest_horizon(lengths, p_max)
        self.most_lags = min(p_max, self.horizon)
        self.samples = sample_count(lengths, 2 * self.horizon - 1)

    @classmethod
    def require(cls, lengths: list[int], p_max: int) -> None:
        if not longest_horizon(lengths, p_max):
            raise InputError(
                f"The state-space test needs {FEWEST_SAMPLES} time points after the first 3 of each series, and the "
                f"data have {sample_count(lengths, 3)}.",
                Remedy("Use the exact test", test="exact"),
                Remedy("Or add time points or replicates"),
                code="too_few_times",
            )

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        return triangle_tiles(sources, len(self.own_order), size or 24)

    def scan(self, tile: Tile) -> list[Block]:
        first, part = tile
        second = np.arange(len(self.own_order))[part]
        a, b = self._windows(first), self._windows(second)
        span = a.shape[1]
        cross = (a.reshape(-1, self.samples) @ b.reshape(-1, self.samples).T).reshape(len(a), span, len(b), span)
        rows, columns = np.nonzero(first[:, None] != second)
        evidence = np.full((2, len(first), len(second)), np.nan, np.float32)
        evidence[:, rows, columns] = self._fit((a @ a.mT)[rows], (b @ b.mT)[columns], cross[rows, :, columns])[1]
        return [Block(first, part, evidence[1], evidence[1]), Block(part, first, evidence[0].T, evidence[0].T)]

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        found = np.empty((2, len(sources)))
        for chunk in chunks(len(sources), 256):
            a, b = self._windows(sources[chunk]), self._windows(targets[chunk])
            found[:, chunk] = self._fit(a @ a.mT, b @ b.mT, a @ b.mT)[:, 1]
        order, explained = self.exact.statistics(sources, targets).order, -np.expm1(-np.maximum(found[0], 0))
        return PairStatistics(order, found[0], found[1], explained)

    def notes(self, lengths: list[int], p_max: int) -> list[Note]:
        horizon, notes = longest_horizon(lengths, p_max), []
        if horizon < p_max:
            text = f"These series can carry state-space models that look {horizon} steps back, not {p_max}."
            notes.append(Note("p_max_lowered", text))
        if unused := sum(length < 2 * horizon for length in lengths):
            text = f"{unused} of the series had fewer than {2 * horizon} time points and could not be used."
            notes.append(Note("series_unused", text))
        return notes

    def _windows(self, variables: np.ndarray) -> np.ndarray:
        """[variable, step, sample], earliest step first, scaled so that products are covariances."""
        lagged = windows([values[:, variables] for values in self.series], 2 * self.horizon - 1)[:, ::-1]
        return np.ascontiguousarray(lagged - lagged.mean(axis=2, keepdims=True)) / np.sqrt(self.samples)

    def _fit(self, first: np.ndarray, second: np.ndarray, cross: np.ndarray) -> np.ndarray:
        """From each pair's covariances: [statistic or evidence, into the first or the second, pair]."""
        now, size = 2 * self.horizon, 4 * self.horizon
        joint = np.empty((len(cross), size, size))  # by step, and within a step by variable
        joint[:, ::2, ::2], joint[:, 1::2, 1::2], joint[:, ::2, 1::2], joint[:, 1::2, ::2] = (
            first,
            second,
            cross,
            cross.mT,
        )
        joint += _RIDGE * np.eye(size)
        horizons = np.minimum(2 * _aic_orders(joint, now, self.most_lags, self.samples), self.horizon)
        ratios = np.empty((len(joint), 2))
        for horizon in np.unique(horizons):
            span = slice(now - 2 * horizon, now + 2 * horizon)
            ratios[horizons == horizon] = _log_ratios(joint[horizons == horizon, span, span], self.samples)
        ratios[np.linalg.det(joint[:, :2, :2]) < _SPENT] = np.nan  # copies
        return np.stack([ratios.T, f_evidence(ratios.T, horizons, self.samples - 1 - 2 * horizons)])


def _aic_orders(joint: np.ndarray, now: int, most: int, samples: int) -> np.ndarray:
    """Each pair's autoregressive order from 1 to `most`. The present is at `now` and the next place."""
    newest_first = np.r_[now - 1 : now - 1 - 2 * most : -1, now, now + 1]
    factor = np.linalg.cholesky(joint[:, newest_first[:, None], newest_first])
    # What the lags after the k-th explain, added to what none explains, is the error at order k.
    loadings = factor[:, -2:].mT
    errors = np.cumsum((loadings[..., None] * loadings[..., None, :])[:, ::-1], axis=1)[:, ::-1][:, 2::2]
    aic = np.linalg.slogdet(errors)[1] + 8 * np.arange(1, most + 1) / samples
    return 1 + aic.argmin(axis=1)


def _log_ratios(joint: np.ndarray, samples: int) -> np.ndarray:
    """``ln(xi_target / xi_pair)`` as [pair, target], from the covariance of equal stretches of past and future."""
    now = joint.shape[1] // 2
    past, future = (np.linalg.inv(np.linalg.cholesky(joint[:, s, s])) for s in (slice(now), slice(now, None)))
    whitened = future @ joint[:, now:, :now] @ past.mT
    squares, directions = np.linalg.eigh(whitened.mT @ whitened)  # of the canonical correlations, rising
    # Bauer's singular value criterion: a state costs 2 ln(T) / T for each of the two variables.
    sizes = np.maximum(np.count_nonzero(squares > 4 * np.log(samples) / samples, axis=1), 2)
    ratios = np.empty((len(joint), 2))
    for size in np.unique(sizes):
        these = sizes == size
        state = directions[these, :, -size:].mT @ past[these]
        # The state, the next state and the present, as combinations of the window. The state's covariance is I.
        parts = np.zeros((len(state), 2 * size + 2, now + 2))
        parts[:, :size, :now], parts[:, size:-2, 2:], parts[:, -2:, now:] = state, state, np.eye(2)
        moments = parts @ joint[these, : now + 2, : now + 2] @ parts.mT
        weights = moments[:, size:, :size]
        errors = moments[:, size:, size:] - weights @ weights.mT
        ratios[these] = np.stack([_hiding_the_source(weights, errors, target) for target in (0, 1)], axis=1)
    return ratios


def _hiding_the_source(weights: np.ndarray, errors: np.ndarray, target: int) -> np.ndarray:
    """ln of the growth in the target's one-step error when the state is filtered from the target alone.

    `weights` stacks A on C, for ``z(t + 1) = A z(t) + K e(t)`` and ``x(t) = C z(t) + e(t)``; `errors` is the covariance
    of both equations' errors.
    """
    row = target - 2
    drive, shared, own = errors[:, :-2, -2:], errors[:, :-2, row, None], errors[:, row, row, None, None]
    sees = weights[:, row, :, None]
    # The Riccati equation by doubling: after k passes, `doubt` is the state's covariance given 2^k past values.
    step, seen = (weights[:, :-2] - shared @ sees.mT / own).mT, sees @ sees.mT / own
    doubt = drive @ np.linalg.solve(errors[:, -2:, -2:], drive.mT) - shared @ shared.mT / own
    unit = np.eye(doubt.shape[1])
    doubt += 1e-10 * unit  # rounding must not take it below 0, from where an unstable state would run away
    for _ in range(8):
        damped = np.linalg.inv(unit + seen @ doubt)
        advance = damped @ step
        doubt, seen, step = doubt + step.mT @ doubt @ advance, seen + step @ damped @ seen @ step.mT, step @ advance
    extra = np.maximum((sees.mT @ doubt @ sees / own)[:, 0, 0], 0)
    # A target that its own past predicts perfectly leaves nothing to test.
    return np.where(errors[:, row, row] * (1 + extra) > _SPENT, np.log1p(extra), np.nan)
