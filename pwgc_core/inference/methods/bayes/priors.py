"""The priors, which are learnt from all genes together (empirical Bayes)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

MOST_REGULATORS = 12
# The prior variance of an effect relative to the noise's, before any is learnt.
SLAB_VARIANCE = 0.3
# Pseudo-counts: of targets for each regulator (fewer favour hubs more), and of genes with a geometric in-degree.
_HUB_CONCENTRATION, _DEGREE_CONCENTRATION = 0.3, 8.0
_NETWORK_WEIGHTS = np.arange(0, 7.1, 0.25)
# A known network counts only if it makes the data this much likelier, in nats, which a shuffled one seldom does.
_NETWORK_EVIDENCE = 3.0


@dataclass(frozen=True, eq=False)
class EdgePrior:
    """Which regulators a target is likely to have.

    Attributes:
        sources: Which genes may regulate.
        degrees: The probability of each number of regulators.
        out_degree: Each gene's expected number of targets.
        known, weight: [target, source] of a known network, and the log odds that its support adds.
    """

    sources: np.ndarray
    degrees: np.ndarray
    out_degree: np.ndarray
    known: csr_array
    weight: float = 0.0

    @classmethod
    def flat(cls, sources: np.ndarray, known: csr_array, mean_degree: float) -> "EdgePrior":
        return cls(sources, geometric(mean_degree), np.zeros(len(sources)), known)

    @property
    def size_odds(self) -> np.ndarray:
        """For k regulators, the log odds of one more, given that the `shares` of the candidates add up to 1."""
        more = np.arange(1, MOST_REGULATORS) * self.degrees[1:] / self.degrees[:-1]
        return np.r_[np.log(more), -np.inf].astype(np.float32)

    @property
    def hubs(self) -> np.ndarray:
        """Each gene's share of all edges: the mean of a Dirichlet posterior."""
        counts = (self.out_degree + _HUB_CONCENTRATION) * self.sources
        return counts / counts.sum()

    @property
    def known_share(self) -> float:
        """The share of all edges that the known network would support by chance."""
        return float((self.known @ self.hubs).mean())

    def log_shares(self, targets: np.ndarray, candidates: np.ndarray, own: np.ndarray) -> np.ndarray:
        """The log probability that a regulator is this [target, candidate]. `own` is its part in `out_degree`."""
        others = np.maximum(self.out_degree[candidates] - own, 0) + _HUB_CONCENTRATION
        total = (
            self.out_degree.sum() - own.sum(axis=1, keepdims=True) + _HUB_CONCENTRATION * max(self.sources.sum() - 1, 1)
        )
        support = self.weight * lookup(self.known, targets[:, None], candidates)
        return np.log(others / total) + support - np.log1p(self.known_share * np.expm1(self.weight))

    def learn(self, candidates: np.ndarray, probability: np.ndarray, sizes: np.ndarray) -> "EdgePrior":
        """The prior that the posterior of [target, candidate] and of each target's number of regulators suggests."""
        out_degree = np.bincount(candidates.ravel(), probability.ravel(), len(self.sources))
        supported = lookup(self.known, np.arange(len(candidates))[:, None], candidates) > 0
        share = replace(self, out_degree=out_degree).known_share
        weight = network_weight(probability[supported], probability[~supported], share, self.weight)
        return EdgePrior(self.sources, _degrees(sizes / self.degrees, self.degrees), out_degree, self.known, weight)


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
        degrees = (counts + _DEGREE_CONCENTRATION * geometric(mean)) / (len(likelihood) + _DEGREE_CONCENTRATION)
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
    if gains.max() < gains[0] + _NETWORK_EVIDENCE:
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


def column_odds(probability: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """The odds of each column that every target is offered, from its probability for each [target, column]."""
    share = (probability.sum(axis=0) + 2 * odds / (1 + odds)) / (len(probability) + 2)
    return np.clip(share / np.maximum(1 - share, 1e-9), 1e-6, 1e3)


def slab_variances(squares: np.ndarray, regulators: np.ndarray) -> np.ndarray:
    """Each target's slab, from the `squares` of its regulators' effects and, as if from one more, the others'."""
    found = regulators > 0.5
    logs = np.log(np.maximum(squares[found] / regulators[found], 1e-6))
    usual = np.exp((logs.sum() + 5 * np.log(SLAB_VARIANCE)) / (len(logs) + 5))
    return (squares + usual) / (regulators + 1)
