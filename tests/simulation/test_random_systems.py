import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.linalg import solve_discrete_lyapunov

from pwgc_core import InputError, simulate
from pwgc_core.simulation.random_systems import TABLE_RADIUS, random_filters, random_system


def graph_of(system):
    return nx.DiGraph([(a, b) for a, b in zip(system.sources, system.targets, strict=True) if a != b])


def test_a_tree_is_strongly_causal_and_its_labels_hide_its_order():
    system = simulate(200, 2, seed=0).system
    graph = graph_of(system)
    assert len(graph) == 200 and nx.is_tree(graph.to_undirected())
    assert 0.35 < np.mean([a < b for a, b in graph.edges]) < 0.65
    assert (system.sources == system.targets).sum() == 200


def test_trees_are_uniform():
    rng = np.random.default_rng(0)
    trees = [graph_of(random_system(4, "scg", 0, 1, 0.5, rng)) for _ in range(800)]
    stars = sum(max(degree for _, degree in tree.degree) == 3 for tree in trees)
    assert stats.binomtest(stars, 800, 4 / 16).pvalue > 0.01  # 4 of the 16 labelled trees are stars


def test_a_dag_joins_each_unordered_pair_with_chance_q():
    graph = graph_of(simulate(100, 2, "dag", q=0.08, seed=0).system)
    assert nx.is_directed_acyclic_graph(graph)
    assert stats.binomtest(graph.number_of_edges(), 4950, 0.08).pvalue > 0.01


@pytest.mark.parametrize("radius", [0.75, TABLE_RADIUS])
def test_filters_have_one_real_root_and_two_pairs_uniform_on_the_disc(radius):
    roots = np.array([np.roots([1, *-row]) for row in random_filters(500, 5, radius, np.random.default_rng(0))])
    real, upper = roots[roots.imag == 0].real, roots[roots.imag > 0]
    assert (len(real), len(upper)) == (500, 1000)
    for uniform in ((real + 0.75) / 1.5, np.abs(upper) ** 2 / radius**2, np.angle(upper) / math.pi):
        assert uniform.max() <= 1 and stats.kstest(uniform, "uniform").pvalue > 0.01


def test_noise_variance_is_a_half_plus_an_exponential():
    assert stats.kstest(simulate(1000, 2, seed=0).noise, stats.expon(0.5, 0.5).cdf).pvalue > 0.01


def test_the_series_obey_their_coefficients():
    drawn = simulate(4, 20_000, "dag", q=0.7, order=3, seed=1)
    (values,) = drawn.data.series
    past = np.hstack([values[3 - lag : -lag] for lag in (1, 2, 3)])
    errors = values[3:] - past @ drawn.coefficients.reshape(12, 4)
    np.testing.assert_allclose(np.cov(errors.T), np.diag(drawn.noise), atol=0.05)
    assert np.abs(np.corrcoef(errors.T, past.T)[:4, 4:]).max() < 0.03
    found = {(f"x{a + 1}", f"x{b + 1}") for a, b in np.argwhere(drawn.coefficients.any(axis=0)) if a != b}
    assert found == set(zip(drawn.edges["source"], drawn.edges["target"], strict=True))


def test_the_first_point_is_already_stationary():
    drawn = simulate(3, 2, order=1, replicates=150, seed=4)
    stationary = solve_discrete_lyapunov(drawn.coefficients[0].T, np.diag(drawn.noise))
    first = np.array([values[0] for values in drawn.data.series])
    np.testing.assert_allclose(first.var(axis=0), stationary.diagonal(), rtol=0.3)


def test_a_seed_fixes_the_system_and_a_longer_series_continues_a_shorter_one():
    short, long, other = simulate(5, 20, seed=7), simulate(5, 40, seed=7), simulate(5, 20, seed=8)
    np.testing.assert_array_equal(short.data.series[0], long.data.series[0][:20])
    assert not np.array_equal(short.coefficients, other.coefficients)


@pytest.mark.parametrize(
    "keywords, message",
    [
        ({"n": 1}, "n is 1"),
        ({"length": 2.5}, "whole number"),
        ({"seed": -1}, "seed is -1"),
        ({"topology": "ring"}, "scg, dag"),
        ({"q": 0.1}, "'dag' only"),
        ({"topology": "dag", "q": 2}, "between 0 and 1"),
        ({"radius": 1}, "stable"),
        ({"n": 10**6, "length": 10**6}, "Lower n"),
    ],
)
def test_bad_arguments_are_explained(keywords, message):
    with pytest.raises(InputError, match=message):
        simulate(**keywords)
