"""What the pairs that are no links show: one lag of every other source, beside each target's regulators."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from pwgc_core.conditions.fluctuations import Fluctuations
from pwgc_core.conditions.regressions import COLLINEAR, Regressions, gram_of, regress_out
from pwgc_core.runtime.parallel import Progress

_FEW_PAIRS = 100  # fewer say too little about the usual pair
_SAMPLED_TARGETS = 200


class Background(NamedTuple):
    """How the two sides look where there is no link.

    Attributes:
        joint: The evidence over both sides, as chi-squared, for the pairs of some targets.
        spread: The variance of their differences, as a multiple of what the regression expects.
        noise: [gene, side] the standard deviation of what its regulators leave unexplained.
    """

    joint: np.ndarray
    spread: float
    noise: np.ndarray


class _Added(NamedTuple):
    """One side's [target, source] fits. `left` is the square of what the terms leave of the source, or NaN."""

    along: np.ndarray  # the source times the target's unit residual
    left: np.ndarray
    size: np.ndarray  # [target, 1], the residual's length
    dof: np.ndarray  # [target, 1]

    def error_left(self) -> np.ndarray:
        return np.maximum(1 - self.along**2 / self.left, COLLINEAR)

    def chi_squared(self) -> np.ndarray:
        return (0.5 - self.dof) * np.log(self.error_left())

    def slopes(self) -> np.ndarray:
        return self.along / self.left * self.size

    def variances(self) -> np.ndarray:
        return self.error_left() * (self.size**2 / self.dof) / self.left


class Unlisted:
    """Tries the `sources` on the genes' `kept` regressions."""

    def __init__(self, sides: Sequence[Fluctuations], sources: np.ndarray, kept: Regressions) -> None:
        self.sides, self.sources, self.kept = sides, sources, kept
        self._pasts = [side.lagged[sources, 1] for side in sides]
        self._squares = [np.einsum("st,st->s", past, past) for past in self._pasts]
        self._samples = max(side.samples for side in sides)
        # Fewer targets at a time would keep BLAS from its full speed.
        self._row_size = max(self._samples, min(len(sources), 2**12))

    def background(self) -> Background:
        genes = self.kept.targets
        sampled = self.kept.take(genes[:: -(-len(genes) // _SAMPLED_TARGETS)])
        joint, differences = np.empty((2, len(sampled.targets), len(self.sources)))
        noise = np.empty((len(genes), 2))

        def compare(batch: Regressions, places: np.ndarray) -> None:
            first, second = self._added(batch)
            joint[places] = first.chi_squared() + second.chi_squared()
            z = (first.slopes() - second.slopes()) / np.sqrt(first.variances() + second.variances())
            differences[places] = np.abs(z) / stdtrit(first.dof + second.dof, 0.95)

        def measure_noise(batch: Regressions, places: np.ndarray) -> None:
            for k, side in enumerate(self.sides):
                gram = gram_of(batch.rows(side))
                ((error,),), rank = regress_out(gram, len(gram) - 1)
                noise[places, k] = np.sqrt(error * (error > COLLINEAR) / np.maximum(side.dof - rank - 1, 1))

        sampled.in_batches(compare, self._row_size)
        self.kept.in_batches(measure_noise, self._samples)
        usable = ~np.isnan(joint)
        spread = float(np.quantile(differences[usable], 0.9)) ** 2 if usable.sum() >= _FEW_PAIRS else 1.0
        return Background(joint[usable], max(1.0, spread), noise)

    def strongest(self, forbidden: tuple[np.ndarray, np.ndarray], progress: Progress | None) -> np.ndarray:
        """[pair, source or target]: each target's source with the most evidence over both sides; the best first."""
        genes = self.kept.targets
        best, evidence = np.zeros(len(genes), int), np.zeros(len(genes))

        def choose(batch: Regressions, places: np.ndarray) -> None:
            first, second = self._added(batch)
            joint = np.fmax(first.chi_squared() + second.chi_squared(), -1)
            here = np.isin(forbidden[1], places) & np.isin(forbidden[0], self.sources)
            joint[np.searchsorted(places, forbidden[1][here]), np.searchsorted(self.sources, forbidden[0][here])] = -1
            best[places], evidence[places] = self.sources[joint.argmax(axis=1)], joint.max(axis=1)

        self.kept.in_batches(choose, self._row_size, progress, "Looking for the best other pairs")
        order = np.lexsort((best, -evidence))
        return np.c_[best, genes][order[evidence[order] >= 0]]

    def _added(self, batch: Regressions) -> list[_Added]:
        terms = np.where(batch.lags > 0, batch.variables, -1)
        regression, term = np.nonzero(np.isin(terms, self.sources))
        in_use, found = (regression, np.searchsorted(self.sources, terms[regression, term])), []
        for side, past, squares in zip(self.sides, self._pasts, self._squares, strict=True):
            rows = batch.rows(side)
            _, singular, basis = np.linalg.svd(rows[:, :-1], full_matrices=False)
            spans = singular**2 > COLLINEAR
            basis *= spans[..., None]
            error = rows[:, -1:] - rows[:, -1:] @ basis.mT @ basis
            size = np.linalg.norm(error, axis=2)
            vectors = np.hstack([basis, error / np.where(size**2 > COLLINEAR, size, np.nan)[..., None]])
            products = (vectors.reshape(-1, past.shape[1]) @ past.T).reshape(*vectors.shape[:2], -1)
            left = squares - np.einsum("rks,rks->rs", products[:, :-1], products[:, :-1])
            left[in_use] = left[left < COLLINEAR] = np.nan
            dof = np.maximum(side.dof - spans.sum(axis=1, keepdims=True) - 1, 1)
            found.append(_Added(products[:, -1], left, size, dof))
        return found
