"""A least-squares F test that holds its level on short or replicated series.

The target's own lags are chosen by BIC. The source's lags 1..k are then tested for every k, and the smallest
p-value is multiplied by p_max (a Bonferroni correction for that choice).
"""

from collections.abc import Iterator, Sequence

import numpy as np

from pwgc_core.inference.lags import centred, windows
from pwgc_core.inference.pairwise.exact.shifts import Shifts, saving
from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile
from pwgc_core.inference.pairwise.tails import evidence_tables, f_evidence, look_up
from pwgc_core.notes import Note
from pwgc_core.runtime.parallel import chunks, map_chunks

# A column with less than this share of its variance left is a copy of the ones before it.
COLLINEAR = 1e-11
# A perfect fit is strong evidence, but rounding cannot tell how strong.
LEAST_ERROR = 1e-13
_BANDS = 32
# From about this many seconds of NumPy's work, the compiled kernel is worth loading, or compiling the first time.
COMPILE_FROM = 2.0
# The products that the kernel takes at a time, in numbers: they should stay in the processor's cache.
_BATCH = 2**17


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


def _removed_spectrum(course: np.ndarray) -> np.ndarray:
    """The degrees of freedom that the course takes in each of some equal bands of frequency."""
    power = (np.abs(np.fft.rfft(course, 2 * _BANDS * -(-course.shape[1] // _BANDS))[:, :-1]) ** 2).sum(axis=0)
    return power.reshape(_BANDS, -1).sum(axis=1) * len(course) / power.sum()


def _log_gain(lagged: np.ndarray, basis: np.ndarray, loadings: np.ndarray, removed: np.ndarray) -> np.ndarray:
    """[variable, order - 1]: the Jacobian of each own model's filter, over the frequencies that a spline removed.

    Without it, further lags seem to pay by pushing noise into those frequencies. The errors are then no longer white,
    and unconnected pairs pass the test.
    """
    p_max = basis.shape[1]
    triangle = np.triu(basis @ lagged[:, 1:].transpose(0, 2, 1)) + 1e-9 * np.eye(p_max)
    slopes = np.cumsum(np.linalg.inv(triangle) * loadings[:, None], axis=2).transpose(0, 2, 1)
    waves = np.exp(-1j * np.pi * np.outer(np.arange(1, p_max + 1), np.arange(_BANDS) + 0.5) / _BANDS)
    return np.log(np.abs(1 - slopes @ waves) ** 2 + 1e-12) @ removed


def _in_single_precision(vectors: np.ndarray, course: np.ndarray | None) -> np.ndarray:
    """Vectors with the same products. Where it pays, they are shortened by the dimensions that the `course` took."""
    if course is not None and len(vectors) > 10 * course.shape[1]:
        vectors = vectors @ np.linalg.svd(course)[2][len(course) :].T
    return vectors.astype(np.float32)


def _lags_side_by_side(vectors: np.ndarray, sources: np.ndarray) -> np.ndarray:
    return vectors[sources, 1:].transpose(1, 0, 2).reshape(-1, vectors.shape[2]).T


def _products(of_targets: np.ndarray, lags: np.ndarray, p_max: int) -> np.ndarray:
    """[target, vector, lag, source], by one matrix product."""
    return (of_targets.reshape(-1, len(lags)) @ lags).reshape(*of_targets.shape[:2], p_max, -1)


def _padded(rows: int, columns: int) -> np.ndarray:
    """Room for a tile's evidence. Rows that lie a power of two apart are slow to transpose."""
    return np.empty((rows, columns + 16), np.float32)[:, :-16]


class ExactTest(Tester):
    """The F test above. With `fixed_order`, both variables get exactly p_max lags, as in textbooks.

    A `course` takes the place of the intercept, and costs a degree of freedom for each of its rows. With `rough`,
    large data are scanned in single precision, which takes a third of the time and may reorder near ties.
    """

    name = "the exact F test"
    label = "Exact F (short, replicated)"
    description = "a least-squares F test of up to {lags}, Bonferroni-corrected for the choice of order"
    order_help = (
        "BIC weighs fit against the number of the source's lags: below 0, they earn their place. The exact test "
        "takes the number with the smallest p-value, and pays for that choice."
    )

    def __init__(
        self,
        series: Sequence[np.ndarray],
        p_max: int,
        *,
        fixed_order: bool = False,
        course: np.ndarray | None = None,
        rough: bool = False,
    ) -> None:
        self.p_max = p_max
        self.orders = range(p_max if fixed_order else 1, p_max + 1)
        series = [values for values in series if len(values) > p_max]
        lengths = list(map(len, series))
        n, length = series[0].shape[1], sum(lengths) - p_max * len(lengths)
        self.samples = length - (0 if course is None else len(course) - 1)
        # Of each variable: the unit residual of its own past, and then the basis of that past.
        self.vectors = np.empty((n, p_max + 1, length))
        self.usable, self.own_order = np.empty((p_max, n)), np.empty(n, np.intp)
        removed = None if course is None else _removed_spectrum(course)
        map_chunks(
            lambda part: self._fit_own_past(
                part, centred(windows([x[:, part] for x in series], p_max), course), removed
            ),
            n,
            max(1, 2 * _BATCH // self.vectors[0].size),
        )
        self.compiled, self.shifts, self.single = False, None, None
        own = float(self.own_order.mean())
        # As measured: the factorisation, and then the products.
        self._pair_seconds = 1e-9 * p_max * (4 * (p_max + 8) + 0.05 * length * (own + 1))
        worthwhile = 2.4 if rough else 1.2  # single precision halves the time of the direct products too
        if self._pays(n) and saving(lengths, 1 if course is None else len(course), p_max, own) > worthwhile:
            self.shifts = Shifts(series, course, self.vectors, self.own_order)
        elif self._pays(n) and rough and not fixed_order:
            self.single = _in_single_precision(self.vectors, course)

    def _fit_own_past(self, part: slice, lagged: np.ndarray, removed: np.ndarray | None) -> None:
        now, basis = lagged[:, 0], orthonormal_lags(lagged[:, 1:])
        loadings = np.einsum("vlt,vt->vl", basis, now)
        errors = np.einsum("vt,vt->v", now, now)[:, None] - np.cumsum(loadings**2, axis=1)
        lags = np.arange(1, self.p_max + 1)
        bic = np.log(np.maximum(errors, LEAST_ERROR)) + lags * np.log(self.samples) / self.samples
        if removed is not None:
            bic += _log_gain(lagged, basis, loadings, removed) / self.samples
        # At least one own lag: BIC often finds none in a short series that has memory, which invents edges.
        own = self.orders[0] + bic[:, self.orders[0] - 1 :].argmin(axis=1)
        error = now - np.einsum("vl,vlt->vt", loadings * (lags <= own[:, None]), basis)
        square = np.einsum("vt,vt->v", error, error)
        # A target that its own past predicts perfectly leaves nothing to test.
        self.error[part] = error / np.sqrt(np.where(square > COLLINEAR**2 * self.samples, square, np.nan))[:, None]
        self.basis[part], self.usable[:, part], self.own_order[part] = basis, basis.any(axis=2).T, own

    @property
    def error(self) -> np.ndarray:
        return self.vectors[:, 0]

    @property
    def basis(self) -> np.ndarray:
        return self.vectors[:, 1:]

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        self.compiled = self._pays(len(sources))
        if self.compiled and self.single is not None:
            high, wide = 256, 2048
        elif self.compiled:
            high, wide = 128, 4096 if self.p_max <= 5 else 1536
        else:
            high = wide = 256 if self.p_max <= 5 else 160
        high, parts = size or high, list(chunks(len(self.vectors), size or wide))
        # Not cut evenly: SIMD is fastest on a round number of sources.
        return [(sources[start : start + high], part) for start in range(0, len(sources), high) for part in parts]

    def scan(self, tile: Tile) -> list[Block]:
        sources, part = tile
        targets = np.arange(part.start, part.stop)
        if not self.compiled:
            evidence = self._by_numpy(sources, targets)
        elif self.single is not None:
            evidence = self._made_sure(self._roughly(sources, targets, self.single), sources, targets)
        elif self.shifts is not None:
            evidence = self._made_sure(self._by_kernel(sources, targets, self.shifts), sources, targets)
        else:
            evidence = self._by_kernel(sources, targets, None)
        evidence = np.ascontiguousarray(evidence.T)
        return [Block(sources, part, evidence, evidence)]

    def _pays(self, sources: int) -> bool:
        return sources * len(self.vectors) * self._pair_seconds >= COMPILE_FROM

    def _made_sure(self, evidence: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """Redo directly what a quicker way left as NaN: first the sources that are to blame, then all the rest."""
        rows = np.flatnonzero(np.isnan(evidence.max(axis=1)))
        unsure = np.isnan(evidence[rows]) & (targets[rows, None] != sources)
        for most in (0.2 * len(targets), 0):
            if len(columns := np.flatnonzero(unsure.sum(axis=0) > most)):
                again = rows[unsure[:, columns].any(axis=1)]
                evidence[np.ix_(again, columns)] = self._by_kernel(sources[columns], targets[again], None)
                unsure[:, columns] = False
        return evidence

    def _batches(self, sources: np.ndarray, targets: np.ndarray, numbers: int) -> Iterator[tuple[int, np.ndarray]]:
        """A number of own lags, and the places among `targets` of a few that have it."""
        # Long series need many rows at a time for BLAS to run at full speed.
        rows = max(numbers // (self.p_max * len(sources)), min(self.vectors.shape[2], 192))
        for own in np.unique(self.own_order[targets]).tolist():
            alike = np.flatnonzero(self.own_order[targets] == own)
            yield from ((own, alike[chunk]) for chunk in chunks(len(alike), max(rows // (own + 1), 1)))

    def _roughly(self, sources: np.ndarray, targets: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        """The evidence as [target, source], from `vectors` in single precision."""
        from pwgc_core.inference.pairwise.exact.rough import rough_evidence, rough_tables

        evidence, lags = _padded(len(targets), len(sources)), _lags_side_by_side(vectors, sources)
        usable = self.usable[:, sources].astype(np.float32, order="C")
        for own, places in self._batches(sources, targets, 2 * _BATCH):
            products = _products(vectors[targets[places], : own + 1], lags, self.p_max)
            evidence[places] = rough_evidence(products, usable, rough_tables(self.p_max, self.samples - 1 - own))
        return evidence

    def _by_kernel(self, sources: np.ndarray, targets: np.ndarray, shifts: Shifts | None) -> np.ndarray:
        """The evidence as [target, source]."""
        from pwgc_core.inference.pairwise.exact.kernel import best_evidence

        p = self.p_max
        if shifts:
            gram, prepared = np.ascontiguousarray(shifts.gram[sources].T), shifts.of_sources(sources)
        else:
            gram = np.ascontiguousarray(np.eye(p)[:, :, None] * self.usable[:, sources])
            lags = _lags_side_by_side(self.vectors, sources)
        evidence, work = _padded(len(targets), len(sources)), np.empty((p + 1, p + 4, len(sources)))
        for own, places in self._batches(sources, targets, _BATCH):
            batch, dof = targets[places], self.samples - 1 - own
            if shifts:
                products, margins = shifts.products(batch, own, *prepared), shifts.margins[batch]
            else:
                products, margins = _products(self.vectors[batch, : own + 1], lags, p), np.zeros(len(batch))
            tables = evidence_tables([(order, dof - order) for order in self.orders])
            found = np.empty((len(batch), len(sources)), np.float32)
            best_evidence(products, gram, tables, dof, (COLLINEAR, LEAST_ERROR), margins, work, found)
            evidence[places] = found
        return evidence

    def _by_numpy(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """The evidence as [target, source]."""
        # Most own lags first, so that each own lag concerns a leading block of the targets.
        by_order = np.argsort(-self.own_order[targets], kind="stable")
        targets = targets[by_order]
        own = self.own_order[targets]
        lags = self.basis[sources].transpose(1, 2, 0)
        with_own = [self.basis[targets[own > r], r] @ lags for r in range(own[0])]
        ratios = log_ratios(self.error[targets] @ lags, with_own, self.usable[:, sources])
        kinds, kind = np.unique(own, return_inverse=True)
        best = np.full((len(targets), len(sources)), np.nan)
        for order, ratio in enumerate(ratios, 1):
            if order in self.orders:
                tables = evidence_tables([(order, dof) for dof in self._dof(kinds, order).tolist()])
                ratio *= self._dof(own, order)[:, None]
                np.fmax(best, look_up(tables, kind[:, None], ratio), out=best)
        return (best - np.log(len(self.orders))).astype(np.float32)[np.argsort(by_order)]

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        lags, own = self.basis[sources], self.own_order[targets]
        with_error, *with_own = (self.vectors[targets, : own.max() + 1] @ lags.mT).transpose(1, 2, 0).copy()
        with_own = [products * (own > r) for r, products in enumerate(with_own)]
        ratio = np.stack(list(log_ratios(with_error, with_own, self.usable[:, sources])))[self.orders[0] - 1 :]
        order = np.array(self.orders)[:, None]
        dof = self._dof(own, order)
        evidence = f_evidence(ratio, order, dof)
        best = np.nan_to_num(evidence, nan=-1.0).argmax(axis=0), np.arange(len(sources))
        return PairStatistics(
            order=order[best[0], 0],
            statistic=(np.expm1(ratio) * dof / order)[best],
            evidence=np.maximum(evidence[best] - np.log(len(self.orders)), 0),
            explained=-np.expm1(-ratio[best]),
        )

    @classmethod
    def notes(cls, lengths: list[int], p_max: int) -> list[Note]:
        if unused := sum(length <= p_max for length in lengths):
            text = f"{unused} of the series had no more than p_max = {p_max} time points and could not be used."
            return [Note("series_unused", text)]
        return []

    def _dof(self, own_order: np.ndarray, order: np.ndarray | int) -> np.ndarray:
        return self.samples - 1 - own_order - order
