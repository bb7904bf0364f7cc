"""Changes of scale, and removal of trends."""

from dataclasses import replace

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import Note, Remedy, coded, without
from pwgc_core.preparation.changes import changed
from pwgc_core.text import count

_OUTWEIGH = "in which a few large numbers outweigh the rest."
_TAKE_LOG = Remedy("Take their log", log=True)
_LOG_ADVICE = {
    "counts": Note(
        "take_log",
        f"The values look like raw counts, {_OUTWEIGH}",
        _TAKE_LOG,
        Remedy("If the table holds all genes, even out the sequencing depth too", size_factors=True),
        severity="warning",
    ),
    "levels": Note(
        "take_log",
        f"The values look like levels such as TPM or intensities, {_OUTWEIGH}",
        _TAKE_LOG,
        severity="warning",
    ),
}
_FEW_VARIABLES = 100
_ROUNDING = 1e-12  # of a variable's size; what is left of an exact line is below this


def suggest_log(data: Dataset) -> Dataset:
    """Add a note if the values are counts or other skewed levels."""
    if data.scale not in _LOG_ADVICE or coded(data.notes, "take_log"):
        return data
    return changed(data, _LOG_ADVICE[data.scale])


def counts_per_million(data: Dataset) -> Dataset:
    """Divide each sample by its total."""
    if any((values < 0).any() for values in data.series):
        raise InputError(
            "Counts per million need counts, and some values are negative.",
            Remedy("Leave out that step", cpm=False),
            code="negative_values",
        )
    totals = [np.nansum(values, axis=1, keepdims=True) for values in data.series]
    series = [v / np.where(total > 0, total, np.nan) * 1e6 for v, total in zip(data.series, totals, strict=True)]
    note = f"Scaled each sample to counts per million, over {count(len(data.names), 'variable')}."
    if few := len(data.names) < _FEW_VARIABLES:
        note += " With so few, the shared total can itself link them."
    return changed(data, Note("cpm", note, severity="warning" if few else "info"), series=series, scale="levels")


def scale_by_size_factors(data: Dataset) -> Dataset:
    """Divide each sample by its median of ratios, or subtract that from logs. A sample of zeros becomes a gap."""
    values, is_logged = np.concatenate(data.series), data.scale in ("logs", "ratios")
    if not is_logged:
        values = np.where((values > 0).any(axis=1, keepdims=True), values, np.nan)
    series = np.split(levelled(values, is_logged=is_logged), np.cumsum(data.lengths)[:-1])
    text = f"Scaled each sample by median of ratios, which assumes that most of the {len(data.names):,} variables stay."
    note = Note("size_factors", text, severity="warning" if len(data.names) < _FEW_VARIABLES else "info")
    return changed(data, note, series=series, scale=data.scale if is_logged else "levels")


def levelled(values: np.ndarray, genes: np.ndarray | slice = slice(None), *, is_logged: bool) -> np.ndarray:
    """[sample, gene] without each sample's size factor, as these `genes` show it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        shifts = log_size_factors(values[:, genes] if is_logged else np.log2(values[:, genes]))[:, None]
    return values - shifts if is_logged else values / 2**shifts


def log_size_factors(logs: np.ndarray) -> np.ndarray:
    """For each row of [sample, gene], its median ratio to the genes' geometric means (Anders and Huber, 2010)."""
    finite = np.isfinite(logs)
    whole = finite[finite.any(axis=1)].all(axis=0)
    if whole.sum() < 0.1 * len(whole):  # nearly every gene has a zero or a gap somewhere
        whole = finite.mean(axis=0) >= 0.5
    logs = np.ma.masked_invalid(logs[:, whole])
    return np.ma.median(logs - logs.mean(axis=0), axis=1).filled(0) if whole.any() else np.zeros(len(finite))


def take_log(data: Dataset) -> Dataset:
    """log2(x), or log2(x + c) where there are zeros: c is 1 unless the values are mostly below 1."""
    values = np.concatenate([series.ravel() for series in data.series])
    positive, negative = values[values > 0], int(np.count_nonzero(values < 0))
    if negative > 0.1 * len(positive) or not len(positive):
        raise InputError(
            f"{count(negative, 'value is', 'values are')} negative and {len(positive):,} positive, so the data "
            "may be logs or ratios already.",
            Remedy("Leave out the log", log=False),
            code="negative_values",
        )
    added = 0.0
    if (values <= 0).any() or data.scale == "counts":
        added = 1.0 if np.median(positive) >= 1 else float(f"{np.quantile(positive, 0.05):.1g}")
    note = f"Took log2(x + {added:g})." if added else "Took log2(x)."
    if negative:
        note += f" {count(negative, 'negative value')} counted as 0."
    logs = [np.log2(np.maximum(part, 0) + added) for part in data.series]
    data = replace(data, notes=without(data.notes, "take_log"))
    return changed(data, Note("took_log", note), series=logs, scale="logs")


def detrend(data: Dataset) -> Dataset:
    """Subtract the least-squares line in time."""
    series = []
    for values, times in zip(data.series, data.times, strict=True):
        time, centred = times - times.mean(), values - values.mean(axis=0)
        series.append(_flattened(centred - np.outer(time, time @ centred / (time @ time or 1)), values))
    note = Note("detrended", "Subtracted each variable's straight-line trend in each series.")
    return changed(data, note, series=series, scale="ratios")


def difference(data: Dataset) -> Dataset:
    """Replace levels by changes, each dated at its later time."""
    if min(data.lengths) < 3:
        raise InputError(
            "Differences need 3 time points or more in every series.",
            Remedy("Leave out that step", difference=False),
            code="too_few_times",
        )
    return changed(
        data,
        Note("differenced", "Took the change from each time point to the next, which costs each series one point."),
        series=[_flattened(np.diff(values, axis=0), values) for values in data.series],
        times=[times[1:] for times in data.times],
        scale="ratios",
    )


def _flattened(result: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Make columns constant that vary by rounding alone, lest the rounding be tested for links."""
    flat = np.ptp(result, axis=0) <= _ROUNDING * np.abs(values).max(axis=0)
    result[:, flat] = result[0, flat]
    return result
