"""Changes of scale, and removal of trends."""

from dataclasses import replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.preparation.changes import changed
from pwgc_core.text import count

_LOG_ADVICE = (
    "The values look like raw counts, in which a few large numbers outweigh the rest. "
    "Take their log (--log), after counts per million (--cpm) if the table holds all genes."
)
_TOOK_LOG = "Took log2"
_ROUNDING = 1e-12  # of a variable's size; what is left of an exact line is below this


def looks_like_counts(data: Dataset) -> bool:
    """Whether the values are whole, never negative, and reach far above their median."""
    for rows in (slice(2), slice(None)):  # the first rows settle most data at no cost
        values = np.concatenate([series[rows].ravel() for series in data.series])
        values = values[~np.isnan(values)]
        if (values < 0).any() or (values != np.floor(values)).any():
            return False
    return bool(len(values) and values.max() >= max(50, 4 * np.median(values)))


def looks_unlogged(data: Dataset) -> bool:
    """Whether no value is negative and most variables are far less skewed as logs, as TPM and intensities are."""
    values = np.concatenate([series[:, :: -(-len(data.names) // 2000)] for series in data.series])
    if (values < 0).any() or any(note.startswith(_TOOK_LOG) for note in data.notes):
        return False
    values = values[:, (values > 0).all(axis=0) & (np.ptp(values, axis=0) > 0)]
    if values.shape[1] < 12:  # a few variables may be skewed by their responses alone
        return False
    raw, logged = (_skewness(scale) for scale in (values / values.max(axis=0), np.log(values)))
    return raw > 0.7 and abs(logged) < raw / 2


def _skewness(values: np.ndarray) -> float:
    """The median over the columns."""
    centred = values - values.mean(axis=0)
    return float(np.median((centred**3).mean(axis=0) / np.maximum((centred**2).mean(axis=0), 1e-30) ** 1.5))


def suggest_log(data: Dataset) -> Dataset:
    """Add a note if the data look like raw counts."""
    return changed(data, _LOG_ADVICE) if looks_like_counts(data) else data


def counts_per_million(data: Dataset) -> Dataset:
    """Divide each sample by its total."""
    if any((values < 0).any() for values in data.series):
        raise InputError("Counts per million need counts, and some values are negative. Leave out that step (--cpm).")
    totals = [np.nansum(values, axis=1, keepdims=True) for values in data.series]
    series = [v / np.where(total > 0, total, np.nan) * 1e6 for v, total in zip(data.series, totals, strict=True)]
    note = f"Scaled each sample to counts per million, over {count(len(data.names), 'variable')}."
    if len(data.names) < 100:
        note += " With so few, the shared total can itself link them."
    return changed(data, note, series=series)


def take_log(data: Dataset) -> Dataset:
    """log2(x), or log2(x + c) where there are zeros: c is 1 unless the values are mostly below 1."""
    values = np.concatenate([series.ravel() for series in data.series])
    positive, negative = values[values > 0], int(np.count_nonzero(values < 0))
    if negative > 0.1 * len(positive) or not len(positive):
        raise InputError(
            f"{count(negative, 'value is', 'values are')} negative and {len(positive):,} positive, so the data "
            "may be logs or ratios already. Leave out the log (--log)."
        )
    added = 0.0
    if (values <= 0).any() or looks_like_counts(data):
        added = 1.0 if np.median(positive) >= 1 else float(f"{np.quantile(positive, 0.05):.1g}")
    note = f"{_TOOK_LOG}(x + {added:g})." if added else f"{_TOOK_LOG}(x)."
    if negative:
        note += f" {count(negative, 'negative value')} counted as 0."
    data = replace(data, notes=[said for said in data.notes if said != _LOG_ADVICE])
    return changed(data, note, series=[np.log2(np.maximum(x, 0) + added) for x in data.series], scale="logs")


def detrend(data: Dataset) -> Dataset:
    """Subtract the least-squares line in time."""
    series = []
    for values, times in zip(data.series, data.times, strict=True):
        time, centred = times - times.mean(), values - values.mean(axis=0)
        series.append(_flattened(centred - np.outer(time, time @ centred / (time @ time or 1)), values))
    return changed(data, "Subtracted each variable's straight-line trend in each series.", series=series)


def difference(data: Dataset) -> Dataset:
    """Replace levels by changes, each dated at its later time."""
    if min(data.lengths) < 3:
        raise InputError("Differences need 3 time points or more in every series. Leave out that step (--difference).")
    return changed(
        data,
        "Took the change from each time point to the next, which costs each series one point.",
        series=[_flattened(np.diff(values, axis=0), values) for values in data.series],
        times=[times[1:] for times in data.times],
    )


def _flattened(result: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Make columns constant that vary by rounding alone, lest the rounding be tested for links."""
    flat = np.ptp(result, axis=0) <= _ROUNDING * np.abs(values).max(axis=0)
    result[:, flat] = result[0, flat]
    return result
