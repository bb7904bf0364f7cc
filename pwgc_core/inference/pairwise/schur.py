"""Whittle's recursion in Schur form, for many pairs side by side.

The recursion is written once and runs two ways. In plain Python `lanes` yields a single slice, so each line
is a NumPy operation on thousands of pairs. Compiled by numba it is a range, and the loops become SIMD.
Small data therefore never wait for a compiler.
"""

import threading
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

import numpy as np

from pwgc_core.runtime.compiler import compiled

SINGULAR = 1e-12


def lanes(size: int) -> Iterable[Any]:
    return (slice(0, size),)


def lane_count(pairs: int) -> int:
    return min(pairs, 4096)


def pick(condition: Any, yes: Any, no: Any) -> Any:
    return np.where(condition, yes, no)


def best_orders(
    auto: np.ndarray, first: np.ndarray, second: np.ndarray, cross: np.ndarray, penalty: float
) -> np.ndarray:
    """Fit bivariate autoregressions of every order, and keep each pair's best by BIC.

    Args:
        auto: ``auto[k, v]`` is the autocovariance of variable v at lag k.
        first, second: The variables of each pair.
        cross: ``cross[0, k, pair]`` is E first(t) second(t - k), and ``cross[1]`` the reverse.
        penalty: BIC's cost of one more lag, as a factor on the determinant.

    Returns:
        Three rows: the order, and the error variances of first and second, NaN for a singular pair.
    """
    top, pairs = len(auto) - 1, len(first)
    width = lane_count(pairs)
    out = np.empty((3, pairs))
    # 2 × 2 matrices are stored row by row. u and v: covariances of the forward and backward errors with x.
    u, v = np.empty((top + 1, 4, width)), np.empty((top + 1, 4, width))
    gain, best = np.empty((8, width)), np.empty((4, width))
    for start in range(0, pairs, width):
        size = min(width, pairs - start)
        i, j = first[start : start + size], second[start : start + size]
        for k in range(top + 1):
            ij, ji = cross[0, k, start : start + size], cross[1, k, start : start + size]
            for w in lanes(size):
                u[k, 0, w] = v[k, 0, w] = auto[k, i[w]]
                u[k, 3, w] = v[k, 3, w] = auto[k, j[w]]
            for w in lanes(size):
                u[k, 1, w] = v[k, 1, w] = ij[w]
                u[k, 2, w] = v[k, 2, w] = ji[w]
        for w in lanes(size):
            det = u[0, 0, w] * u[0, 3, w] - u[0, 1, w] * u[0, 2, w]
            spoil = pick(det > SINGULAR, 0.0, np.nan)
            best[0, w], best[1, w], best[2, w] = 0.0, u[0, 0, w] + spoil, u[0, 3, w] + spoil
            best[3, w] = det + spoil

        for m in range(1, top + 1):
            cost = penalty**m
            for w in lanes(size):
                d0, d1, d2, d3 = u[m, 0, w], u[m, 1, w], u[m, 2, w], u[m, 3, w]
                f0, f1, f3 = u[0, 0, w], u[0, 1, w], u[0, 3, w]
                b0, b1, b3 = v[0, 0, w], v[0, 1, w], v[0, 3, w]
                over_f, over_b = 1 / (f0 * f3 - f1 * f1), 1 / (b0 * b3 - b1 * b1)
                gain[0, w], gain[1, w] = (d0 * b3 - d1 * b1) * over_b, (d1 * b0 - d0 * b1) * over_b
                gain[2, w], gain[3, w] = (d2 * b3 - d3 * b1) * over_b, (d3 * b0 - d2 * b1) * over_b
                gain[4, w], gain[5, w] = (d0 * f3 - d2 * f1) * over_f, (d2 * f0 - d0 * f1) * over_f
                gain[6, w], gain[7, w] = (d1 * f3 - d3 * f1) * over_f, (d3 * f0 - d1 * f1) * over_f
            for w in lanes(size):
                f0 = u[0, 0, w] - gain[0, w] * u[m, 0, w] - gain[1, w] * u[m, 1, w]
                f1 = u[0, 1, w] - gain[0, w] * u[m, 2, w] - gain[1, w] * u[m, 3, w]
                f3 = u[0, 3, w] - gain[2, w] * u[m, 2, w] - gain[3, w] * u[m, 3, w]
                u[0, 0, w], u[0, 1, w], u[0, 3, w] = f0, f1, f3
                score = (f0 * f3 - f1 * f1) * cost
                better = (score < best[3, w]) & (score > 0) & (f0 > 0)
                best[0, w], best[3, w] = pick(better, m, best[0, w]), pick(better, score, best[3, w])
                best[1, w], best[2, w] = pick(better, f0, best[1, w]), pick(better, f3, best[2, w])
            for k in range(m, top + 1):
                for c in range(2):
                    u0, u1, v0, v1 = u[k, c], u[k, c + 2], v[k - m, c], v[k - m, c + 2]
                    for w in lanes(size):
                        u0[w], u1[w], v0[w], v1[w] = (
                            u0[w] - gain[0, w] * v0[w] - gain[1, w] * v1[w],
                            u1[w] - gain[2, w] * v0[w] - gain[3, w] * v1[w],
                            v0[w] - gain[4, w] * u0[w] - gain[5, w] * u1[w],
                            v1[w] - gain[6, w] * u0[w] - gain[7, w] * u1[w],
                        )
        for row in range(3):
            found = out[row, start : start + size]
            for w in lanes(size):
                found[w] = best[row, w]
    return out


_compiling = threading.Lock()


def compiled_best_orders() -> Callable[..., np.ndarray]:
    """`best_orders` as machine code."""
    with _compiling:
        return _compile()


@cache
def _compile() -> Callable[..., np.ndarray]:
    from numba.extending import overload

    overload(lanes, inline="always", strict=False)(lambda size: lambda size: range(size))
    overload(lane_count, inline="always", strict=False)(lambda pairs: lambda pairs: 64)
    overload(pick, strict=False)(lambda condition, yes, no: lambda condition, yes, no: yes if condition else no)
    return compiled(best_orders)
