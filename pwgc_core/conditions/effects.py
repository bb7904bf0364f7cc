"""Each link's slopes on one side, and how far they can be trusted."""

from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from pwgc_core.conditions.fluctuations import Fluctuations
from pwgc_core.conditions.regressions import COLLINEAR, Regressions, gram_of, regress_out
from pwgc_core.runtime.parallel import Progress

# The weight of the other links in a link's spread between replicates, in degrees of freedom.
_PRIOR_DOF = np.geomspace(2, 200, 50)
_FEW_LINKS, _FEW_LINKS_DOF = 10, 6.0


class Effects(NamedTuple):
    """Some links on one side. Past a link's own `lags`, its slopes are 0 and its covariance is diagonal.

    Attributes:
        known: Whether this side can tell the link's effect. If not, the other values mean nothing.
        slopes, covariance, dof: One slope for each lag, by least squares.
        scatter, scatter_dof: How much the slopes move as replicates are left out, over what least squares expects.
    """

    known: np.ndarray
    lags: np.ndarray
    slopes: np.ndarray
    covariance: np.ndarray
    dof: np.ndarray
    scatter: np.ndarray
    scatter_dof: np.ndarray

    def take(self, which: np.ndarray | slice) -> "Effects":
        return Effects(*(column[which] for column in self))

    @property
    def used(self) -> np.ndarray:
        """[link, lag]: whether it is one of the link's own."""
        return np.arange(self.slopes.shape[1]) < self.lags[:, None]


def fit_effects(side: Fluctuations, links: Regressions, progress: Progress | None = None) -> Effects:
    """The effect of each regression's last term, given the others."""
    n, order = len(links.targets), side.order
    slopes, covariance = np.zeros((n, order)), np.tile(np.eye(order), (n, 1, 1))
    found = Effects(np.zeros(n, bool), links.lags[:, -1], slopes, covariance, *np.zeros((3, n)))

    def fit(batch: Regressions, places: np.ndarray) -> None:
        rows, lags = batch.rows(side), batch.lags[0, -1]
        # The first fit has all samples, and each other lacks one unit of them.
        whole = gram_of(rows)
        grams = np.stack([whole, *(whole - gram_of(lost) for lost in side.lost_without_units(rows))], axis=2)
        grams, rank = regress_out(grams, len(grams) - lags - 1)
        ((errors,),), own_rank = regress_out(grams, lags)
        known, grams = own_rank == lags, grams.transpose(2, 3, 0, 1)
        inverses = np.linalg.inv(np.where(known[..., None, None], grams[..., :-1, :-1], np.eye(lags)))
        each = np.einsum("urab,urb->ura", inverses, grams[..., :-1, -1])
        dof = side.dof - rank[0] - lags
        variance = np.maximum(errors[0], COLLINEAR) / np.maximum(dof, 1)

        # Under least squares, leaving samples out moves the slopes by just the variance that it adds.
        moves, metric = (each[1:] - each[0]) * known[1:, :, None], grams[0, :, :-1, :-1]
        expected = np.einsum("urab,ur,rab->r", inverses[1:] - inverses[0], known[1:], metric)
        moved = np.einsum("ura,rab,urb->r", moves, metric, moves) / variance
        found.scatter[places] = np.where(expected > COLLINEAR, moved / np.maximum(expected, COLLINEAR), 1)
        found.scatter_dof[places] = np.clip(known[1:].sum(axis=0) - 1, 0, dof)
        found.known[places], found.dof[places] = known[0] & (dof >= 1) & (errors[0] >= COLLINEAR), dof
        slopes[places, :lags], covariance[places, :lags, :lags] = each[0], inverses[0] * variance[:, None, None]

    links.in_batches(fit, 2 * side.samples, progress, "Fitting the links")
    return found


def widened(effects: Effects, least: float) -> Effects:
    """Widen each covariance by its scatter, and by at least `least`.

    A few replicates say little about one link's scatter, so it is shrunk towards that of all links, as far as
    they agree (the empirical Bayes of Smyth's limma).
    """
    scatter, dof = effects.scatter, effects.scatter_dof
    usual, weight = 1.0, _FEW_LINKS_DOF
    if np.count_nonzero(dof) >= _FEW_LINKS:
        half = dof[dof > 0] / 2
        logs = np.log(np.maximum(scatter[dof > 0], 1e-3)) - digamma(half) + np.log(half)
        # Less its own standard error: by chance alone, links often seem to disagree a little.
        excess = logs.var(ddof=1) - polygamma(1, half).mean() * (1 + np.sqrt(3 / len(logs)))
        weight = _PRIOR_DOF[np.abs(polygamma(1, _PRIOR_DOF / 2) - excess).argmin()]
        usual = np.exp(logs.mean() + digamma(weight / 2) - np.log(weight / 2))
    factors = np.maximum((weight * max(usual, least) + dof * scatter) / (weight + dof), least)
    covariance = effects.covariance * factors[:, None, None]
    return effects._replace(covariance=covariance, dof=np.minimum(effects.dof, weight + dof))
