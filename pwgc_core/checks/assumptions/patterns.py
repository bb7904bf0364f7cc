"""Find what genes may share without regulating each other: a trend, a cycle, a response, offsets or programmes.

Each pattern is a least-squares fit to the stacked series. Short autocorrelated series drift and oscillate by chance,
so a gene's fit is compared with the same fit to simulated AR(1) series that have no pattern (a Monte Carlo test).
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache

import numpy as np

from pwgc_core.checks.assumptions.prevalence import Scores
from pwgc_core.checks.assumptions.time_basis import TINY, TimeBasis, squares
from pwgc_core.checks.subsets import spread_sample
from pwgc_core.inference.pairwise.all_pairs import PairTests

# The lag-1 autocorrelation of the null series: about the most that a stationary gene has between samples.
NULL_AUTOCORRELATION = 0.8
_SHORTEST_PERIOD = 3
_FEWEST_CYCLES = 1.5
_CYCLE_NEEDS_POINTS = 10
# The Bonferroni factor for having chosen the period.
_PERIODS_TRIED = 4
# In simulated networks the finer directions keep about 0.7 or more of what unrelated genes have there.
_FEW_DIRECTIONS = 0.6
_MANY_GENES = 60

Fit = Callable[[np.ndarray], np.ndarray]
# For each column, the share that a pattern explains and its test statistic.
Measure = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class Pattern:
    """One kind of pattern, in every gene.

    Attributes:
        share: How much of each gene's variation it explains.
        shared: Whether it is widespread, among all genes or among those with an edge.
        counted: The genes among which it was judged.
    """

    share: np.ndarray
    scores: Scores
    shared: bool
    counted: np.ndarray


@dataclass(frozen=True, eq=False)
class Patterns:
    """What `find_patterns` found; None where the design cannot show a pattern.

    Attributes:
        values: The standardised series, stacked.
        response: The same course in every replicate, or, without replicates, a single pulse.
        period: Of the cycle that most genes follow, in steps.
        straight: Whether the trends are mostly straight lines.
        programmes: [sample, programme], the orthonormal courses that most genes are mixtures of, if there are such.
    """

    basis: TimeBasis
    values: np.ndarray
    trend: Pattern
    cycle: Pattern | None
    response: Pattern | None
    offsets: Pattern | None
    period: float
    straight: bool
    programmes: np.ndarray | None

    def followed_by(self, *genes: int) -> str:
        """The first shared pattern that all these genes follow; empty if there is none."""
        shared = {"cycle": self.cycle, "response": self.response, "trend": self.trend}
        found = (name for name, each in shared.items() if each and each.shared and each.scores.flagged[[*genes]].all())
        return next(found, "")


def find_patterns(tests: PairTests, linked: np.ndarray) -> Patterns:
    """Look for each pattern, in all genes and in the `linked` ones. The fits serve every alpha and method."""
    remember = tests.remember
    basis, values = remember("stacked", lambda: (TimeBasis(tests.data.times), np.concatenate(tests.series)))
    null_series = cache(basis.null_series)

    def judged(key: Hashable, measure: Measure, floor: float, *memories: float, tried: int = 1) -> Pattern:
        def tested() -> tuple[np.ndarray, np.ndarray]:
            share, statistic = measure(values)
            nulls = map(null_series, (NULL_AUTOCORRELATION, *memories))
            return share, np.max([_tail(statistic, measure(null)[1]) for null in nulls], axis=0)

        share, p_values = remember(("pattern", key), tested)
        scores, everyone = Scores(tried * p_values, share >= floor), np.arange(len(share))
        for counted, least in ((everyone, 2), (linked, 4)):
            # In a genome, even a tenth of the genes are enough to fill a network.
            if scores[counted].widespread(least) or scores[counted].widespread(_MANY_GENES, 0.1):
                return Pattern(share, scores, True, counted)
        return Pattern(share, scores, False, everyone)

    def slow_part(whole: np.ndarray, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
        # The variance of a slow pattern's estimate grows with the autocorrelation of the residuals.
        fitted = fit(whole)
        share, rho = _share(fitted, whole), np.clip(basis.autocorrelation(whole - fitted), 0, NULL_AUTOCORRELATION)
        return share, share / (1 - share + TINY) * (1 - rho) / (1 + rho)

    def agreement(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centred, chance = basis.centred(x), len(basis.times) / len(x)
        share = (_share(basis.mean_course(centred)[basis.time_index], centred) - chance) / (1 - chance)
        return share, share

    def periodic(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        detrended = basis.detrended(x)
        share = _share(basis.cycle(detrended, period), detrended)
        return share, share

    trend = judged("trend", lambda x: slow_part(basis.centred(x), basis.trend), 0.25)
    straight = remember("straight", lambda: _straight(basis, values[:, trend.scores.flagged]))
    cycle = response = offsets = None
    if period := _commonest_period(basis, values, linked):
        cycle = judged(("cycle", period), periodic, 0.5, 0.0, tried=_PERIODS_TRIED)
    if basis.replicated:
        response = judged("response", agreement, 0.25)
    elif period:
        response = judged("response", lambda x: slow_part(basis.detrended(x), basis.pulse), 0.4)
    if len(basis.lengths) > 1:
        offsets = judged("offsets", lambda x: slow_part(x - x.mean(axis=0), basis.offsets), 0.25)
    programmes = remember("programmes", lambda: _programmes(basis, values))
    return Patterns(basis, values, trend, cycle, response, offsets, period, straight, programmes)


def _straight(basis: TimeBasis, drifting: np.ndarray) -> bool:
    drifting = basis.centred(drifting)
    return bool(squares(basis.trend(drifting, 1)).sum() >= 0.8 * squares(basis.trend(drifting)).sum())


def _programmes(basis: TimeBasis, values: np.ndarray) -> np.ndarray | None:
    """The leading principal components, if genes far outnumber samples and yet leave the finer half nearly empty."""
    samples, genes = values.shape
    if genes < max(2 * samples, 50) or samples < 8:
        return None
    unrelated = basis.surrogate(values, np.random.default_rng(0))
    variances, components = np.linalg.eigh(values @ values.T)
    finer = slice(samples // 2)
    if variances[finer].sum() >= _FEW_DIRECTIONS * np.linalg.eigvalsh(unrelated @ unrelated.T)[finer].sum():
        return None
    # Singular values of twice the median stand clear of noise (after Gavish and Donoho).
    leading = np.count_nonzero(variances > 4 * max(np.median(variances), TINY * genes))
    return components[:, ::-1][:, : max(leading, 1)]


def _commonest_period(basis: TimeBasis, values: np.ndarray, linked: np.ndarray) -> float:
    """The period, in steps, at which most genes have most of their variation; 0 if the series are too short."""
    longest = int(basis.lengths.max())
    if np.median(basis.lengths) < _CYCLE_NEEDS_POINTS:
        return 0.0
    most = int(np.clip(2e5 // len(values), 20, 500))
    genes = np.union1d(spread_sample(np.arange(values.shape[1]), most), spread_sample(linked, most))
    detrended, size = basis.detrended(values[:, genes]), 8 * longest
    power = sum(2 * np.abs(np.fft.rfft(part, size, axis=0)) ** 2 / len(part) for part in basis.split(detrended))
    rates = np.fft.rfftfreq(size)
    allowed = (rates >= _FEWEST_CYCLES / longest) & (rates <= 1 / _SHORTEST_PERIOD)
    # The cube lets a few genes that follow a period closely outvote many that follow one loosely.
    votes = ((power / (squares(detrended) + TINY)) ** 3).sum(axis=1)
    return float(1 / rates[allowed][votes[allowed].argmax()])


def _share(fitted: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.minimum(squares(fitted) / (squares(whole) + TINY), 1)


def _tail(statistic: np.ndarray, null: np.ndarray) -> np.ndarray:
    return 1 - np.searchsorted(np.sort(null), statistic) / len(null)
