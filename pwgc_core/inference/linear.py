"""The linear algebra that the model's parts share. Vectors lie along the last axis."""

from typing import NamedTuple

import numpy as np


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("...t,...t->...", first, second)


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


def mixture_weights(log_likelihood: np.ndarray, pseudo_counts: np.ndarray) -> np.ndarray:
    """How common each column's hypothesis is among the rows, by expectation-maximisation with a Dirichlet prior."""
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

    def log_likelihood(self, response: np.ndarray, own: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        """[gene, amplitude]: the restricted likelihood of a regression on `own`, with this effect beside the noise."""
        variances = np.outer(self.variances, amplitudes)
        shares = variances / (1 + variances)
        a, b = response @ self.basis.T, own @ self.basis.T
        total = dot(response, response)[:, None] - a**2 @ shares
        cross = dot(response, own)[:, None] - (a * b) @ shares
        square = np.maximum(dot(own, own)[:, None] - b**2 @ shares, 1e-12)
        error = np.maximum(total - cross**2 / square, 1e-12)
        return -((response.shape[1] - 2) * np.log(error) + np.log(square) + np.log1p(variances).sum(axis=0)) / 2

    def whiten(self, rows: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
        """Generalised least squares: shrink each [gene, column] along the effect, by the gene's amplitude."""
        shrinkage = (1 - (1 + np.outer(amplitudes, self.variances)) ** -0.5).astype(rows.dtype)
        basis = self.basis.astype(rows.dtype)
        return rows - (rows @ basis.T * shrinkage[:, None]) @ basis
