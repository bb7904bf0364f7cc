"""What moves many genes at once and was not measured: hidden drivers, and artefacts of whole samples."""

import numpy as np
from scipy.special import chdtri

from pwgc_core.inference.linear import unit
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER

# Most pairs are unconnected, so this quantile of their statistics is null even among a few large modules.
_NULL_QUANTILE = 0.35


def find_factors(residuals: np.ndarray, dof: float) -> np.ndarray:
    """[factor, gene]: the loadings of the broad principal components above the Marchenko-Pastur edge."""
    n, dof = len(residuals), max(int(dof), 1)
    loadings, lengths, _ = np.linalg.svd(unit(residuals.astype(float)), full_matrices=False)
    variances, kept = lengths**2, []
    for k in range(min(HYPER.factors, dof // 4, n // 4)):
        if variances[k] <= 1.05 * variances[k:].sum() / (n - k) * (1 + np.sqrt((n - k) / (dof - k))) ** 2 + 1e-9:
            break
        # A component that rests on few genes is more likely to be a small part of the network.
        if 1 / (loadings[:, k] ** 4).sum() >= min(HYPER.factor_genes, max(n / 2, 3)):
            kept.append(k)
    return loadings[:, kept].T


def leave_one_out(loadings: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[gene, factor, step]: each factor as the other genes show it, lest a gene be explained by its own noise."""
    return unit((loadings @ rows)[None] - loadings.T[:, :, None] * rows[:, None]).astype(np.float32)


def inflation(residuals: np.ndarray, dof: float) -> float:
    """Genomic control: by how much the residuals' squared correlations exceed chance, beyond two standard errors."""
    if len(residuals) < 2 * HYPER.factor_genes:  # among so few, most pairs may well be connected
        return 1.0
    some = unit(residuals[:: -(-len(residuals) // 300)])
    squares = (some @ some.T)[np.triu_indices(len(some), 1)] ** 2 * dof
    ratio = np.quantile(squares, _NULL_QUANTILE) / chdtri(1, 1 - _NULL_QUANTILE)
    return float(np.clip(ratio / (1 + 6 / np.sqrt(len(squares))), 1, 4))
