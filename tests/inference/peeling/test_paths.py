import networkx as nx
import pytest

from pwgc_core.inference.peeling.paths import neighbours, shortest_paths


@pytest.mark.parametrize("seed", range(5))
def test_the_paths_and_their_order_are_those_of_networkx(seed):
    graph = nx.gnp_random_graph(25, 0.08, seed, directed=True)
    for node in graph:
        expected = nx.single_source_shortest_path(graph, node)
        assert list(shortest_paths(neighbours(graph.edges), node).items()) == list(expected.items())
