"""Make data whose links are broken but whose own dynamics remain.

Each gene is split into its course, which it shares with others whether or not they regulate it, and the fluctuations
round that. The course stays in place, as do the times at which all genes are noisy. The fluctuations are scrambled.
"""

from dataclasses import dataclass

import numpy as np

from pwgc_core.checks.assumptions.patterns import Patterns
from pwgc_core.checks.assumptions.time_basis import TINY, Clock, squares

# A wave of the mean course counts only with this many times the power that the replicates' noise would give it.
_ABOVE_NOISE = 4
_GAIN_NEEDS_POINTS = 20
_VALUES_PER_LOUDNESS = 30


@dataclass(frozen=True, eq=False)
class Shuffler:
    """The standardised series are ``course + loudness * fluctuations``."""

    clock: Clock
    course: np.ndarray
    loudness: np.ndarray
    fluctuations: np.ndarray

    @classmethod
    def of(cls, patterns: Patterns) -> "Shuffler":
        course = _course(patterns)
        rest = patterns.values - course
        loudness = _loudness(patterns.clock, rest)
        return cls(patterns.clock, course, loudness, rest / loudness)

    def draw(self, rng: np.random.Generator) -> list[np.ndarray]:
        """One shuffled data set."""
        return self.clock.split(self.course + self.loudness * self.clock.scrambled(self.fluctuations, rng))


def _loudness(clock: Clock, rest: np.ndarray) -> np.ndarray:
    """How far the genes stray in each sample, as a column. With few genes, neighbouring samples are pooled."""
    from scipy.ndimage import uniform_filter1d

    power = (rest**2 / (squares(rest) / len(rest) + TINY)).mean(axis=1, keepdims=True)
    width = 2 * (_VALUES_PER_LOUDNESS // 2 // rest.shape[1]) + 1
    pooled = np.concatenate([uniform_filter1d(part, width, axis=0) for part in clock.split(power)])
    return np.sqrt(np.maximum(pooled, 0.01))


def _course(patterns: Patterns) -> np.ndarray:
    """Each gene's trend, with the response, cycle, replicate offsets and programmes that the genes share."""
    clock, centred = patterns.clock, patterns.clock.centred(patterns.values)
    fitted = clock.trend(centred)
    responding = patterns.response is not None and patterns.response.shared
    if responding and clock.replicated:
        fitted += _repeated_part(clock, centred - fitted)
        for part, real in zip(clock.split(fitted), clock.split(centred), strict=True):
            if len(part) >= _GAIN_NEEDS_POINTS:  # replicates often respond alike, but not equally strongly
                part *= np.clip(squares(part, real) / (squares(part) + TINY), 0, 3)
    else:
        line = clock.trend(centred, 1)
        swings = [clock.pulse(centred - line)] if responding else []
        if patterns.cycle and patterns.cycle.shared:
            # A second harmonic catches lopsided waves, where there are points enough to spare for it.
            swings.append(clock.cycle(centred - line, patterns.period, 2 if np.median(clock.lengths) >= 30 else 1))
        if swings:
            fitted = line + np.choose(np.argmax([squares(swing) for swing in swings], axis=0), swings)
            fitted += clock.trend(centred - fitted)
    if patterns.offsets and patterns.offsets.shared:
        fitted += clock.offsets(patterns.values)
    if patterns.programmes is not None:
        fitted += patterns.programmes @ (patterns.programmes.T @ (patterns.values - fitted))
    return fitted


def _repeated_part(clock: Clock, values: np.ndarray) -> np.ndarray:
    """The mean over replicates, without the waves that are only their noise: real links live in that noise."""
    from scipy.fft import dct, idct
    from scipy.ndimage import uniform_filter1d

    mean = clock.mean_course(values)
    noise = np.zeros_like(mean)
    for moments, rest in zip(clock.split(clock.moment), clock.split(values - mean[clock.moment]), strict=True):
        placed = np.zeros_like(mean)
        placed[moments] = rest
        noise += dct(placed, axis=0, norm="ortho") ** 2
    repeats = clock.repeats.mean()
    noise = uniform_filter1d(noise, 5, axis=0) / (repeats * (repeats - 1))
    waves = dct(mean, axis=0, norm="ortho")
    return idct(np.where(waves**2 > _ABOVE_NOISE * noise, waves, 0), axis=0, norm="ortho")[clock.moment]
