from itertools import permutations

import numpy as np
import pytest
import statsmodels.api as sm

from pwgc_core import Dataset, infer, simulate
from pwgc_core.explanation.pair import fates_along_alpha, fit_pair, standing
from pwgc_core.explanation.remarks import finding, hurdles, remarks
from pwgc_core.figures.network.pair import fate_words
from pwgc_core.inference.peeling.fates import Fate
from pwgc_core.samples import SAMPLES
from pwgc_core.scoring.metrics import edge_set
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


def test_the_cut_of_the_error_and_the_statistic_come_from_one_fit():
    """With the course taken out, that fit has a mean for each time point."""
    rng = np.random.default_rng(3)
    series = rng.normal(size=(6, 12, 2)) + 4 * np.sin(np.arange(12) / 2)[:, None]
    result = infer(Dataset.from_arrays(list(series), ["a", "b"]), "pwgc", p_max=1, adjust="course")
    now, (source, own) = series[:, 1:, 1].ravel(), series[:, :-1].reshape(-1, 2).T
    columns = np.c_[np.tile(np.eye(11), (6, 1)), own, source]
    without, full = sm.OLS(now, columns[:, :-1]).fit(), sm.OLS(now, columns).fit()
    fit = fit_pair(result, "a", "b")
    assert fit.statistic == pytest.approx(full.compare_f_test(without)[0])
    assert fit.explained == pytest.approx(1 - full.ssr / without.ssr)
    assert fit.weights[0] / fit.margins[0] == pytest.approx(full.params[-1] / np.ptp(full.conf_int()[-1]) * 2)


@pytest.mark.parametrize("test", ["paper", "nonlinear", "state-space"])
def test_under_every_test_a_larger_statistic_cuts_more_of_the_error(test):
    result = infer(chain(length=200), test=test, p_max=1)
    fits = sorted((fit_pair(result, *pair) for pair in result.edges.iloc[:, :2].values), key=lambda fit: fit.statistic)
    cuts = [fit.explained for fit in fits]
    assert len(cuts) > 2 and cuts == sorted(cuts) and 0 < cuts[0] < cuts[-1] < 1


def test_what_is_said_of_the_conditional_check_is_what_it_does():
    data, said = SAMPLES[0].data(), {"adds it": set(), "removes it": set()}
    result, checked = (infer(data, method, alpha=0.3) for method in ("pwgc", "refined"))
    for pair in permutations(data.names, 2):
        for text, _ in remarks(result, fit_pair(result, *pair)):
            if "conditional check" in text:
                said[text.split("conditional check ")[1].rstrip(".")].add(pair)
    before, after = edge_set(result.edges), edge_set(checked.edges)
    assert said == {"adds it": after - before, "removes it": before - after} and said["adds it"]


@pytest.mark.parametrize("settings", [{"method": "pwgc"}, {"rounds": 2}, {"method": "refined"}, {"method": "bayes"}])
def test_the_fate_along_alpha_is_that_of_a_run_at_each(settings):
    data, alphas, changing = simulate(n=5, length=50, topology="dag", q=0.6, order=1, seed=4).data, (1e-6, 0.05, 0.5), 0
    runs = {alpha: infer(data, alpha=alpha, p_max=1, **settings) for alpha in alphas}
    for pair in permutations(data.names, 2):
        found = dict(fates_along_alpha(runs[0.05], fit_pair(runs[0.05], *pair), alphas))
        expected = {alpha: Fate[run.explain(*pair).fate.upper()] for alpha, run in runs.items()}
        assert all(fate_words(runs[0.05], found[alpha]) == fate_words(runs[0.05], expected[alpha]) for alpha in alphas)
        changing += len(set(found.values())) > 1
    assert changing


def test_the_users_pairs_have_no_strip_and_no_second_opinion():
    result = infer(SAMPLES[0].data(), "pwgc", require=[("regC", "pumF")], forbid=[("regB", "enzE")])
    required, forbidden = fit_pair(result, "regC", "pumF"), fit_pair(result, "regB", "enzE")
    assert finding(result, required) == "You required that regC regulates pumF."
    assert finding(result, forbidden) == "You ruled out that regB regulates enzE."
    for fit in (required, forbidden):
        assert not (list(fates_along_alpha(result, fit, [0.1])) or remarks(result, fit) or hurdles(result, fit))
