"""Each link's slopes on one side, and how far they can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import digamma, polygamma

from pwgc_core.conditions.fluctuations import Fluctuations
from pwgc_core.conditions.links import COLLINEAR, Term, design

# The weight of the other links in a link's spread between replicates, in degrees of freedom.
_PRIOR_DOF = np.geomspace(2, 200, 50)
_FEW_LINKS, _FEW_LINKS_DOF = 10, 6.0


@dataclass(frozen=True)
class Effect:
    """One link on one side.

    Attributes:
        slopes, covariance, dof: One slope for each lag, by least squares.
        scatter, scatter_dof: How much the slopes move as replicates are left out, over what least squares expects.
    """

    slopes: np.ndarray
    covariance: np.ndarray
    dof: float
    scatter: float
    scatter_dof: int


def fit_effects(side: Fluctuations, target: int, terms: Sequence[Term]) -> list[Effect | None]:
    """The effect of each term, given the others; None where this side cannot tell it."""
    rows = design(side, target, terms)
    gram = rows @ rows.T
    grams = np.concatenate([gram[None], gram - side.grams_lost(rows)])
    values, vectors = np.linalg.eigh(grams[:, 1:, 1:])
    inverses = (vectors / np.where(values > COLLINEAR, values, np.inf)[:, None]) @ vectors.transpose(0, 2, 1)
    unknown = ((vectors * (values <= COLLINEAR)[:, None]) ** 2).sum(axis=2) > 1e-6
    slopes = np.einsum("uab,ub->ua", inverses, grams[:, 0, 1:])
    dof = side.dof - np.count_nonzero(values[0] > COLLINEAR)
    error = gram[0, 0] - slopes[0] @ gram[0, 1:]
    effects: list[Effect | None] = []
    start = 0
    for _, lags in terms:
        own = slice(start, start + lags)
        start += lags
        if dof < 1 or error < COLLINEAR or unknown[0, own].any():
            effects.append(None)
            continue
        covariance = inverses[:, own, own] * error / dof
        units = 1 + np.flatnonzero(~unknown[1:, own].any(axis=1))
        # Under least squares, leaving samples out moves the slopes by just the variance that it adds.
        moves, metric = slopes[units, own] - slopes[0, own], np.linalg.inv(covariance[0])
        expected = np.einsum("uab,ab->", covariance[units] - covariance[0], metric)
        scatter = np.einsum("ua,ab,ub->", moves, metric, moves) / expected if expected > COLLINEAR else 1.0
        effects.append(Effect(slopes[0, own], covariance[0], dof, scatter, int(np.clip(len(units) - 1, 0, dof))))
    return effects


def widened(effects: Sequence[Effect], least: float) -> list[Effect]:
    """Widen each covariance by its scatter, and by at least `least`.

    A few replicates say little about one link's scatter, so it is shrunk towards that of all links, as far as
    they agree (the empirical Bayes of Smyth's limma).
    """
    scatter, dof = np.array([(effect.scatter, effect.scatter_dof) for effect in effects]).reshape(-1, 2).T
    usual, weight = 1.0, _FEW_LINKS_DOF
    if np.count_nonzero(dof) >= _FEW_LINKS:
        half = dof[dof > 0] / 2
        logs = np.log(np.maximum(scatter[dof > 0], 1e-3)) - digamma(half) + np.log(half)
        # Less its own standard error: by chance alone, links often seem to disagree a little.
        excess = logs.var(ddof=1) - polygamma(1, half).mean() * (1 + np.sqrt(3 / len(logs)))
        weight = _PRIOR_DOF[np.abs(polygamma(1, _PRIOR_DOF / 2) - excess).argmin()]
        usual = np.exp(logs.mean() + digamma(weight / 2) - np.log(weight / 2))
    factors = np.maximum((weight * max(usual, least) + dof * scatter) / (weight + dof), least)
    return [
        replace(effect, covariance=effect.covariance * factor, dof=min(effect.dof, weight + effect.scatter_dof))
        for effect, factor in zip(effects, factors, strict=True)
    ]
