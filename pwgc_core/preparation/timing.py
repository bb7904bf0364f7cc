"""Series and their time steps."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.preparation.changes import changed, with_series
from pwgc_core.tables.names import combine
from pwgc_core.text import listing

_TOLERANCE = 0.1  # steps that differ by less than this share count as equal
# This note is also the record of the choice, so that preparing again does not undo it.
_POOLED = "Pooled series with different time steps, as asked. A lag is then not the same delay in each."
_UNEVEN = "The times are uneven"


def choose_series(data: Dataset, wanted: Sequence[str]) -> Dataset:
    """The series with these labels, or whose labels start or end with these words."""
    keep: set[int] = set()
    for name in map(str, [wanted] if isinstance(wanted, str | int) else wanted):
        found = [index for index, label in enumerate(data.labels) if label == name]
        found = found or [data.labels.index(label) for label in conditions(data.labels).get(name, ())]
        word, labels = name.casefold(), [label.casefold() for label in data.labels]
        found = found or [i for i, x in enumerate(labels) if f"{x} ".startswith(f"{word} ") or x.endswith(f" {word}")]
        if not found:
            raise InputError(f"There is no series “{name}”. Choose from {listing(data.labels, 12)}.")
        keep.update(found)
    if not keep:
        raise InputError(f"No series is chosen. Choose from {listing(data.labels, 12)}.")
    if len(keep) == len(data.labels):
        return data
    chosen = listing([data.labels[index] for index in sorted(keep)])
    return with_series(data, sorted(keep), f"Chose {len(keep):,} of {len(data.labels):,} series: {chosen}.")


def used_series(data: Dataset, preparation: Mapping[str, Any]) -> list[str]:
    """The labels of the series that `prepare` starts from with these keywords."""
    if preparation.get("series") is not None:
        return choose_series(data, preparation["series"]).labels
    takes_all = preparation.get("replicates") == "pool" or preparation.get("resample")
    return data.labels if takes_all else keep_one_time_step(data).labels


def conditions(labels: Sequence[str]) -> dict[str, list[str]]:
    """The labels by their condition: ``"wt rep 1"`` and ``"wt rep 2"`` are ``"wt"``."""
    groups: dict[str, list[str]] = {}
    for label in labels:
        groups.setdefault(re.sub(r"(^| )[a-z]+ [\dA-Z][\dA-Z.]{0,4}$", "", label), []).append(label)
    return {"": list(labels)} if "" in groups else groups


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
    if len(data.series) == 1 or _POOLED in data.notes or len(groups := step_groups(data)) == 1:
        return data
    used, *others = (
        f"{listing([data.labels[i] for i in group], 3)} (step {_with_unit(usual_step(data.times[group[0]]), data)})"
        for group in groups
    )
    note = (
        f"The series have different time steps, so they are not pooled. Used the largest group, {used}, "
        f"and left out {listing(others)}. To use others, choose them (--series)."
    )
    return with_series(data, groups[0], note)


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
        data = changed(
            data,
            f"{_UNEVEN} (steps of {steps}). Each counts as one step, so a lag is no fixed delay; "
            "resampling (--resample) makes them even.",
        )
    return changed(data, _POOLED) if len(data.series) > 1 and len(step_groups(data)) > 1 else data


def without_step_notes(notes: list[str]) -> list[str]:
    """`notes` for a method that uses real time, which the warnings of `warn_of_steps` do not concern."""
    return [note for note in notes if note != _POOLED and not note.startswith(_UNEVEN)]


def average(data: Dataset) -> Dataset:
    """One series, with the mean at each time."""
    if len(data.series) == 1:
        return data
    times, at = np.unique(np.concatenate(data.times), return_inverse=True)
    if len(times) > 1.5 * max(data.lengths):
        raise InputError(
            "The series were measured at different times, so they cannot be averaged. "
            "Choose series with the same times (--series), or pool them."
        )
    return changed(
        data,
        f"Averaged {len(data.series):,} series into one.",
        series=[combine(np.concatenate(data.series), at)],
        times=[times],
        labels=["average"],
        factors={},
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
    return changed(data, note, series=series, times=grids)


def _with_unit(time: float, data: Dataset) -> str:
    return f"{time:.4g} {data.time_unit}".strip()
