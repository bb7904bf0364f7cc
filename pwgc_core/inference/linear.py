"""The linear algebra that the model's parts share. Vectors lie along the last axis."""

from typing import NamedTuple

import numpy as np


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("...t,...t->...", first, second)


def product(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """``rows @ matrix`` as one product, where NumPy would make a small one for each leading index."""
    return np.tensordot(rows, matrix, 1)


def unit(rows: np.ndarray) -> np.ndarray:
    """Each row at length 1; zeros stay zeros."""
    return rows / np.maximum(np.sqrt(dot(rows, rows)), 1e-9)[..., None]


def without(rows: np.ndarray, direction: np.ndarray) -> np.ndarray:
    """What a least-squares fit on `direction` leaves of each row."""
    direction = unit(direction)
    return rows - direction * dot(rows, direction)[..., None]


def standard(rows: np.ndarray) -> np.ndarray:
    """Each row with mean 0 and standard deviation 1."""
    return unit(rows - rows.mean(axis=-1, keepdims=True)) * rows.shape[-1] ** 0.5


def largest(score: np.ndarray, most: int) -> np.ndarray:
    """The places of the `most` largest values of each row, in no order."""
    each, size = np.arange(len(score))[:, None], score.shape[1]
    if (groups := size // 16) < 2 * most:
        return np.argpartition(score, -most, axis=1)[:, -most:]
    # They lie in the groups with the largest maxima, which are much quicker to find.
    best = largest(score[:, : 16 * groups].reshape(len(score), 16, groups).max(axis=1), most)
    places = (best[..., None] + groups * np.arange(16)).reshape(len(score), -1)
    places = np.c_[places, np.tile(np.arange(16 * groups, size), (len(score), 1))]
    return places[each, np.argpartition(score[each, places], -most, axis=1)[:, -most:]]


def mixture_weights(log_likelihood: np.ndarray, pseudo_counts: np.ndarray) -> np.ndarray:
    """How common each column's hypothesis is among the rows, by expectation-maximisation with a Dirichlet prior."""
    log_likelihood = log_likelihood[:: -(-len(log_likelihood) // 4000)]
    likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    weights = pseudo_counts / pseudo_counts.sum()
    for _ in range(40):
        counts = weights * ((1 / (likelihood @ weights)) @ likelihood) + pseudo_counts
        weights = counts / counts.sum()
    return weights


class Kernel(NamedTuple):
    """The covariance of a random effect: orthonormal rows, and the variance along each, averaging 1 for a sample."""

    basis: np.ndarray
    variances: np.ndarray

    @classmethod
    def of(cls, features: np.ndarray) -> "Kernel":
        """The covariance of a sum of these rows with independent standard normal coefficients."""
        _, lengths, basis = np.linalg.svd(features, full_matrices=False)
        kept = lengths > max(3e-3 * lengths[0], 1e-9)
        variances = lengths[kept] ** 2
        return cls(basis[kept], variances / max(variances.sum(), 1e-30) * features.shape[1])

    @property
    def features(self) -> np.ndarray:
        return self.basis * np.sqrt(self.variances)[:, None]

    def log_likelihood(self, rows: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        """[gene, amplitude]: the restricted likelihood of a regression, with this effect beside the noise.

        `rows` are [gene, column, step], and the last column is regressed on the others.
        """
        variances, (_, columns, steps) = np.outer(self.variances, amplitudes), rows.shape
        along = product(rows, self.basis.T)
        taken = product(along[:, :, None] * along[:, None], variances / (1 + variances))
        gram = dot(rows[:, :, None], rows[:, None])[..., None] - taken
        found = np.log1p(variances).sum(axis=0)
        for power in [1] * (columns - 1) + [steps - columns]:  # Gaussian elimination
            pivot = np.maximum(gram[:, 0, 0], 1e-9)
            gram = gram[:, 1:, 1:] - gram[:, 1:, :1] * gram[:, :1, 1:] / pivot[:, None, None]
            found = found + power * np.log(pivot)
        return -found / 2

    def whiten(self, rows: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        """Generalised least squares: shrink each [gene, column] along the effect, by the gene's amplitude."""
        shrinkage = (1 - (1 + np.outer(amplitudes, self.variances)) ** -0.5).astype(rows.dtype)
        basis = self.basis.astype(rows.dtype)
        return rows - product(product(rows, basis.T) * shrinkage[:, None], basis)
