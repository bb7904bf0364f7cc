"""The samples of one condition, and perhaps of its control, on a log scale."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy, coded
from pwgc_core.preparation.transforms import levelled, take_log
from pwgc_core.runtime.cache import cached_property
from pwgc_core.scales import LARGEST_LOG
from pwgc_core.text import count, listing

# With fewer genes the table is a selection, of which most may respond, so its median says little about a sample.
_TO_LEVEL = {"counts": 100, "levels": 500, "logs": 500, "ratios": 500}
_LEAST_COUNT = 5
_FEWEST_TIMES, _FEWEST_TIMES_ALONE = 2, 4
_CONTROL = re.compile(r"(?<![a-z])(control|ctrl|untreated|unstimulated|uninfected|mock|vehicle|dmso)(?![a-z])", re.I)
_WILD_TYPE = re.compile(r"(?<![a-z])(wt|wild.?type)(?![a-z])", re.I)


@dataclass(frozen=True, eq=False)
class Experiment:
    """Every array has one entry, or row, for each sample.

    Attributes:
        data: The series in use, on a log scale.
        values: [sample, gene]; a gap is NaN.
        series: The sample's series in `data`.
        is_control: Whether the sample is of the condition `versus`.
        usable: For each gene, whether it was measured well enough to be tested.
    """

    data: Dataset
    condition: str
    versus: str | None
    values: np.ndarray
    times: np.ndarray
    series: np.ndarray
    is_control: np.ndarray
    usable: np.ndarray
    notes: list[str]

    @cached_property
    def grid(self) -> np.ndarray:
        """The distinct times."""
        return np.unique(self.times)

    @cached_property
    def step(self) -> np.ndarray:
        """Each sample's place in `grid`."""
        return np.searchsorted(self.grid, self.times)

    @property
    def is_replicated(self) -> bool:
        """Whether enough samples repeat a time and condition to tell noise from change without a curve."""
        cells = len(set(zip(self.step.tolist(), self.is_control.tolist(), strict=True)))
        levels = len(self.data.series) - (1 if self.versus is None else 2)
        return len(self.times) - cells - levels >= max(1, len(self.grid) // 2)

    @cached_property
    def filled(self) -> np.ndarray:
        """The usable genes' `values`, with a gap filled from its replicates, or else from the neighbouring times."""
        filled = self.values[:, self.usable]
        for arm in {False, *self.is_control.tolist()}:
            rows = np.flatnonzero(self.is_control == arm)
            for gene in np.flatnonzero(np.isnan(filled[rows]).any(axis=0)):
                gaps, known = (rows[np.isnan(filled[rows, gene]) == missing] for missing in (True, False))
                times, at = np.unique(self.times[known], return_inverse=True)
                means = np.bincount(at, filled[known, gene]) / np.bincount(at)
                filled[gaps, gene] = np.interp(self.times[gaps], times, means) if len(known) else 0
        return filled

    def profile(self, values: np.ndarray) -> np.ndarray:
        """[time, column]: the mean course of `values` less the control's course, or else less its own start."""
        course = self.mean_course(values)
        return course - (course[0] if self.versus is None else self.mean_course(values, control=True))

    def mean_course(self, values: np.ndarray, *, control: bool = False) -> np.ndarray:
        """Each series has a level of its own, so that one which lacks some times does not bend the course."""
        rows = self.is_control == control
        own = indicators(self.series[rows])
        design = np.c_[np.eye(len(self.grid))[self.step[rows]], own[:, 1:] - own[:, :1]]
        return np.linalg.pinv(design)[: len(self.grid)] @ values[rows]

    def changes(self, values: np.ndarray) -> np.ndarray:
        """[sample, column]: each sample less the control's course, or else less the mean of its series."""
        if self.versus is not None:
            return values - self.mean_course(values, control=True)[self.step]
        own = indicators(self.series)
        return values - own @ np.linalg.pinv(own) @ values


def with_unit(time: float, unit: str) -> str:
    """To three figures, or two below 10."""
    return f"{float(f'{time:.{2 if abs(time) < 10 else 3}g}'):,g} {unit}".strip()


def indicators(groups: np.ndarray) -> np.ndarray:
    """A column of 0 and 1 for each distinct value."""
    return (groups[:, None] == np.unique(groups)).astype(float)


def choose_experiment(data: Any, condition: str | None, versus: str | None) -> Experiment:
    """The series of `condition` and `versus`, at the times that both have."""
    data = data if isinstance(data, Dataset) else Dataset.from_arrays(data)
    condition, versus = _conditions(data, condition, versus)
    own, control = data.conditions[condition], [] if versus is None else data.conditions[versus]
    data, notes = data.take([*own, *control], notes=[], scale=_scale(data)), list[str]()
    times, series = np.concatenate(data.times), np.repeat(np.arange(len(data.series)), data.lengths)
    is_control, values = series >= len(own), np.concatenate(data.series)
    kept = ~np.isnan(values).all(axis=1)
    if data.scale == "counts":
        kept &= np.nansum(values, axis=1) > 0
    if versus is not None:
        shared = np.isin(times, np.intersect1d(times[is_control & kept], times[~is_control & kept]))
        if unshared := [f"{time:g}" for time in np.unique(times[~shared])]:
            notes.append(Note("unshared_times", f"Left out the times that only one side has: {listing(unshared)}."))
        kept &= shared
    values, times, series, is_control = values[kept], times[kept], series[kept], is_control[kept]
    if len(np.unique(times)) < _FEWEST_TIMES:
        where = "" if versus is None else f" that {condition} and {versus} share"
        raise InputError(f"A response needs two or more time points{where}. Check the times.", code="too_short")

    usable = _usable(values, data.scale, is_control, notes)
    values = _on_log_scale(data, values, usable, notes)
    used, series = np.unique(series, return_inverse=True)
    parts = {
        "series": [values[series == k] for k in range(len(used))],
        "times": [times[series == k] for k in range(len(used))],
    }
    data = data.take(used.tolist(), scale="logs", **parts)
    experiment = Experiment(data, condition, versus, values, times, series, is_control, usable, notes)
    if not experiment.is_replicated and len(experiment.grid) < _FEWEST_TIMES_ALONE:
        text = f"Without replicates, a response needs {_FEWEST_TIMES_ALONE} time points or more to tell it from noise."
        raise InputError(f"{text} Add replicates or time points.", code="too_short")
    return experiment


def usual_comparison(data: Dataset) -> dict[str, str | None]:
    """The `condition` with the most samples, or else the wild type, `versus` the only one named like a control."""
    sizes = {name: sum(data.lengths[k] for k in series) for name, series in data.conditions.items()}
    controls = [name for name in sizes if _CONTROL.search(name)]
    condition = max(sizes, key=lambda name: (name not in controls, sizes[name], bool(_WILD_TYPE.search(name))))
    if len(controls) == 1:
        with suppress(InputError):  # they may share no times
            return {"condition": condition, "versus": choose_experiment(data, condition, controls[0]).versus}
    return {"condition": condition, "versus": None}


def _scale(data: Dataset) -> str:
    """The Granger tests take a few unskewed levels as they are. A log2 change needs their log all the same."""
    if data.scale != "logs" or coded(data.notes, "scale_given"):
        return data.scale
    values = np.concatenate(data.series)
    return "levels" if (values > LARGEST_LOG).mean() > 0.01 and (values < 0).mean() < 0.05 else "logs"


def _conditions(data: Dataset, condition: str | None, versus: str | None) -> tuple[str, str | None]:
    """As the data spell them."""
    offered = list(data.conditions)
    choose = Remedy(f"Choose one of {listing(offered, 20)}", condition=ANY)

    def spelled(name: object) -> str:
        alike = [each for each in offered if each.casefold() == str(name).casefold()]
        if not alike and len(offered) == 1:
            raise InputError(f"There is no condition “{name}”: the data have only one. Leave it out.", code="condition")
        if not alike:
            raise InputError(f"There is no condition “{name}”.", choose, code="condition")
        return str(name) if str(name) in alike else alike[0]

    if condition is None and len(offered) > 1:
        raise InputError(f"The data hold {count(len(offered), 'condition')}.", choose, code="condition")
    condition, versus = (
        offered[0] if condition is None else spelled(condition),
        None if versus is None else spelled(versus),
    )
    if condition == versus:
        raise InputError(
            "A condition cannot be its own control.", Remedy("Choose another", versus=ANY), code="condition"
        )
    return condition, versus


def _usable(values: np.ndarray, scale: str, is_control: np.ndarray, notes: list[str]) -> np.ndarray:
    measured = [np.mean(~np.isnan(values[is_control == arm]), axis=0) >= 0.5 for arm in np.unique(is_control)]
    usable = np.all(measured, axis=0) & (np.fmax.reduce(values) > np.fmin.reduce(values))
    if scale == "counts":
        usable &= np.count_nonzero(values >= _LEAST_COUNT, axis=0) >= 2
    if not usable.any():
        raise InputError("No gene varies and is measured in half of the samples. Check the table.", code="no_variables")
    if not usable.all():
        low = f", or below a count of {_LEAST_COUNT} in nearly all samples" if scale == "counts" else ""
        text = f"Did not test {count(int((~usable).sum()), 'gene')} that are constant or mostly missing{low}."
        notes.append(Note("untested_genes", text))
    return usable


def _on_log_scale(data: Dataset, values: np.ndarray, usable: np.ndarray, notes: list[str]) -> np.ndarray:
    is_logged, is_levelled = data.scale not in ("counts", "levels"), usable.sum() >= _TO_LEVEL[data.scale]
    if is_levelled:
        values = levelled(values, usable, is_logged=is_logged)
        notes.append(Note("levelled", "Scaled the samples by median of ratios, which assumes that most genes stay."))
    if is_logged:
        return values
    logged = take_log(replace(data.take([0]), series=[values], times=[np.arange(len(values))]))
    notes += logged.notes
    return logged.series[0]
