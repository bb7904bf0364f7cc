"""The significance threshold, by the Benjamini-Hochberg or Benjamini-Yekutieli rule.

Everything is in evidence, -ln p, and works in pieces: there may be hundreds of millions of pairs.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from pwgc_core.inference.pairwise import PairFunction, tester_class
from pwgc_core.runtime.parallel import chunks, map_chunks, run_tasks

FDR_NAMES = {"by": "Benjamini-Yekutieli", "bh": "Benjamini-Hochberg"}
_PIECE = 2**20
_BINS_PER_NAT, _LAST_BIN = 2**14, 2**20
_Ranked = tuple[np.ndarray, np.ndarray]  # ascending values, and their ranks from the top


@dataclass(frozen=True)
class Threshold:
    """The false-discovery rule, applied.

    Attributes:
        alpha, rule, tested: The rate, ``"bh"`` or ``"by"``, and the number of tests.
        significant: How many passed.
        evidence: A test passes with at least this evidence.
    """

    alpha: float
    rule: str
    tested: int
    significant: int
    evidence: float


def choose_rule(test: str | PairFunction, fdr: str) -> str:
    """Resolve ``"auto"`` for the test in use."""
    return tester_class(test).default_fdr if fdr == "auto" else fdr


def multiplicity(tested: int, rule: str) -> float:
    """The number of tests, times its harmonic number for Benjamini-Yekutieli.

    The k-th smallest p-value passes if it is at most ``alpha * k / multiplicity``.
    """
    tested = max(tested, 1)
    return tested * (float(digamma(tested + 1)) + np.euler_gamma if rule == "by" else 1.0)


def find_threshold(evidence: np.ndarray, tested: int, alpha: float, rule: str) -> Threshold:
    """Apply the step-up rule to the `tested` values of `evidence` that are not NaN."""
    first = math.log(multiplicity(tested, rule) / alpha)

    def critical(rank: ArrayLike) -> np.ndarray:
        # Rounded like the stored evidence, so that comparing with the threshold gives the same count.
        return (first - np.log(np.maximum(rank, 1))).astype(evidence.dtype)

    # No more than `most` pass, so only values that reach its bar can. Counting those is far cheaper than sorting.
    most = tested
    while most and (reaching := _count(evidence, critical(most))) < most:
        if reaching <= 8 * _PIECE and 8 * reaching < evidence.size:
            evidence = _descending(evidence, critical(most))[::-1]  # the rest need not be counted again
        if reaching <= _PIECE or reaching > 0.9 * most:
            # Counting gains little more, so sort the weakest of them.
            tail = _descending(evidence, critical(most), critical(0.9 * reaching) if reaching > _PIECE else None)
            stronger = reaching - len(tail)
            if len(passing := np.flatnonzero(tail >= critical(np.arange(stronger, reaching) + 1))):
                most = stronger + int(passing[-1]) + 1
                break
            reaching = stronger
        most = reaching
    return Threshold(alpha, rule, tested, most, float(critical(most)))


def q_values(evidence: np.ndarray, threshold: Threshold, asked: np.ndarray) -> np.ndarray:
    """The smallest alpha at which each of `asked`, values taken from `evidence`, would be significant.

    That is the least adjusted p-value from its rank on.
    """
    q = np.where(np.isnan(asked), np.nan, 1.0)
    scale = multiplicity(threshold.tested, threshold.rule)
    # A significant test's q-value is decided among the significant ones.
    floor, above = threshold.evidence, threshold.significant
    if ((asked > 0) & (asked < floor)).any():
        floor, above = _floor_of_all(evidence, threshold.tested, scale)
    known = np.flatnonzero((asked > 0) & (asked >= floor))
    if len(known) == 0:
        return q
    asked = asked[known]
    if above <= 2 * _PIECE:
        values = _descending(evidence, floor)[::-1]
        pieces: Iterable[_Ranked] = [(values, np.arange(len(values), 0, -1))]
    else:
        pieces = _deciding(evidence, floor, asked, scale)
    least, done = np.ones(1), -np.inf
    for values, ranks in pieces:
        least = np.minimum(np.minimum.accumulate(np.exp(-values.astype(float)) * scale / ranks), least[-1])
        here, done = (asked > done) & (asked <= values[-1]), values[-1]
        q[known[here]] = least[np.searchsorted(values, asked[here])]
    return q


def _floor_of_all(evidence: np.ndarray, tested: int, scale: float) -> tuple[float, int]:
    """Evidence below which every q-value is 1, and at most how many values reach it."""
    floor, above = 0.0, tested
    while above > 2 * _PIECE:  # the step-up rule at an alpha of 1, for as long as it gains much
        floor = max(math.log(scale / above) - 1e-5, 0.0)
        before, above = above, _count(evidence, floor)
        if above > 0.75 * before:
            break
    return floor, above


def _deciding(evidence: np.ndarray, floor: float, asked: np.ndarray, scale: float) -> Iterator[_Ranked]:
    """The values on which the q-values of `asked` can depend, weakest first and in pieces, with their ranks among all.

    A histogram shows where they lie, so that the rest need not be copied and sorted.
    """

    def bins(values: np.ndarray) -> np.ndarray:
        return (np.minimum(values, _LAST_BIN / _BINS_PER_NAT) * _BINS_PER_NAT).astype(np.intp)

    counts = np.zeros(_LAST_BIN + 1, np.intp)
    for found in _over(evidence, floor, lambda values: np.bincount(bins(values))):
        counts[: len(found)] += found
    used = np.flatnonzero(counts)
    # The adjusted p-values of a bin: the least is below `high`, and none is below `low`.
    high = np.exp(-used / _BINS_PER_NAT) * scale / np.cumsum(counts[used][::-1])[::-1]
    low = high * math.exp(-1 / _BINS_PER_NAT)
    wanted = np.zeros(len(counts), bool)
    wanted[bins(asked)] = True
    # Any other bin matters only if it might undercut all those that are weaker than the next asked value.
    places = np.flatnonzero(wanted[used])
    bound = np.minimum.accumulate(np.r_[1, high])[places].repeat(np.diff(places, prepend=0))
    wanted[used[: len(bound)]] |= low[: len(bound)] <= bound

    values = _sorted(evidence, floor, lambda values: values.compress(wanted.take(bins(values))))
    first_rank = counts.sum() - np.cumsum(counts * ~wanted)
    for piece in chunks(len(values), _PIECE):
        yield values[piece], first_rank[bins(values[piece])] - np.arange(piece.start, piece.stop)


def _over(evidence: np.ndarray, floor: np.ndarray | float, function: Callable[[np.ndarray], Any]) -> Iterator[Any]:
    """`function` of the values of at least `floor`, a piece at a time and in any order."""

    def apply(flat: np.ndarray, piece: slice) -> Any:
        return function(flat[piece].compress(flat[piece] >= floor))

    return (found for _, found in run_tasks(apply, evidence.reshape(-1), list(chunks(evidence.size, _PIECE))))


def _count(evidence: np.ndarray, floor: np.ndarray | float) -> int:
    """How many values are at least `floor`."""
    flat = evidence.reshape(-1)
    return int(sum(map_chunks(lambda piece: np.count_nonzero(flat[piece] >= floor), len(flat), 2 * _PIECE)))


def _descending(evidence: np.ndarray, floor: np.ndarray | float, ceiling: np.ndarray | None = None) -> np.ndarray:
    """The values of at least `floor`, and below any `ceiling`, largest first."""
    return _sorted(evidence, floor, lambda values: values if ceiling is None else values[values < ceiling])[::-1]


def _sorted(evidence: np.ndarray, floor: np.ndarray | float, choose: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Those that `choose` takes of the values of at least `floor`, smallest first."""
    values, size = np.empty(evidence.size, evidence.dtype), 0  # pages that are never written cost no memory
    for found in _over(evidence, floor, choose):
        values[size : size + len(found)] = found
        size += len(found)
    values[:size].sort()
    return values[:size]
