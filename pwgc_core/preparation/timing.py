"""Series and their time steps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.preparation.changes import changed
from pwgc_core.tables.names import combine
from pwgc_core.text import listing

_TOLERANCE = 0.1  # steps that differ by less than this share count as equal


def named_subsets(data: Dataset) -> dict[str, list[int]]:
    """The positions of the series of each level of the design's other factors, and then of each condition."""
    conditions, levels = data.conditions, {}
    for factor, column in data.factors.items():
        if factor in ("condition", "replicate"):
            continue
        for level in dict.fromkeys(column):
            members = [index for index, value in enumerate(column) if value == level]
            # Two factors may share a level, such as "none".
            levels[f"{factor} {level}" if level in levels or level in conditions else level] = members
    broader = {level: members for level, members in levels.items() if members not in conditions.values()}
    return {name: members for name, members in (broader | conditions).items() if name}


def series_named(data: Dataset, name: str) -> list[int]:
    """The series with this label or condition; failing that, those whose labels start or end with these words."""
    if name in data.labels:
        return [data.labels.index(name)]
    words, labels = name.casefold(), [label.casefold() for label in data.labels]
    alike = [k for k, label in enumerate(labels) if f"{label} ".startswith(f"{words} ") or label.endswith(f" {words}")]
    return named_subsets(data).get(name, alike)


def choose_series(data: Dataset, wanted: Sequence[str]) -> Dataset:
    """Only the series that `series_named` finds for these names."""
    keep: set[int] = set()
    choices = f"Choose from {listing(data.labels, 12)}."
    for name in map(str, [wanted] if isinstance(wanted, str | int) else wanted):
        if not (found := series_named(data, name)):
            raise InputError(f"There is no series “{name}”. {choices}", code="unknown_series")
        keep.update(found)
    if not keep:
        raise InputError(f"No series is chosen. {choices}", code="no_series")
    if len(keep) == len(data.labels):
        return data
    chosen = data.take(sorted(keep))
    note = f"Chose {len(keep):,} of {len(data.labels):,} series: {listing(chosen.labels)}."
    return changed(chosen, Note("series_chosen", note))


def chosen_series(data: Dataset, preparation: Mapping[str, Any]) -> Dataset:
    """Without the series that the user removed by these keywords of `prepare`."""
    return data if preparation.get("series") is None else choose_series(data, preparation["series"])


def used_series(data: Dataset, preparation: Mapping[str, Any]) -> list[str]:
    """The labels of the series that `prepare` starts from with these keywords."""
    data = chosen_series(data, preparation)
    return (data if takes_any_step(preparation) else keep_one_time_step(data)).labels


def takes_any_step(preparation: Mapping[str, Any]) -> bool:
    """Whether these keywords of `prepare` put series together whatever their time steps."""
    chosen, pooled = preparation.get("series") is not None, preparation.get("replicates") == "pool"
    return chosen or pooled or bool(preparation.get("resample"))


def step_groups(data: Dataset) -> list[list[int]]:
    """The series that share a time step, the group with the most time points first."""
    groups: list[list[int]] = []
    lengths = data.lengths
    for index in sorted(range(len(lengths)), key=lambda index: -lengths[index]):
        home = next((g for g in groups if _same_step(data.times[g[0]], data.times[index])), None)
        if home is None:
            groups.append([index])
        else:
            home.append(index)
    # The step breaks ties, so that the order of the series does not.
    groups.sort(key=lambda group: (-sum(lengths[index] for index in group), usual_step(data.times[group[0]])))
    return [sorted(group) for group in groups]


def usual_step(times: np.ndarray) -> float:
    """The median time from one point to the next."""
    return float(np.median(np.diff(times))) if len(times) > 1 else 0.0


def _same_step(longer: np.ndarray, shorter: np.ndarray) -> bool:
    if np.array_equal(longer, shorter):
        return True
    if abs(usual_step(longer) - usual_step(shorter)) <= _TOLERANCE * usual_step(longer):
        return True
    # One schedule, of which a series lacks a few points.
    span = np.count_nonzero((longer >= shorter[0]) & (longer <= shorter[-1]))
    return bool(np.isin(shorter, longer).all() and len(shorter) > 0.7 * span)


def keep_one_time_step(data: Dataset) -> Dataset:
    """A lag must mean the same delay throughout, so keep the largest group of series that agree."""
    if len(data.series) == 1 or data.pooled or len(groups := step_groups(data)) == 1:
        return data
    used, *others = (
        f"{listing([data.labels[i] for i in group], 3)} (step {_with_unit(usual_step(data.times[group[0]]), data)})"
        for group in groups
    )
    note = Note(
        "other_steps",
        f"The series have different time steps, so they are not pooled. Used the largest group, {used}, "
        f"and left out {listing(others)}.",
        Remedy("To use others, choose them", series=ANY),
        severity="warning",
    )
    return changed(data.take(groups[0]), note)


def uneven_steps(data: Dataset) -> str:
    """The range of steps in the uneven series, in words; empty if there are none."""
    steps = [np.diff(times) for times in data.times if len(times) > 2]
    uneven = [each for each in steps if each.max() > (1 + 2 * _TOLERANCE) * each.min()]
    if not uneven:
        return ""
    return f"{min(map(np.min, uneven)):.4g} to {_with_unit(max(map(np.max, uneven)), data)}"


def warn_of_steps(data: Dataset) -> Dataset:
    """Note uneven times, and series that were pooled despite their steps."""
    if steps := uneven_steps(data):
        text = f"The times are uneven (steps of {steps}). Each counts as one step, so a lag is no fixed delay."
        remedy = Remedy("Resampling makes them even", resample=True)
        data = changed(data, Note("uneven_times", text, remedy, severity="warning"))
    if not data.pooled and len(step_groups(data)) > 1:
        text = "Pooled series with different time steps, as asked. A lag is then not the same delay in each."
        data = changed(data, Note("pooled_steps", text, severity="warning"), pooled=True)
    return data


def average(data: Dataset) -> Dataset:
    """One series, with the mean at each time."""
    if len(data.series) == 1:
        return data
    times, at = np.unique(np.concatenate(data.times), return_inverse=True)
    if len(times) > 1.5 * max(data.lengths):
        raise InputError(
            "The series were measured at different times, so they cannot be averaged.",
            Remedy("Choose series with the same times, or pool them", series=ANY),
            code="cannot_average",
        )
    shared = {name: column[:1] for name, column in data.factors.items() if len(set(column)) == 1}
    return changed(
        data,
        Note("averaged", f"Averaged {len(data.series):,} series into one."),
        series=[combine(np.concatenate(data.series), at)],
        times=[times],
        labels=["average"],
        factors={"condition": [""], "replicate": ["1"]} | shared,
        scale=scale_of_means(data),
    )


def resample(data: Dataset) -> Dataset:
    """Interpolate onto even times, with no more points than were measured: extra ones would pass for evidence."""
    if not uneven_steps(data) and len(step_groups(data)) == 1:
        return data
    step = max(float(np.diff(times).mean()) for times in data.times)
    series, grids = [], []
    for values, times in zip(data.series, data.times, strict=True):
        grid = times[0] + step * np.arange(int((times[-1] - times[0]) / step + 1e-9) + 1)
        position = np.interp(grid, times, np.arange(len(times)))
        before = np.minimum(position.astype(int), len(times) - 2)
        share = (position - before)[:, None]
        series.append(values[before] + share * (values[before + 1] - values[before]))
        grids.append(grid)
    note = f"Resampled every {_with_unit(step, data)}, along straight lines between the measurements."
    return changed(data, Note("resampled", note), series=series, times=grids, scale=scale_of_means(data))


def scale_of_means(data: Dataset) -> str:
    """Means of counts are no longer counts."""
    return "levels" if data.scale == "counts" else data.scale


def _with_unit(time: float, data: Dataset) -> str:
    return f"{time:.4g} {data.time_unit}".strip()
