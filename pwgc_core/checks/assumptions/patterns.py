"""Find what genes may share without regulating each other: a trend, a cycle, a response, offsets or programmes.

Each pattern is a least-squares fit to the stacked series. Short autocorrelated series drift and oscillate by chance,
so a gene's fit is compared with the same fit to simulated AR(1) series that have no pattern (a Monte Carlo test).
A cycle's period is left to the rhythm search of `responses`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pwgc_core.checks.assumptions.prevalence import Scores
from pwgc_core.checks.assumptions.time_basis import NULL_AUTOCORRELATION, TINY, TimeBasis, squares
from pwgc_core.dataset import Dataset
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.response.rhythm import find_period

_LARGE = 0.25  # the share of a gene's variation from which a pattern matters
_PULSE_NEEDS_POINTS = 10
# Stricter than for the other patterns, as the period was searched for.
_CYCLE_LEVEL = 0.01
# In simulated networks the finer directions keep about 0.7 or more of what unrelated genes have there.
_FEW_DIRECTIONS = 0.6
_MANY_GENES, _FEWEST_LINKED = 60, 4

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
        periods: Of each series' shared cycle, in the unit of the times; 0 where there is none.
        cycle: None also if no period is shared.
        straight: Whether the trends are mostly straight lines.
        programmes: [sample, programme], the orthonormal courses that most genes are mixtures of, if there are such.
    """

    basis: TimeBasis
    values: np.ndarray
    trend: Pattern
    cycle: Pattern | None
    response: Pattern | None
    offsets: Pattern | None
    periods: np.ndarray
    straight: bool
    programmes: np.ndarray | None

    def followed_by(self, *genes: int) -> str:
        """The first shared pattern that all these genes follow; empty if there is none."""
        shared = {"cycle": self.cycle, "response": self.response, "trend": self.trend}
        found = (name for name, each in shared.items() if each and each.shared and each.scores.flagged[[*genes]].all())
        return next(found, "")


def find_trend(data: Dataset) -> Pattern:
    """As in `find_patterns`, for data that have no result yet."""
    basis, values = TimeBasis(data.times), np.concatenate(standardise(data.series))
    return _judged(*_tested(partial(_drift, basis), values, basis), _LARGE, np.zeros(0, int))


def find_patterns(tests: PairTests, linked: np.ndarray) -> Patterns:
    """Look for each pattern, in all genes and in the `linked` ones. The fits serve every alpha and method."""
    remember = tests.remember
    basis, values = remember("stacked", lambda: (TimeBasis(tests.data.times), np.concatenate(tests.series)))

    def judged(key: str, measure: Measure, floor: float = _LARGE) -> Pattern:
        return _judged(*remember(("pattern", key), lambda: _tested(measure, values, basis)), floor, linked)

    def cycle_at(periods: np.ndarray) -> Pattern:
        """A gene follows the cycle if that explains half of its variation in the series that have one."""
        detrended, rows = basis.detrended(values), periods[basis.replicate] > 0
        share = _share(basis.cycle(detrended, periods)[rows], detrended[rows])
        scores, fit = Scores(np.zeros(len(share)), share >= 0.5), partial(basis.cycle, periods=periods)
        # One regulator's chance wave reaches all its targets, so their number proves nothing: a typical one must be
        # clear by itself. And a cycle that only one gene follows links none.
        both = detrended[:, scores.flagged], basis.detrended(basis.null_series)
        found, null = (_slow_part(basis, x, fit)[1] for x in both)
        is_shared = scores.hits >= 2 and np.median(_tail(found, null)) < _CYCLE_LEVEL
        return Pattern(share, scores, bool(is_shared), np.arange(len(share)))

    def agreement(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        centred, chance = basis.centred(x), len(basis.times) / len(x)
        share = (_share(basis.mean_course(centred)[basis.time_index], centred) - chance) / (1 - chance)
        return share, share

    trend = judged("trend", partial(_drift, basis))
    straight = remember("straight", lambda: _straight(basis, values[:, trend.scores.flagged]))
    cycle = response = offsets = None
    periods = remember("periods", lambda: _periods(tests.data, basis, values))
    if periods.any():
        cycle = remember("cycle", lambda: cycle_at(periods))
    elif _FEWEST_LINKED <= len(linked) < values.shape[1] / 2:  # lost among the rest, a few can yet make most edges
        among = _periods(tests.data, basis, values[:, linked])
        if among.any() and (found := cycle_at(among)).scores[linked].widespread(_FEWEST_LINKED, 0.5):
            cycle, periods = found, among
    if basis.replicated:
        response = judged("response", agreement)
    elif np.median(basis.lengths) >= _PULSE_NEEDS_POINTS:
        response = judged("response", lambda x: _slow_part(basis, basis.detrended(x), basis.pulse), 0.4)
    if len(basis.lengths) > 1:
        offsets = judged("offsets", lambda x: _slow_part(basis, x - x.mean(axis=0), basis.offsets))
    programmes = remember("programmes", lambda: _programmes(basis, values))
    return Patterns(basis, values, trend, cycle, response, offsets, periods, straight, programmes)


def _tested(measure: Measure, values: np.ndarray, basis: TimeBasis) -> tuple[np.ndarray, np.ndarray]:
    """Each gene's share and p-value."""
    share, statistic = measure(values)
    return share, _tail(statistic, measure(basis.null_series)[1])


def _judged(share: np.ndarray, p_values: np.ndarray, floor: float, linked: np.ndarray) -> Pattern:
    scores, everyone = Scores(p_values, share >= floor), np.arange(len(share))
    for counted, least in ((everyone, 2), (linked, _FEWEST_LINKED)):
        # In a genome, even a tenth of the genes are enough to fill a network.
        if scores[counted].widespread(least) or scores[counted].widespread(_MANY_GENES, 0.1):
            return Pattern(share, scores, True, counted)
    return Pattern(share, scores, False, everyone)


def _slow_part(basis: TimeBasis, whole: np.ndarray, fit: Fit) -> tuple[np.ndarray, np.ndarray]:
    """A `Measure`. The variance of a slow pattern's estimate grows with the autocorrelation of the residuals."""
    fitted = fit(whole)
    share, rho = _share(fitted, whole), np.clip(basis.autocorrelation(whole - fitted), 0, NULL_AUTOCORRELATION)
    return share, share / (1 - share + TINY) * (1 - rho) / (1 + rho)


def _drift(basis: TimeBasis, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return _slow_part(basis, basis.centred(values), basis.trend)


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


def _periods(data: Dataset, basis: TimeBasis, values: np.ndarray) -> np.ndarray:
    """Search each condition's mean course; and then the series that are left, as each may have a phase of its own."""
    series = basis.split(basis.centred(values))
    periods, left = np.zeros(len(series)), dict[tuple[float, ...], list[int]]()
    for members in data.conditions.values():
        own = TimeBasis([data.times[k] for k in members])
        mean = own.mean_course(np.concatenate([series[k] for k in members]))
        periods[members] = find_period(own.times, mean[None]) or 0
    for k in np.flatnonzero(periods == 0).tolist():
        left.setdefault(tuple(data.times[k] - data.times[k][0]), []).append(k)
    for times, members in left.items():
        if len(series) > 1:
            periods[members] = find_period(np.array(times), np.array([series[k] for k in members])) or 0
    return periods


def _share(fitted: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return np.minimum(squares(fitted) / (squares(whole) + TINY), 1)


def _tail(statistic: np.ndarray, null: np.ndarray) -> np.ndarray:
    return 1 - np.searchsorted(np.sort(null), statistic) / len(null)
