from itertools import permutations

import networkx as nx
import numpy as np
import pytest

from pwgc_core.inference.peeling.paths import Graph


@pytest.mark.parametrize("seed", range(5))
def test_the_paths_and_their_order_are_those_of_networkx(seed):
    graph = nx.gnp_random_graph(25, 0.08, seed, directed=True)
    for node in graph:
        expected = nx.single_source_shortest_path(graph, node)
        assert list(Graph(graph.edges).paths_from(node).items()) == list(expected.items())


@pytest.mark.parametrize("seed", range(10))
def test_the_edges_admitted_equal_a_search_of_all_paths(seed):
    def strongly_causal(edges):
        graph = nx.DiGraph(edges)
        paths = (len(list(nx.all_simple_paths(graph, *ends))) for ends in permutations(graph, 2))
        return nx.is_directed_acyclic_graph(graph) and max(paths) <= 1

    edges = [tuple(edge) for edge in np.random.default_rng(seed).permutation(list(permutations("abcdef", 2)))[:12]]
    kept = []
    for edge in edges:
        kept += [edge] if strongly_causal([*kept, edge]) else []
    graph = Graph()
    assert [edge for edge in edges if graph.admit(*edge)] == kept
