"""The rows of every regression: one for each step from a time point to the next, in real time.

Integrating dx/dt = f − x / τ over a step of length Δ gives x(t) − x(t − Δ) = g · (f − x(t − Δ)), with the gain
g = 1 − exp(−Δ / τ). All genes share τ, and τ = 0 counts every step alike.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from pwgc_core.dataset import Dataset
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.linear import Kernel, dot, unit, without

# τ in median steps, and the power of the gain by which the noise grows.
_TIME_SCALES = [(0.0, 0.0)] + [(tau, power) for tau in (0.5, 1.0, 2.0, 5.0) for power in (0.0, 0.5)]
_OFFSET_AMPLITUDES = np.array([0, 0.5, 1.5, 5, 15, 50, 200])
# Larger bases cost more to factorise than they are worth.
MOST_FEATURES = 600
# The length scale of an ordinary course, as a share of the series.
USUAL_SMOOTHNESS = 0.12


@dataclass(frozen=True, eq=False)
class Steps:
    """Arrays by step. `now` and `start` index the samples of all series laid end to end.

    Attributes:
        now, start: The sample that ends the step, and the first of its series.
        series, group: Its series, and that series' group of replicates.
        time, length: When it ends, and how long it is in median steps.
        gain, weight: g above, 1 for a median step; and one over the noise's standard deviation.
        offsets: The covariance of an offset for each series, and its amplitude.
    """

    now: np.ndarray
    start: np.ndarray
    series: np.ndarray
    group: np.ndarray
    time: np.ndarray
    length: np.ndarray
    gain: np.ndarray
    weight: np.ndarray
    offsets: tuple[Kernel, float] | None = None

    @classmethod
    def of(cls, data: Dataset, history: int = 1) -> "Steps":
        """The steps that have `history` time points before their end, all counted alike."""
        lengths, times = np.array(data.lengths), np.concatenate(data.times)
        series = np.arange(len(lengths)).repeat(lengths)
        start = (np.cumsum(lengths) - lengths)[series]
        now = np.flatnonzero(np.arange(len(times)) >= start + history)
        length, ones = times[now] - times[now - 1], np.ones(len(now))
        group = replicate_groups(data)[series[now]]
        return cls(now, start[now], series[now], group, times[now], length / np.median(length), ones, ones)

    @property
    def dof(self) -> int:
        """What the intercept and a gene's own last value leave."""
        return len(self.now) - 2

    @property
    def replicated(self) -> bool:
        return len(np.unique(self.series)) > len(np.unique(self.group))

    def lagged(self, values: np.ndarray, lag: int) -> np.ndarray:
        """Before a series begins, a gene is taken to have rested at its first value."""
        return values[:, np.maximum(self.now - lag, self.start)]

    def response(self, values: np.ndarray) -> np.ndarray:
        """Each gene's level at the end of each step, as its regression sees it."""
        return self.weighted(values[:, self.now] - (1 - self.gain) * self.lagged(values, 1))

    def term(self, rows: np.ndarray) -> np.ndarray:
        """Anything that acts during a step, as a regression sees it."""
        return self.weighted(rows * self.gain)

    def weighted(self, rows: np.ndarray) -> np.ndarray:
        """Weight the rows, and take out the intercept and the series' offsets."""
        rows = without(rows * self.weight, self.gain * self.weight)
        if self.offsets is None:
            return rows
        kernel, amplitude = self.offsets
        return kernel.whiten(rows.reshape(1, -1, len(self.now)), np.array([amplitude])).reshape(rows.shape)

    def cosines(self, smoothness: float) -> np.ndarray:
        """Features of a course that replicates share: a squared-exponential kernel in the rank of time."""
        groups, blocks = np.unique(self.group), []
        for group in groups:
            rows = np.flatnonzero(self.group == group)
            distinct, rank = np.unique(self.time[rows], return_inverse=True)
            points = np.bincount(self.series[rows]).max()
            if points < len(rows):
                size, scale = min(points, 40), smoothness
            else:  # without replicates, only smoothness tells a course from noise
                size, scale = np.clip(points // 2, 1, 24), smoothness and max(smoothness, 1.2 / points)
            frequency = np.pi * np.arange(min(size, max(2, MOST_FEATURES // len(groups))))[:, None]
            block = np.zeros((len(frequency), len(self.now)))
            block[:, rows] = np.cos(frequency * (rank + 0.5) / len(distinct)) * np.exp(-((frequency * scale) ** 2) / 4)
            block[0] /= np.sqrt(2)
            blocks.append(block)
        return np.vstack(blocks)

    def by_series(self, features: np.ndarray) -> np.ndarray | None:
        """The same features for each series alone; None if there would be too many."""
        alone = (features * (self.series == series) for series in np.unique(self.series))
        if len(np.unique(self.series)) * len(features) > MOST_FEATURES * len(np.unique(self.group)):
            return None
        return np.vstack([block[block.any(axis=1)] for block in alone])


def needs_history(data: Dataset, values: np.ndarray, p_max: int) -> bool:
    """Whether the genes' earlier lags matter so much that the first steps, which lack them, must be left out."""
    steps = Steps.of(data, p_max)
    lags = np.stack([steps.lagged(values[:2000], lag) for lag in range(p_max + 1)], axis=1)
    lags -= lags.mean(axis=2, keepdims=True)
    gram = lags @ lags.transpose(0, 2, 1)
    slopes = np.linalg.solve(gram[:, 1:, 1:] + 1e-6 * np.eye(p_max), gram[:, 1:, :1])[..., 0]
    with_history = gram[:, 0, 0] - dot(slopes, gram[:, 0, 1:])
    at_rest = lags[:, 0] - slopes.sum(axis=1, keepdims=True) * lags[:, 1]
    return bool(np.log((dot(at_rest, at_rest) + 1e-9) / np.maximum(with_history, 1e-9)).mean() > 0.3)


def fit_steps(steps: Steps, values: np.ndarray) -> Steps:
    """Learn what all genes share, from their own pasts alone: τ, the noisy samples, and the series' offsets."""
    values = values[:: -(-len(values) // 2000)]
    if steps.length.max() > 1.2 * steps.length.min():
        steps = max((_in_real_time(steps, *scale) for scale in _TIME_SCALES), key=lambda s: _likelihood(s, values))
    if len(values) >= 20:
        steps = replace(steps, weight=steps.weight * _sample_weights(steps, values))
    each = np.unique(steps.series)
    if 1 < len(each) <= MOST_FEATURES:
        kernel = Kernel.of(steps.term(steps.series == each[:, None]))
        amplitudes = _OFFSET_AMPLITUDES / kernel.variances.mean()
        fits = kernel.log_likelihood(steps.response(values), steps.term(steps.lagged(values, 1)), amplitudes)
        if best := amplitudes[fits.sum(axis=0).argmax()]:
            steps = replace(steps, offsets=(kernel, best))
    return steps


def _in_real_time(steps: Steps, tau: float, power: float) -> Steps:
    gain = np.expm1(-steps.length / tau) / np.expm1(-1 / tau) if tau else steps.gain
    return replace(steps, gain=gain, weight=gain**-power)


def _likelihood(steps: Steps, values: np.ndarray) -> float:
    kernel = Kernel.of(steps.term(steps.cosines(USUAL_SMOOTHNESS)))
    fits = kernel.log_likelihood(steps.response(values), steps.term(steps.lagged(values, 1)), np.array([0, 0.3, 3, 30]))
    log_jacobian = np.log(steps.weight).sum() - np.log(np.linalg.norm(steps.gain * steps.weight))
    return float(logsumexp(fits, axis=1).mean() + log_jacobian)


def _sample_weights(steps: Steps, values: np.ndarray) -> np.ndarray:
    """Down-weight the steps at which most genes are noisy, as limma's array weights do."""
    basis = Kernel.of(steps.term(steps.cosines(USUAL_SMOOTHNESS))).basis
    response, own = (x - x @ basis.T @ basis for x in (steps.response(values), steps.term(steps.lagged(values, 1))))
    leverage = (basis**2).sum(axis=0) + 1 / len(steps.now)
    log_variance = np.log(np.median(unit(without(response, own)) ** 2, axis=0) / np.maximum(1 - leverage, 0.1) + 1e-12)
    standard_error = np.sqrt(5.4 / len(values))  # of the log median of squared normal values
    return np.exp(-np.maximum(log_variance - np.median(log_variance) - 2 * standard_error, 0) / 2)
