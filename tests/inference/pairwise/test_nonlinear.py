import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from pwgc_core import Dataset, InputError, infer
from pwgc_core.inference.pairwise.splines import spline_basis


def linked(shape, seed=0, length=300, delay=2):
    """x drives y through `shape`, and z stands apart."""
    noise = np.random.default_rng(seed).standard_normal((length, 3))
    x, z = lfilter([0.9], [1, -0.4], noise[:, [0, 2]], axis=0).T
    drive = np.roll(shape(x), delay)
    y = lfilter([1], [1, -0.4], 1.5 * drive / drive.std() + noise[:, 1])
    return Dataset.from_arrays(np.c_[x, y, z], ["x", "y", "z"])


@pytest.mark.parametrize(
    ("shape", "sign"),
    [
        (np.square, 0),
        (lambda x: -np.abs(x), 0),
        (lambda x: np.sin(2.5 * x), 0),
        (lambda x: x, 1),
        (lambda x: -1.0 * (x > 0.3), -1),
        (lambda x: np.maximum(x, 0), 1),
    ],
)
def test_it_finds_the_link_and_signs_only_monotone_ones(shape, sign):
    edges = infer(linked(shape), test="nonlinear", p_max=4, alpha=0.01).edges
    assert edges[["source", "target", "sign"]].to_numpy().tolist() == [["x", "y", sign]]
    assert np.isnan(edges.weight[0]) == (sign == 0) and edges.order[0] >= 2


def test_its_statistic_is_the_f_test_of_the_splines_on_the_scores():
    tests = infer(linked(np.square), test="nonlinear", p_max=3).fit().tests
    found, scores, own = tests.statistics([0], [1]), tests.tester._rows[1][0], tests.tester.own_past(1)
    splines = tests.tester.splines(0)[:, : found.order[0]].reshape(len(own), -1)
    f, p_value, _ = sm.OLS(scores, np.c_[own, splines]).fit().compare_f_test(sm.OLS(scores, own).fit())
    np.testing.assert_allclose([found.statistic[0], found.evidence[0]], [f, -np.log(6 * p_value)], rtol=1e-6)


@pytest.mark.parametrize("draw", ["standard_normal", "standard_cauchy", "lognormal", "poisson", "exp"])
def test_independent_series_give_small_p_values_no_more_often_than_chance(draw):
    rng = np.random.default_rng(1)
    if draw == "poisson":
        values = rng.poisson(0.2, (200, 30)).astype(float)
    elif draw == "exp":
        values = np.exp(lfilter([1], [1, -0.7], rng.standard_normal((200, 30)), axis=0))
    else:
        values = lfilter([1], [1, -0.6], getattr(rng, draw)(size=(200, 30)), axis=0)
    result = infer(values, test="nonlinear", p_max=3)
    assert len(result.edges) <= 1 and np.mean(result.evidence > -np.log(0.01)) < 0.02


def test_the_targets_own_bend_is_not_credited_to_a_source_that_mirrors_it():
    rng, y = np.random.default_rng(2), np.zeros(500)
    for t in range(1, 500):
        y[t] = 2 * np.cos(1.2 * y[t - 1]) + 0.5 * rng.standard_normal()
    data = np.c_[np.cos(1.2 * y) + 0.3 * rng.standard_normal(500), y]
    assert infer(data, test="exact", p_max=2).fit().tests.evidence[0, 1] > 20
    assert infer(data, test="nonlinear", p_max=2).fit().tests.evidence[0, 1] < 4


def test_few_distinct_values_copies_and_uneven_replicates():
    assert np.count_nonzero(spline_basis(np.tile([0.0, 1.0], 20)).any(axis=0)) == 1
    values = linked(np.abs).series[0]
    values = np.c_[values, values[:, 2], values[:, 0] > 0]
    result = infer([values[:200], values[200:298], values[298:]], test="nonlinear", p_max=2, alpha=1e-4)
    assert np.isnan(result.evidence[[2, 3], [3, 2]]).all() and result.threshold.tested == 18
    assert result.edges.sign.tolist() == [0] and len(result.ranking()) == 18


def test_it_says_what_it_cannot_do():
    with pytest.raises(InputError, match=r"needs 24 time points.*have 18"):
        infer(linked(np.abs, length=20), test="nonlinear")
    for method in ("refined", "adalasso"):
        with pytest.raises(InputError, match="fits straight lines"):
            infer(linked(np.abs), method, test="nonlinear")
    assert "curves for 2 lags" in " ".join(infer(linked(np.abs, length=36), test="nonlinear").notes)


def test_a_target_with_no_noise_is_not_tested():
    values = np.c_[linked(np.abs).series[0], np.sin(np.arange(300) / 3)]
    assert np.isnan(infer(values, test="nonlinear", p_max=3).fit().tests.evidence[:, 3]).all()
