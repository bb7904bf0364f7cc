"""Evidence, -ln p, from F and chi-squared statistics, without underflow.

Both tests are expressed by a deviance: the chi-squared statistic itself, or ``dof * ln(RSS0 / RSS1)`` for an
F test with `dof` residual degrees of freedom. Chi-squared is the limit ``dof = inf``.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

_TINY = 1e-250
_NODES = 2048


def chi2_evidence(statistic: ArrayLike, order: ArrayLike) -> np.ndarray:
    """-ln of the upper tail of chi-squared(order). A statistic of 0 or less gives 0."""
    x, a = np.maximum(statistic, 0) / 2, np.divide(order, 2)
    with np.errstate(all="ignore"):
        tail = special.gammaincc(a, x)
        series = 1 + (a - 1) / x * (1 + (a - 2) / x * (1 + (a - 3) / x * (1 + (a - 4) / x)))
        far = x - (a - 1) * np.log(x) + special.gammaln(a) - np.log(series)
        return np.where(x == 0, 0.0, np.where(tail > _TINY, -np.log(tail), far))


def f_evidence(log_ratio: ArrayLike, order: ArrayLike, dof: ArrayLike) -> np.ndarray:
    """-ln of the upper tail of F(order, dof), for nested models with ``log_ratio = ln(RSS0 / RSS1)``."""
    r, a, b = np.maximum(log_ratio, 0), np.divide(dof, 2), np.divide(order, 2)
    with np.errstate(all="ignore"):
        tail = special.betainc(a, b, np.exp(-r))
        series: np.ndarray | float = 1.0
        for i in (4, 3, 2, 1):  # the hypergeometric series of the incomplete beta function
            series = 1 + (b - i) / (a + i) / np.expm1(r) * series
        far = a * r - (b - 1) * np.log(-np.expm1(-r)) + np.log(a) + special.betaln(a, b) - np.log(series)
        return np.where(tail > _TINY, -np.log(tail), far)


def evidence_tables(degrees: Sequence[tuple[int, float]]) -> np.ndarray:
    """Tables for `look_up`, one for each ``(order, dof)``, as [value or slope, table, node]."""
    return np.stack([_table(order, dof) for order, dof in degrees], axis=1)


def look_up(tables: np.ndarray, which: np.ndarray, deviance: np.ndarray) -> np.ndarray:
    """Evidence to about single precision, some thirty times faster than the functions above.

    `which` numbers the table of each deviance. A deviance must not be negative; NaN stays NaN.
    """
    position = np.sqrt(deviance)
    position *= _NODES / (position + 4)
    node = np.fmin(position, _NODES - 1).astype(np.intp)
    position -= node
    node += which * _NODES
    position *= tables[1].take(node)
    position += tables[0].take(node)
    position += deviance / 2
    return position


@lru_cache(maxsize=512)
def _table(order: int, dof: float) -> np.ndarray:
    # What is left of the evidence after deviance / 2 is nearly straight on this grid.
    share = np.arange(_NODES) / _NODES
    deviance = (4 * share / (1 - share)) ** 2
    exact = chi2_evidence(deviance, order) if np.isinf(dof) else f_evidence(deviance / dof, order, dof)
    rest = exact - deviance / 2
    return np.stack([rest, np.diff(rest, append=rest[-1])])
