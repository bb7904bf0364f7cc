"""The curve that a response may follow, its test, and when it rises and peaks."""

import numpy as np
from scipy.special import chdtrc, chdtri

from pwgc_core.response.experiment import Experiment, indicators
from pwgc_core.response.moderated import Test, f_test, orthonormal

_MOST_DEGREE = 6
_LONG = 20  # time points, from which a gene's autocorrelation can be estimated
_SMALLEST = 1e-300


def cosine(times: np.ndarray, period: float) -> np.ndarray:
    return np.c_[np.cos(2 * np.pi * times / period), np.sin(2 * np.pi * times / period)]


def drift(experiment: Experiment, period: float) -> np.ndarray:
    """A straight line beside a rhythm; but none in a single cycle, of which it would take a large part."""
    times = experiment.times
    return (times[:, None] - times.mean())[:, : int(np.ptp(times) > 1.2 * period)] / np.ptp(times)


def designs(experiment: Experiment, period: float | None) -> tuple[np.ndarray, np.ndarray]:
    """What each sample's value may depend on if nothing responds, and the further terms of a response."""
    null = indicators(experiment.series)
    if period is not None:
        curve, line = cosine(experiment.times, period), drift(experiment, period)
        null = np.c_[null, line, line * experiment.is_control[:, None]]
    elif experiment.is_replicated:
        curve = indicators(experiment.step)
    else:  # in the rank of time, as people sample densely where the course moves fast
        points = len(experiment.grid)
        place = np.linspace(-1, 1, points)[experiment.step]
        degree = min(max(3, points // 3), _MOST_DEGREE, max(points - 4, 1))
        # The start is free, since a fast response jumps from there.
        curve = np.c_[np.polynomial.legendre.legvander(place, degree), experiment.step == 0]
    if experiment.versus is None:
        return null, curve
    return np.c_[null, indicators(experiment.step)], curve * ~experiment.is_control[:, None]


def p_values_of_change(experiment: Experiment, values: np.ndarray, period: float | None, *, trend: bool) -> Test:
    """Whether each column of [sample, column] changes over time, or differs from the control."""
    null, curve = designs(experiment, period)
    level = np.nanmean(values, axis=0) if trend else None
    full, is_smooth = np.c_[null, curve], period is None and not experiment.is_replicated
    inflation = _drift_inflation(experiment, values, full) if is_smooth and len(experiment.grid) >= _LONG else 1
    within = f_test(values, null, full, level, inflation)
    if experiment.versus is None or period is not None:
        return within
    # A lasting difference is judged apart, against the differences between whole series, as in a split-plot design.
    own, side = indicators(experiment.series), experiment.is_control
    if own.shape[1] == 2:
        return f_test(values, indicators(experiment.step), full, level, inflation)
    changes = experiment.changes(np.where(np.isnan(values), np.nanmean(values, axis=0), values))
    means, sides = own.T @ changes / own.sum(axis=0)[:, None], indicators(own.T @ side > 0)
    between = f_test(means, np.ones((len(means), 1)), sides, level)
    # Lancaster's combination, with half of the weight on each.
    weight = np.maximum(within.dof, 1)
    statistic = sum(chdtri(weight, np.maximum(test.p_value, _SMALLEST)) for test in (within, between))
    return within._replace(p_value=chdtrc(2 * weight, statistic))


def _drift_inflation(experiment: Experiment, values: np.ndarray, design: np.ndarray) -> np.ndarray:
    """Noise with memory wanders like a smooth curve. This is how much more it does so than white noise, if AR(1)."""
    basis, filled = orthonormal(design), np.where(np.isnan(values), np.nanmean(values, axis=0), values)
    rest, later = filled - basis @ (basis.T @ filled), np.flatnonzero(np.diff(experiment.series) == 0) + 1
    found = (rest[later] * rest[later - 1]).sum(axis=0) / np.maximum((rest**2).sum(axis=0), _SMALLEST)
    # Fitting the curve understates it, and an estimate that is low by chance would give false calls.
    memory = found + (1 + found) * basis.shape[1] / len(rest) + np.sqrt((1 - found**2) / len(rest)) / 2
    memory = np.clip(memory, 0, 0.98)
    return (1 + memory) / (1 - memory)


def timing(experiment: Experiment, values: np.ndarray, period: float | None) -> dict[str, np.ndarray]:
    """For each column: `log2_change`, `onset` and `peak`; for a rhythm also `period`, `phase` and `amplitude`."""
    if period is not None:
        along_cos, along_sin = cosine_terms(experiment, values, period)
        phase, amplitude = (
            np.arctan2(along_sin, along_cos) / (2 * np.pi) * period % period,
            np.hypot(along_cos, along_sin),
        )
        rhythm = {"period": np.full(len(phase), float(period)), "phase": phase, "amplitude": amplitude}
        return {"log2_change": 2 * amplitude, "onset": (phase - period / 4) % period, "peak": phase} | rhythm
    profile, grid, columns = experiment.profile(values), experiment.grid, np.arange(values.shape[1])
    peak = np.abs(profile).argmax(axis=0)
    change = profile[peak, columns]
    share = profile / np.where(change == 0, 1, change)
    reached = (share >= 0.5).argmax(axis=0)
    before = np.maximum(reached - 1, 0)
    low, high = share[before, columns], share[reached, columns]
    onset = grid[before] + (grid[reached] - grid[before]) * (0.5 - low) / np.where(high > low, high - low, 1)
    return {"log2_change": change, "onset": onset, "peak": grid[peak]}


def cosine_terms(experiment: Experiment, values: np.ndarray, period: float) -> np.ndarray:
    """[2, column]: the least-squares coefficients of the cosine and the sine."""
    null, curve = designs(experiment, period)
    return np.linalg.pinv(np.c_[curve, null])[:2] @ values
