"""A least-squares F test that holds its level on short or replicated series.

The target's own lags are chosen by BIC. The source's lags 1..k are then tested for every k, and the smallest
p-value is multiplied by p_max (a Bonferroni correction for that choice).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from pwgc_core.inference.lags import centred, windows
from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile
from pwgc_core.inference.pairwise.tails import evidence_tables, f_evidence, look_up
from pwgc_core.runtime.parallel import chunks

# A column with less than this share of its variance left is a copy of the ones before it.
COLLINEAR = 1e-11
# A perfect fit is strong evidence, but rounding cannot tell how strong.
LEAST_ERROR = 1e-13


def orthonormal_lags(lagged: np.ndarray) -> np.ndarray:
    """Gram-Schmidt over the lags of each variable. A lag that adds nothing becomes zeros."""
    basis = lagged.copy()
    for lag in range(basis.shape[1]):
        column, earlier = basis[:, lag], basis[:, :lag]
        for _ in range(2):  # the second pass restores the orthogonality that rounding costs
            column -= np.einsum("vl,vlt->vt", np.einsum("vlt,vt->vl", earlier, column), earlier)
        square = np.einsum("vt,vt->v", column, column)
        column /= np.sqrt(np.where(square > COLLINEAR**2 * column.shape[1], square, np.inf))[:, None]
    return basis


def log_ratios(with_error: np.ndarray, with_own: list[np.ndarray], usable: np.ndarray) -> Iterator[np.ndarray]:
    """``ln(RSS0 / RSS1)`` as the source's lags join one at a time, by a Cholesky factorisation for each pair.

    `with_error[k]` holds the products of the source's k-th basis vector with the targets' unit residuals, and
    `with_own[r][k]` those with the targets' r-th own basis vector, for the leading targets that have one.
    `usable[k]` is that vector's squared length, 1 or 0. NaN marks a source that has nothing new left.
    """
    factor: list[list[np.ndarray]] = []
    solved: list[np.ndarray] = []
    left = np.ones_like(with_error[0])
    for k, projection in enumerate(with_error):
        row: list[np.ndarray] = []
        for j in range(k + 1):
            entry = np.zeros_like(left)
            for own in with_own:
                entry[: own.shape[1]] -= own[k] * own[j]
            for a, b in zip(row, factor[j] if j < k else row, strict=False):
                entry -= a * b
            if j < k:
                entry *= factor[j][j]
                projection = projection - entry * solved[j]
            else:
                entry += usable[k]
                entry[entry < COLLINEAR] = np.nan
                entry = 1 / np.sqrt(entry)  # the diagonal is kept as its inverse
            row.append(entry)
        factor.append(row)
        solved.append(projection * row[k])
        left -= solved[k] ** 2
        yield -np.log(np.maximum(left, LEAST_ERROR))


class ExactTest(Tester):
    """The F test above. With `fixed_order`, both variables get exactly p_max lags, as in textbooks.

    A `course` takes the place of the intercept, and costs a degree of freedom for each of its rows.
    """

    name = "the exact F test"
    label = "Exact F (short, replicated)"
    description = "a least-squares F test of up to {lags}, Bonferroni-corrected for the choice of order"
    order_help = (
        "BIC weighs fit against the number of the source's lags: below 0, they earn their place. The exact test "
        "takes the number with the smallest p-value, and pays for that choice."
    )

    def __init__(
        self, series: Sequence[np.ndarray], p_max: int, *, fixed_order: bool = False, course: np.ndarray | None = None
    ) -> None:
        self.p_max = p_max
        self.orders = range(p_max if fixed_order else 1, p_max + 1)
        lagged = centred(windows(series, p_max), course)
        self.samples = lagged.shape[2] - (0 if course is None else len(course) - 1)
        self.basis = orthonormal_lags(lagged[:, 1:])
        self.usable = self.basis.any(axis=2).T.astype(float)

        now = lagged[:, 0]
        loadings = np.einsum("vlt,vt->vl", self.basis, now)
        errors = np.einsum("vt,vt->v", now, now)[:, None] - np.cumsum(loadings**2, axis=1)
        lags = np.arange(1, p_max + 1)
        bic = np.log(np.maximum(errors, LEAST_ERROR)) + lags * np.log(self.samples) / self.samples
        # At least one own lag: BIC often finds none in a short series that has memory, which invents edges.
        self.own_order = self.orders[0] + bic[:, self.orders[0] - 1 :].argmin(axis=1)
        error = now - np.einsum("vl,vlt->vt", loadings * (lags <= self.own_order[:, None]), self.basis)
        square = np.einsum("vt,vt->v", error, error)
        # A target that its own past predicts perfectly leaves nothing to test.
        self.error = error / np.sqrt(np.where(square > COLLINEAR**2 * self.samples, square, np.nan))[:, None]

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        size = size or (256 if self.p_max <= 5 else 160)
        return [(sources[rows], part) for rows in chunks(len(sources), size) for part in chunks(len(self.basis), size)]

    def scan(self, tile: Tile) -> list[Block]:
        sources, part = tile
        # Most own lags first, so that each own lag concerns a leading block of the targets.
        by_order = np.argsort(-self.own_order[part], kind="stable")
        targets = part.start + by_order
        own = self.own_order[targets]
        lags = np.ascontiguousarray(self.basis[sources].transpose(1, 2, 0))
        with_own = [self.basis[targets[own > r], r] @ lags for r in range(own[0])]
        ratios = log_ratios(self.error[targets] @ lags, with_own, self.usable[:, sources])
        kinds, kind = np.unique(own, return_inverse=True)
        best = np.full((len(targets), len(sources)), np.nan)
        for order, ratio in enumerate(ratios, 1):
            if order in self.orders:
                tables = evidence_tables([(order, dof) for dof in self._dof(kinds, order).tolist()])
                ratio *= self._dof(own, order)[:, None]
                np.fmax(best, look_up(tables, kind[:, None], ratio), out=best)
        evidence = (best - np.log(len(self.orders))).astype(np.float32)[np.argsort(by_order)].T
        return [Block(sources, part, evidence, evidence)]

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        lags, own = self.basis[sources], self.own_order[targets]
        with_own = [np.einsum("plt,pt->lp", lags, self.basis[targets, r]) * (own > r) for r in range(own.max())]
        with_error = np.einsum("plt,pt->lp", lags, self.error[targets])
        ratio = np.stack(list(log_ratios(with_error, with_own, self.usable[:, sources])))[self.orders[0] - 1 :]
        order = np.array(self.orders)[:, None]
        dof = self._dof(own, order)
        evidence = f_evidence(ratio, order, dof)
        best = np.nan_to_num(evidence, nan=-1.0).argmax(axis=0), np.arange(len(sources))
        return PairStatistics(
            order=order[best[0], 0],
            statistic=(np.expm1(ratio) * dof / order)[best],
            evidence=np.maximum(evidence[best] - np.log(len(self.orders)), 0),
        )

    @classmethod
    def notes(cls, lengths: list[int], p_max: int) -> list[str]:
        if unused := sum(length <= p_max for length in lengths):
            return [f"{unused} of the series had no more than p_max = {p_max} time points and could not be used."]
        return []

    def _dof(self, own_order: np.ndarray, order: np.ndarray | int) -> np.ndarray:
        return self.samples - 1 - own_order - order
