"""The search for one period that many genes share."""

from numbers import Real

import numpy as np
from scipy.special import betaincinv, expit

from pwgc_core.errors import InputError
from pwgc_core.notes import ANY, Note, Remedy
from pwgc_core.response.curves import cosine
from pwgc_core.response.experiment import Experiment, with_unit
from pwgc_core.response.moderated import orthonormal

# Frequencies are in cycles over the length of the course. The slow ones stand for a response that does not repeat.
_SLOWEST, _FEWEST_CYCLES, _FEWEST_STEPS = 0.25, 1.7, 2.5
_SPACING, _BAND, _DIP = 0.05, 11, 7  # a band and a dip span this many frequencies
_FEWEST_TIMES = 8
_SHARE_OF_VOTES, _ENOUGH_VOTES = 0.2, 20
_LEVEL, _LEAST_FIT = 0.005, 0.4  # a gene's p-value and R², for its vote to count
_SHUFFLES, _MOST_AS_GOOD, _CLEAR_AFTER = 199, 4, 59
_PULSE_WIDTHS, _PLATEAU_EDGE = (0.04, 0.07, 0.11), 0.04  # of the course
_MOST_MEMORY, _IN_PHASE = 0.5, 0.7
_MOST_CELLS, _FEWEST_SAMPLED = 120_000, 100
# With more time points than this, neither shuffled times nor a gene's memory reach the least fit.
_LONG = 60
_NO_VOTE, _PULSE = -1, -2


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
    found = find_period(grid, experiment.profile(experiment.filled)[None])
    if found is None:
        text = "Found no period that many genes share. A search needs about two cycles, of three time points or more."
        return None, [Note("no_rhythm", text, Remedy("If you know the period, give it", period=ANY))]
    text = f"Many genes share a period of {with_unit(found, unit)}, so this is analysed as a rhythm."
    return found, [Note("rhythm", text, Remedy("It can be analysed as a response instead", period=None))]


def can_show_period(times: np.ndarray) -> bool:
    """Whether these times are enough for a search, and leave no long gap."""
    return len(times) >= _FEWEST_TIMES and np.diff(times).max() <= _length(times) / 4


def _length(times: np.ndarray) -> float:
    return float(np.ptp(times) * len(times) / (len(times) - 1))


def find_period(times: np.ndarray, courses: np.ndarray) -> float | None:
    """The period that most genes of [series, time, gene] follow, if more do than chance or a passing response gives.

    Each gene votes for the frequency whose cosine, with a phase for each series, fits it best, if that fits well, and
    better than a single pulse. Smooth courses that do not repeat spread their votes, so the winning band must have
    twice those of a dip on either side. It must also beat the best band in 97.5% of shuffles of the times, which
    allows for the search.
    """
    if not can_show_period(times):
        return None
    length, fastest, genes = _length(times), len(times) / _FEWEST_STEPS, courses.shape[2]
    courses = courses[:, :, :: max(1, min(-(-courses.size // _MOST_CELLS), genes // _FEWEST_SAMPLED))]
    line = orthonormal(np.c_[np.ones(len(times)), times - times.mean()])
    courses = courses - line @ (line.T @ courses)
    cycles, is_long = np.arange(_SLOWEST, fastest + _BAND * _SPACING, _SPACING), len(times) > _LONG
    if is_long:
        cycles = cycles[np.abs(cycles - _strongest(times, courses)) < 2]
    searched = (cycles >= _FEWEST_CYCLES) & (cycles <= fastest)
    cosines = _Cosines(times, length / cycles, 0 if is_long else _memory(courses), len(courses))
    courses = cosines.standardised(cosines.whitened(courses))

    def tally(votes: np.ndarray, weights: np.ndarray, width: int = _BAND) -> np.ndarray:
        sums = np.zeros(len(cycles), weights.dtype)
        np.add.at(sums, votes[votes >= 0], weights[votes >= 0])
        return np.convolve(sums, np.ones(width), "same")

    def strength(votes: np.ndarray, evidence: np.ndarray) -> np.ndarray:
        """Genes in one phase count for less, since one disturbance that looks periodic by chance gives just that."""
        return tally(votes, np.abs(evidence)) - _IN_PHASE * np.abs(tally(votes, evidence))

    votes, evidence = cosines.votes(courses)
    bands, dips = (tally(votes, np.ones(len(votes)), width) * _BAND / width for width in (_BAND, _DIP))
    best = int(np.where(searched, bands, -1).argmax())
    around = np.pad(dips, _BAND)[best : best + 2 * _BAND + 1]
    dip = max(around[:_BAND].min(), around[_BAND:].min())
    if bands[best] < max(min(1 + _SHARE_OF_VOTES * genes, _ENOUGH_VOTES), 2 * dip + 3 * np.sqrt(dip)):
        return None
    voters = (votes >= 0) & (np.abs(votes - best) <= _BAND // 2)
    found = cycles[cosines.fits(courses[:, :, voters]).sum(axis=1).argmax()]
    # A large passing response would look periodic in many a shuffle, and so hide a true rhythm beside it.
    passing = (votes == _PULSE) | ((votes >= 0) & (cycles[votes] < _FEWEST_CYCLES) & ~voters)
    rng, as_good, courses = np.random.default_rng(0), 0, courses[:, :, ~passing]
    for done in range(0 if is_long else _SHUFFLES):
        if done == _CLEAR_AFTER and not as_good:
            break
        shuffled = cosines.standardised(rng.permutation(courses, axis=1))
        as_good += strength(*cosines.votes(shuffled))[searched].max() >= strength(votes, evidence)[best]
        if as_good > _MOST_AS_GOOD:
            return None
    # Over many cycles, a period that is rounded too far would slip out of phase.
    return float(f"{length / found:.{3 + int(np.log10(found))}g}")


def _strongest(times: np.ndarray, courses: np.ndarray) -> float:
    """The peak of the genes' periodograms, in cycles: a long course has too many frequencies to fit each."""
    nearest = np.interp(np.linspace(times[0], times[-1], len(times)), times, np.arange(len(times))).round().astype(int)
    power = np.abs(np.fft.rfft(courses[:, nearest], 2 * len(times), axis=1)) ** 2
    shares = (power / np.maximum(power.sum(axis=1, keepdims=True), 1e-18)).mean(axis=0)
    cycles = np.arange(len(shares)) / 2
    searched = (cycles >= _FEWEST_CYCLES) & (cycles <= len(times) / _FEWEST_STEPS)
    # The cube lets a few genes that follow a period closely outweigh many that follow one loosely.
    return float(cycles[np.where(searched, (shares**3).sum(axis=1), -1).argmax()])


def _memory(courses: np.ndarray) -> float:
    """The genes' usual autocorrelation."""
    found = np.median((courses[:, 1:] * courses[:, :-1]).sum(axis=1) / np.maximum((courses**2).sum(axis=1), 1e-18))
    return float(np.clip(found + (2 + 4 * found) / courses.shape[1], 0, _MOST_MEMORY))  # a short series understates it


class _Cosines:
    """Fits a line plus a cosine of each period, or else plus a single pulse, to [series, time, gene] at once."""

    def __init__(self, times: np.ndarray, periods: np.ndarray, memory: float, series: int) -> None:
        self._memory = memory
        # Every other sample is often of another culture or batch, and a long course can spare a term for that.
        batch = (np.arange(len(times)) % 2) * (len(times) >= 2 * _FEWEST_TIMES)
        self._line = orthonormal(self.whitened(np.c_[np.ones(len(times)), times - times.mean(), batch]))
        waves = self.standardised(self.whitened(np.array([cosine(times - times.mean(), period) for period in periods])))
        axes, triangle = np.linalg.qr(waves)
        self._waves = np.einsum("ptk,pkk->kpt", axes, np.sign(triangle), order="C")  # signed, so that phases compare
        apart = ((times - times[0]) / np.ptp(times))[:, None] - np.linspace(0, 1, 41)
        pulses = [np.exp(-((apart / width) ** 2) / 2) for width in _PULSE_WIDTHS]
        rises = expit(apart[:, ::2] / _PLATEAU_EDGE)
        pulses += [rises[:, :-width] - rises[:, width:] for width in range(4, 20, 2)]  # plateaus
        self._pulses = self.standardised(self.whitened(np.hstack(pulses))).T
        left = len(times) - 2 - self._line.shape[1]
        self._least = max(betaincinv(series, series * left / 2, 1 - _LEVEL), _LEAST_FIT * (1 - memory / 2))

    def whitened(self, columns: np.ndarray) -> np.ndarray:
        """[..., time, column] without that autocorrelation (Prais and Winsten)."""
        first = np.sqrt(1 - self._memory**2) * columns[..., :1, :]
        return np.concatenate([first, columns[..., 1:, :] - self._memory * columns[..., :-1, :]], axis=-2)

    def standardised(self, columns: np.ndarray) -> np.ndarray:
        """Without the line, and of length 1."""
        rest = columns - self._line @ (self._line.T @ columns)
        return (rest / np.maximum(np.linalg.norm(rest, axis=-2, keepdims=True), 1e-9)).astype(np.float32)

    def fits(self, courses: np.ndarray) -> np.ndarray:
        """[period, gene]: the share of standardised `courses` that the cosine explains."""
        return ((self._waves[0] @ courses) ** 2 + (self._waves[1] @ courses) ** 2).mean(axis=0)

    def votes(self, courses: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each gene's best period, or `_PULSE`, or `_NO_VOTE` if neither fits; and the evidence for that period.

        The evidence is complex: its angle is twice the phase, so that a gene and its mirror image are alike.
        """
        fits, as_pulse = self.fits(courses), ((self._pulses @ courses) ** 2).max(axis=1).mean(axis=0)
        best, period = fits.max(axis=0), fits.argmax(axis=0)
        along_cos, along_sin = np.einsum("kgt,tg->kg", self._waves[:, period], courses[0])
        evidence = -np.log(np.maximum(1 - best, 1e-6)) * np.exp(2j * np.arctan2(along_sin, along_cos))
        choice = np.where(best > as_pulse, period, _PULSE)
        return np.where(np.maximum(best, as_pulse) > self._least, choice, _NO_VOTE), evidence
