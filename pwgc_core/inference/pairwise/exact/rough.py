"""The exact test's scan in single precision, in a third of the time. Only large data import this module.

As in `kernel.py`, each inner loop runs over the sources and has no call or branch, so that it becomes SIMD.
"""

import math
from functools import lru_cache

import numpy as np

from pwgc_core.inference.pairwise.tails import f_evidence
from pwgc_core.runtime.compiler import compiled

# A pair whose error left, over the growth of rounding errors, is below this might keep fewer than two digits.
_MARGIN = np.float32(1e-3)
# The tables' nodes are the single-precision numbers in this range whose last bits are zero, 64 to an octave.
_LEAST, _MOST, _LAST_BITS = np.float32(2**-30), np.float32(2**13), 17
_FIRST_NODE, _LAST_NODE = (int(end.view(np.uint32)) >> _LAST_BITS for end in (_LEAST, _MOST))
_ONE, _NAN = np.float32(1), np.float32(math.nan)


@lru_cache(maxsize=64)
def rough_tables(p_max: int, dof: int) -> np.ndarray:
    """[order - 1, node, intercept or slope]: the evidence as straight pieces in ``RSS0 / RSS1 - 1``.

    That ratio's leading bits number its node, so no logarithm is needed. `dof` is that without the source.
    """
    ratio = (np.arange(_FIRST_NODE, _LAST_NODE + 2, dtype=np.uint32) << _LAST_BITS).view(np.float32).astype(float)
    order = np.arange(1, p_max + 1)[:, None]
    evidence = f_evidence(np.log1p(ratio), order, dof - order) - np.log(p_max)
    slope = np.diff(evidence) / np.diff(ratio)
    return np.dstack([evidence[:, :-1] - slope * ratio[:-1], slope]).astype(np.float32)


@compiled
def rough_evidence(products: np.ndarray, usable: np.ndarray, tables: np.ndarray) -> np.ndarray:
    """The evidence of each [target, source] at its best order; NaN where single precision is not enough.

    Args:
        products: As for `best_evidence`, with orthonormal lags. It is overwritten.
        usable: [lag, source], the squared length of each lag, 1 or 0.
    """
    targets, vectors, lags, width = products.shape
    out, inverses = np.empty((targets, width), np.float32), np.empty((lags, width), np.float32)
    sums, work = np.empty((vectors, width), np.float32), np.empty((6, width), np.float32)
    # The sum of the inverse pivots, `growth`, bounds how far rounding errors can have grown.
    rest, gain, weight, left, growth, ratios = work[0], work[1], work[2], work[3], work[4], work[5]
    bits = ratios.view(np.uint32)
    for t in range(targets):
        for k in range(lags):
            for s in range(width):
                inverses[k, s] = _ONE / usable[k, s]
        # The lags' Gram matrix starts as the identity, and each own lag takes a rank-one term off it. So its LDL
        # factors follow by running sums (Gill, Golub, Murray and Saunders 1974). `inverses` holds 1 / D.
        for r in range(vectors - 1, 0, -1):
            for s in range(width):
                rest[s] = _ONE
            for v in range(r):
                for s in range(width):
                    sums[v, s] = 0
            for k in range(lags):
                own, inverse = products[t, r, k], inverses[k]
                for s in range(width):
                    gain[s], weight[s] = own[s] / rest[s], own[s] * inverse[s]
                for s in range(width):
                    after = rest[s] - own[s] * weight[s]
                    inverse[s] *= rest[s] / after
                    rest[s] = after
                for v in range(r):
                    other, total = products[t, v, k], sums[v]
                    for s in range(width):
                        before = other[s]
                        other[s] = before + gain[s] * total[s]
                        total[s] += weight[s] * before
        best = out[t]
        for s in range(width):
            left[s], growth[s], best[s] = _ONE, 0, -math.inf
        for k in range(lags):
            solved, inverse, table = products[t, 0, k], inverses[k], tables[k]
            for s in range(width):
                left[s] -= solved[s] * solved[s] * inverse[s]
                growth[s] += abs(inverse[s])
            for s in range(width):
                ratio = (_ONE - left[s]) / left[s]
                ratio = ratio if ratio > _LEAST else _LEAST
                ratios[s] = ratio if ratio < _MOST else _MOST
            for s in range(width):
                node = np.uint32((bits[s] >> _LAST_BITS) - _FIRST_NODE)
                found = table[node, 0] + table[node, 1] * ratios[s]
                best[s] = found if found > best[s] else best[s]
        for s in range(width):
            best[s] = best[s] if left[s] >= _MARGIN * growth[s] else _NAN
    return out
