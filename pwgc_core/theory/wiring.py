"""Small systems written edge by edge, and the paper's examples."""

from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np

from pwgc_core.simulation.system import System
from pwgc_core.theory.structure import causal_graph, companion


def number(value: float) -> str:
    """With a true minus sign, and without the traces of rounding."""
    return f"{round(value, 12) + 0:,g}".replace("-", "−")


class Edge(NamedTuple):
    """`target` receives `weight` times the value that `source` had `lag` steps ago. Genes count from 1."""

    source: int
    target: int
    weight: float
    lag: int = 1


@dataclass(frozen=True)
class Wiring:
    """Genes 1 to `genes`, each with noise of variance 1. An edge from a gene to itself is its memory."""

    genes: int
    edges: tuple[Edge, ...]

    @property
    def names(self) -> list[str]:
        return [str(gene) for gene in range(1, self.genes + 1)]

    @property
    def coefficients(self) -> np.ndarray:
        """``coefficients[lag - 1, source, target]``, counted from 0. Repeated edges add up."""
        dense = np.zeros((max((edge.lag for edge in self.edges), default=1), self.genes, self.genes))
        for source, target, weight, lag in self.edges:
            dense[lag - 1, source - 1, target - 1] += weight
        return dense.round(12)  # so that 0.1 + 0.2 - 0.3 is no edge

    @property
    def graph(self) -> nx.DiGraph:
        return causal_graph(self.coefficients)

    def system(self) -> System:
        """For sampling. Bare numbers would pass for data in an exported table, so the names are x1, x2, ..."""
        return System.from_coefficients(self.coefficients, np.ones(self.genes), [f"x{name}" for name in self.names])

    def pulse(self, steps: int) -> np.ndarray:
        """[step, gene]: what follows, without noise, if gene 1 is raised by 1 at step 0."""
        step = companion(self.coefficients)
        return np.array([np.linalg.matrix_power(step, k)[: self.genes, 0] for k in range(steps + 1)]).round(12)

    def equations(self) -> list[str]:
        """One line a gene, such as ``x2(t) = 0.8 x1(t−1) + noise``."""
        lines = []
        for target, into in enumerate(self.coefficients.transpose(2, 1, 0), 1):
            terms = [f"{into[i, lag]:g} x{i + 1}(t-{lag + 1})" for i, lag in np.argwhere(into)]
            lines.append(f"x{target}(t) = {' + '.join([*terms, 'noise'])}".replace("+ -", "- ").replace("-", "−"))
        return lines

    def plus(self, *edges: Edge) -> "Wiring":
        return Wiring(self.genes, self.edges + edges)

    def with_memory(self, weight: float) -> "Wiring":
        """Each gene also keeps this share of its last value."""
        return self.plus(*(Edge(gene, gene, weight) for gene in range(1, self.genes + 1)))


def chain(second: float = 0.8) -> Wiring:
    return Wiring(3, (Edge(1, 2, 0.8), Edge(2, 3, second)))


def fork(memory: float = 0.7, delay: int = 1) -> Wiring:
    return Wiring(3, (Edge(1, 2, 0.8), Edge(1, 3, 0.8, delay), Edge(1, 1, memory)))


def diamond(right: float = -0.8) -> Wiring:
    return Wiring(4, (Edge(1, 2, 0.8), Edge(1, 3, right), Edge(2, 4, 1.0), Edge(3, 4, 1.0)))


def lag_cancellation(direct: float = 0.8) -> Wiring:
    return Wiring(3, (Edge(1, 2, -0.8), Edge(2, 3, 1.0), Edge(1, 3, direct, 2)))


def six_nodes() -> Wiring:
    pairs = (1, 3), (2, 4), (3, 4), (3, 5), (4, 6)
    return Wiring(6, tuple(Edge(*pair, 0.8) for pair in pairs)).with_memory(0.5)


def candidate_cycle() -> Wiring:
    """Three forks without memory and with unequal delays, whose false one-way links run 4 → 5 → 6 → 4."""
    early = [Edge(1, 4, 0.8), Edge(2, 5, 0.8), Edge(3, 6, 0.8)]
    return Wiring(6, (*early, Edge(1, 5, 0.8, 2), Edge(2, 6, 0.8, 2), Edge(3, 4, 0.8, 2)))
