"""The rows of every regression: one for each step from a time point to the next, in real time.

Integrating dx/dt = f − x / τ over a step of length Δ gives x(t) − x(t − Δ) = g · (f − x(t − Δ)), with the gain
g = 1 − exp(−Δ / τ). All genes share τ, and τ = 0 counts every step alike.
"""

from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from scipy.special import logsumexp

from pwgc_core.dataset import Dataset
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.linear import Kernel, dot, unit, without
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER

# Grids: τ in median steps, with the power of the gain by which the noise grows; and the variance of an offset.
_TIME_SCALES = [(0.0, 0.0)] + [(tau, power) for tau in (0.5, 1.0, 2.0, 5.0) for power in (0.0, 0.5)]
_OFFSETS = np.array([0, 0.5, 1.5, 5, 15, 50, 200, 1e3, 1e4, 1e6])
# Larger bases cost more to factorise than they are worth.
MOST_FEATURES = 600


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

    def effective_dof(self, errors: np.ndarray) -> np.ndarray:
        """Satterthwaite's, for rows of length 1: where a few steps or series hold the variance, the rest count less."""
        _, starts, sizes = np.unique(self.series, return_index=True, return_counts=True)
        by_step = (errors**4).sum(axis=1) * len(self.now) / HYPER.kurtosis
        by_series = np.add.reduceat(errors**2, starts, axis=1) ** 2 @ (len(self.now) / sizes)
        by_chance = 1 + HYPER.unevenness * (len(sizes) - 1) / len(self.now)
        return self.dof / np.maximum(np.maximum(by_step, by_series / by_chance), 1).astype(errors.dtype)

    @property
    def replicated(self) -> bool:
        return len(np.unique(self.series)) > len(np.unique(self.group))

    def lagged(self, values: np.ndarray, lag: int) -> np.ndarray:
        """Before a series begins, a gene is taken to have rested at its first value."""
        return values[:, np.maximum(self.now - lag, self.start)]

    def lags(self, values: np.ndarray, lags: int) -> np.ndarray:
        """[gene, lag, step], each less what the nearer ones tell of it, so that it can be weighed by itself."""
        found = np.empty((len(values), lags, len(self.now)), np.float32)
        for lag in range(lags):
            found[:, lag] = reduce(without, found.swapaxes(0, 1)[:lag], self.term(self.lagged(values, lag + 1)))
        return found

    def autoregression(self, values: np.ndarray, lags: int) -> np.ndarray:
        """Each gene's `lags`, and last its level at the end of each step."""
        response = self.weighted(values[:, self.now] - (1 - self.gain) * self.lagged(values, 1))
        return np.concatenate([self.lags(values, lags), response[:, None]], axis=1)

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

    def kernel(self, scale: float, *, shared: bool = True) -> Kernel:
        """A squared-exponential kernel in the rank of time, `shared` by replicates or for each series alone.

        The length `scale` is a share of the series; 0 is as rough as the design can tell from noise.
        """
        owner, blocks = self.group if shared else self.series, []
        for rows in owner == np.unique(owner)[:, None]:
            distinct, rank = np.unique(self.time[rows], return_inverse=True)
            points = np.bincount(self.series[rows]).max()
            least = (2.2 if shared and points == rows.sum() else 0.5) / points
            width = max(scale, least, 1 / 60, len(np.unique(owner)) / MOST_FEATURES)
            centres = np.arange(-1.5, 1 / width + 1.5, 0.7)[:, None]
            blocks.append(np.zeros((len(centres), len(self.now))))
            blocks[-1][:, rows] = np.exp(-((rank / len(distinct) / width - centres) ** 2))
        return Kernel.of(self.term(np.vstack(blocks)))


def needs_history(data: Dataset, values: np.ndarray, order: int) -> bool:
    """Whether the genes' earlier lags matter so much that the first steps, which lack them, must be left out."""
    steps = Steps.of(data, order)
    lags = np.stack([steps.lagged(values[:2000], lag) for lag in range(order + 1)], axis=1)
    lags -= lags.mean(axis=2, keepdims=True)
    gram = lags @ lags.mT
    slopes = np.linalg.solve(gram[:, 1:, 1:] + 1e-6 * np.eye(order), gram[:, 1:, :1])[..., 0]
    with_history = gram[:, 0, 0] - dot(slopes, gram[:, 0, 1:])
    at_rest = lags[:, 0] - slopes.sum(axis=1, keepdims=True) * lags[:, 1]
    return bool(np.log((dot(at_rest, at_rest) + 1e-9) / np.maximum(with_history, 1e-9)).mean() > HYPER.history)


def fit_steps(steps: Steps, values: np.ndarray) -> Steps:
    """Learn what all genes share, from their own pasts alone: τ, the noisy samples, and the series' offsets."""
    values = values[:: -(-len(values) // 2000)]
    if steps.length.max() > 1.2 * steps.length.min():
        steps = max((_in_real_time(steps, *scale) for scale in _TIME_SCALES), key=lambda s: _likelihood(s, values))
    if len(values) >= 20:
        steps = replace(steps, weight=steps.weight * sample_weights(steps, values))
    each = np.unique(steps.series)
    if 1 < len(each) <= MOST_FEATURES:
        kernel = Kernel.of(steps.term(steps.series == each[:, None]))
        amplitudes = _OFFSETS / kernel.variances.mean()
        if best := amplitudes[kernel.log_likelihood(steps.autoregression(values, 1), amplitudes).sum(axis=0).argmax()]:
            steps = replace(steps, offsets=(kernel, best))
    return steps


def _in_real_time(steps: Steps, tau: float, power: float) -> Steps:
    gain = np.expm1(-steps.length / tau) / np.expm1(-1 / tau) if tau else steps.gain
    return replace(steps, gain=gain, weight=gain**-power)


def _likelihood(steps: Steps, values: np.ndarray) -> float:
    fits = steps.kernel(HYPER.course_scales[1]).log_likelihood(steps.autoregression(values, 1), np.r_[0, 0.3, 3, 30])
    log_jacobian = np.log(steps.weight).sum() - np.log(np.linalg.norm(steps.gain * steps.weight))
    return float(logsumexp(fits, axis=1).mean() + log_jacobian)


def sample_weights(steps: Steps, values: np.ndarray) -> np.ndarray:
    """Down-weight the steps at which most genes are noisy, as limma's array weights do."""
    basis = steps.kernel(HYPER.course_scales[1]).basis
    own, response = (x - x @ basis.T @ basis for x in steps.autoregression(values, 1).swapaxes(0, 1))
    leverage = (basis**2).sum(axis=0) + 1 / len(steps.now)
    log_variance = np.log(np.median(unit(without(response, own)) ** 2, axis=0) / np.maximum(1 - leverage, 0.1) + 1e-12)
    standard_error = np.sqrt(5.4 / len(values))  # of the log median of squared normal values
    return np.exp(-np.maximum(log_variance - np.median(log_variance) - 2 * standard_error, 0) / 2)
