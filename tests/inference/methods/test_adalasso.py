import math

import numpy as np
import pytest
from sklearn.linear_model import Ridge, lasso_path

from pwgc_core import InputError, compare, infer, simulate
from pwgc_core.inference.lags import standardise
from pwgc_core.inference.methods import adalasso
from pwgc_core.scoring.metrics import edge_set


def regression(samples, size=8, seed=0):
    rng = np.random.default_rng(seed)
    rows = rng.standard_normal((size, samples)) + 0.7 * rng.standard_normal(samples)
    rows -= rows.mean(axis=1, keepdims=True)
    response = rows[0] - 0.6 * rows[3] + 0.3 * rows[5] + 0.5 * rng.standard_normal(samples)
    return adalasso._Inputs.of(rows[:, None]), response - response.mean()


@pytest.mark.parametrize("samples, size", [(60, 8), (20, 30)])
def test_the_pilot_is_ridge_with_the_best_cross_validation_score(samples, size):
    inputs, y = regression(samples, size)
    x = inputs.rows.T

    def score(penalty):
        hat = x @ np.linalg.solve(x.T @ x + penalty * np.eye(size), x.T)
        return np.sum((y - hat @ y) ** 2) / (samples - 1 - np.trace(hat)) ** 2

    best = min(samples * np.logspace(-4, 2, 13), key=score)
    found, error = adalasso._pilot(inputs.svd, y)
    np.testing.assert_allclose(found, Ridge(best).fit(x, y).coef_, atol=1e-9)
    assert error == pytest.approx(score(best) * samples**2)


@pytest.mark.parametrize("with_gram", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_the_choice_equals_a_search_by_coordinate_descent(seed, with_gram):
    inputs, y = regression(60, seed=seed)
    x, weights, price = inputs.rows.T, np.random.default_rng(seed).uniform(0.5, 2, 8), math.log(60)

    path = lasso_path(x * weights, y, alphas=np.logspace(1, -3, 400), tol=1e-10, max_iter=100_000)[1]

    def refitted(support):
        found = np.zeros(8)
        found[support] = np.linalg.lstsq(x[:, support], y)[0]
        return found

    fits = [refitted(support) for support in np.unique(path.T != 0, axis=0)]
    sizes = np.count_nonzero(fits, axis=1)
    best = fits[np.argmin(60 * np.log(((y - fits @ x.T) ** 2).sum(axis=1)) + price * sizes * 60 / (59 - sizes))]
    inputs = inputs if with_gram else inputs._replace(gram=None)
    np.testing.assert_allclose(adalasso._select(inputs, y, weights, price, 1e9), best, atol=1e-9)


def test_a_long_path_is_followed_to_its_best_model():
    rng = np.random.default_rng(0)
    rows = rng.standard_normal((100, 400))
    y = rows[:70].sum(axis=0) + 0.1 * rng.standard_normal(400)
    inputs = adalasso._Inputs.of(rows[:, None])
    found = adalasso._select(inputs, y, np.ones(100), 15, adalasso._pilot(inputs.svd, y)[1])
    assert found[:70].all() and np.count_nonzero(found) < 80


def test_it_recovers_a_graph_with_several_paths_and_fits_it_by_least_squares():
    drawn = simulate(8, 2000, "dag", q=0.4, order=2, radius=0.6, seed=1)
    result = infer(drawn.data, "adalasso", p_max=3)
    assert compare(result, drawn.edges).mcc > 0.9
    model, (values,) = result.fit().model, standardise(drawn.data.series)
    (errors,) = model.residuals([values])
    np.testing.assert_allclose(errors.mean(axis=0), 0, atol=1e-9)
    for edge, lag in zip(*model.coefficients.nonzero(), strict=True):
        assert abs(errors[:, model.targets[edge]] @ values[2 - lag : -1 - lag, model.sources[edge]]) < 1e-6


def test_units_and_column_order_do_not_matter():
    values = simulate(8, 150, seed=2).data.series[0]
    found = infer(values, "adalasso", p_max=5).fit().model
    mirrored = infer((values * np.logspace(-6, 6, 8) + 3)[:, ::-1], "adalasso", p_max=5).fit().model
    assert len(found.sources) > 3
    assert set(zip(found.sources, found.targets, strict=True)) == set(
        zip(7 - mirrored.sources, 7 - mirrored.targets, strict=True)
    )


def test_it_heeds_regulators_survives_a_copy_and_says_that_it_has_no_peeling():
    drawn = simulate(6, 300, seed=3)
    source, target = drawn.edges.loc[0, ["source", "target"]]
    listed = infer(drawn.data, "adalasso", p_max=5, regulators=[source])
    assert set(listed.edges["source"]) == {source} and (source, target) in edge_set(listed.edges)
    assert "no peeling" in listed.explain(source, target).text
    assert listed.explain(target, source).fate == "not_tested"
    values = drawn.data.series[0]
    copied = infer(np.c_[values, values[:, 0], np.ones(300)], "adalasso", p_max=5)
    assert len(copied.edges) >= 4 and np.isfinite(copied.fit().model.coefficients).all()


def test_too_much_work_is_refused(monkeypatch):
    monkeypatch.setattr(adalasso, "MOST_WORK", 1000)
    with pytest.raises(InputError, match="Keep fewer variables"):
        infer(simulate(6, 100).data, "adalasso")
