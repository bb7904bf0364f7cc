from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from benchmarks.generators import linear
from pwgc_core import Dataset, InputError, infer
from pwgc_core.inference.course import course_basis, replicate_groups
from pwgc_core.notes import coded


def test_the_adjusted_test_is_the_f_test_with_a_mean_for_each_time_point():
    data = linear(3, 12, 1, n=4, course="mixed").data
    now, before = (np.vstack([values[part] for values in data.series]) for part in (slice(1, None), slice(-1)))
    means = np.tile(np.eye(11), (3, 1))
    for pair in infer(data, adjust="course", p_max=1).pairs().itertuples():
        source, target = data.names.index(pair.source), data.names.index(pair.target)
        fit = sm.OLS(now[:, target], np.c_[before[:, [source, target]], means]).fit()
        assert pair.p_value == pytest.approx(fit.pvalues[0])


def test_the_conditional_check_and_the_weights_are_given_the_course_too():
    data = linear(4, 20, 0, n=2, course="trend").data
    edge = infer(data, "refined", adjust="course", p_max=1).edges.iloc[0]
    values = np.array(data.series) / np.vstack(data.series).std(axis=0)
    fit = sm.OLS(values[:, 1:, 1].ravel(), np.c_[values[:, :-1].reshape(-1, 2), np.tile(np.eye(19), (4, 1))]).fit()
    assert (edge.weight, edge.conditional_p_value) == pytest.approx((fit.params[0], fit.pvalues[0]), rel=1e-3)


def test_one_series_loses_a_smooth_curve_of_a_quarter_of_its_points():
    basis = course_basis(linear(1, 48, 0, n=2).data, 2)
    cubic = np.linspace(-1, 2, 46) ** 3
    assert basis @ basis.T == pytest.approx(np.eye(12)) and cubic @ basis.T @ basis == pytest.approx(cubic)


@pytest.mark.parametrize(("replicates", "length"), [(3, 12), (1, 48)])
@pytest.mark.parametrize("method", ["pwgc", "refined"])
def test_a_shared_course_is_named_and_can_be_taken_out(replicates, length, method):
    data = linear(replicates, length, 0, n=30, linked=False, course="cycle").data
    plain, adjusted = infer(data, method), infer(data, method, adjust="course")
    (caution,) = coded(plain.notes, "shared_course")
    assert len(plain.edges) > 3 and caution.severity == "warning"
    assert [remedy.options for remedy in caution.remedies] == [{"method": "bayes"}, {"adjust": "course"}]
    assert len(adjusted.edges) <= 1 and not coded(adjusted.notes, "shared_course")
    assert not coded(infer(linear(replicates, length, 0, n=30, linked=False).data, "pwgc").notes, "shared_course")


@pytest.mark.parametrize("method", ["pwgc", "refined"])
def test_a_spline_does_not_buy_own_lags_that_the_series_lack(method):
    result = infer(linear(1, 120, 0, n=30, linked=False).data, method, adjust="course")
    assert np.median(result.fit().tests.tester.own_order) == 1 and len(result.edges) <= 3


@pytest.mark.parametrize("labels", [["jan", "feb", "mar"], ["a1", "b1", "c7"]])
def test_renaming_replicates_changes_no_number(labels):
    data = linear(3, 12, 0, n=15, course="mixed").data
    assert infer(replace(data, labels=labels)).ranking().equals(infer(data).ranking())


def test_numbered_series_of_different_conditions_are_no_replicates():
    series = linear(2, 12, 0, n=4).data.series
    assert replicate_groups(Dataset.from_arrays(series, labels=["swi4", "swi5"], conditions=["a", "b"])).tolist() == [
        0,
        1,
    ]


def test_replicates_are_grouped_by_condition_and_by_course():
    wild, mutant = (linear(2, 12, seed, n=40, linked=False, course="mixed").data.series for seed in (0, 2))
    labels = ["wt_a", "wt_b", "ko rep 1", "ko rep 2"]
    assert replicate_groups(Dataset.from_arrays(wild * 2, labels=labels)).tolist() == [0, 0, 1, 1]
    assert replicate_groups(Dataset.from_arrays([wild[0], *mutant, wild[1]])).tolist() == [0, 1, 1, 0]
    assert not replicate_groups(linear(6, 12, 0, n=40, course="mixed").data).any()


@pytest.mark.parametrize(
    ("settings", "message"), [({"test": "paper"}, "exact test"), ({"method": "adalasso"}, "adjust")]
)
def test_an_adjustment_that_cannot_be_made_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        infer(linear(1, 120, 0, n=3).data, adjust="course", **settings)
