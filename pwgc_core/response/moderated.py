"""F tests of one linear model against another for every gene, with variances borrowed across genes (Smyth, 2004)."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, fdtrc, polygamma

_MOST_PRIOR_DOF = 1e4
_GENES_FOR_TREND, _TREND_DEGREE = 200, 4


class Test(NamedTuple):
    """For each column. `variance` is that of its noise, moderated; `dof` is the number of terms tested."""

    p_value: np.ndarray
    variance: np.ndarray
    dof: np.ndarray


def f_test(
    values: np.ndarray, null: np.ndarray, full: np.ndarray, level: np.ndarray | None, inflation: Any = 1
) -> Test:
    """Whether the design `full` fits each column of [sample, column] better than `null`, which it contains.

    With each column's `level`, the variances are shrunk towards a trend in that. F is divided by `inflation`.
    """
    (rest_null, dof_null), (rest, dof) = (residual_squares(values, design) for design in (null, full))
    variance, prior_dof = squeeze_variances(rest, dof, level)
    tested = dof_null - dof
    with np.errstate(divide="ignore", invalid="ignore"):
        p_value = fdtrc(tested, dof + prior_dof, np.maximum(rest_null - rest, 0) / tested / variance / inflation)
    return Test(np.where(np.isnan(p_value), 1.0, p_value), variance, tested)


def residual_squares(values: np.ndarray, design: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's residual sum of squares and its degrees of freedom, over the samples that it has."""
    squares, dof = np.empty(values.shape[1]), np.empty(values.shape[1])
    present = ~np.isnan(values)
    _, pattern = np.unique(np.packbits(present, axis=0), axis=1, return_inverse=True)
    for columns in np.split(np.argsort(pattern, kind="stable"), np.cumsum(np.bincount(pattern))[:-1]):
        rows = present[:, columns[0]]
        basis, own = orthonormal(design[rows]), values[np.ix_(rows, columns)]
        squares[columns], dof[columns] = ((own - basis @ (basis.T @ own)) ** 2).sum(axis=0), len(own) - basis.shape[1]
    return squares, dof


def orthonormal(design: np.ndarray) -> np.ndarray:
    """Columns that span those of `design`."""
    left, sizes, _ = np.linalg.svd(design, full_matrices=False)
    return left[:, sizes > 1e-9 * sizes.max(initial=0)]


def squeeze_variances(squares: np.ndarray, dof: np.ndarray, level: np.ndarray | None) -> tuple[np.ndarray, float]:
    """Posterior variances under a scaled inverse chi-squared prior fitted by moments, and that prior's dof."""
    own = squares / np.maximum(dof, 1)
    fitted = (dof > 0) & (own > 1e-10 * own.max())  # exact copies among the replicates say nothing about the prior
    if fitted.sum() < 3:
        return own, 0.0
    half = dof[fitted] / 2
    logs = np.log(own[fitted]) - digamma(half) + np.log(half)
    trend: np.ndarray = np.ones((len(own), 1))
    if level is not None and fitted.sum() >= _GENES_FOR_TREND:
        rank = np.searchsorted(np.sort(level), level) / len(level)
        trend = np.polynomial.legendre.legvander(2 * rank - 1, _TREND_DEGREE)
    expected = trend @ np.linalg.lstsq(trend[fitted], logs)[0]
    squared = (logs - expected[fitted]) ** 2
    # Unlike limma, add a standard error: among few genes, a spread that is small by chance gives false calls.
    spread = (squared.sum() + squared.std() * len(logs) ** 0.5) / (len(logs) - trend.shape[1])
    spread -= polygamma(1, half).mean()
    prior_dof = min(dof.sum(), _MOST_PRIOR_DOF)
    if spread > polygamma(1, prior_dof / 2):
        prior_dof = brentq(lambda guess: polygamma(1, guess / 2) - spread, 1e-3, prior_dof)
    prior = np.exp(expected + digamma(prior_dof / 2) - np.log(prior_dof / 2))
    return (prior_dof * prior + squares) / (prior_dof + dof), float(prior_dof)


def q_values(p_values: np.ndarray) -> np.ndarray:
    """By Benjamini and Hochberg."""
    order = np.argsort(-p_values)
    q = np.empty(len(order))
    q[order] = np.minimum.accumulate(p_values[order] * len(order) / np.arange(len(order), 0, -1))
    return np.minimum(q, 1)
