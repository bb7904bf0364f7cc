"""The priors, which are learnt from all genes together (empirical Bayes)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from pwgc_core.inference.methods.bayes.hyperparameters import HYPER
from pwgc_core.runtime.cache import cached_property

MOST_REGULATORS = 12
_NETWORK_WEIGHTS = np.arange(0, 7.1, 0.25)


@dataclass(frozen=True, eq=False)
class EdgePrior:
    """Which regulators a target is likely to have.

    Attributes:
        heads: For each gene, the one that stands for it and its twins. Only those may regulate.
        listed: Which genes the user expects to regulate. The others compete too, at a rate that is learnt.
        degrees: The probability of each number of regulators.
        out_degree, concentration: Each gene's expected number of targets, and the pseudo-count that is added to it.
        known, weight: [target, source] of a known network, and the log odds that its support adds.
    """

    heads: np.ndarray
    listed: np.ndarray
    degrees: np.ndarray
    out_degree: np.ndarray
    concentration: float
    known: csr_array
    weight: float = 0.0

    @property
    def size_odds(self) -> np.ndarray:
        """For k regulators, the log odds of one more, given that the shares of all sources add up to 1."""
        more = np.arange(1, MOST_REGULATORS) * self.degrees[1:] / self.degrees[:-1]
        return np.r_[np.log(more), -np.inf].astype(np.float32)

    @cached_property
    def unlisted(self) -> float:
        """How likely an unlisted gene is to regulate, relative to a listed one. The list counts for five edges."""
        edges = np.bincount(self.listed, self.out_degree, 2) + 5 * np.r_[HYPER.unlisted_share, 1 - HYPER.unlisted_share]
        rates = edges / np.maximum(np.bincount(self.listed, minlength=2), 1)
        return min(rates[0] / rates[1], 1)

    @cached_property
    def counts(self) -> np.ndarray:
        """The Dirichlet posterior of each gene's share of all edges."""
        counts = self.out_degree + self.concentration * np.where(self.listed, 1, self.unlisted)
        return counts * (self.heads == np.arange(len(counts)))

    @cached_property
    def known_share(self) -> float:
        """The share of all edges that the known network would support by chance."""
        return float((self.known @ self.counts).mean() / self.counts.sum())

    def log_shares(self, targets: np.ndarray, candidates: np.ndarray, own: np.ndarray) -> np.ndarray:
        """The log probability that a regulator is this [target, candidate]. `own` is its part in `out_degree`."""
        total = np.maximum(self.counts.sum() - own.sum(axis=1, keepdims=True), self.concentration)
        found = np.log(np.maximum(self.counts[candidates] - own, 1e-9) / total)
        found += self.weight * lookup(self.known, targets[:, None], candidates)
        found[(candidates == self.heads[targets, None]) | (self.heads[candidates] != candidates)] = -np.inf
        return found - np.log1p(self.known_share * np.expm1(self.weight))

    def learn(self, targets: np.ndarray, candidates: np.ndarray, chance: np.ndarray, sizes: np.ndarray) -> "EdgePrior":
        """The prior that the posterior of [target, candidate] and of each target's number of regulators suggests."""
        out_degree = np.bincount(candidates.ravel(), chance.ravel(), len(self.listed))
        # By the moments of a negative binomial, whose variance exceeds its mean by mean² / concentration.
        excess = out_degree[self.listed].var() - np.square(chance[self.listed[candidates]]).sum() / self.listed.sum()
        concentration = np.clip(out_degree[self.listed].mean() ** 2 / max(excess, 1e-9), *HYPER.hub_concentration)
        degrees = _degrees(sizes / self.degrees, self.degrees)
        learnt = replace(self, degrees=degrees, out_degree=out_degree, concentration=float(concentration))
        known = lookup(self.known, targets[:, None], candidates) > 0
        return replace(learnt, weight=network_weight(chance[known], chance[~known], learnt.known_share, self.weight))


def lookup(matrix: csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """``matrix[rows, columns]`` as a dense array of their common shape."""
    rows, columns = np.broadcast_arrays(rows, columns)
    if not matrix.nnz or not rows.size:
        return np.zeros(rows.shape)
    return np.asarray(matrix[rows.ravel(), columns.ravel()]).reshape(rows.shape)


def geometric(mean: float) -> np.ndarray:
    shares = (mean / (1 + mean)) ** np.arange(MOST_REGULATORS)
    return shares / shares.sum()


def _degrees(likelihood: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """Expectation-maximisation of the in-degree distribution, drawn toward the geometric one of the same mean."""
    for _ in range(100):
        counts = degrees * ((1 / (likelihood @ degrees)) @ likelihood)
        mean = (counts @ np.arange(MOST_REGULATORS) + 0.5) / (len(likelihood) + 1)
        degrees = (counts + HYPER.degree_concentration * geometric(mean)) / (
            len(likelihood) + HYPER.degree_concentration
        )
    return np.maximum(degrees, 1e-9)


def network_weight(supported: np.ndarray, others: np.ndarray, share: float, weight: float) -> float:
    """The log odds that a known network's support is worth, by its marginal likelihood.

    `supported` are the probabilities of its pairs and `others` those of the rest, both found with this `weight`.
    By chance, given each regulator's number of targets, it would support this `share` of the edges.
    """
    if not len(supported):
        return 0.0
    total = (1 + share * np.expm1(_NETWORK_WEIGHTS)) / (1 + share * np.expm1(weight))
    gains = np.array(
        [
            np.log1p(supported * (np.exp(other - weight) / scale - 1)).sum() + np.log1p(others * (1 / scale - 1)).sum()
            for other, scale in zip(_NETWORK_WEIGHTS, total, strict=True)
        ]
    )
    if gains.max() < gains[0] + HYPER.network_evidence:
        return 0.0
    # The least weight that the data cannot tell from the best.
    return float(_NETWORK_WEIGHTS[(gains > gains.max() - 1).argmax()])


def shape_odds(counts: np.ndarray, regulators: float, start: np.ndarray) -> np.ndarray:
    """The odds of each shape, such that regulators, which have at least one, use each as often as was counted."""

    def usage(odds: np.ndarray) -> np.ndarray:
        return odds / (1 + odds) / (1 - 1 / np.prod(1 + odds))

    wanted, odds = (counts + 3 * usage(start)) / (regulators + 3), start
    for _ in range(100):
        odds = np.clip(odds * wanted / usage(odds), 1e-4, 5)
    return odds


def column_odds(probability: np.ndarray, kinds: np.ndarray, start: np.ndarray) -> np.ndarray:
    """The odds of the columns that every target is offered, from each [target, column]. Those of a kind share them."""
    counts = np.bincount(kinds, probability.sum(axis=0) + 2 * start / (1 + start))
    share = counts / np.bincount(kinds) / (len(probability) + 2)
    return (share / (1 - share))[kinds]


def slab_variances(squares: np.ndarray, regulators: np.ndarray) -> np.ndarray:
    """Each target's slab, from the `squares` of its regulators' effects and, as if from one more, the others'."""
    found = regulators > 0.5
    logs = np.log(np.maximum(squares[found] / regulators[found], 1e-6))
    usual = np.exp((logs.sum() + 5 * np.log(HYPER.slab)) / (len(logs) + 5))
    return (squares + usual) / (regulators + 1)
