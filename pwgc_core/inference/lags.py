"""Lagged windows of the series, and how many lags they can carry."""

from collections.abc import Sequence

import numpy as np

MAX_ORDER = 40


def standardise(series: Sequence[np.ndarray]) -> list[np.ndarray]:
    """Centre and scale each variable, over all replicates together."""
    stacked = np.concatenate(series)
    # Scaling by the largest value first keeps the squares of 1e200 or 1e-200 in range.
    stacked /= _nonzero(np.maximum(stacked.max(axis=0), -stacked.min(axis=0)))
    stacked -= stacked.mean(axis=0)
    stacked /= _nonzero(np.sqrt(np.einsum("tv,tv->v", stacked, stacked) / len(stacked)))
    return np.split(stacked, np.cumsum([len(values) for values in series])[:-1])


def _nonzero(scale: np.ndarray) -> np.ndarray:
    return np.where(scale > 0, scale, 1.0)


def windows(series: Sequence[np.ndarray], order: int) -> np.ndarray:
    """A (variable × lag × sample) array for lags 0..order. No window reaches across two series."""
    pieces = [
        np.lib.stride_tricks.sliding_window_view(np.ascontiguousarray(values.T), len(values) - order, axis=1)
        for values in series
        if len(values) > order
    ]
    return (pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=2))[:, ::-1]


def centred(lagged: np.ndarray, course: np.ndarray | None) -> np.ndarray:
    """`windows` without their means, or without their `course`, which is given as orthonormal rows."""
    if course is None:
        return lagged - lagged.mean(axis=2, keepdims=True)
    return lagged - (lagged.reshape(-1, course.shape[1]) @ course.T @ course).reshape(lagged.shape)


def sample_count(lengths: Sequence[int], order: int) -> int:
    """The number of windows of `order` lags."""
    return sum(max(0, length - order) for length in lengths)


def largest_order(lengths: Sequence[int]) -> int:
    """The most lags that series of these lengths can carry; 0 if they are too short for any test.

    A pair's model has 2p + 1 coefficients, and we ask for p samples more than that, and at least two.
    """
    order = 0
    while order < MAX_ORDER and sample_count(lengths, order + 1) >= 2 * order + 3 + max(2, order + 1):
        order += 1
    return order


def points_needed(n_series: int) -> int:
    """The fewest time points in each of `n_series` replicates that allow a test."""
    return next(length for length in range(2, 10) if largest_order([length] * n_series))


def default_order(lengths: Sequence[int]) -> int:
    """About a tenth of the series length, between 1 and 10."""
    return max(1, min(10, int(np.median(lengths) / 10 + 0.5), largest_order(lengths)))
