"""Fit the chosen edges, with each variable's own lags, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, lstsq

from pwgc_core.inference.lags import windows
from pwgc_core.parallel import one_blas_thread

# Normal equations square the condition number; past this we solve the slower, safer way.
_WELL_CONDITIONED = 1e-6


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """A sparse autoregression of the standardised variables.

    Attributes:
        sources, targets, orders: The edges, each with its number of lags.
        coefficients: [edge, lag - 1], zero past the edge's order.
        own: [variable, lag - 1], each variable's weights on its own past.
        intercept: One for each variable.
        regularised: The targets that had more coefficients than samples.
    """

    sources: np.ndarray
    targets: np.ndarray
    orders: np.ndarray
    coefficients: np.ndarray
    own: np.ndarray
    intercept: np.ndarray
    regularised: list[int]

    def residuals(self, series: Sequence[np.ndarray]) -> list[np.ndarray]:
        """One-step errors (time × variable) of each standardised series that is longer than p_max."""
        from scipy.sparse import csr_array

        n, p_max = self.own.shape
        lags = [csr_array((weights, (self.sources, self.targets)), (n, n)) for weights in self.coefficients.T]
        found = []
        for values in (values for values in series if len(values) > p_max):
            error = values[p_max:] - self.intercept
            for lag, weights in enumerate(lags, 1):
                past = values[p_max - lag : -lag]
                error -= past * self.own[:, lag - 1] + past @ weights
            found.append(error)
        return found


def refit(
    series: Sequence[np.ndarray],
    p_max: int,
    sources: np.ndarray,
    targets: np.ndarray,
    orders: np.ndarray,
    own_orders: np.ndarray,
) -> Model:
    """Regress each variable on lags 1..own_order of itself and 1..order of each of its sources."""
    lagged = windows(series, p_max)
    n, _, samples = lagged.shape
    coefficients, own, intercept = np.zeros((len(sources), p_max)), np.zeros((n, p_max)), np.zeros(n)
    regularised = []
    by_target = np.split(np.argsort(targets, kind="stable"), np.cumsum(np.bincount(targets, minlength=n))[:-1])
    with one_blas_thread():
        for target, edges in enumerate(by_target):
            parts = [(target, own_orders[target]), *zip(sources[edges], orders[edges], strict=True)]
            rows = np.concatenate([lagged[target, :1], *(lagged[v, 1 : order + 1] for v, order in parts)])
            means = rows.mean(axis=1)
            rows -= means[:, None]
            if len(rows) >= samples:
                regularised.append(target)
                solution = _ridge(rows[1:], rows[0])
            else:
                solution = _least_squares(rows)
            intercept[target] = means[0] - solution @ means[1:]
            start = 0
            for into, (_, order) in zip([own[target], *(coefficients[e] for e in edges)], parts, strict=True):
                into[:order] = solution[start : start + order]
                start += order
    return Model(sources, targets, orders, coefficients, own, intercept, regularised)


def _least_squares(rows: np.ndarray) -> np.ndarray:
    """Regress the first row on the others."""
    if len(rows) == 1:
        return np.zeros(0)
    gram = rows @ rows.T
    factor, solution, failed = lapack.dposv(gram[1:, 1:], gram[0, 1:])
    if not failed and factor.diagonal().min() ** 2 > _WELL_CONDITIONED * rows.shape[1]:
        return solution
    return lstsq(rows[1:].T, rows[0], cond=1e-12, lapack_driver="gelsy")[0]


def _ridge(rows: np.ndarray, response: np.ndarray) -> np.ndarray:
    """Ridge in its dual form. The penalty suits a prior in which the inputs explain half the variance."""
    return rows @ np.linalg.solve(rows.T @ rows + len(rows) * np.eye(len(response)), response)
