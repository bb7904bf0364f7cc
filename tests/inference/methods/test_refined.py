from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from statsmodels.api import OLS

from pwgc_core import compare, infer, simulate
from pwgc_core.inference.methods.refined.regression import Design, Regression
from pwgc_core.inference.pipeline import decide
from pwgc_core.scoring.metrics import edge_set
from pwgc_core.simulation.system import System


def test_conditional_tests_equal_statsmodels():
    x = simulate(5, 90, "dag", q=0.5, seed=0).data.series[0]
    terms = {4: 2, 0: 1, 2: 3}

    def fit(model):
        lags = [x[3 - k : -k, v] for v, order in model.items() for k in range(1, order + 1)]
        return OLS(x[3:, 4], np.column_stack([np.ones(87), *lags])).fit()

    ours = Regression(Design([x], 3, np.arange(5)), terms)
    for source in range(4):
        without = {v: order for v, order in terms.items() if v != source}
        expected = [-np.log(fit(without | {source: k}).compare_f_test(fit(without))[1]) for k in (1, 2, 3)]
        found = ours.members[:, list(terms).index(source)] if source in terms else ours.outsiders[:, source]
        np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-5)


def test_loops_that_peeling_cannot_hold_are_recovered():
    truth = {("a", "b"), ("b", "c"), ("a", "c"), ("d", "e"), ("e", "f"), ("f", "d")}
    coefficients = 0.3 * np.eye(6)[None]
    for source, target in truth:
        coefficients[0, "abcdef".index(source), "abcdef".index(target)] = 0.5
    data = System.from_coefficients(coefficients, np.ones(6), list("abcdef")).sample(800, np.random.default_rng(0))
    plain, refined = infer(data, "pwgc", p_max=2), infer(data, "refined", p_max=2)
    assert edge_set(refined.edges) == truth != edge_set(plain.edges)
    assert refined.layers == plain.layers


def test_what_other_alphas_found_changes_nothing():
    data = simulate(12, 80, "dag", q=0.3, seed=1).data
    first = infer(data, "refined", alpha=0.5)
    for alpha in (1e-4, 0.1):
        again, fresh = (
            decide(first.fit().tests, replace(first.settings, alpha=alpha)),
            infer(data, "refined", alpha=alpha),
        )
        assert again.edges.equals(fresh.edges) and len(fresh.edges) != len(first.edges)
        np.testing.assert_array_equal(again.fit().check.conditional, fresh.fit().check.conditional)


def test_fates_and_reasons_describe_the_final_graph():
    met = set()
    for seed in (0, 4, 6):
        sim = simulate(12, 200, "dag", q=0.5, order=2, seed=seed)
        plain, result = infer(sim.data, "pwgc", p_max=3), infer(sim.data, "refined", p_max=3)
        before, graph = edge_set(plain.edges), result.to_networkx()
        assert compare(result, sim.edges).mcc > compare(plain, sim.edges).mcc
        assert (result.edges.conditional_p_value <= np.exp(-result.fit().check.threshold)).all()
        for a, b in permutations(result.data.names, 2):
            reason = result.explain(a, b)
            outcome = {(True, True): "kept", (True, False): "removed", (False, True): "added"}
            assert reason.fate == outcome.get(((a, b) in before, graph.has_edge(a, b)), plain.explain(a, b).fate)
            assert set(reason.given) == set(graph.predecessors(b)) - {a}
            met.add(reason.fate)
    assert {"added", "removed"} <= met


@pytest.mark.parametrize("length", [6, 8, 12])
def test_very_short_correlated_series_end_with_a_model_that_they_can_carry(length):
    rng = np.random.default_rng(length)
    x = np.sin(np.arange(length)[:, None] + rng.uniform(0, 6, 40)) + 0.01 * rng.standard_normal((length, 40))
    result = infer(x, "refined", alpha=0.5)
    assert max(sum(terms.values()) for terms in result.fit().check.terms) < length - 2
    assert np.isfinite(result.ranking().score).all()
