"""The scale of a table's values, which decides whether to take their log."""

from collections.abc import Sequence

import numpy as np

from pwgc_core.notes import ANY, Note, Remedy

SCALES = {
    "counts": "raw counts",
    "levels": "positive levels, such as TPM or intensities",
    "logs": "logs, or other values that need no log",
    "ratios": "log ratios, or other values around zero",
}
_MOST_VARIABLES = 2000  # that are looked at for their skew or sign
_WIDE = 20  # how far above its median a table of expression levels reaches, at least
LARGEST_LOG = 30  # log2 of a billion


def guess_scale(series: Sequence[np.ndarray]) -> str:
    """The key in `SCALES` that these (time × variable) arrays look like."""
    if _are_counts(series):
        return "counts"
    values = np.concatenate([part[:, :: -(-part.shape[1] // _MOST_VARIABLES)] for part in series])
    if negative := np.count_nonzero(values < 0):
        return "ratios" if 0.25 < negative / np.count_nonzero(~np.isnan(values)) < 0.75 else "logs"
    return "levels" if _are_skewed(values) else "logs"


def scale_note(scale: str, *, is_given: bool = False, source: str = "The values look like") -> Note:
    """Says which scale was taken, and on whose word."""
    if is_given:
        return Note("scale_given", f"As asked, the values count as {SCALES[scale]}.")
    return Note("scale", f"{source} {SCALES[scale]}.", Remedy("If they are not, choose their scale", scale=ANY))


def _are_counts(series: Sequence[np.ndarray]) -> bool:
    """Whether the values are whole, never negative, and reach far above their median."""
    for rows in (slice(2), slice(None)):  # the first rows settle most data at no cost
        values = np.concatenate([part[rows].ravel() for part in series])
        values = values[~np.isnan(values)]
        if (values < 0).any() or (values != np.floor(values)).any():
            return False
    return bool(len(values) and values.max() >= max(50, 4 * np.median(values)))


def _are_skewed(values: np.ndarray) -> bool:
    """Whether the variables differ widely in level, or most are far less skewed as logs."""
    # TPM has zeros and gaps. So has log(x + 1), but that stays small.
    least = 0.5 if np.fmax.reduce(values, axis=None, initial=0) > LARGEST_LOG else 1
    values = np.where(values > 0, values, np.nan)[:, (values > 0).sum(axis=0) >= max(least * len(values), 1)]
    values = values[:, np.fmax.reduce(values, initial=0) > np.fmin.reduce(values, initial=np.inf)]
    if values.shape[1] < 12:  # a few variables may be skewed by their responses alone
        return False
    if np.nanmax(values) > max(LARGEST_LOG, _WIDE * np.nanmedian(values)):
        return True
    raw, logged = (_median_skewness(scale) for scale in (values / np.nanmax(values, axis=0), np.log(values)))
    return raw > 0.7 and abs(logged) < raw / 2


def _median_skewness(values: np.ndarray) -> float:
    centred = values - np.nanmean(values, axis=0)
    squares = centred * centred
    spread = np.maximum(np.nanmean(squares, axis=0), 1e-30)
    return float(np.median(np.nanmean(squares * centred, axis=0) / spread**1.5))
