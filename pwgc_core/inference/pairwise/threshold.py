"""The significance threshold, by the Benjamini-Hochberg or Benjamini-Yekutieli rule.

Everything is in evidence, -ln p, and works in pieces: there may be hundreds of millions of pairs.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma

from pwgc_core.inference.pairwise import PairFunction, tester_class
from pwgc_core.runtime.parallel import chunks

FDR_NAMES = {"by": "Benjamini-Yekutieli", "bh": "Benjamini-Hochberg"}
_PIECE = 2**20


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
    tail = _descending(evidence, first - math.log(max(tested, 1)))
    passed = 0
    for piece in reversed(list(chunks(len(tail), _PIECE))):
        # Rounded like the stored evidence, so that comparing with the threshold gives the same count.
        critical = (first - np.log(np.arange(piece.start, piece.stop) + 1)).astype(evidence.dtype)
        passing = np.flatnonzero(tail[piece] >= critical)
        if len(passing):
            passed = piece.start + int(passing[-1]) + 1
            break
    return Threshold(alpha, rule, tested, passed, float(evidence.dtype.type(first - math.log(max(passed, 1)))))


def q_values(evidence: np.ndarray, threshold: Threshold, asked: np.ndarray) -> np.ndarray:
    """The smallest alpha at which each of `asked`, values taken from `evidence`, would be significant."""
    q = np.full(len(asked), np.nan)
    known = np.flatnonzero(~np.isnan(asked))
    if len(known) == 0:
        return q
    # A significant test's q-value is decided among the significant ones.
    tail = _descending(evidence, threshold.evidence if asked[known].min() >= threshold.evidence else -np.inf)
    ranks = len(tail) - 1 - np.searchsorted(tail[::-1], asked[known])
    least = 1.0
    for piece in reversed(list(chunks(len(tail), _PIECE))):
        adjusted = np.exp(-tail[piece].astype(float)) * multiplicity(threshold.tested, threshold.rule)
        adjusted /= np.arange(piece.start, piece.stop) + 1
        adjusted = np.minimum(np.minimum.accumulate(adjusted[::-1])[::-1], least)
        least = adjusted[0]
        here = (ranks >= piece.start) & (ranks < piece.stop)
        q[known[here]] = adjusted[ranks[here] - piece.start]
    return q


def _descending(evidence: np.ndarray, floor: float) -> np.ndarray:
    """The values of at least `floor`, largest first."""
    flat = evidence.reshape(-1)
    tail = np.empty_like(flat)  # pages that are never written cost no memory
    size = 0
    for piece in chunks(len(flat), _PIECE):
        found = flat[piece][flat[piece] >= floor]
        tail[size : size + len(found)] = found
        size += len(found)
    tail[:size].sort()
    return tail[:size][::-1]
