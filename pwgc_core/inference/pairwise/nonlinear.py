"""An F test on splines of the source's past, for links that leave no correlation.

The target is first fitted to its own past, bends included. Its errors are evened out and replaced by their normal
scores, so that no outlier can make an edge. The source's lags 1..k are then tested for every k, once as straight
lines and once as splines, and the best p-value is multiplied by the number of tries.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import fdtrc, ndtri, xlogy

from pwgc_core.errors import InputError
from pwgc_core.inference.lags import sample_count
from pwgc_core.inference.pairwise.interface import Block, PairStatistics, Tester, Tile
from pwgc_core.inference.pairwise.splines import WIDTH, extend, spline_basis
from pwgc_core.inference.pairwise.tails import f_evidence
from pwgc_core.notes import Note, Remedy
from pwgc_core.runtime.parallel import chunks
from pwgc_core.text import count

FEWEST_SAMPLES = 24
_WEAK_BELOW = 100
# Keeps the factorisation going past a column that adds nothing; such a column has a squared pivot below _SPENT.
_RIDGE, _SPENT = 1e-10, 1e-7


def curved_lags(samples: int, p_max: int) -> int:
    """How many lags may bend: a source takes at most a third of the samples."""
    return min(p_max, samples // (3 * WIDTH))


class NonlinearTest(Tester):
    """The test above."""

    name = "the nonlinear test"
    label = "Nonlinear"
    description = (
        "an F test of up to {lags} of the source, as straight lines and as natural cubic splines, on the normal scores "
        "of what a spline autoregression left of the target, Bonferroni-corrected for the choice of order and form"
    )
    order_help = (
        "BIC weighs fit against the number of lags of the fitted curve: below 0, they earn their place. The nonlinear "
        "test takes the number with the smallest p-value, and pays for that choice."
    )
    linear = False
    ranks_alone = True

    def __init__(self, series: Sequence[np.ndarray], p_max: int) -> None:
        self.values, self.lengths, self.p_max = np.concatenate(series).T.copy(), list(map(len, series)), p_max
        self.bases = [spline_basis(values) for values in self.values]
        self.samples = sample_count(self.lengths, p_max)
        self._places = np.flatnonzero(np.concatenate([np.arange(length) for length in self.lengths]) >= p_max)
        self.curved = curved_lags(self.samples, p_max)
        fits = [self._fit_own_past(variable) for variable in range(series[0].shape[1])]
        self.own_order = np.array([order for order, _ in fits])
        # For each target, as rows: its errors' scores, of unit length, and then an orthonormal basis of its own past.
        self._rows = [rows for _, rows in fits]

    @classmethod
    def require(cls, lengths: list[int], p_max: int) -> None:
        if (samples := sample_count(lengths, p_max)) < FEWEST_SAMPLES:
            raise InputError(
                f"The nonlinear test needs {FEWEST_SAMPLES} time points after the first p_max = {p_max} of each "
                f"series, and the data have {samples}.",
                Remedy("Use the exact test", test="exact"),
                Remedy(f"Or {'lower p_max, or ' if p_max > 1 else ''}add time points or replicates"),
                code="too_few_times",
            )

    def own_past(self, target: int) -> np.ndarray:
        """An orthonormal [sample, column] basis of the intercept and the target's own past."""
        return self._rows[target][1:].T

    def level(self, variable: int, lag: int = 0) -> np.ndarray:
        """A variable's value `lag` steps before each sample."""
        return self.values[variable, self._places - lag]

    def splines(self, variable: int) -> np.ndarray:
        """A variable's spline basis as [sample, lag - 1, column], for lags 1..p_max."""
        return self.bases[variable][self._places[:, None] - np.arange(1, self.p_max + 1)]

    def tiles(self, sources: np.ndarray, size: int | None) -> list[Tile]:
        parts = list(chunks(len(self._rows), size or 1024))
        most = size or max(1, min(32, 2**16 // self.samples))
        return [(sources[rows], part) for rows in chunks(len(sources), most) for part in parts]

    def scan(self, tile: Tile) -> list[Block]:
        sources, part = tile
        evidence = self._test(sources, np.arange(len(self._rows))[part]).evidence.astype(np.float32)
        return [Block(sources, part, evidence, evidence)]

    def statistics(self, sources: np.ndarray, targets: np.ndarray) -> PairStatistics:
        found = np.empty((4, len(sources)))
        for source in np.unique(sources):
            found[:, sources == source] = np.concatenate(self._test([source], targets[sources == source]))
        return PairStatistics(found[0].astype(int), found[1], np.maximum(found[2], 0), found[3])

    @classmethod
    def sample_bytes(cls, p_max: int) -> int:
        return 16 * (p_max + 2 * WIDTH)

    def notes(self, lengths: list[int], p_max: int) -> list[Note]:
        samples, notes = sample_count(lengths, p_max), []
        if (curved := curved_lags(samples, p_max)) < p_max:
            text = f"These series can carry curves for {count(curved, 'lag')}; longer delays were tested as lines."
            notes.append(Note("few_curves", text))
        if samples < _WEAK_BELOW:
            text = f"With {samples} usable time points, the nonlinear test finds only strong curves."
            notes.append(Note("weak_test", text))
        return notes

    def _fit_own_past(self, variable: int) -> tuple[int, np.ndarray]:
        """Straight lags by BIC, and bends at the first lag and wherever else they help. A bend left out here would be
        credited to any source that resembles the target."""
        now, samples = self.level(variable), self.samples
        coarse, fine = self.splines(variable), spline_basis(self.values[variable], 2 * WIDTH)
        basis = np.full((samples, 1), samples**-0.5)
        basis = np.c_[basis, extend(basis, coarse[:, 0])]
        error = now - basis @ (basis.T @ now)
        later = extend(basis, coarse[:, 1:, 0])
        left = np.maximum(error @ error - np.cumsum(np.r_[0, error @ later] ** 2), 1e-13)
        order = 1 + int(np.argmin(samples * np.log(left) + np.log(samples) * np.arange(len(left))))
        basis = np.c_[basis, later[:, : order - 1]]
        for lag in range(self.curved):
            for columns in (coarse[:, lag], fine[self._places - lag - 1])[lag == 0 :]:
                if basis.shape[1] + columns.shape[1] > samples / 2 or not _helps(
                    basis, new := extend(basis, columns), now
                ):
                    break
                basis, order = np.c_[basis, new], max(order, lag + 1)
        return order, np.vstack([_error_scores(basis, now, self.level(variable, 1)), basis.T])

    def _test(self, sources: Sequence[int] | np.ndarray, targets: np.ndarray) -> PairStatistics:
        """Every one of `sources` against every one of `targets`, as [source, target]."""
        # Every column of the lags that may bend, and the straight one of the others.
        wanted = ((np.arange(self.p_max) < self.curved)[:, None] | (np.arange(WIDTH) == 0)).ravel()
        splines = np.array([self.splines(source).reshape(self.samples, -1).T[wanted] for source in sources])
        splines /= np.sqrt(self.samples)
        lines, curves = np.flatnonzero(np.flatnonzero(wanted) % WIDTH == 0), slice(WIDTH * self.curved)
        gram = splines @ splines.mT + _RIDGE * np.eye(splines.shape[1])
        orders = np.r_[1 : self.p_max + 1, 1 : self.curved + 1]
        found = np.empty((4, len(splines), len(targets)))
        for chunk in chunks(len(targets), 16):
            rows = [self._rows[target] for target in targets[chunk]]
            products = (np.concatenate(rows) @ splines.reshape(-1, self.samples).T).reshape(-1, *splines.shape[:2])
            straight, bent = (
                _explained(products[..., form], gram[:, form][..., form], rows) for form in (lines, curves)
            )
            share, used = np.concatenate([straight, bent[..., WIDTH - 1 :: WIDTH]], axis=-1)
            dof = self.samples + 1 - np.array(list(map(len, rows)))[:, None] - used
            best = _rough_evidence(share, used, dof).argmax(axis=-1)[..., None]
            # A source whose first lag adds nothing is a copy of the target.
            share = np.where(used[..., :1] == 0, np.nan, share)
            share, used, dof = (np.take_along_axis(values, best, -1)[..., 0] for values in (share, used, dof))
            with np.errstate(invalid="ignore", divide="ignore"):
                statistic = share / (1 - share) * dof / used
            evidence = f_evidence(-np.log1p(-share), used, dof) - np.log(len(orders))
            found[:, :, chunk] = orders[best[..., 0]], statistic, evidence, share
        return PairStatistics(*found)


def _helps(basis: np.ndarray, new: np.ndarray, now: np.ndarray) -> bool:
    """Whether the orthonormal columns `new` add to `basis`, at the 1% level."""
    error = now - basis @ (basis.T @ now)
    gain, dof = np.sum((error @ new) ** 2), len(now) - basis.shape[1] - new.shape[1]
    if gain < 1e-12:
        return False
    return bool(fdtrc(new.shape[1], dof, gain / new.shape[1] * dof / max(error @ error - gain, 1e-13)) < 0.01)


def huber_weights(error: np.ndarray) -> np.ndarray:
    """1 for errors within three robust standard deviations, and less in proportion beyond."""
    limit = max(3 * 1.4826 * float(np.median(np.abs(error))), 1e-3 * float(error.std()), 1e-300)
    return limit / np.maximum(np.abs(error), limit)


def _error_scores(basis: np.ndarray, now: np.ndarray, last: np.ndarray) -> np.ndarray:
    """The normal scores of what `basis` leaves of `now`, as a unit vector beside it; NaN if nothing is left.

    Noise that grows with the `last` level is evened out first, or two series would seem linked where both peak.
    """
    error = now - basis @ (basis.T @ now)
    if error @ error < 1e-18 * len(now):
        return np.full(len(now), np.nan)
    place = ndtri((np.searchsorted(np.sort(last), last) + 0.5) / len(last))
    constant, scale = basis[:, :1], np.ones(len(now))
    trend = extend(constant, np.c_[place, place**2])
    # An outlier bends a least-squares fit, and the scores of the other errors would trace that bend.
    for _ in range(20):
        size = np.log(np.abs(error) + 0.1 * np.median(np.abs(error)) + 1e-12)
        if _helps(constant, trend, size):
            scale = np.exp(trend @ (size @ trend))
        weighted = basis.T * huber_weights(error / scale) / scale**2
        before, error = error, now - basis @ np.linalg.lstsq(weighted @ basis, weighted @ now)[0]
        if np.median(np.abs(error - before)) < 0.02 * np.median(np.abs(error)):
            break
    error /= scale
    # Ties, as among sparse counts, are broken by a fixed shuffle: shared ranks would leave the scores far from normal.
    order = np.lexsort((np.random.default_rng(0).random(len(now)), np.round(error / error.std(), 9)))
    scores = ndtri((order.argsort() + 0.5) / len(now))
    scores -= basis @ (basis.T @ scores)
    return scores / np.linalg.norm(scores)


def _explained(products: np.ndarray, gram: np.ndarray, targets: list[np.ndarray]) -> np.ndarray:
    """As the sources' columns join one at a time: the share of each target's scores that they explain, and how many
    of them added anything. `products` is [row of `targets`, source, column]. Returns [2, source, target, column]."""
    _, sources, width = products.shape
    found = np.zeros((2, sources, len(targets), width))
    # The last row of this bordered matrix's Cholesky factor holds the scores' loadings; its corner is never read.
    joint = np.full((sources, width + 1, width + 1), 2.0)
    for k, rows in enumerate(np.split(products, np.cumsum([len(rows) for rows in targets[:-1]], dtype=int))):
        if np.isnan(targets[k][0, 0]):
            continue
        own = rows[1:].swapaxes(0, 1)
        np.subtract(gram, own.mT @ own.copy(), out=joint[:, :-1, :-1])
        joint[:, -1, :-1] = rows[0]
        factor = np.linalg.cholesky(joint)
        found[0, :, k], found[1, :, k] = factor[:, -1, :-1] ** 2, factor.diagonal(0, 1, 2)[:, :-1] ** 2 > _SPENT
    found = found.cumsum(axis=-1)
    np.minimum(found[0], 1 - 1e-13, out=found[0])
    return found


def _rough_evidence(share: np.ndarray, used: np.ndarray, dof: np.ndarray) -> np.ndarray:
    """Chernoff's bound on the F test's evidence, negative below the mean: cheap, and close enough to choose by."""
    chance = np.maximum(used, 1) / (used + dof)
    bound = xlogy(used, chance / np.maximum(share, 1e-300)) + dof * np.log((1 - chance) / (1 - share))
    return np.where(share > chance, bound, -bound)
