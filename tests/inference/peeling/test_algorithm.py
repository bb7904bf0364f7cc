import math
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from pwgc_core import infer, simulate
from pwgc_core.inference.pairwise.threshold import Threshold
from pwgc_core.inference.peeling import algorithm, candidates, queues
from pwgc_core.inference.peeling.algorithm import peel
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.inference.peeling.paths import as_ends, as_pairs


def naive_peeling(evidence, bar, drop_both, forbidden=(), required=()):
    """Algorithm 2 word for word, with networkx counting the paths."""
    nodes, evidence = range(len(evidence)), evidence.copy()
    for pair in forbidden:
        evidence[pair] = 0
    candidates = [
        (a, b)
        for a, b in permutations(nodes, 2)
        if evidence[a, b] >= bar and evidence[b, a] < (bar if drop_both else evidence[a, b])
        if (a, b) not in required and (b, a) not in required
    ]
    graph, left, layers = nx.empty_graph(nodes, nx.DiGraph), set(nodes), []

    def try_to_add(edges):
        for edge in edges:
            graph.add_edge(*edge)
            if not is_strongly_causal(graph):
                graph.remove_edge(*edge)

    try_to_add(required)
    while left:
        ready = [v for v in sorted(left) if left.isdisjoint(graph.predecessors(v))]
        weight = {v: sum(1 - math.exp(-evidence[a, b]) for a, b in candidates if b == v and a in left) for v in ready}
        ceiling = math.ceil(min(weight.values()))
        layer = [v for v in weight if weight[v] < ceiling] or [v for v in weight if weight[v] <= ceiling]
        try_to_add(sorted(((a, b) for a, b in candidates if b in layer and a not in left), key=lambda e: -evidence[e]))
        layers.append(layer)
        left -= set(layer)
    return layers, set(graph.edges)


def is_strongly_causal(graph):
    if not nx.is_directed_acyclic_graph(graph):
        return False
    paths = np.linalg.inv(np.eye(len(graph)) - nx.to_numpy_array(graph, weight=None))
    return paths.max() < 1.5


@pytest.mark.parametrize("drop_both", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_equals_the_algorithm_written_naively(seed, drop_both, monkeypatch):
    if seed % 2:  # as for large data
        monkeypatch.setattr(queues, "_LONG_QUEUE", 1)
        monkeypatch.setattr(candidates, "_BLOCK", 5)
        for module in (algorithm, candidates, queues):
            monkeypatch.setattr(module, "rows_at_a_time", lambda n: 4)
    rng = np.random.default_rng(seed)
    evidence = rng.exponential(rng.uniform(1, 3), (14, 14)).astype(np.float32)
    np.fill_diagonal(evidence, np.nan)
    found = peel(evidence, evidence, Threshold(0.05, "bh", 182, 0, 4.0), drop_both=drop_both)
    expected, edges = naive_peeling(evidence, 4.0, drop_both)
    assert [layer.tolist() for layer in found.layers] == expected
    assert set(zip(found.sources.tolist(), found.targets.tolist(), strict=True)) == edges


@pytest.mark.parametrize("seed", range(60))
def test_obeys_the_users_pairs_as_the_naive_algorithm_does(seed, monkeypatch):
    monkeypatch.setattr(queues, "_LONG_QUEUE", [1, 100][seed % 2])
    rng, drop_both = np.random.default_rng(seed), seed % 3 == 0
    evidence = rng.exponential(rng.uniform(1.2, 3), (12, 12)).astype(np.float32)
    np.fill_diagonal(evidence, np.nan)
    pairs = list(map(tuple, rng.permutation(list(permutations(range(12), 2))).tolist()))
    forbidden, required = pairs[: rng.integers(30)], pairs[-rng.integers(1, 10) :]
    listed = {"forbidden": as_ends(forbidden), "required": as_ends(required)}
    found = peel(evidence, evidence, Threshold(0.05, "bh", 132, 0, 4.0), drop_both=drop_both, **listed)
    layers, edges = naive_peeling(evidence, 4.0, drop_both, forbidden, required)
    assert [layer.tolist() for layer in found.layers] == layers
    assert {*as_pairs(found.held), *as_pairs((found.sources, found.targets))} == edges
    assert as_pairs(np.nonzero(found.fate == Fate.REQUIRED)) == sorted(required)
    assert as_pairs(np.nonzero(found.fate == Fate.FORBIDDEN)) == sorted(forbidden)
    # The paths that are blamed are in the graph, and they alone leave no room for the candidate.
    for pair in as_pairs(np.nonzero(np.isin(found.fate, (Fate.INDIRECT, Fate.CONFOUNDED)))):
        blamed = {edge for path in found.paths(*pair) for edge in pairwise(path)}
        assert blamed <= edges and not is_strongly_causal(nx.DiGraph([*blamed, pair]))


def random_result(seed):
    data = simulate(14, [60, 300][seed % 2], "dag", q=0.25, order=2, seed=seed).data
    return infer(data, alpha=0.3, p_max=3, bidirectional=["stronger", "drop"][seed % 3 == 2])


def test_the_graph_is_strongly_causal_and_every_reason_is_true_of_it():
    met = set()
    for result in map(random_result, range(10)):
        graph, bar = result.to_networkx(), result.threshold.evidence
        assert is_strongly_causal(graph)
        assert sum(result.counts.values()) == 14 * 13
        for a, b in permutations(result.data.names, 2):
            reason, pair = result.explain(a, b), (result.index(a), result.index(b))
            met.add(reason.fate)
            assert (reason.fate == "kept") == graph.has_edge(a, b)
            assert (reason.fate == "not_significant") == (result.evidence[pair] < bar)
            assert all(graph.has_edge(*edge) for path in reason.paths for edge in pairwise(path))
            if reason.fate == "indirect":
                assert (reason.path[0], reason.path[-1]) == (a, b)
                assert " → ".join(reason.path) in reason.text
            elif reason.fate == "confounded":
                assert [(path[0], path[-1]) for path in reason.paths] == [(reason.ancestor, a), (reason.ancestor, b)]
                assert not nx.has_path(graph, a, b)
            elif reason.fate == "bidirectional":
                assert result.evidence[pair[::-1]] >= bar or f"{b} → {a} is stronger" in reason.text
                assert not graph.has_edge(a, b)
            elif reason.fate in ("backward", "kept"):
                assert (graph.nodes[a]["layer"] < graph.nodes[b]["layer"]) == (reason.fate == "kept")
    assert met == {fate.key for fate in Fate} - {"not_tested", "added", "removed", "required", "forbidden"}
