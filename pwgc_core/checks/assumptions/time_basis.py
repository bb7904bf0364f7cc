"""Fits, to stacked series, of what time and replicate alone can explain.

They have few parameters, so that they can name a pattern and the shuffled control can keep it. With the course of the
pair tests in their place, 14 of 80 simulated verdicts changed, and the control lost a cycle in a series of 24 points.
"""

import numpy as np

from pwgc_core.runtime.cache import cached_property

TINY = 1e-12
# The lag-1 autocorrelation of the null series: about the most that a stationary gene has between samples.
NULL_AUTOCORRELATION = 0.8
# Each pulse's peak and rise, as shares of the series, and how many times more slowly it fades.
_PULSES = np.reshape(np.meshgrid(np.linspace(0.05, 0.8, 21), [0.04, 0.08, 0.14, 0.22], [1, 2, 4]), (3, -1))
# In a much longer series, this many points are enough to choose among them.
_POINTS_FOR_PULSE = 2000


class TimeBasis:
    """Where each row of the stacked series lies: its replicate, its step, and its time among all times."""

    def __init__(self, times: list[np.ndarray]) -> None:
        self.lengths = np.array([len(t) for t in times])
        self.starts = np.cumsum(self.lengths) - self.lengths
        self.replicate = np.repeat(np.arange(len(times)), self.lengths)
        self.step = np.arange(self.lengths.sum()) - self.starts[self.replicate]
        self.times, self.time_index, self.repeats = np.unique(
            np.concatenate(times), return_inverse=True, return_counts=True
        )

    def split(self, values: np.ndarray) -> list[np.ndarray]:
        return np.split(values, self.starts[1:])

    def offsets(self, values: np.ndarray) -> np.ndarray:
        """Each replicate's mean."""
        return (np.add.reduceat(values, self.starts) / self.lengths[:, None])[self.replicate]

    def centred(self, values: np.ndarray) -> np.ndarray:
        return values - self.offsets(values)

    def trend(self, centred: np.ndarray, degree: int = 2) -> np.ndarray:
        """One line or parabola for all replicates."""
        degree = degree if self.lengths.max() >= 8 else 1
        return _projection(self.centred((self.step / self.lengths.max())[:, None] ** np.arange(1, degree + 1)), centred)

    def detrended(self, values: np.ndarray) -> np.ndarray:
        """Without each replicate's mean, and without one straight line for all."""
        centred = self.centred(values)
        return centred - self.trend(centred, 1)

    def mean_course(self, values: np.ndarray) -> np.ndarray:
        """The mean over replicates, one row for each of `times`."""
        order = np.argsort(self.time_index, kind="stable")
        return np.add.reduceat(values[order], np.cumsum(self.repeats) - self.repeats) / self.repeats[:, None]

    def cycle(self, detrended: np.ndarray, periods: np.ndarray, harmonics: int = 1) -> np.ndarray:
        """Harmonic regression in real time, with each series' own period and phase. A period of 0 fits nothing."""
        rates = 2 * np.pi / np.where(periods > 0, periods, np.inf)[self.replicate]
        angles = np.outer(rates * self.times[self.time_index], np.arange(1, harmonics + 1))
        waves = self.detrended(np.hstack([np.cos(angles), np.sin(angles)])) * (rates > 0)[:, None]
        return np.concatenate([_projection(*both) for both in zip(*map(self.split, (waves, detrended)), strict=True)])

    def pulse(self, detrended: np.ndarray) -> np.ndarray:
        """The two-piece Gaussian peak or trough that fits each column best. It may fade more slowly than it rose."""
        if (stride := int(self.lengths.min()) // _POINTS_FOR_PULSE) > 1:
            coarse = TimeBasis([np.arange(0, length, stride) for length in self.lengths])
            fits = coarse._pulses(_PULSES).T @ detrended[self.step % stride == 0]
            best = self._pulses(_PULSES[:, np.abs(fits).argmax(axis=0)])
        else:
            shapes = self._pulses(_PULSES)
            best = shapes[:, np.abs(shapes.T @ detrended).argmax(axis=0)]
        return best * squares(best, detrended)

    def _pulses(self, parameters: np.ndarray) -> np.ndarray:
        peaks, rises, fades = parameters
        since = (self.step / (self.lengths.max() - 1))[:, None] - peaks
        shapes = self.detrended(np.exp(-((since / np.where(since < 0, rises, rises * fades)) ** 2)))
        return shapes / np.sqrt(squares(shapes) + TINY)

    @property
    def replicated(self) -> bool:
        """Whether most times were measured more than once."""
        return bool(self.repeats.mean() >= 1.5)

    def autocorrelation(self, values: np.ndarray) -> np.ndarray:
        """Each column's lag-1 autocorrelation within replicates."""
        later = np.flatnonzero(self.step > 0)
        return squares(values[later], values[later - 1]) / (squares(values) + TINY)

    @cached_property
    def null_series(self) -> np.ndarray:
        """Independent stationary AR(1) series of these lengths, always the same ones: the null model."""
        draws = int(np.clip(2e6 // len(self.step), 40, 1000))
        values = np.random.default_rng(0).standard_normal((len(self.step), draws))
        values[self.starts] /= np.sqrt(1 - NULL_AUTOCORRELATION**2)
        for row in np.flatnonzero(self.step > 0):
            values[row] += NULL_AUTOCORRELATION * values[row - 1]
        return values

    def surrogate(self, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Phase-randomised surrogates, for each gene and replicate on its own, with the values restored by rank."""
        parts = []
        for part in self.split(values):
            # The phases of real noise are uniform, and are signs just where a real series needs them to be.
            phases = np.angle(np.fft.rfft(rng.standard_normal(part.shape), axis=0))
            parts.append(np.fft.irfft(np.fft.rfft(part, axis=0) * np.exp(1j * phases), len(part), axis=0))
        surrogate = np.empty_like(values)
        np.put_along_axis(surrogate, np.concatenate(parts).argsort(axis=0), np.sort(values, axis=0), axis=0)
        return surrogate


def squares(a: np.ndarray, b: np.ndarray | None = None) -> np.ndarray:
    """Each column's sum of squares, or of products with that of `b`."""
    return np.einsum("tv,tv->v", a, a if b is None else b)


def _projection(basis: np.ndarray, values: np.ndarray) -> np.ndarray:
    return basis @ (np.linalg.pinv(basis, 1e-9) @ values)
