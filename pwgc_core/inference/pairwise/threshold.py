"""The significance threshold, by the Benjamini-Hochberg or Benjamini-Yekutieli rule.

Everything is in evidence, -ln p, and works in pieces: there may be hundreds of millions of pairs.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import digamma

from pwgc_core.inference.pairwise import PairFunction, tester_class
from pwgc_core.runtime.parallel import chunks, map_chunks, run_tasks

FDR_NAMES = {"by": "Benjamini-Yekutieli", "bh": "Benjamini-Hochberg"}
_PIECE = 2**20
_RUN = 128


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
    """The smallest alpha at which each of `asked`, values taken from `evidence`, would be significant."""
    q = np.full(len(asked), np.nan)
    known = np.flatnonzero(~np.isnan(asked))
    if len(known) == 0:
        return q
    # A significant test's q-value is decided among the significant ones.
    tail = _descending(evidence, threshold.evidence if asked[known].min() >= threshold.evidence else -np.inf)
    ranks = len(tail) - 1 - np.searchsorted(tail[::-1], asked[known])
    scale = multiplicity(threshold.tested, threshold.rule)

    def adjusted(values: np.ndarray, places: np.ndarray) -> np.ndarray:
        return np.exp(-values.astype(float)) * scale / (places + 1)

    # A q-value is the least adjusted p-value from its rank on. So a run of ranks matters only if one of them is
    # asked for, or if it might undercut the last that was.
    starts = np.arange(0, len(tail), _RUN)
    last = np.full(len(starts), -1)
    np.maximum.at(last, ranks // _RUN, ranks)
    last = np.maximum.accumulate(last)
    undercuts = (last >= 0) & (adjusted(tail[starts], starts + _RUN) < adjusted(tail[last], np.maximum(last, 0)))
    runs = np.flatnonzero((last >= starts) | undercuts)
    run = np.searchsorted(runs, ranks // _RUN)
    least = 1.0
    for piece in reversed(list(chunks(len(runs), _PIECE // _RUN + 1))):
        places = np.minimum(starts[runs[piece], None] + np.arange(_RUN), len(tail) - 1).ravel()
        found = np.minimum(np.minimum.accumulate(adjusted(tail[places], places)[::-1])[::-1], least)
        least = found[0]
        here = (run >= piece.start) & (run < piece.stop)
        q[known[here]] = found[(run[here] - piece.start) * _RUN + ranks[here] % _RUN]
    return q


def _count(evidence: np.ndarray, floor: np.ndarray) -> int:
    """How many values are at least `floor`."""
    flat = evidence.reshape(-1)
    return int(sum(map_chunks(lambda piece: np.count_nonzero(flat[piece] >= floor), len(flat), 2 * _PIECE)))


def _descending(evidence: np.ndarray, floor: np.ndarray | float, ceiling: np.ndarray | None = None) -> np.ndarray:
    """The values of at least `floor`, and below any `ceiling`, largest first."""

    def within(flat: np.ndarray, piece: slice) -> np.ndarray:
        values = flat[piece]
        return values.compress(values >= floor if ceiling is None else (values >= floor) & (values < ceiling))

    tail = np.empty(evidence.size, evidence.dtype)  # pages that are never written cost no memory
    size = 0
    for _, found in run_tasks(within, evidence.reshape(-1), list(chunks(evidence.size, _PIECE))):
        tail[size : size + len(found)] = found
        size += len(found)
    tail[:size].sort()
    return tail[:size][::-1]
