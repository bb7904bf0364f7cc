from itertools import permutations

import numpy as np
import pytest
import statsmodels.api as sm

from pwgc_core import Dataset, infer, simulate
from pwgc_core.explanation.pair import fit_pair, standing
from pwgc_core.explanation.remarks import finding
from tests.export.examples import HOSTILE, chain


def test_the_papers_bic_is_lowest_at_the_order_that_the_test_chose():
    result = infer(simulate(n=6, length=200, seed=1).data, test="paper", p_max=6)
    fits = [fit_pair(result, a, b) for a, b in permutations(result.data.names, 2)]
    assert [int(fit.bic.argmin()) for fit in fits] == [fit.order for fit in fits]
    assert len({fit.order for fit in fits}) > 2


def test_the_fit_equals_statsmodels_on_replicates():
    rng = np.random.default_rng(0)
    series = [rng.normal(size=(length, 2)) for length in (30, 24, 3, 40)]
    for x in series:
        x[2:, 1] -= 0.9 * x[:-2, 0]
    result = infer(Dataset.from_arrays(series, ["a", "b"]), "pwgc", p_max=3)
    fit = fit_pair(result, "a", "b")

    rows = np.array([x[t - 3 : t + 1][::-1] for x in result.fit().tests.series for t in range(3, len(x))])
    own = sm.add_constant(rows[:, 1 : 1 + result.fit().tests.tester.own_order[1], 1])
    models = [sm.OLS(rows[:, 0, 1], np.hstack([own, rows[:, 1 : 1 + k, 0]])).fit() for k in range(4)]
    used = models[fit.order]
    assert (fit.order, fit.delay, fit.decisive) == (2, 2, None)
    np.testing.assert_allclose(fit.bic, [model.bic - models[0].bic for model in models], atol=1e-8)
    np.testing.assert_allclose(fit.weights, used.params[-2:])
    np.testing.assert_allclose(fit.weights + fit.margins, used.conf_int()[-2:, 1])
    np.testing.assert_allclose(fit.in_network, fit.weights)
    assert fit.statistic == pytest.approx(used.compare_f_test(models[0])[0])
    assert fit.explained == pytest.approx(1 - used.ssr / models[0].ssr)
    assert fit_pair(result, "b", "a").in_network is None


def test_one_spike_that_makes_an_edge_is_pointed_out():
    series = list(np.random.default_rng(1).normal(size=(2, 20, 2)))
    series[1][7, 0] = series[1][8, 1] = 15
    result = infer(Dataset.from_arrays(series, ["a", "b"]), "pwgc", p_max=1)
    assert result.explain("a", "b").fate == "kept"
    assert fit_pair(result, "a", "b").decisive == (1, 8)


@pytest.mark.parametrize("test", ["paper", "exact"])
def test_standing_agrees_with_the_tables_and_copies_do_no_harm(test):
    x = simulate(n=4, length=120, seed=2).data.series[0]
    result = infer(Dataset.from_arrays(np.c_[x, x[:, 0]], list("abcde")), test=test, p_max=3)
    pairs, ranking = result.pairs().set_index(["source", "target"]), result.ranking()
    for a, b, score in ranking.values:
        q_value, rank = standing(result, a, b).loc[0, ["q_value", "rank"]]
        assert q_value == pytest.approx(pairs.loc[(a, b), "q_value"], rel=1e-3)
        assert rank == 1 + (ranking["score"] > score).sum()
    copy = fit_pair(result, "a", "e")
    assert not copy.tested
    assert standing(result, "a", "e").isna().all(axis=None)


def test_the_finding_gives_the_sign_and_claims_no_edge_that_is_not_there():
    result = infer(chain(), "pwgc", p_max=1, alpha=0.001, regulators=HOSTILE[:4])

    def said(source, target):
        return finding(result, fit_pair(result, HOSTILE[source], HOSTILE[target]))

    assert (said(1, 2), said(2, 3)) == ("a href may activate *x*.", "*x* may repress =1+1.")
    assert "no clear sign" in said(3, 0) and "not tested" in said(5, 6)
    reason = result.explain(*HOSTILE[:2])
    assert "queue" in reason.text and "queue" not in reason.brief and reason.text.startswith(reason.brief)
