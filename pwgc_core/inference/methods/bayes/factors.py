"""What moves many genes at once and was not measured: hidden drivers, and artefacts of whole samples."""

import numpy as np
from scipy.special import chdtri

from pwgc_core.inference.linear import unit, without
from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.inference.methods.bayes.regression import Fit
from pwgc_core.inference.methods.bayes.terms import Terms

# Most pairs are unconnected, so this quantile of their statistics is null even among a few large modules.
_NULL_QUANTILE = 0.35


def find_factors(residuals: np.ndarray, dof: float) -> np.ndarray:
    """[factor, gene]: the loadings of the broad principal components above the Marchenko-Pastur edge."""
    n, dof = len(residuals), max(int(dof), 1)
    loadings, lengths, _ = np.linalg.svd(unit(residuals.astype(float)), full_matrices=False)
    variances, found = lengths**2, 0
    for k in range(min(HYPER.factors, dof // 4, n // 4)):
        if variances[k] <= 1.05 * variances[k:].sum() / (n - k) * (1 + np.sqrt((n - k) / (dof - k))) ** 2 + 1e-9:
            break
        found += 1
    loadings = _varimax(loadings[:, :found]).T
    # A component that rests on few genes is more likely to be a small part of the network.
    return loadings[1 / (loadings**4).sum(axis=1) >= min(HYPER.factor_genes, max(n / 2, 3))]


def _varimax(loadings: np.ndarray) -> np.ndarray:
    """Rotate [gene, component] until each rests on few genes. One that mixed two modules would seem to link them."""
    for _ in range(30):
        left, _, right = np.linalg.svd(loadings.T @ loadings**3)
        loadings = loadings @ left @ right
    return loadings


def leave_one_out(loadings: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """[gene, factor, step]: each factor as the other genes show it, lest a gene be explained by its own noise."""
    return unit((loadings @ rows)[None] - loadings.T[:, :, None] * rows[:, None]).astype(np.float32)


def factor_columns(loadings: np.ndarray, terms: Terms, last: Fit) -> np.ndarray:
    """[gene, column, step]: each factor's change in a step, and then its level before.

    If some gene leads the factor, as a hub does its targets, the change is only what the regulators leave. Otherwise
    it is whole: a gene that merely follows the factor would stay a hub, as all others would need it to undo that.
    """
    innovations = terms.innovations()
    noise = np.maximum(np.linalg.norm(innovations, axis=1, keepdims=True), 1e-4)
    rows = innovations / noise, terms.own / noise, unit(last.unexplained), last.explained / noise
    change, level = (loadings[:, None] @ each for each in rows[:2])
    leads = unit(without(terms.fluctuations[:, 0], level)) @ unit(without(change, level)).mT
    evidence = -terms.steps.dof / 2 * np.log(1 + 1e-6 - np.square(leads).max(axis=1)) - np.log(len(noise))
    whole, before, left, explained = (leave_one_out(loadings, each) for each in rows)
    left = unit(without(without(left, before), without(explained, before)))
    return np.concatenate([np.where(evidence > HYPER.hub_evidence, left, whole), before], axis=1)


def inflation(residuals: np.ndarray, dof: float) -> float:
    """Genomic control: by how much the residuals' squared correlations exceed chance, beyond two standard errors."""
    if len(residuals) < 2 * HYPER.factor_genes:  # among so few, most pairs may well be connected
        return 1.0
    some = unit(residuals[:: -(-len(residuals) // 300)])
    squares = (some @ some.T)[np.triu_indices(len(some), 1)] ** 2 * dof
    ratio = np.quantile(squares, _NULL_QUANTILE) / chdtri(1, 1 - _NULL_QUANTILE)
    return float(np.clip(ratio / (1 + 6 / np.sqrt(len(squares))), 1, 4))
