from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from pwgc_core.theory import wiring
from pwgc_core.theory.structure import causal_graph, companion, stability, violations


@pytest.mark.parametrize("seed", range(40))
def test_violations_agree_with_counting_every_path(seed):
    graph = nx.gnp_random_graph(6, 0.2 + seed % 2 * 0.2, seed=seed, directed=True)
    if seed % 2:
        graph.remove_edges_from([(a, b) for a, b in graph.edges if a > b])
    found = violations(graph)
    several = any(len(list(nx.all_simple_paths(graph, *pair))) > 1 for pair in permutations(graph, 2))
    assert bool(found.double_paths) == several
    assert bool(found.loops) != nx.is_directed_acyclic_graph(graph)
    assert all(nx.is_path(graph, loop) and loop[0] == loop[-1] for loop in found.loops)
    for one, other in found.double_paths:
        assert one != other and nx.is_path(graph, one) and nx.is_path(graph, other)
        assert set(one) & set(other) == {one[0], one[-1]} == {other[0], other[-1]}


def test_memory_is_no_loop_and_a_diamond_is_two_paths():
    assert not violations(causal_graph(wiring.six_nodes().coefficients))
    assert violations(causal_graph(wiring.diamond().coefficients)).double_paths == [([0, 1, 3], [0, 2, 3])]


@pytest.mark.parametrize("seed", range(5))
def test_the_radius_is_that_of_the_whole_companion_matrix(seed):
    rng = np.random.default_rng(seed)
    coefficients = rng.normal(0, 0.5, (2, 6, 6)) * ((rng.random((6, 6)) < 0.25) | np.eye(6, dtype=bool))
    assert stability(coefficients).radius == pytest.approx(np.abs(np.linalg.eigvals(companion(coefficients))).max())


def test_instability_is_traced_to_its_loop():
    found = stability(wiring.six_nodes().plus(wiring.Edge(4, 3, 0.8)).coefficients)
    assert (found.stable, found.nodes, found.radius) == (False, [2, 3], pytest.approx(1.3))
