import numpy as np
import pytest
from scipy.signal import lfilter

from pwgc_core import InputError, exact_pairwise, infer, simulate


def test_its_statistic_tends_to_the_exact_one():
    made = simulate(4, 20_000, order=2, seed=3)
    exact = exact_pairwise(made.coefficients, made.noise)[~np.eye(4, dtype=bool)]
    assert exact.max() > 0.3
    np.testing.assert_allclose(infer(made.data, test="state-space").pairs().statistic, exact, rtol=0.08, atol=0.003)


def test_its_p_values_hold_on_independent_arma_series():
    rng = np.random.default_rng(0)
    roots = rng.uniform(-0.9, 0.9, (24, 2, 2))
    values = np.transpose([lfilter(np.poly(ma), np.poly(ar), rng.standard_normal(300)) for ma, ar in roots])
    result = infer(values, test="state-space", p_max=5)
    assert result.edges.empty and 0 < np.mean(result.evidence > -np.log(0.05)) < 0.05


def test_regulators_replicates_copies_and_sine_waves():
    values = simulate(30, 240, order=1, seed=1).data.series[0]
    values[:, 28], values[:, 29] = values[:, 0], np.sin(np.arange(240) / 3)
    parts = [values[:120], values[120:]]
    whole = infer(parts, test="state-space", p_max=2)
    some = infer(parts, test="state-space", p_max=2, regulators=whole.data.names[::9])
    np.testing.assert_allclose(some.evidence[::9], whole.evidence[::9], rtol=1e-3, atol=1e-3)
    assert np.isnan(whole.evidence[0, 28]) and np.isnan(whole.evidence[:, 29]).all()


def test_short_series_are_refused():
    with pytest.raises(InputError, match=r"needs 40 time points.*have 27"):
        infer(simulate(3, 30).data, test="state-space")
