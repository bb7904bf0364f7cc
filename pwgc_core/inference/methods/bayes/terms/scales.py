"""Put each gene on a scale on which its noise is about even."""

import numpy as np
from scipy.special import ndtri, softmax

from pwgc_core.inference.linear import mixture_weights, standard
from pwgc_core.inference.ranking.kinetics import CURVATURES, curvature_likelihoods, rescaled, shifted_log

_MOSTLY_STRAIGHT = 0.7


def spiky(values: np.ndarray) -> np.ndarray:
    """Whether three samples hold most of a standardised gene's variance, and are outliers rather than a peak."""
    squares = values**2
    top = np.partition(squares, -3, axis=1)[:, -3:].sum(axis=1)
    autocorrelation = (values[:, 1:] * values[:, :-1]).mean(axis=1)
    return (top > 0.5 * values.shape[1]) & ((squares**2).mean(axis=1) > 6) & (autocorrelation < 0.2)


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Van der Waerden scores, so that no single burst or outlier outweighs the rest."""
    from scipy.stats import rankdata

    return standard(ndtri(rankdata(values, axis=1) / (values.shape[1] + 1)))


def stabilised(values: np.ndarray, now: np.ndarray) -> np.ndarray:
    """A variance-stabilising transform for each gene, by its AR(1) likelihood and by what suits the other genes."""
    levels = rescaled(values)
    likelihood = curvature_likelihoods(levels, now)
    usual = mixture_weights(likelihood, 2 * softmax(-(CURVATURES**2)))
    if usual[np.abs(CURVATURES) < 0.3].sum() > _MOSTLY_STRAIGHT:  # a curve chosen by chance would spoil a close fit
        return values
    chosen = np.rint(softmax(likelihood + np.log(usual), axis=1) @ np.arange(len(CURVATURES))).astype(int)
    return standard(shifted_log(levels, CURVATURES[chosen, None])[0])
