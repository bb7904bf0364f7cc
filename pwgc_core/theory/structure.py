"""What a system's coefficients say by themselves: whether it is stable, and whether it is strongly causal."""

from dataclasses import dataclass
from itertools import permutations

import networkx as nx
import numpy as np

# A unit root comes out of the eigenvalue solver a rounding error away from 1.
_LARGEST_STABLE = 1 - 1e-9


def causal_graph(coefficients: np.ndarray) -> nx.DiGraph:
    """The true network of ``coefficients[lag - 1, source, target]``. A variable's own past is not an edge."""
    adjacency = coefficients.any(axis=0) & ~np.eye(coefficients.shape[1], dtype=bool)
    return nx.from_numpy_array(adjacency, create_using=nx.DiGraph, edge_attr=None)


def companion(coefficients: np.ndarray) -> np.ndarray:
    """The matrix that advances the stacked past [x(t - 1), ..., x(t - p)] by one step."""
    order, n, _ = coefficients.shape
    matrix = np.eye(order * n, k=-n)
    matrix[:n] = coefficients.reshape(order * n, n).T
    return matrix


@dataclass(frozen=True)
class Stability:
    """The factor by which the slowest disturbance changes each step, and the variables whose feedback sets it."""

    radius: float
    nodes: list[int]

    @property
    def stable(self) -> bool:
        return self.radius < _LARGEST_STABLE


def stability(coefficients: np.ndarray) -> Stability:
    """The spectral radius of the companion matrix, and where it comes from."""
    # Loop by loop, since a chain of equal poles makes the whole matrix defective and its eigenvalues inexact.
    found = []
    for nodes in map(sorted, nx.strongly_connected_components(causal_graph(coefficients))):
        poles = np.linalg.eigvals(companion(coefficients[:, nodes][:, :, nodes]))
        found.append(Stability(float(np.abs(poles).max()), nodes))
    return max(found, key=lambda part: part.radius)


@dataclass(frozen=True)
class Violations:
    """What keeps a graph from being a strongly causal DAG, which the recovery theorem asks for.

    Attributes:
        loops: One closed path for each group of nodes that feed back on one another.
        double_paths: Two paths that share only their ends, for each pair of nodes that has such; shortest first.
    """

    loops: list[list[int]]
    double_paths: list[tuple[list[int], list[int]]]

    def __bool__(self) -> bool:
        return bool(self.loops or self.double_paths)


def find_loop(graph: nx.DiGraph) -> list[int]:
    """A closed path, such as ``[0, 1, 2, 0]``, in a graph that has one."""
    nodes = [source for source, _ in nx.find_cycle(graph)]
    first = nodes.index(min(nodes))
    return nodes[first:] + nodes[: first + 1]


def violations(graph: nx.DiGraph) -> Violations:
    """The loops and double paths of `graph`."""
    groups = sorted(sorted(group) for group in nx.strongly_connected_components(graph) if len(group) > 1)
    double = []
    for source, target in permutations(graph, 2):
        if graph.out_degree(source) > 1 and graph.in_degree(target) > 1 and nx.has_path(graph, source, target):
            paths = sorted(nx.node_disjoint_paths(graph, source, target), key=lambda path: (len(path), path))
            if len(paths) > 1:
                double.append((paths[0], paths[1]))
    double.sort(key=lambda paths: len(paths[0]) + len(paths[1]))
    return Violations([find_loop(graph.subgraph(group)) for group in groups], double)
