from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from statsmodels.api import OLS

from pwgc_core import Dataset, InputError, infer, simulate
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.refit import refit

METHODS = ["pwgc", "refined", "adalasso"]


def signed(result):
    return set(zip(result.edges.source, result.edges.target, result.edges.sign, strict=True))


def driven(length=200, weight=0.9):
    x, y = np.random.default_rng(0).standard_normal((2, length))
    y[1:] += weight * x[:-1]
    return pd.DataFrame({"x": x, "y": y})


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("test", ["paper", "exact"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_arrow_points_at_the_target(method, test, sign):
    result = infer(driven(weight=0.9 * sign), method, test=test, p_max=2)
    assert signed(result) == {("x", "y", sign)}
    assert result.ranking(1).iloc[0, :2].tolist() == ["x", "y"]
    assert result.layers == ([] if method == "adalasso" else [["x"], ["y"]])
    assert list(result.to_networkx().edges) == [("x", "y")]


@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize("test", ["paper", "exact"])
@pytest.mark.parametrize("seed", range(3))
def test_order_and_units_change_nothing(method, test, seed):
    rng = np.random.default_rng(seed)
    data = simulate(12, 60, "dag", q=0.2, order=2, replicates=3, seed=seed).data
    order, scale = rng.permutation(12), 10 ** rng.uniform(-8, 8, 12)
    other = Dataset.from_arrays([(x[:, order] + 7) * scale for x in data.series[::-1]], np.array(data.names)[order])
    a, b = (infer(d, method, test=test, p_max=3) for d in (data, other))
    assert signed(a) == signed(b) != set()
    assert list(map(set, a.layers)) == list(map(set, b.layers))
    np.testing.assert_allclose(b.scores, a.scores[np.ix_(order, order)], atol=0.2)


def test_a_lag_never_reaches_across_two_series():
    rng = np.random.default_rng(0)
    series = rng.standard_normal((150, 4, 2))
    series[1:, 0, 1] = series[:-1, -1, 0] = 30 * rng.standard_normal(149)  # linked only across the joins
    assert len(infer(np.concatenate(series), "pwgc", p_max=1).edges) == 1
    for test in ("paper", "exact"):
        assert infer(list(series), p_max=1, test=test).edges.empty


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("test", ["paper", "exact"])
def test_constant_identical_and_noiseless_columns_do_not_stop_the_rest(method, test):
    table = driven().assign(flat=3.0, line=np.arange(200.0), a=np.random.default_rng(1).standard_normal(200))
    result = infer(table.assign(copy=table.a), method, test=test, p_max=2)
    assert ("x", "y", 1) in signed(result)
    assert result.explain("a", "copy").fate == "not_tested"
    assert "constant" in result.explain("flat", "y").text
    assert np.isfinite(result.ranking().score).all()


def test_no_edges_says_why_and_what_to_try():
    result = infer(np.random.default_rng(0).standard_normal((12, 5)), "pwgc")
    assert result.edges.empty
    assert "no pair is significant" in result.notes[-1] and "Try" in result.notes[-1]


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (np.zeros((0, 3)), {}, "shape"),
        (driven()[["x"]], {}, "two"),
        (driven(4), {}, "at least 6"),
        (driven().assign(y="text"), {}, "not a table of numbers"),
        (driven().assign(y=np.inf), {}, "infinite"),
        ("table.csv", {}, "read_table"),
        (driven(), {"alpha": 1}, "between 0 and 1"),
        (driven(), {"p_max": 1.5}, "whole number"),
        (driven(), {"method": "best"}, "pwgc, refined, adalasso"),
        (driven(), {"regulators": ["z"]}, "None of the 1 listed"),
    ],
)
def test_bad_input_is_explained(data, keywords, message):
    with pytest.raises(InputError, match=message):
        infer(data, **keywords)


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean x"):
        infer(driven(), "pwgc").explain("X", "y")


def test_the_refit_is_least_squares():
    x = standardise(simulate(3, 80, seed=0).data.series)[0]
    model = refit([x], 3, np.array([0, 1]), np.array([2, 2]), np.array([1, 3]), np.array([1, 1, 2]))
    terms = [(2, 1), (2, 2), (0, 1), (1, 1), (1, 2), (1, 3)]
    fit = OLS(x[3:, 2], np.column_stack([np.ones(77), *(x[3 - k : -k, v] for v, k in terms)])).fit()
    ours = [model.intercept[2], *model.own[2, :2], model.coefficients[0, 0], *model.coefficients[1]]
    np.testing.assert_allclose(ours, fit.params, atol=1e-9)
    np.testing.assert_allclose(model.residuals([x])[0][:, 2], fit.resid, atol=1e-9)


def test_more_coefficients_than_samples_are_regularised():
    x = np.random.default_rng(0).standard_normal((10, 9))
    model = refit([x], 2, np.arange(8), np.full(8, 8), np.full(8, 2), np.ones(9, int))
    assert model.regularised == [8]
    assert 0 < np.abs(model.coefficients).max() < 1


def test_five_callers_at_once_get_the_same_result():
    data = simulate(30, 120, seed=0).data
    with ThreadPoolExecutor(5) as pool:
        rankings = list(pool.map(lambda _: infer(data, "refined", p_max=3).ranking(), range(5)))
    for ranking in rankings[1:]:
        pd.testing.assert_frame_equal(ranking, rankings[0])
