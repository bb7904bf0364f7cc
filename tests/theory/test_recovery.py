import networkx as nx
import numpy as np
import pytest

from pwgc_core import simulate
from pwgc_core.theory import wiring
from pwgc_core.theory.exact import exact_pairwise
from pwgc_core.theory.recovery import recover
from pwgc_core.theory.structure import causal_graph

SIX = exact_pairwise(wiring.six_nodes().coefficients, 1)


def numbered(pairs):
    return {(source + 1, target + 1) for source, target in pairs}


def test_the_six_nodes():
    found = recover(SIX)
    assert found.layers == [[0, 1], [2], [3, 4], [5]]
    assert numbered(found.two_way) == {(4, 5), (5, 4), (5, 6), (6, 5)}
    assert numbered(found.indirect) == {(1, 4), (1, 5), (1, 6), (2, 6), (3, 6)}
    assert numbered(found.edges) == {(1, 3), (2, 4), (3, 4), (3, 5), (4, 6)}
    assert found.indirect[0, 5] == [0, 2, 3, 5]
    assert [(turn.k, turn.r) for turn in found.rounds] == [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (3, 3)]


def test_the_inner_loop_must_reach_every_layer_nearest_first():
    right = numbered(recover(SIX).edges)
    assert right - numbered(recover(SIX, "previous").edges) == {(2, 4)}
    assert (1, 4) in numbered(recover(SIX, "farthest").edges) - right


@pytest.mark.parametrize("seed", range(15))
def test_random_trees_are_recovered(seed):
    truth = simulate(n=8, length=20, topology="scg", seed=seed)
    found = recover(exact_pairwise(truth.coefficients, truth.noise))
    assert found.edges == sorted(causal_graph(truth.coefficients).edges)


@pytest.mark.parametrize("seed", range(15))
def test_random_strongly_causal_graphs_denser_than_trees_are_recovered(seed):
    rng, n = np.random.default_rng(seed), 7
    adjacency = np.zeros((n, n))
    for source, target in rng.permutation(np.argwhere(np.triu(np.ones((n, n)), 1))):
        adjacency[source, target] = 1
        adjacency[source, target] = np.linalg.inv(np.eye(n) - adjacency).max() < 1.5  # counts the paths
    weights = adjacency * rng.uniform(0.5, 1, (n, n)) * rng.choice([-1, 1], (n, n)) + np.diag(rng.uniform(0.3, 0.8, n))
    shuffle = rng.permutation(n)
    coefficients = weights[np.ix_(shuffle, shuffle)][None]
    found, truth = recover(exact_pairwise(coefficients, rng.uniform(0.5, 2, n))), causal_graph(coefficients)
    assert found.edges == sorted(truth.edges)
    assert found.layers == [sorted(layer) for layer in nx.topological_generations(truth)]
    assert all(nx.is_path(truth, path) for path in found.indirect.values())


def test_a_cycle_among_the_candidates_ends_the_run_and_is_named():
    found = recover(exact_pairwise(wiring.candidate_cycle().coefficients, 1))
    assert (found.layers, found.stuck, found.loop, found.edges) == ([[0, 1, 2]], [3, 4, 5], [3, 4, 5, 3], [])
    assert recover(np.roll(np.eye(3), 1, axis=1)).layers == []
