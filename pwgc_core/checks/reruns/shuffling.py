"""Surrogate data, whose links are broken but whose own dynamics remain.

Each gene is split into its course, which it shares with others whether or not they regulate it, and the fluctuations
round that. The course stays in place, as do the times at which all genes are noisy. The fluctuations get random
Fourier phases.
"""

from dataclasses import dataclass, replace

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.assumptions.time_basis import TINY, TimeBasis, squares
from pwgc_core.dataset import Dataset
from pwgc_core.inference.result import Result

# A cosine term of the mean course counts only with this many times the power that the replicates' noise would give it.
_ABOVE_NOISE = 4
_GAIN_NEEDS_POINTS = 20
_VALUES_PER_VARIANCE = 30


@dataclass(frozen=True, eq=False)
class Shuffler:
    """The standardised series are ``course + volatility * fluctuations``.

    With `own_values`, each gene gets its measured values back, in the shuffled order: a model that chooses scales
    and discounts mostly-zero genes must meet them in the control too.
    """

    data: Dataset
    own_values: bool
    basis: TimeBasis
    course: np.ndarray
    volatility: np.ndarray
    fluctuations: np.ndarray

    @classmethod
    def of(cls, result: Result, patterns: Patterns) -> "Shuffler":
        course = _course(patterns)
        rest = patterns.values - course
        volatility = _volatility(patterns.basis, rest)
        return cls(result.data, result.method.allows_for_course, patterns.basis, course, volatility, rest / volatility)

    def draw(self, rng: np.random.Generator) -> Dataset:
        """One shuffled data set, with the real one's times and labels."""
        values = self.course + self.volatility * self.basis.surrogate(self.fluctuations, rng)
        if self.own_values:
            np.put_along_axis(values, values.argsort(axis=0), np.sort(np.concatenate(self.data.series), axis=0), axis=0)
        return replace(self.data, series=self.basis.split(values))


def _volatility(basis: TimeBasis, rest: np.ndarray) -> np.ndarray:
    """The genes' standard deviation in each sample, as a column. With few genes, neighbouring samples are pooled."""
    from scipy.ndimage import uniform_filter1d

    power = (rest**2 / (squares(rest) / len(rest) + TINY)).mean(axis=1, keepdims=True)
    width = 2 * (_VALUES_PER_VARIANCE // 2 // rest.shape[1]) + 1
    pooled = np.concatenate([uniform_filter1d(part, width, axis=0) for part in basis.split(power)])
    return np.sqrt(np.maximum(pooled, 0.01))


def _course(patterns: Patterns) -> np.ndarray:
    """Each gene's trend, with the response, cycle, replicate offsets and programmes that the genes share."""
    basis, centred = patterns.basis, patterns.basis.centred(patterns.values)
    fitted = basis.trend(centred)
    responding = patterns.response is not None and patterns.response.shared
    if responding and basis.replicated:
        fitted += _repeated_part(basis, centred - fitted)
        for part, real in zip(basis.split(fitted), basis.split(centred), strict=True):
            if len(part) >= _GAIN_NEEDS_POINTS:  # replicates often respond alike, but not equally strongly
                part *= np.clip(squares(part, real) / (squares(part) + TINY), 0, 3)
    else:
        line = basis.trend(centred, 1)
        curves = [basis.pulse(centred - line)] if responding else []
        if patterns.cycle:
            # A second harmonic catches lopsided waves, where there are points enough to spare for it.
            curves.append(basis.cycle(centred - line, patterns.periods, 2 if np.median(basis.lengths) >= 30 else 1))
        if curves:
            fitted = line + np.choose(np.argmax([squares(curve) for curve in curves], axis=0), curves)
            fitted += basis.trend(centred - fitted)
    if patterns.offsets and patterns.offsets.shared:
        fitted += basis.offsets(patterns.values)
    if patterns.programmes is not None:
        fitted += patterns.programmes @ (patterns.programmes.T @ (patterns.values - fitted))
    return fitted


def _repeated_part(basis: TimeBasis, values: np.ndarray) -> np.ndarray:
    """The mean over replicates, denoised by hard thresholding of its cosine transform. Real links are in the noise."""
    from scipy.fft import dct, idct
    from scipy.ndimage import uniform_filter1d

    mean = basis.mean_course(values)
    noise = np.zeros_like(mean)
    for rows, rest in zip(basis.split(basis.time_index), basis.split(values - mean[basis.time_index]), strict=True):
        placed = np.zeros_like(mean)
        placed[rows] = rest
        noise += dct(placed, axis=0, norm="ortho") ** 2
    repeats = basis.repeats.mean()
    noise = uniform_filter1d(noise, 5, axis=0) / (repeats * (repeats - 1))
    waves = dct(mean, axis=0, norm="ortho")
    return idct(np.where(waves**2 > _ABOVE_NOISE * noise, waves, 0), axis=0, norm="ortho")[basis.time_index]
