"""What is left of one side once its own time course is taken out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pwgc_core.dataset import Dataset
from pwgc_core.inference.course import course_basis, replicate_groups
from pwgc_core.inference.lags import standardise, windows

_BLOCKS = 8  # of time, in place of replicates where there are fewer than three
_ROUNDING = 1e-9
LEAST_ALONE = 12  # time points; through fewer, the spline is at most a straight line
_PENALTY = 3  # for each column of a spline; BIC's left courses in, which passed for shared links
_SPACINGS = (4, 6, 9, 14, 24, 10**6)  # time points for each column of a spline; the last leaves only the mean


class _Unit(NamedTuple):
    """Samples that the jackknife leaves out together, and how the course that is fitted without them moves."""

    samples: np.ndarray
    directions: np.ndarray
    stretch: np.ndarray


class Fluctuations:
    """One side's lagged values, less its course.

    Attributes:
        data: The side, on the scale of both.
        order: The longest lag.
        spacing: From `spline_spacing`.
        lagged: [variable, lag, sample].
        samples, dof: The number of samples, and that less what the course took.
    """

    def __init__(self, data: Dataset, order: int, spacing: int) -> None:
        self.data, self.order, self.spacing = data, order, spacing
        self._course, lagged = course_basis(data, order, spacing), windows(data.series, order)
        self.lagged = _without(self._course, lagged.reshape(-1, lagged.shape[2])).reshape(lagged.shape)
        self.samples = self._course.shape[1]
        self.dof = self.samples - len(self._course)
        self.units = [self._unit(samples) for samples in self._independent_samples()]

    @property
    def keeps_course(self) -> bool:
        """Whether most samples are in series that have no replicate and are too short for a spline."""
        groups, lengths = replicate_groups(self.data), np.array(self.data.lengths)
        return bool(lengths[(np.bincount(groups)[groups] == 1) & (lengths < LEAST_ALONE)].sum() > lengths.sum() / 2)

    def lost_without_units(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """For each unit, rows whose products those of `rows` lose if it is left out and the course is fitted again."""
        for unit in self.units:
            part = rows.reshape(-1, rows.shape[-1]).take(unit.samples, axis=1)
            part += (part @ unit.directions * unit.stretch) @ unit.directions.T
            yield part.reshape(*rows.shape[:-1], -1)

    def _independent_samples(self) -> list[np.ndarray]:
        sizes = np.maximum(np.array(self.data.lengths) - self.order, 0)
        series = np.arange(len(sizes)).repeat(sizes)
        groups = replicate_groups(self.data)[series]
        times = np.concatenate([times[self.order :] for times in self.data.times])
        units = []
        for group in np.unique(groups):
            inside = groups == group
            if len(members := np.unique(series[inside])) >= 3:
                units += [np.flatnonzero(series == member) for member in members]
            else:
                blocks = np.array_split(np.unique(times[inside]), _BLOCKS)
                units += [np.flatnonzero(inside & np.isin(times, block)) for block in blocks if len(block)]
        return units

    def _unit(self, samples: np.ndarray) -> _Unit:
        _, singular, directions = np.linalg.svd(self._course[:, samples], full_matrices=False)
        free = 1 - singular**2
        moves = singular > _ROUNDING
        return _Unit(samples, directions[moves].T, np.where(free > _ROUNDING, free, np.inf)[moves] ** -0.5 - 1)


def _without(basis: np.ndarray, rows: np.ndarray) -> np.ndarray:
    left = rows - rows @ basis.T @ basis
    # What rounding leaves of a constant must not be fitted.
    return left * (np.abs(left).max(axis=-1, keepdims=True) > _ROUNDING)


def on_one_scale(first: Dataset, second: Dataset) -> tuple[Dataset, Dataset, float]:
    """Both sides, each gene in standard deviations of its fluctuations over the two; and the ratio of their noise.

    The second side's typical fluctuation is that ratio times the first's. It is divided out, which changes no slope
    within a side and lets neither outweigh the other.
    """
    series = standardise([values - side.series[0][0] for side in (first, second) for values in side.series])
    pair = replace(first, series=series[: len(first.series)]), replace(second, series=series[len(first.series) :])
    spread = np.array([np.concatenate(course_free(side).series).std(axis=0) for side in pair])
    varies = (spread > _ROUNDING).all(axis=0)
    ratio = float(np.exp(np.median(np.log(spread[1, varies] / spread[0, varies])))) if varies.any() else 1.0
    factors = np.array([[ratio**0.5], [ratio**-0.5]])
    unit = np.sqrt(((spread * factors) ** 2).mean(axis=0))
    one, other = (
        replace(side, series=[values * factor / np.where(unit > _ROUNDING, unit, np.inf) for values in side.series])
        for side, factor in zip(pair, factors, strict=True)
    )
    return one, other, ratio


def spline_spacing(data: Dataset) -> int:
    """How many time points share a column of the spline that stands for an unreplicated course.

    A spline also takes the slow part of the fluctuations, and so most of a link, and it should be no finer than
    the course needs.
    """
    if max(data.lengths) < 2:
        return _SPACINGS[0]
    lagged = windows([values[:, :: -(-len(data.names) // 200)] for values in data.series], 1)
    samples, scores = lagged.shape[2], {}
    for spacing in reversed(_SPACINGS):
        basis = course_basis(data, 1, spacing)
        now, before = _without(basis, lagged).transpose(1, 0, 2)
        error = (now**2).sum(axis=1) - (now * before).sum(axis=1) ** 2 / ((before**2).sum(axis=1) + _ROUNDING)
        scores[spacing] = samples * np.log(np.maximum(error, _ROUNDING)).mean() + _PENALTY * len(basis)
    return min(scores, key=scores.__getitem__)


def course_free(data: Dataset, spacing: int = _SPACINGS[0]) -> Dataset:
    """Series with the same links and no course, which any method can read.

    Each replicate is taken less the mean of those before it (Helmert's contrasts). That gives one series fewer, as
    independent as the replicates were. Series without a replicate lose a spline instead.
    """
    groups, series, times = replicate_groups(data), [], []
    for group in np.unique(groups):
        members = sorted(np.flatnonzero(groups == group).tolist(), key=lambda member: -len(data.times[member]))
        made = _helmert([data.series[member] for member in members], [data.times[member] for member in members])
        for member in () if made else members:
            alone = data.take([member])
            made.append((_without(course_basis(alone, 0, spacing), alone.series[0].T).T, alone.times[0]))
        series += [values for values, _ in made]
        times += [own for _, own in made]
    return as_replicates(data.names, series, times)


def as_replicates(names: list[str], series: list[np.ndarray], times: list[np.ndarray]) -> Dataset:
    """Series without a course are all alike, whatever conditions they came from."""
    return Dataset.from_arrays(series, names, times=times, conditions=[""] * len(series))


def _helmert(series: list[np.ndarray], times: list[np.ndarray]) -> list[tuple[np.ndarray, np.ndarray]]:
    distinct = np.unique(np.concatenate(times))
    total, seen, made = np.zeros((len(distinct), series[0].shape[1])), np.zeros(len(distinct)), []
    for values, own in zip(series, times, strict=True):
        at = np.searchsorted(distinct, own)
        met = seen[at] > 0
        if met.sum() >= max(2, len(own) / 2):
            before = seen[at[met], None]
            made.append(((values[met] - total[at[met]] / before) * np.sqrt(before / (before + 1)), own[met]))
        total[at] += values
        seen[at] += 1
    return made
