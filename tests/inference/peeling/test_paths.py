import networkx as nx
import pytest

from pwgc_core.inference.peeling.paths import Graph


@pytest.mark.parametrize("seed", range(5))
def test_the_paths_and_their_order_are_those_of_networkx(seed):
    graph = nx.gnp_random_graph(25, 0.08, seed, directed=True)
    for node in graph:
        expected = nx.single_source_shortest_path(graph, node)
        assert list(Graph(graph.edges).paths_from(node).items()) == list(expected.items())
