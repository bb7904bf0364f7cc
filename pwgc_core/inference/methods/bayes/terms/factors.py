"""What moves many genes at once and was not measured: hidden drivers, and artefacts of whole samples."""

import numpy as np
from scipy.special import chdtri

from pwgc_core.inference.linear import unit

_MOST_FACTORS = 6
# A component that rests on fewer genes is more likely to be a small part of the network.
_LEAST_GENES = 6
# Most pairs are unconnected, so this quantile of their statistics is null even among a few large modules.
_NULL_QUANTILE = 0.35


def find_factors(residuals: np.ndarray, dof: float) -> np.ndarray:
    """[factor, gene]: the loadings of the broad principal components above the Marchenko-Pastur edge."""
    n, genes, dof = len(residuals), unit(residuals.astype(float)), max(int(dof), 1)
    if n < 2 * _LEAST_GENES:  # too few for components, but all of them rising together can still be seen
        together = n >= 4 and np.quantile((genes @ genes.T)[np.triu_indices(n, 1)], 0.25) > dof**-0.5
        return np.ones((int(together), n))
    loadings, lengths, _ = np.linalg.svd(genes, full_matrices=False)
    variances, kept = lengths**2, []
    for k in range(min(_MOST_FACTORS, dof // 4)):
        if variances[k] <= 1.05 * variances[k:].sum() / (n - k) * (1 + np.sqrt((n - k) / (dof - k))) ** 2 + 1e-9:
            break
        if 1 / (loadings[:, k] ** 4).sum() >= _LEAST_GENES:
            kept.append(k)
    return loadings[:, kept].T


def leave_one_out(loadings: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[gene, factor, step]: each factor as the other genes show it, lest a gene be explained by its own noise."""
    return (loadings @ rows)[None] - loadings.T[:, :, None] * rows[:, None]


def inflation(squares: np.ndarray, independent: int) -> float:
    """Genomic control: by how much the squared z-scores of all pairs exceed chance, beyond two standard errors."""
    if not independent:
        return 1.0
    ratio = np.quantile(squares, _NULL_QUANTILE) / chdtri(1, 1 - _NULL_QUANTILE)
    return float(np.clip(ratio / (1 + 6 / np.sqrt(independent)), 1, 4))


def residual_inflation(residuals: np.ndarray, dof: float) -> float:
    """How far the genes' residuals still move together, which shows structure that the model has missed."""
    if len(residuals) < 2 * _LEAST_GENES:  # among so few, most pairs may well be connected
        return 1.0
    some = unit(residuals[:: -(-len(residuals) // 300)])
    squares = (some @ some.T)[np.triu_indices(len(some), 1)] ** 2 * dof
    return inflation(squares, len(squares))
