"""The search for one period that many genes share."""

from numbers import Real
from typing import NamedTuple

import numpy as np

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.response.curves import cosine
from pwgc_core.response.experiment import Experiment, with_unit
from pwgc_core.response.moderated import orthonormal

# Frequencies are in cycles over the length of the course. The slow ones stand for a response that does not repeat.
_SLOWEST, _FEWEST_CYCLES, _FEWEST_STEPS = 0.25, 1.7, 3.5
_SPACING, _WINDOW, _MOST_FREQUENCIES = 0.05, 0.5, 1000
_FEWEST_TIMES, _FEWEST_VOTES = 8, 4
_LEVEL, _LEAST_FIT = 0.005, 0.4  # a gene's p-value and R², for its vote to count
_SHUFFLES, _MOST_AS_GOOD = 199, 9
_PULSE_WIDTHS = (0.04, 0.07, 0.11)  # of the course
_MOST_MEMORY = 0.5
_MOST_CELLS = 120_000


class Search(NamedTuple):
    """The shared `period`, or None; and the share of the columns that follow it."""

    period: float | None
    share: float = 0.0


def choose_period(experiment: Experiment, period: object) -> tuple[float | None, list[Note]]:
    """The period to use for the argument ``"auto"``, a number or None, and what to say of it."""
    grid, unit = experiment.grid, experiment.data.time_unit
    if period is None:
        return None, []
    if isinstance(period, Real) and not isinstance(period, bool) and 0 < float(period) < np.inf:
        waves = cosine(grid, float(period))
        if len(grid) < 4 or np.linalg.svd(waves - waves.mean(axis=0), compute_uv=False)[1] < 0.3:
            text = f"These times cannot show a period of {with_unit(float(period), unit)}: they need four phases of it."
            raise InputError(text, Remedy("Give the period in the unit of the times", period=ANY), code="period")
        return float(period), []
    if not isinstance(period, str) or period != "auto":
        raise InputError(f'period is {period!r}. Give "auto", a number above 0 in the unit of the times, or None.')
    found = find_period(grid, experiment.profile(experiment.filled)).period
    if found is None:
        text = "Found no period that many genes share. A search needs about two cycles, of four time points or more."
        return None, [Note("no_rhythm", text, Remedy("If you know the period, give it", period=ANY))]
    text = f"Many genes share a period of {with_unit(found, unit)}, so this is analysed as a rhythm."
    return found, [Note("rhythm", text, Remedy("It can be analysed as a response instead", period=None))]


def find_period(times: np.ndarray, courses: np.ndarray) -> Search:
    """The period that most columns of [time, gene] follow, if that is more than chance or a passing response gives.

    Each gene votes for the frequency whose cosine fits it best, if that fits well, and better than a single pulse.
    Smooth courses that do not repeat spread their votes, so the winning band must have twice those of either neighbour.
    It must also beat the best band in 95% of shuffles of the times, which allows for the search.
    """
    length = np.ptp(times) * len(times) / max(len(times) - 1, 1)
    if len(times) < _FEWEST_TIMES or np.diff(times).max() > length / 4:
        return Search(None)
    fastest = len(times) / _FEWEST_STEPS
    spacing = max(_SPACING, fastest / _MOST_FREQUENCIES)
    cycles = np.arange(_SLOWEST, fastest + _WINDOW, spacing)
    searched, band = (cycles >= _FEWEST_CYCLES) & (cycles <= fastest), int(_WINDOW / spacing / 2) * 2 + 1
    courses = courses[:, :: -(-courses.size // _MOST_CELLS)]
    whiten = _whitening(times, courses)
    cosines = _Cosines(times, length / cycles, whiten)
    courses = cosines.detrended(whiten @ courses)

    def tally(votes: np.ndarray) -> np.ndarray:
        return np.convolve(np.bincount(votes[votes >= 0], minlength=len(cycles)), np.ones(band), "same")

    votes = cosines.votes(courses)
    bands = tally(votes)
    best = int(np.where(searched, bands, -1).argmax())
    beside = np.pad(bands, band)[[best, best + 2 * band]].max()
    if bands[best] < max(_FEWEST_VOTES, 2 * beside + np.sqrt(beside)):
        return Search(None)
    voters = (votes >= 0) & (np.abs(votes - best) <= band // 2)
    period = length / cycles[cosines.fits(courses[:, voters]).sum(axis=1).argmax()]
    rng, as_good = np.random.default_rng(0), 0
    for _ in range(_SHUFFLES):
        as_good += tally(cosines.votes(rng.permutation(courses)))[searched].max() >= bands[best]
        if as_good > _MOST_AS_GOOD:
            return Search(None)
    return Search(float(f"{period:.3g}"), float(voters.mean()))


def _whitening(times: np.ndarray, courses: np.ndarray) -> np.ndarray:
    """The matrix that takes the genes' usual autocorrelation out of a course (Prais and Winsten)."""
    line = orthonormal(np.c_[np.ones(len(times)), times - times.mean()])
    rest = courses - line @ (line.T @ courses)
    found = np.median((rest[1:] * rest[:-1]).sum(axis=0) / np.maximum((rest**2).sum(axis=0), 1e-18))
    memory = np.clip(found + (2 + 4 * found) / len(times), 0, _MOST_MEMORY)  # a short series understates it
    whiten = np.eye(len(times)) - memory * np.eye(len(times), k=-1)
    whiten[0, 0] = np.sqrt(1 - memory**2)
    return whiten


class _Cosines:
    """Fits a line plus a cosine of each period, or else plus a single pulse, to many genes at once."""

    def __init__(self, times: np.ndarray, periods: np.ndarray, whiten: np.ndarray) -> None:
        # Every other sample is often of another culture or batch, and a long course can spare a term for that.
        batch = (np.arange(len(times)) % 2) * (len(times) >= 2 * _FEWEST_TIMES)
        self._line = orthonormal(whiten @ np.c_[np.ones(len(times)), times - times.mean(), batch])
        waves = np.array([self.detrended(whiten @ cosine(times, period)) for period in periods])
        self._waves = np.ascontiguousarray(np.linalg.qr(waves)[0].transpose(2, 0, 1), np.float32)
        apart = ((times - times[0]) / np.ptp(times))[:, None] - np.linspace(0, 1, 41)
        self._pulses = self._scaled(
            whiten @ np.hstack([np.exp(-((apart / width) ** 2) / 2) for width in _PULSE_WIDTHS])
        ).T
        self._least = max(1 - _LEVEL ** (2 / (len(times) - 2 - self._line.shape[1])), _LEAST_FIT)

    def detrended(self, columns: np.ndarray) -> np.ndarray:
        return columns - self._line @ (self._line.T @ columns)

    def _scaled(self, columns: np.ndarray) -> np.ndarray:
        rest = self.detrended(columns)
        return (rest / np.maximum(np.linalg.norm(rest, axis=0), 1e-9)).astype(np.float32)

    def fits(self, courses: np.ndarray) -> np.ndarray:
        """[period, gene]: the share of the variance round the line that the cosine explains."""
        rest = self._scaled(courses)
        return (self._waves[0] @ rest) ** 2 + (self._waves[1] @ rest) ** 2

    def votes(self, courses: np.ndarray) -> np.ndarray:
        """Each gene's best period, or -1."""
        fits, as_pulse = self.fits(courses), ((self._pulses @ self._scaled(courses)) ** 2).max(axis=0)
        return np.where(fits.max(axis=0) > np.maximum(as_pulse, self._least), fits.argmax(axis=0), -1)
