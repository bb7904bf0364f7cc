import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.signal import lfilter
from scipy.stats import false_discovery_control, kstest

from benchmarks.stimulus import stimulus
from pwgc_core import Dataset, InputError, responses
from pwgc_core.notes import coded
from pwgc_core.response.experiment import indicators
from pwgc_core.response.moderated import q_values, residual_squares, squeeze_variances

TIMES = np.array([0.0, 10, 20, 40, 60, 90])


def noise(seed, series=3, genes=300, times=TIMES, conditions=None, change=0):
    rng = np.random.default_rng(seed)
    spread = 0.2 * np.sqrt(6 / rng.chisquare(6, genes))
    values = rng.standard_normal((series, len(times), genes)) * spread + rng.normal(0, 0.3, (series, 1, genes))
    return Dataset.from_arrays(values + change, times=[times] * series, conditions=conditions and list(conditions))


def test_sums_of_squares_are_those_of_statsmodels_with_gaps_too():
    rng = np.random.default_rng(0)
    samples = pd.DataFrame({"series": np.repeat([0, 1, 2], 5), "time": np.tile(range(5), 3)})
    values = rng.standard_normal((15, 6))
    values[3, 1] = values[[0, 5, 10], 2] = values[3, 4] = np.nan
    design = np.c_[indicators(samples.series.to_numpy()), indicators(samples.time.to_numpy())]
    fits = [smf.ols("y ~ C(series) + C(time)", samples.assign(y=column).dropna()).fit() for column in values.T]
    np.testing.assert_allclose(residual_squares(values, design), np.transpose([(f.ssr, f.df_resid) for f in fits]))


def test_the_prior_of_the_variances_is_recovered_and_q_values_are_scipys():
    rng = np.random.default_rng(0)
    squares = 0.5 * 8 / rng.chisquare(8, 20_000) * rng.chisquare(3, 20_000)
    variance, prior_dof = squeeze_variances(squares, np.full(20_000, 3.0), None)
    assert prior_dof == pytest.approx(8, rel=0.15)
    np.testing.assert_allclose(variance, (8 * 0.5 + squares) / 11, rtol=0.15)
    np.testing.assert_allclose(q_values(p := rng.random(50) ** 3), false_discovery_control(p))


@pytest.mark.parametrize(("series", "conditions"), [(1, None), (2, None), (3, None), (4, "aabb"), (6, "aaabbb")])
def test_p_values_are_uniform_where_nothing_responds(series, conditions):
    table = responses(noise(1, series, 450, conditions=conditions), *("ab" if conditions else ()))
    assert kstest(table.p_value, "uniform").pvalue > 0.001 and (table.q_value > 0.01).all()
    assert bool(coded(table.attrs["notes"], "one_replicate")) == (series == 1)


def test_change_onset_and_peak_are_read_off_the_course():
    change = np.zeros((6, 300))
    change[:, 7] = [0, 0, -4, -8, -4, 0]
    table = responses(noise(2, change=change))
    assert list(table) == ["gene", "p_value", "q_value", "log2_change", "onset", "peak"] and len(table) == 300
    best = table.iloc[0]
    assert (best.gene, best.peak) == ("x8", 40) and list(table.query("q_value <= 0.01").gene) == ["x8"]
    assert (best.log2_change, best.onset) == pytest.approx((-8, 20), abs=1.5)


def test_against_a_control_a_shared_course_is_no_response_and_a_lasting_difference_is_one():
    change = np.zeros((6, 6, 300))
    change[:, :, 0], change[:3, :, 1], change[:3, 3:, 2] = np.arange(6), 4, 3
    table = responses(noise(3, 6, conditions="aaabbb", change=change), "a", "b").set_index("gene")
    assert set(table.query("q_value <= 0.01").index) == {"x2", "x3"}
    assert table.onset["x2"] == 0 and table.onset["x3"] == pytest.approx(30, abs=5)


def test_one_large_response_does_not_move_the_other_genes():
    rng = np.random.default_rng(0)
    mean = np.tile(rng.lognormal(5, 0.5, 400), (3, 6, 1)) * rng.uniform(0.5, 2, (3, 6, 1))
    mean[:, 3:, 0] *= 2000
    table = responses(Dataset.from_arrays(rng.poisson(mean * rng.lognormal(0, 0.1, mean.shape))))
    assert list(table.query("q_value <= 0.01").gene) == ["x1"]


def test_a_gene_that_cannot_be_tested_keeps_its_row_and_a_gap_costs_little():
    data = noise(4, change=np.outer(np.arange(6), np.arange(300) == 2))
    for values in data.series:
        values[:, 0], values[1:, 1] = 1, np.nan
    data.series[0][2, 2] = np.nan
    table = responses(data).set_index("gene")
    assert (
        table.index[0] == "x3" and (table.q_value[["x1", "x2"]] == 1).all() and table.onset[["x1", "x2"]].isna().all()
    )


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        ((), {}, "2 conditions. Choose one of a and b"),
        (("c",), {}, "no condition “c”"),
        (("a", "A"), {}, "its own control"),
        (("a",), {"period": -1}, "period is -1"),
        (("a",), {"period": 10}, "cannot show a period of 10"),
    ],
)
def test_a_wrong_choice_names_its_remedy(arguments, keywords, message):
    with pytest.raises(InputError, match=message):
        responses(noise(0, 4, conditions="aabb"), *arguments, **keywords)


def test_too_few_samples_are_refused():
    with pytest.raises(InputError, match="Add replicates"):
        responses(noise(0, 1, times=TIMES[:3]))
    assert len(responses(noise(0, 3, times=TIMES[:2]))) == 300


def test_a_rhythm_is_found_with_each_genes_phase_and_amplitude():
    times, phases = np.arange(0.0, 48, 3), np.random.default_rng(0).uniform(0, 24, 300)
    change = 1.5 * np.cos(2 * np.pi * (times[:, None] - phases) / 24) * (np.arange(300) < 60)
    data = noise(5, 1, times=times, change=change)
    table = responses(data).set_index("gene").loc[data.names[:60]]
    assert table.period.iloc[0] == pytest.approx(24, rel=0.03) and (table.q_value < 0.01).all()
    assert np.abs((table.phase - phases[:60] + 12) % 24 - 12).max() < 2
    assert table.amplitude.median() == pytest.approx(1.5, abs=0.1)
    assert "period" not in responses(data, period=None) and responses(data, period=20).period.iloc[0] == 20


@pytest.mark.parametrize("seed", range(3))
def test_no_rhythm_is_claimed_for_smooth_noise_or_a_stimulus(seed):
    smooth = lfilter([1], [1, -0.6], np.random.default_rng(seed).standard_normal((24, 500)), axis=0)
    assert "period" not in responses(smooth)
    assert "period" not in responses(stimulus(seed, 1000, 30, times=np.arange(16) * 8, replicates=1).data)


@pytest.mark.parametrize("genes", [6, 600])
def test_levels_with_little_noise_are_not_taken_for_logs(genes):
    change = np.outer(np.arange(6) > 2, np.arange(genes) == 0) * 2
    levels = np.random.default_rng(0).lognormal(4, 1.5, genes)
    data = Dataset.from_arrays([levels * 2 ** (0.2 * values + change) for values in noise(0, genes=genes).series])
    best = responses(data).iloc[0]
    assert best.gene == "x1" and best.log2_change == pytest.approx(2, abs=0.3)
    assert data.scale == ("levels" if genes == 600 else "logs")


def test_a_large_passing_response_does_not_hide_a_rhythm():
    data = stimulus(8, times=np.arange(12) * 4, period=24).data
    assert responses(data).period.iloc[0] == pytest.approx(24, rel=0.1)
