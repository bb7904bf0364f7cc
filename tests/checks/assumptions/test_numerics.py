"""The measurements behind the assumptions, against statsmodels, scipy, networkx or plain least squares."""

import numpy as np
import pytest
from scipy.stats import pearsonr
from statsmodels.regression.linear_model import OLS
from statsmodels.stats.diagnostic import acorr_breusch_godfrey, het_breuschpagan

from pwgc_core.checks.assumptions.delays import longer_delays
from pwgc_core.checks.assumptions.residuals import Course, Regressions, Residuals
from pwgc_core.checks.assumptions.time_basis import TimeBasis
from tests.checks.examples import simulated

BASIS = TimeBasis([np.arange(12.0), np.arange(9.0), np.arange(12.0)])
VALUES = np.random.default_rng(0).standard_normal((33, 4))


def regressions(result):
    return Regressions(result.fit().tests, result.fit().model)


@pytest.mark.parametrize("design", [(1, 250), (4, 20)])
def test_the_errors_are_those_of_the_fitted_network(design):
    result, _ = simulated("tree", *design)
    errors = np.concatenate(result.fit().model.residuals(result.fit().tests.series))
    np.testing.assert_allclose(
        Residuals.of(regressions(result)).errors, errors / np.linalg.norm(errors, axis=0), atol=1e-8
    )


@pytest.mark.filterwarnings("ignore::FutureWarning")  # statsmodels is changing its return type
def test_whiteness_and_spread_equal_statsmodels():
    result, _ = simulated("tree", 1, 80, genes=6)
    errors = Residuals.of(regressions(result))
    fits = [OLS(*regressions(result).columns(gene, errors.p_max)).fit() for gene in errors.genes]
    expected = [acorr_breusch_godfrey(fit, nlags=errors.serial_lags)[3] for fit in fits]
    np.testing.assert_allclose(errors.serial_correlation().p_values, expected, rtol=1e-7)
    parabola = np.vander(np.arange(len(errors.step), dtype=float), 3)
    expected = [het_breuschpagan(fit.resid, parabola)[3] for fit in fits]
    np.testing.assert_allclose(errors.heteroscedasticity().p_values, expected, rtol=1e-7)


def test_earlier_errors_never_come_from_another_replicate():
    errors = Residuals.of(regressions(simulated("tree", 4, 20)[0]))
    own, earlier = errors.errors.reshape(4, 18, -1), errors.earlier(2).reshape(4, 18, -1)
    assert not earlier[:, :2].any() and (earlier[:, 2:] == own[:, :-2]).all()


def test_same_time_correlation_is_pearsons():
    both = np.random.default_rng(1).standard_normal((40, 2)) @ [[1, 0.5], [0, 1]]
    both -= both.mean(axis=0)
    errors = Residuals(
        np.arange(2), both / np.linalg.norm(both, axis=0), [np.ones((40, 1))] * 2, np.arange(40), 1, Course()
    )
    expected = pearsonr(*both.T)
    assert errors.correlations()[0, 1] == pytest.approx(expected.statistic)
    assert errors.cross_correlation().p_values == pytest.approx(4 * expected.pvalue)


def test_the_bic_curve_and_its_test_equal_statsmodels():
    result, _ = simulated("delays", 1, 60, genes=5)
    found, p_max = longer_delays(regressions(result)), result.p_max
    longest = found.bic.shape[1] - 1
    assert longest == 2 * p_max and len(found.edges) >= 2
    for row, edge in enumerate(found.edges):
        source, target = result.sources[edge], result.targets[edge]
        values, rest = regressions(result).columns(target, longest, without=source)
        lags = [result.fit().tests.series[0][longest - lag : -lag, source] for lag in range(1, longest + 1)]
        fits = [OLS(values, np.column_stack([rest, *lags[:order]])).fit() for order in range(longest + 1)]
        np.testing.assert_allclose(found.bic[row], [fit.bic - fits[0].bic for fit in fits], atol=1e-7)
        assert found.scores.p_values[row] == pytest.approx(fits[-1].compare_f_test(fits[p_max])[1], rel=1e-6)


def test_the_fits_to_time_are_least_squares():
    dummies = np.eye(3)[BASIS.replicate]
    whole = np.column_stack([dummies, BASIS.step, BASIS.step**2])
    expected = whole @ np.linalg.lstsq(whole, VALUES)[0]
    np.testing.assert_allclose(BASIS.offsets(VALUES) + BASIS.trend(BASIS.centred(VALUES)), expected, atol=1e-10)
    np.testing.assert_allclose(BASIS.mean_course(VALUES), [VALUES[BASIS.step == t].mean(axis=0) for t in range(12)])


def test_scrambling_keeps_each_genes_values_and_memory_but_no_link():
    basis = TimeBasis([np.arange(2000.0)])
    values = np.repeat(basis.null_series[:, :1], 2, axis=1)
    scrambled = basis.surrogate(values, np.random.default_rng(0))
    assert (np.sort(scrambled, axis=0) == np.sort(values, axis=0)).all()
    np.testing.assert_allclose(basis.autocorrelation(scrambled), basis.autocorrelation(values), atol=0.02)
    assert abs(np.corrcoef(scrambled.T)[0, 1]) < 0.15
