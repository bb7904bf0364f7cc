"""Missing values."""

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note
from pwgc_core.preparation.changes import changed
from pwgc_core.text import count, listing


def longest_fillable(length: int, max_gap: int | None) -> int:
    """The most time points in a row that are filled."""
    return max(3, length // 10) if max_gap is None else max_gap


def longest_runs(missing: np.ndarray) -> np.ndarray:
    """The longest run of True in each column."""
    return (np.arange(len(missing), dtype=np.int32)[:, None] - _last_present(missing)).max(axis=0)


def drop_empty_times(data: Dataset, max_gap: int | None) -> Dataset:
    """Remove time points with no values, except a few inside a series, and then series of one point."""
    kept = [_worth_keeping(values, max_gap) for values in data.series]
    if dropped := sum(len(rows) - int(rows.sum()) for rows in kept):
        data = changed(
            data,
            Note("empty_times", f"Left out {count(dropped, 'time point')} at which nothing was measured."),
            series=[values[rows] for values, rows in zip(data.series, kept, strict=True)],
            times=[times[rows] for times, rows in zip(data.times, kept, strict=True)],
        )
    usable = [index for index, length in enumerate(data.lengths) if length > 1]
    if not usable:
        raise InputError(
            "Too few time points: no series has more than one, and a test needs at least 6 in one series, "
            "or a few replicates of 3 or more.",
            code="too_few_times",
        )
    if len(usable) == len(data.series):
        return data
    short = [label for label, length in zip(data.labels, data.lengths, strict=True) if length < 2]
    note = Note("short_series", f"Left out {listing(short)}: a series needs two time points or more.")
    return changed(data.take(usable), note)


def _worth_keeping(values: np.ndarray, max_gap: int | None) -> np.ndarray:
    empty = np.isnan(values[:, 0])
    empty[empty] = np.isnan(values[empty]).all(axis=1)
    if not empty.any():
        return ~empty
    before, after = _neighbours(empty[:, None])
    inside = (before >= 0) & (after < len(values))
    return (inside & (after - before - 1 <= longest_fillable(len(values), max_gap))).ravel()


def fill(data: Dataset) -> Dataset:
    """Give each gap its expected value under the variable's own first-order autoregression.

    For a smooth variable this is nearly a straight line between the neighbours, and for a noisy one nearly
    its mean. A line through noise would add memory that is not there. No other variable is consulted,
    so no link can be carried in.
    """
    missing = [np.isnan(values) for values in data.series]
    columns = np.flatnonzero(np.any([mask.any(axis=0) for mask in missing], axis=0))
    if not len(columns):
        return data
    scale = np.nanmax(np.abs(np.concatenate([values[:, columns] for values in data.series])), axis=0)
    blocks = [values[:, columns] / scale for values in data.series]
    overall = np.nanmean(np.concatenate(blocks), axis=0)
    means = [_mean(block, overall) for block in blocks]
    centred = [block - mean for block, mean in zip(blocks, means, strict=True)]
    products = _mean(np.concatenate([block[1:] * block[:-1] for block in centred]), 0)
    memory = np.clip(products / np.maximum(_mean(np.concatenate(centred) ** 2, 0), 1e-300), -0.9, 0.95)
    series = [values.copy() for values in data.series]
    for values, block, mean in zip(series, centred, means, strict=True):
        rows, at = np.nonzero(np.isnan(block))
        values[rows, columns[at]] = (mean[at] + _bridge(block, rows, at, memory[at])) * scale[at]
    gaps = sum(int(mask.sum()) for mask in missing)
    share = gaps / sum(mask.size for mask in missing)
    note = (
        f"Filled {count(gaps, 'gap')} in {count(len(columns), 'variable')} ({100 * share:.2g}% of all values), "
        "each from its own neighbouring values."
    )
    return changed(data, Note("gaps_filled", note, severity="warning" if share >= 0.1 else "info"), series=series)


def _mean(block: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    present = np.count_nonzero(~np.isnan(block), axis=0)
    return np.where(present > 0, np.nansum(block, axis=0) / np.maximum(present, 1), otherwise)


def _bridge(block: np.ndarray, rows: np.ndarray, columns: np.ndarray, memory: np.ndarray) -> np.ndarray:
    """An AR(1) value's mean given the nearest value on each side; a side with none has no weight."""
    before, after = (index[rows, columns] for index in _neighbours(np.isnan(block)))
    a = np.where(before >= 0, memory ** (rows - before), 0)
    b = np.where(after < len(block), memory ** (after - rows), 0)
    left, right = (np.nan_to_num(block[i.clip(0, len(block) - 1), columns]) for i in (before, after))
    return (a * (1 - b**2) * left + b * (1 - a**2) * right) / (1 - (a * b) ** 2)


def _last_present(missing: np.ndarray) -> np.ndarray:
    return np.maximum.accumulate(np.where(missing, -1, np.arange(len(missing), dtype=np.int32)[:, None]))


def _neighbours(missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each cell, the nearest rows with a value, at or before it and at or after it."""
    return _last_present(missing), len(missing) - 1 - _last_present(missing[::-1])[::-1]
