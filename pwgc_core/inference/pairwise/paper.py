"""The paper's asymptotic pair test, as the authors' program computes it."""

from collections.abc import Sequence

import numpy as np

from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile, triangle_tiles
from pwgc_core.inference.pairwise.schur import best_orders, compiled_best_orders
from pwgc_core.inference.pairwise.tails import chi2_evidence, evidence_tables, look_up
from pwgc_core.notes import Note, Remedy

# Below this many variables NumPy finishes before numba has loaded. At 1,500 it takes 2.8 s, and numba 0.9 s.
COMPILE_FROM = 400


def levinson_errors(auto: np.ndarray) -> np.ndarray:
    """One-step error variance at each order (rows), from autocovariances by lag (rows)."""
    errors = np.empty_like(auto)
    errors[0] = auto[0]
    filters = np.zeros((0, auto.shape[1]))
    for order in range(1, len(auto)):
        miss = auto[order] - (filters * auto[order - 1 : 0 : -1]).sum(axis=0)
        reflection = miss / errors[order - 1]
        filters = np.vstack([filters - reflection * filters[::-1], reflection])
        errors[order] = errors[order - 1] * (1 - reflection**2)
    return errors


class PaperTest(Tester):
    """``F = (T / p) (xi_target / xi_pair - 1)`` against chi-squared(p), with p by the pair's BIC."""

    name = "the paper's chi-squared test"
    label = "The paper's (long series)"
    description = "an asymptotic chi-squared test, with up to {lags} chosen by BIC"
    order_help = (
        "BIC weighs fit against the number of lags. The test takes the lowest point, for both directions at once."
    )
    default_fdr = "by"  # as in the authors' program
    ranks_by_evidence = False
    reliable_from = 100
    shortest_piece = 10  # Yule-Walker estimates taper both ends of every piece

    def __init__(self, series: Sequence[np.ndarray], p_max: int) -> None:
        self.p_max = p_max
        self.length = sum(len(values) for values in series)
        # Zeros between the replicates keep a lag from reaching across two of them.
        spacer = np.zeros((p_max, series[0].shape[1]))
        padded = np.concatenate([part for values in series for part in (values, spacer)][:-1])
        self.rows = np.ascontiguousarray(padded.T) / np.sqrt(self.length)
        self.auto = np.stack([np.einsum("vt,vt->v", now, past) for now, past in self._lagged(self.rows)])
        self.lag_cost = np.log(self.length) / self.length
        with np.errstate(all="ignore"):
            errors = levinson_errors(self.auto)
            self.own_order = (np.log(errors) + self.lag_cost * np.arange(p_max + 1)[:, None]).argmin(axis=0)
        self.own_error = errors[self.own_order, np.arange(len(self.rows))]

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        return triangle_tiles(sources, len(self.rows), size or 256)

    def scan(self, tile: Tile) -> list[Block]:
        first, part = tile
        second = np.arange(len(self.rows))[part]
        diagonal = np.array_equal(first, second)
        cross = np.empty((2, self.p_max + 1, len(first), len(second)))
        for lag, (a, b) in enumerate(zip(*map(self._lagged, (self.rows[first], self.rows[part])), strict=True)):
            np.matmul(a[0], b[1].T, out=cross[0, lag])
            if diagonal or lag == 0:
                cross[1, lag] = cross[0, lag].T if diagonal else cross[0, lag]
            else:
                np.matmul(a[1], b[0].T, out=cross[1, lag])
        order, statistics = self._fit(
            np.repeat(first, len(second)),
            np.tile(second, len(first)),
            cross.reshape(2, self.p_max + 1, -1),
            compiled=len(self.rows) >= COMPILE_FROM,
        )
        tables = evidence_tables([(max(p, 1), np.inf) for p in range(self.p_max + 1)])
        evidence = [look_up(tables, order, np.maximum(statistic, 0)) for statistic in statistics]
        e_to, e_from, s_to, s_from = (
            values.astype(np.float32).reshape(len(first), -1) for values in (*evidence, *statistics)
        )
        blocks = [Block(first, part, e_to, s_to)]
        return blocks if diagonal else [*blocks, Block(part, first, e_from.T, s_from.T)]

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        cross = np.empty((2, self.p_max + 1, len(sources)))
        both = zip(self._lagged(self.rows[sources]), self._lagged(self.rows[targets]), strict=True)
        for lag, (a, b) in enumerate(both):
            cross[:, lag] = np.einsum("pt,pt->p", a[0], b[1]), np.einsum("pt,pt->p", a[1], b[0])
        order, (statistic, _) = self._fit(sources, targets, cross, compiled=False)
        explained = 1 - 1 / (1 + np.maximum(statistic, 0) * order / self.length)
        return PairStatistics(order, statistic, chi2_evidence(statistic, np.maximum(order, 1)), explained)

    @classmethod
    def sample_bytes(cls, p_max: int) -> int:
        return 24

    def notes(self, lengths: list[int], p_max: int) -> list[Note]:
        if max(lengths) >= self.reliable_from:
            return []
        text = (
            f"The paper's test assumes long series. On fewer than {self.reliable_from} time points it can report "
            "many false edges."
        )
        return [Note("short_for_test", text, Remedy("Use the exact test", test="exact"), severity="warning")]

    def own_orders(self, targets: np.ndarray, orders: np.ndarray) -> np.ndarray:
        """The pair model has as many lags of the target as of the source."""
        own = self.own_order.copy()
        np.maximum.at(own, targets, orders)
        return own

    def bic_by_order(self, pair: list[np.ndarray], errors: list[np.ndarray]) -> np.ndarray:
        """The BIC of the two-variable autoregression, from its Yule-Walker equations."""
        lags = range(self.p_max + 1)
        auto = [sum(x[lag:].T @ x[: max(len(x) - lag, 0)] for x in pair) / self.length for lag in lags]
        joint = np.block([[auto[j - i] if j >= i else np.transpose(auto[i - j]) for j in lags] for i in lags])
        # Each further lag multiplies the determinant by that of the one-step error's covariance.
        sizes = range(2, len(joint) + 1, 2)
        volumes = [np.linalg.slogdet(joint[:size, :size] + 1e-13 * np.eye(size))[1] for size in sizes]
        return self.length * np.diff(volumes, prepend=0) + 4 * np.log(self.length) * np.array(lags)

    def _lagged(self, rows: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """``(x(t), x(t - lag))`` for each lag."""
        return [(rows[:, lag:], rows[:, : rows.shape[1] - lag]) for lag in range(self.p_max + 1)]

    def _fit(
        self, first: np.ndarray, second: np.ndarray, cross: np.ndarray, *, compiled: bool
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """Each pair's order, and its statistics for first → second and for the reverse."""
        kernel = compiled_best_orders() if compiled else best_orders
        with np.errstate(all="ignore"):
            order, error_first, error_second = kernel(self.auto, first, second, cross, np.exp(4 * self.lag_cost))
        scale = np.where(order > 0, self.length / np.maximum(order, 1), 0.0)
        return order.astype(np.intp), [
            scale * (self.own_error[target] / error - 1)
            for target, error in ((second, error_second), (first, error_first))
        ]
