"""F tests of every source against one target, given the lags already in that target's model."""

from collections.abc import Sequence

import numpy as np
import scipy  # loads scipy.linalg on first use

from pwgc_core.inference.lags import centred, windows
from pwgc_core.inference.pairwise.exact import orthonormal_lags
from pwgc_core.inference.pairwise.tails import evidence_tables, f_evidence, look_up
from pwgc_core.runtime.cache import cached_property

# A unit column with less squared length left than this is a copy of the columns before it.
_NOTHING_LEFT = 1e-22
# Below this, a squared length found by subtraction has lost too many digits, and is found again by QR.
_LITTLE_LEFT = 1e-7

# The number of lags of each variable in a model. The target comes first.
Terms = dict[int, int]


class Design:
    """The centred lags of all variables, shared by every target's regressions.

    Attributes:
        now: [variable, sample], each variable's present.
        lags: [lag - 1, variable, sample], orthonormal within a variable.
        free: The degrees of freedom that the intercept, or the course, leaves.
    """

    def __init__(
        self, series: Sequence[np.ndarray], p_max: int, sources: np.ndarray, course: np.ndarray | None = None
    ) -> None:
        lagged = centred(windows(series, p_max), course)
        n, _, samples = lagged.shape
        if samples > 2 * n * (p_max + 1):  # a rotation keeps every angle, in fewer coordinates
            lagged = _triangle(lagged.reshape(-1, samples).T).T.reshape(n, p_max + 1, -1)
        self.p_max, self.sources, self.free = p_max, sources, samples - (1 if course is None else len(course))
        self.adjusted = course is not None
        self.now = lagged[:, 0].copy()
        self.lags = np.ascontiguousarray(orthonormal_lags(lagged[:, 1:]).transpose(1, 0, 2))
        self.source_lags = self.lags if len(sources) == n else self.lags[:, sources]
        self.orders = np.arange(1, p_max + 1)[:, None]


class Regression:
    """One target, regressed on `terms`. Evidence is -ln p, for each [order - 1, variable]."""

    def __init__(self, design: Design, terms: Terms) -> None:
        self.design, self.terms = design, terms
        self.size = sum(terms.values())
        columns = np.concatenate([design.lags[:order, variable] for variable, order in terms.items()])
        packed, reflectors, *_ = scipy.linalg.lapack.dgeqrf(columns.T)
        self.triangle = np.triu(packed[: self.size])
        self.basis = scipy.linalg.lapack.dorgqr(packed, reflectors)[0].T
        self.now = design.now[next(iter(terms))]
        self.error = self._rest(self.now)

    @cached_property
    def members(self) -> np.ndarray:
        """The evidence for each term, given the others."""
        design, orders = self.design, np.array(list(self.terms.values()))
        np.fill_diagonal(
            self.triangle,
            np.where(self.triangle.diagonal() ** 2 < _NOTHING_LEFT, 1e-11, self.triangle.diagonal()),
        )
        # A term's rows of the inverse span what it alone brings to the model.
        present = (design.orders <= orders).T
        alone = np.zeros((len(orders), design.p_max, max(self.size, design.p_max)))
        alone[present, : self.size] = scipy.linalg.lapack.dtrtri(self.triangle)[0]
        alone = np.linalg.qr(alone.transpose(0, 2, 1))[0][:, : self.size] * present[:, None]
        block = np.empty((len(orders), design.p_max + 1, len(self.now)))
        block[:, :-1], block[:, -1] = design.lags[:, list(self.terms)].transpose(1, 0, 2), self.now
        inside = block @ self.basis.T
        block -= (inside - inside @ alone @ alone.transpose(0, 2, 1)) @ self.basis
        dof = design.free - (self.size - orders) - design.orders
        return np.where(dof > 0, f_evidence(_log_ratios(block), design.orders, np.maximum(dof, 1)), np.nan)

    @cached_property
    def outsiders(self) -> np.ndarray:
        """The evidence for each source on joining the model; NaN for those already in it."""
        design = self.design
        lags, p_max = design.source_lags, design.p_max
        length = np.linalg.norm(self.error)
        if length**2 < _NOTHING_LEFT * design.free:
            return np.full(lags.shape[:2], np.nan)
        rows = np.vstack([self.basis, self.error / length])
        products = (rows @ lags.reshape(-1, lags.shape[2]).T).reshape(len(rows), p_max, -1)
        ratios, doubtful = _eliminate(products[:-1], products[-1])
        inside = np.isin(design.sources, list(self.terms))
        ratios[:, inside] = np.nan
        again = np.flatnonzero(doubtful & ~inside)
        if len(again):
            block = np.empty((len(again), p_max + 1, len(self.now)))
            block[:, :-1], block[:, -1] = self._rest(lags[:, again]).transpose(1, 0, 2), self.error
            ratios[:, again] = _log_ratios(block)
        dof = design.free - self.size - design.orders
        tables = evidence_tables([(order, max(left, 1)) for order, left in enumerate(dof[:, 0].tolist(), 1)])
        return look_up(tables, design.orders - 1, ratios * np.where(dof > 0, dof, np.nan))

    def _rest(self, rows: np.ndarray) -> np.ndarray:
        """What the model leaves of each row. The second pass removes the rounding of the first."""
        for _ in range(2):
            rows = rows - rows @ self.basis.T @ self.basis
        return rows


def _triangle(matrices: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(matrices, mode="r"))


def _log_ratios(block: np.ndarray) -> np.ndarray:
    """``ln(RSS0 / RSS1)`` as [order - 1, source], from each source's lags and then the response, by QR."""
    triangle = _triangle(block.transpose(0, 2, 1))
    left = np.cumsum(triangle[:, ::-1, -1] ** 2, axis=1)[:, ::-1].T + _NOTHING_LEFT
    copies = np.logical_or.accumulate(triangle.diagonal(axis1=1, axis2=2)[:, :-1].T ** 2 < _NOTHING_LEFT)
    return np.where(copies, np.nan, np.log(left[0] / left[1:]))


def _eliminate(inside: np.ndarray, with_error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same ratios by elimination, which is far quicker, and the sources for which it cannot be trusted.

    `inside` is [basis vector, lag, source], the lags' coordinates in the model. `with_error` is overwritten.
    """
    left = np.ones_like(with_error)
    doubtful = np.zeros(left.shape[1], bool)
    # Each eliminated lag becomes one more basis vector.
    size = len(inside)
    inside = np.concatenate([inside, np.empty((len(left), *left.shape))])
    for lag in range(len(left)):
        known = inside[: size + lag]
        overlap = np.einsum("ks,kls->ls", known[:, lag], known[:, lag:])
        square = 1 - overlap[0]
        doubtful |= square < _LITTLE_LEFT
        scale = np.where(doubtful, 0, 1 / np.sqrt(np.maximum(square, _LITTLE_LEFT)))
        new = np.multiply(overlap[1:], -scale, out=inside[size + lag, lag + 1 :])
        gain = with_error[lag] * scale
        with_error[lag + 1 :] -= new * gain
        left[lag:] -= gain**2
    return -np.log(np.maximum(left, _LITTLE_LEFT)), doubtful | (left[-1] < _LITTLE_LEFT)
