"""Fit the chosen edges, with each variable's own lags, by least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy  # loads scipy.linalg on first use

from pwgc_core.inference.lags import centred, windows
from pwgc_core.inference.pairwise.all_pairs import PairTests
from pwgc_core.runtime.parallel import Progress, chunks, one_blas_thread, run_tasks

# Normal equations square the condition number; past this we solve the slower, safer way.
_WELL_CONDITIONED = 1e-6
# Targets are fitted in batches of this many numbers. One at a time, 20,000 take 2.1 s in place of 0.4 s.
_BATCH = 2**18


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
    # Each variable's own past is one more term, before its edges.
    variables, into = np.r_[np.arange(n), sources], np.r_[np.arange(n), targets]
    used = np.arange(p_max) < np.r_[own_orders, orders][:, None]
    by_target = np.argsort(into, kind="stable")
    sizes = np.bincount(into, used.sum(axis=1)).astype(np.intp)
    term_counts = np.bincount(into)
    first_terms = np.cumsum(term_counts) - term_counts
    weights, intercept = np.zeros(used.shape), np.zeros(n)

    def fit(_: None, batch: np.ndarray) -> None:
        """Fit targets that have equally many coefficients."""
        counts = term_counts[batch]
        terms = by_target[np.arange(counts.sum()) + np.repeat(first_terms[batch] - np.cumsum(counts) + counts, counts)]
        which, lags = (index.reshape(len(batch), -1) for index in used[terms].nonzero())
        picked = np.column_stack([batch, variables[terms[which]]]), np.column_stack([0 * batch, lags + 1])
        rows, centres = lagged[picked], means[picked]
        rows -= centres[..., None]
        solution = _ridge(rows) if rows.shape[1] >= samples else _least_squares(rows)
        weights[terms[which], lags] = solution
        intercept[batch] = centres[:, 0] - np.vecdot(solution, centres[:, 1:])

    batches = []
    for size in np.unique(sizes).tolist():
        alike = np.flatnonzero(sizes == size)
        batches += [alike[chunk] for chunk in chunks(len(alike), max(1, _BATCH // ((size + 1) * lagged.shape[2])))]
    large = sizes.sum() * samples > 4 * _BATCH
    report = progress if large else None
    with one_blas_thread():
        list(run_tasks(fit, None, batches, progress=report, doing="Fitting the edges", threads=large))
    regularised = np.flatnonzero(sizes + 1 >= samples).tolist()
    return Model(sources, targets, orders, weights[n:], weights[:n], intercept, regularised)


def refit_pairs(
    tests: PairTests, sources: np.ndarray, targets: np.ndarray, orders: np.ndarray, progress: Progress | None = None
) -> Model:
    """Fit these edges with the `orders` that their pair tests chose."""
    own = tests.tester.own_orders(targets, orders)
    return refit(tests.series, tests.p_max, sources, targets, orders, own, progress, tests.course)


def _least_squares(rows: np.ndarray) -> np.ndarray:
    """For each [row, sample] matrix of a stack, regress the first row on the others."""
    gram = rows @ rows.mT
    try:
        pivots = np.linalg.cholesky(gram[:, 1:, 1:]).diagonal(axis1=1, axis2=2) ** 2
        easy = (pivots > _WELL_CONDITIONED * rows.shape[2]).all(axis=1)
    except np.linalg.LinAlgError:  # it does not say for which
        if len(rows) > 1:
            return np.concatenate([_least_squares(half) for half in np.array_split(rows, 2)])
        easy = np.array([False])
    solution = np.empty((len(rows), rows.shape[1] - 1))
    solution[easy] = np.linalg.solve(gram[easy, 1:, 1:], gram[easy, 1:, :1])[..., 0]
    for hard in np.flatnonzero(~easy):
        solution[hard] = scipy.linalg.lstsq(rows[hard, 1:].T, rows[hard, 0], cond=1e-12, lapack_driver="gelsy")[0]
    return solution


def _ridge(rows: np.ndarray) -> np.ndarray:
    """Likewise by ridge, in its dual form. The penalty suits a prior in which the inputs explain half the variance."""
    inputs = rows[:, 1:]
    gram = inputs.mT @ inputs + inputs.shape[1] * np.eye(inputs.shape[2])
    return (inputs @ np.linalg.solve(gram, rows[:, 0, :, None]))[..., 0]
