"""Fit the chosen edges, with each variable's own lags, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack, lstsq

from pwgc_core.inference.lags import centred, windows
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.runtime.parallel import Progress, one_blas_thread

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
    progress: Progress | None = None,
    course: np.ndarray | None = None,
) -> Model:
    """Regress each variable on lags 1..own_order of itself and 1..order of each of its sources, and on any `course`."""
    lagged = windows(series, p_max)
    n, _, samples = lagged.shape
    means = lagged.mean(axis=2)
    if course is not None:
        lagged, samples = centred(lagged, course) + means[..., None], samples - len(course) + 1
    # Each variable's own past is one more term, ahead of its edges.
    variables, into = np.r_[np.arange(n), sources], np.r_[np.arange(n), targets]
    used = np.arange(p_max) < np.r_[own_orders, orders][:, None]
    weights, intercept, regularised = np.zeros(used.shape), np.zeros(n), []
    by_target = np.split(np.argsort(into, kind="stable"), np.cumsum(np.bincount(into))[:-1])
    with one_blas_thread():
        for target, terms in enumerate(by_target):
            which, lags = used[terms].nonzero()
            picked = np.concatenate([[target], variables[terms[which]]]), np.concatenate([[0], lags + 1])
            rows, centres = lagged[picked], means[picked]
            rows -= centres[:, None]
            if len(rows) >= samples:
                regularised.append(target)
                solution = _ridge(rows[1:], rows[0])
            else:
                solution = _least_squares(rows)
            weights[terms[which], lags] = solution
            intercept[target] = centres[0] - solution @ centres[1:]
            if progress and (target + 1) % 512 == 0:
                progress((target + 1) / n, "Fitting the edges")
    return Model(sources, targets, orders, weights[n:], weights[:n], intercept, regularised)


def refit_pairs(tests: PairTests, sources: np.ndarray, targets: np.ndarray, progress: Progress | None = None) -> Model:
    """Fit these edges with the lags that their pair tests chose."""
    orders = tests.statistics(sources, targets, progress).order
    own = tests.tester.own_orders(targets, orders)
    return refit(tests.series, tests.p_max, sources, targets, orders, own, progress, tests.course)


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
