"""How the samples lie to one another: principal components, agreement of replicates, and outliers."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.preparation import samples, timing
from pwgc_core.text import count, listing

MOST_GENES = 2000
_MOST_SERIES, _MOST_SAMPLES = 60, 1000
_FEWEST_GENES = 10  # with fewer, one gene's chance swing makes an outlier
_FAR, _UNUSUAL, _DETOUR = 2.0, 4.0, 1.5
_POOR = 0.3


@dataclass(frozen=True)
class Quality:
    """The samples that hold values, in the order of their series.

    Attributes:
        labels, conditions: Those of the series, as a `Dataset` has them.
        names, series, times: Each sample's name, the position of its series in `labels`, and its time.
        components, explained: Its first two principal components, and their shares of the variance.
        distance: How far it is from its nearest replicate or neighbour in time; 1 is usual.
        outliers: The names of those that stand apart, the farthest first.
        agreement: The correlation of each two series' courses; NaN where they share under three times.
        basis: The values behind all this, in words.
    """

    labels: list[str]
    conditions: dict[str, list[int]]
    names: list[str]
    series: np.ndarray
    times: np.ndarray
    components: np.ndarray
    explained: np.ndarray
    distance: np.ndarray
    outliers: list[str]
    agreement: np.ndarray
    basis: str

    @property
    def is_clean(self) -> bool:
        """Whether every sample is near its neighbours. One that is far need not be among the `outliers`."""
        return bool(self.distance.max() <= _FAR)

    @property
    def outlier_text(self) -> str:
        """A sentence on the outliers; empty if there are none."""
        if not self.outliers:
            return ""
        far = self.distance[self.names.index(self.outliers[0])]
        one = len(self.outliers) == 1
        return (
            f"{listing([f'“{name}”' for name in self.outliers], 3)} {'is' if one else 'are up to'} {far:.1f} times as "
            f"far from {'its' if one else 'their'} neighbours as samples usually are. "
            "Unless something real happened then, a sample that failed or was mislabelled can fake links."
        )

    @property
    def agreement_text(self) -> str:
        """A sentence on the replicates; empty if there are none."""
        pairs = [
            (float(self.agreement[a, b]), a, b)
            for group in self.conditions.values()
            for a, b in combinations(group, 2)
            if not np.isnan(self.agreement[a, b])
        ]
        if not pairs:
            return ""
        usual, (least, a, b) = float(np.median([pair[0] for pair in pairs])), min(pairs)
        if usual < _POOR:
            return f"The replicates share little of their course (correlation {usual:.2f}); each varies by itself."
        worst = f"; the least alike are {self.labels[a]} and {self.labels[b]}, at {least:.2f}" if len(pairs) > 1 else ""
        return f"The replicates' courses agree with a correlation of {usual:.2f}{worst}."


def sample_quality(read: Dataset, preparation: Mapping[str, Any]) -> Quality | None:
    """Of the samples that `prepare` would use with these keywords, over all genes. None if there are too few."""
    used = timing.used_series(read, preparation)
    data = timing.choose_series(samples.leave_out(read, preparation.get("leave_out") or ()), used[:_MOST_SERIES])
    is_cut, points = len(used) > _MOST_SERIES or sum(data.lengths) > _MOST_SAMPLES, _MOST_SAMPLES // len(data.series)
    if is_cut:
        data = replace(data, series=[v[:points] for v in data.series], times=[t[:points] for t in data.times])
    values, scale = _comparable(data)
    present = np.mean(np.isnan(values), axis=1) < 0.9
    if present.sum() < 4:
        return None
    series = np.repeat(np.arange(len(data.series)), data.lengths)[present]
    times, names = np.concatenate(data.times)[present], np.array(samples.sample_names(data))[present].tolist()
    values = _most_variable(values[present])
    if values.shape[1] < 2:
        return None
    centred = values.copy()
    for index in np.unique(series):  # an offset between series is no fault of one sample
        centred[series == index] -= np.median(values[series == index], axis=0)
    distance, is_outlier = _outliers(centred, series, times, np.array(data.factors["condition"])[series])
    outliers = [names[at] for at in np.argsort(-distance) if is_outlier[at] and values.shape[1] >= _FEWEST_GENES]
    genes = count(values.shape[1], "most variable gene" if len(data.names) > MOST_GENES else "gene")
    basis = f"the {genes}{scale}, in the first {len(names):,} samples" if is_cut else f"the {genes}{scale}"
    agreement = _agreement(values, series, times, len(data.labels))
    return Quality(
        data.labels, data.conditions, names, series, times, *_components(values), distance, outliers, agreement, basis
    )


def _comparable(data: Dataset) -> tuple[np.ndarray, str]:
    """Values on a scale where neither sequencing depth nor a few large genes decide."""
    values = np.concatenate(data.series)
    seen = values[~np.isnan(values)]
    if not len(seen):
        return values, ""
    if data.scale == "counts" and len(data.names) >= 100:
        totals = np.nansum(values, axis=1, keepdims=True)
        scaled = values / totals.clip(1) * np.median(totals[totals > 0])
        return np.log2(scaled + 8), ", as logs at equal depth"  # the 8 quietens the noise of low counts
    if data.scale in ("counts", "levels") and seen.max() > 0:
        return np.log2(values.clip(0) + np.quantile(seen[seen > 0], 0.25)), ", as logs"
    return values / max(float(np.abs(seen).max()), 1e-300), ""


def _most_variable(values: np.ndarray) -> np.ndarray:
    """Centred, with each gap at its gene's mean."""
    values = values[:, np.mean(np.isnan(values), axis=0) <= 0.2]
    if not values.size:
        return values
    values = np.nan_to_num(values - np.nanmean(values, axis=0))
    variance = values.var(axis=0)
    best = np.argsort(-variance, kind="stable")[:MOST_GENES]
    return values[:, best[variance[best] > 1e-24]]


def _components(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    left, singular, _ = np.linalg.svd(values, full_matrices=False)
    return left[:, :2] * singular[:2], singular[:2] ** 2 / np.sum(singular**2)


def _agreement(values: np.ndarray, series: np.ndarray, times: np.ndarray, size: int) -> np.ndarray:
    """Each gene counts against its own mean: levels agree between any two samples, and so say nothing."""
    agreement = np.full((size, size), np.nan)
    rows = [np.flatnonzero(series == index) for index in range(size)]
    for a, b in combinations(range(size), 2):
        shared, here, there = np.intersect1d(times[rows[a]], times[rows[b]], return_indices=True)
        if len(shared) >= 3:
            x, y = (part - part.mean(axis=0) for part in (values[rows[a][here]], values[rows[b][there]]))
            agreement[a, b] = agreement[b, a] = np.vdot(x, y) / max(np.linalg.norm(x) * np.linalg.norm(y), 1e-300)
    return agreement


def _outliers(
    values: np.ndarray, series: np.ndarray, times: np.ndarray, condition: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """An outlier is far from its replicates and its neighbours in time, while those are close to one another.

    So a sharp response is none if the replicates share it, and the end of a lone series is never one.
    """

    def apart(row: int, others: Any) -> np.ndarray:
        return np.linalg.norm(values[others] - values[row], axis=1)

    beside = [
        [o for o in (at - 1, at + 1) if 0 <= o < len(series) and series[o] == series[at]] for at in range(len(series))
    ]
    twins = [
        np.flatnonzero((times == times[at]) & (condition == condition[at]) & (series != series[at]))
        for at in range(len(series))
    ]
    nearest = np.array([apart(at, [*beside[at], *twins[at]]).min(initial=np.inf) for at in range(len(series))])
    judged = np.isfinite(nearest) & (nearest > 0)
    if not judged.any():
        return np.ones(len(series)), judged
    distance = np.where(judged, nearest / np.median(nearest[judged]), 1)
    spread = 1.4826 * np.median(np.abs(np.log(distance[judged])))
    is_outlier = np.log(distance) > max(np.log(_FAR), _UNUSUAL * spread)
    for at in np.flatnonzero(is_outlier).tolist():
        # What the distance would be without this sample's fault: that of its replicates, or across the gap.
        if len(twins[at]):
            expected = np.median(
                [
                    apart(twin, [*beside[twin], *(set(twins[twin]) - {at})]).min(initial=np.inf)
                    for twin in twins[at].tolist()
                ]
            )
        else:
            expected = apart(beside[at][0], beside[at][1:]).min(initial=np.inf)
        is_outlier[at] = nearest[at] > _DETOUR * expected
    return distance, is_outlier
