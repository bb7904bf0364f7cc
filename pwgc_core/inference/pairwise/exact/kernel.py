"""`log_ratios` and `look_up` fused into one compiled loop. Only large data import this module, and with it numba.

Each inner loop runs over the sources and has no call or branch, so that it becomes SIMD.
"""

import math
from typing import Any

import numpy as np

from pwgc_core.runtime.compiler import compiled

_LN_2 = math.log(2)
_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))  # its bits


@compiled
def best_evidence(
    products: np.ndarray,
    gram: np.ndarray,
    tables: np.ndarray,
    dof: int,
    limits: tuple[float, float],
    margins: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Write the evidence of each [target, source], at its best order, to `out`.

    Args:
        products: [target, vector, lag, source]: the target's unit residual, and then its own basis, times the
            source's lags. The targets have equally many own lags.
        gram: [lag, lag, source]: the source's lags times each other.
        tables: The `evidence_tables` of the orders that are tried, which are the last ones.
        dof: The residual degrees of freedom without the source.
        limits: The least pivot, and the least share of the error that can be left.
        margins: For each target. A pair gets NaN if its smallest pivot times the error left is below this.
        work: Room for [lag + 1, lag + 4, source].
    """
    _, vectors, lags, width = products.shape
    _, orders, nodes = tables.shape
    skipped = lags - orders
    # Row k of `work` becomes column k of the Cholesky factor, with the residual as the last variable.
    left, best, smallest = work[lags, 0], work[lags, 1], work[lags, 2]
    scale, deviance, position = work[lags, 3], work[0, lags + 1], work[0, lags + 2]
    for t in range(len(products)):
        for s in range(width):
            left[s], best[s], smallest[s] = 1.0, -1.0, 1.0
        for k in range(lags):
            for j in range(k, lags + 1):
                entry = work[k, j]
                start = gram[k, j] if j < lags else products[t, 0, k]
                for s in range(width):
                    entry[s] = start[s]
                # The own lags come off, except from the residual, which has none of them; then the earlier lags.
                for r in range(1 if j < lags else vectors, vectors + k):
                    a = products[t, r, k] if r < vectors else work[r - vectors, k]
                    b = products[t, r, j] if r < vectors else work[r - vectors, j]
                    for s in range(width):
                        entry[s] -= a[s] * b[s]
                if j == k:
                    for s in range(width):
                        smallest[s] = entry[s] if entry[s] < smallest[s] else smallest[s]
                        scale[s] = 1 / math.sqrt(entry[s] if entry[s] >= limits[0] else math.nan)
                else:
                    for s in range(width):
                        entry[s] *= scale[s]
            for s in range(width):
                left[s] -= work[k, lags, s] * work[k, lags, s]
            if k < skipped:
                continue
            for s in range(width):
                # The library's logarithm is a call. With x = 2^e m and m near 1, ln m = 2 atanh((m - 1) / (m + 1)).
                x = limits[1] if left[s] < limits[1] else left[s]
                bits: Any = np.float64(x).view(np.int64)
                e = (bits - _ROOT_HALF) >> 52
                m = np.int64(bits - (e << 52)).view(np.float64) + (x - x)  # NaN stays NaN
                z = (m - 1) / (m + 1)
                y = z * z
                w = y * y
                odd = 1 / 3 + w * (1 / 7 + w * (1 / 11 + w * (1 / 15 + w * (1 / 19))))
                even = 1 + w * (1 / 5 + w * (1 / 9 + w * (1 / 13 + w * (1 / 17))))
                deviance[s] = (np.int32(e) * _LN_2 + 2 * z * (even + y * odd)) * (k + 1 - dof)
            for s in range(width):
                root = math.sqrt(deviance[s])
                at = root * (nodes / (root + 4))
                position[s] = at if at < nodes else 0.0
            values, slopes = tables[0, k - skipped], tables[1, k - skipped]
            for s in range(width):
                node = np.uint32(position[s])
                found = (position[s] - node) * slopes[node] + values[node] + deviance[s] / 2
                best[s] = found if found > best[s] else best[s]
        choice, margin = math.log(orders), margins[t]
        for s in range(width):
            unsure = (margin > 0) & (not smallest[s] * left[s] >= margin)
            out[t, s] = math.nan if unsure | (best[s] == -1) else best[s] - choice
