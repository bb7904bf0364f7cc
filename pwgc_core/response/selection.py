"""Whether each regulator's targets move together more than other genes do, once stronger regulators have had theirs."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from pwgc_core.response.curves import designs
from pwgc_core.response.genes import GeneTests
from pwgc_core.response.regulons import FEWEST_TARGETS, Regulons

_COMPONENTS = 3
_NOISE_FLOOR = 6  # a gene counts half when its change is this many times its noise, in variance
_REGULATORS_FOR_DEGREE = 20
_BEYOND_DOUBT, LAST_Q, _MOST_CHOSEN = 0.01, 0.5, 100
_BACKGROUND_GENES, _REFINED_BELOW = 4000, 0.05


class Profiles(NamedTuple):
    """Each gene's `signal` as [gene, component]; and for each regulator, the `covariance` of two targets' noise."""

    signal: np.ndarray
    covariance: np.ndarray


class Selection(NamedTuple):
    """Each regulator's p-value taken alone, and its q-value given those before it in the `order` of choosing."""

    own_p: np.ndarray
    q_value: np.ndarray
    order: list[int]


def bounded_profiles(genes: GeneTests, regulons: Regulons, terms: np.ndarray) -> Profiles:
    """The main components of [term, gene], scaled so that no gene counts for more than 1, however much it changes.

    The `terms` must have the noise of one sample.
    """
    experiment, variance = genes.experiment, (genes.variance + np.median(genes.variance)) / 2
    size = np.sqrt((terms**2).sum(axis=0) + _NOISE_FLOOR * len(terms) * variance)[:, None]
    signal = terms.T / size
    spread, axes = np.linalg.eigh(signal.T @ signal)
    covariance = _noise_covariance(genes, regulons, experiment.filled.T / size)
    return Profiles(signal @ axes[:, spread > 1e-9 * spread[-1]][:, -_COMPONENTS:], covariance)


def _noise_covariance(genes: GeneTests, regulons: Regulons, values: np.ndarray) -> np.ndarray:
    """From what the curve leaves of [gene, sample].

    Without replicates that also holds part of a fast response, so there every regulator gets the usual covariance.
    """
    left, sizes, _ = np.linalg.svd(np.hstack(designs(genes.experiment, genes.period)))
    noise = (values - values.mean(axis=0)) @ left[:, np.count_nonzero(sizes > 1e-9) :]
    products = (regulons.matrix.T @ noise) ** 2 - abs(regulons.matrix).T @ noise**2
    own = products.sum(axis=1) / max(noise.shape[1], 1) / regulons.sizes**2
    if not genes.experiment.is_replicated:
        usual = np.minimum(own, np.quantile(own, 0.95)).mean()
        own = usual * np.minimum(2 * np.median(regulons.sizes) / regulons.sizes, 1)  # a huge regulon is a looser one
    return np.maximum(own, 0)


def select(regulons: Regulons, profiles: Profiles, p_samples: np.ndarray, strength: np.ndarray) -> Selection:
    """Regulons overlap, so take the best, leave its targets out, and go on.

    A regulator's p-value is the larger of its test across genes and `p_samples`. The k-th is compared with
    alpha · k / regulators, as by Benjamini and Hochberg, but stepping down.
    """
    total, left = len(regulons.names), np.ones(len(profiles.signal), bool)
    own_p = _competitive_p(regulons, profiles, left, np.arange(total))
    p_value = alone = np.maximum(own_p, p_samples)
    q_value, order, q = np.ones(total), list[int](), 0.0
    while len(order) < min(_MOST_CHOSEN, total):
        # Among those that are beyond doubt, the strongest claims the targets that they share.
        best = int(np.where(p_value <= max(p_value.min(), _BEYOND_DOUBT / total), strength, -1).argmax())
        q = max(q, p_value[best] * total / (len(order) + 1))
        if q > LAST_Q:
            break
        q_value[best], left[regulons.targets(best)] = q, False
        order.append(best)
        # A regulator must stand out alone too, and most never do.
        waiting = np.setdiff1d(np.flatnonzero(alone <= LAST_Q * (len(order) + 1) / total), order)
        p_value = np.full(total, np.inf)
        p_value[waiting] = np.maximum(_competitive_p(regulons, profiles, left, waiting), alone[waiting])
    return Selection(own_p, q_value, order)


def _competitive_p(regulons: Regulons, profiles: Profiles, among: np.ndarray, asked: np.ndarray) -> np.ndarray:
    """For the regulators `asked`: their targets' summed profiles against those of random genes `among` the rest.

    Random genes are drawn as the prior draws its targets, since the genes that many regulators list respond more.
    As in limma's camera (Wu and Smyth, 2012), targets that also fluctuate together count for less.
    """
    degree = np.bincount(regulons.matrix.indices, minlength=len(among))[among]
    if not degree.any():
        return np.ones(len(asked))
    weights = degree + degree.mean() / 10 if len(regulons.names) >= _REGULATORS_FOR_DEGREE else np.ones(len(degree))
    weights, matrix = weights / weights.sum(), regulons.matrix[:, asked].tocsr()[among]
    signal = profiles.signal[among] - weights @ profiles.signal[among]
    spread, axes = np.linalg.eigh((signal.T * weights) @ signal)
    spread = np.maximum(spread, 1e-12)
    white = signal @ axes / np.sqrt(spread)

    up, down = (matrix > 0).sum(axis=0), (matrix < 0).sum(axis=0)
    size = np.maximum(up + down, 1)[:, None]
    sums = matrix.T @ white / np.sqrt(1 + size * profiles.covariance[asked, None] / spread)
    scores = (sums**2 / size).sum(axis=1)
    # The normal tail is too thin for a few targets of which one or two respond strongly.
    background = white[np.searchsorted(np.cumsum(weights), (np.arange(_BACKGROUND_GENES) + 0.5) / _BACKGROUND_GENES)]
    background -= background.mean(axis=0)
    for k in np.flatnonzero(chdtrc(len(spread), scores) < _REFINED_BELOW):
        scores[k] = np.clip(_tilted_score(background, sums[k], up[k], down[k]), 0, scores[k])
    return np.where(up + down > FEWEST_TARGETS / 2, chdtrc(len(spread), scores), 1)


def _tilted_score(background: np.ndarray, total: np.ndarray, up: int, down: int) -> float:
    """Twice the Chernoff exponent for a sum of `up` random rows, less `down` others, reaching `total`."""
    length = np.linalg.norm(total)
    counts, edges = np.histogram(background @ (total / length), 200)
    tilts = length / (up + down) * np.geomspace(0.05, 2, 24)
    exponents = np.clip(tilts[:, None] * (edges[1:] + edges[:-1]) / 2, -600, 600)
    rises, falls = (np.log(np.exp(way * exponents) @ counts / len(background)) for way in (1, -1))
    return float(2 * np.max(tilts * length - up * rises - down * falls))
