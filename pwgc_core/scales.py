"""The scale of a table's values, which decides whether to take their log."""

from collections.abc import Sequence

import numpy as np

SCALES = {
    "counts": "raw counts",
    "levels": "positive levels, such as TPM or intensities",
    "logs": "logs, or other values that need no log",
    "ratios": "log ratios, or other values around zero",
}
_MOST_VARIABLES = 2000  # that are looked at for their skew or sign


def guess_scale(series: Sequence[np.ndarray]) -> str:
    """The key in `SCALES` that these (time × variable) arrays look like."""
    if _are_counts(series):
        return "counts"
    values = np.concatenate([part[:, :: -(-part.shape[1] // _MOST_VARIABLES)] for part in series])
    if negative := np.count_nonzero(values < 0):
        return "ratios" if 0.25 < negative / np.count_nonzero(~np.isnan(values)) < 0.75 else "logs"
    return "levels" if _are_skewed(values) else "logs"


def _are_counts(series: Sequence[np.ndarray]) -> bool:
    """Whether the values are whole, never negative, and reach far above their median."""
    for rows in (slice(2), slice(None)):  # the first rows settle most data at no cost
        values = np.concatenate([part[rows].ravel() for part in series])
        values = values[~np.isnan(values)]
        if (values < 0).any() or (values != np.floor(values)).any():
            return False
    return bool(len(values) and values.max() >= max(50, 4 * np.median(values)))


def _are_skewed(values: np.ndarray) -> bool:
    """Whether most variables are far less skewed as logs."""
    values = values[:, (values > 0).all(axis=0) & (np.ptp(values, axis=0) > 0)]
    if values.shape[1] < 12:  # a few variables may be skewed by their responses alone
        return False
    raw, logged = (_median_skewness(scale) for scale in (values / values.max(axis=0), np.log(values)))
    return raw > 0.7 and abs(logged) < raw / 2


def _median_skewness(values: np.ndarray) -> float:
    centred = values - values.mean(axis=0)
    squares = centred * centred
    return float(np.median((squares * centred).mean(axis=0) / np.maximum(squares.mean(axis=0), 1e-30) ** 1.5))
