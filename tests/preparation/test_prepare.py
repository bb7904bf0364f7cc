from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import detrend, lfilter

from pwgc_core import Dataset, InputError, infer, prepare
from pwgc_core.inference.pipeline import prepare_for
from pwgc_core.notes import Note, coded
from tests.conftest import contents

NOISE = np.random.default_rng(0).standard_normal((2, 20, 5))
NAMES = list("abcde")


def dataset(series=NOISE, **keywords):
    return Dataset.from_arrays(list(series), NAMES, **keywords)


def said(data):
    return " ".join(data.notes)


def test_clean_data_pass_unchanged():
    data = prepare(dataset())
    np.testing.assert_array_equal(data.series, NOISE)
    assert data.notes == []


def test_the_safe_minimum_names_what_it_does_and_does_it_once():
    values = NOISE[0].copy()
    values[:, 0], values[5:, 1], values[3:8, 2], values[4, 3] = 7, np.nan, np.nan, np.nan
    read = dataset([values])
    data = prepare(read)
    assert data.names == ["d", "e"]
    assert [cause.split()[-1] for cause in data.set_aside.values()] == ["constant", "missing", "fill"]
    assert "Filled 1 gap in 1 variable" in said(data)
    assert contents(prepare(data)) == contents(data)
    assert np.isnan(read.series[0][4, 3])
    assert prepare(read, max_gap=5).names == ["c", "d", "e"]


def test_a_gap_in_a_smooth_series_is_filled_between_its_neighbours():
    values = np.sin(np.arange(60)[:, None] / 8 + np.arange(5))
    gapped = values.copy()
    gapped[20, :3] = gapped[30:32, 3] = np.nan
    np.testing.assert_allclose(prepare(dataset([gapped])).series[0], values, atol=0.03)


@pytest.mark.parametrize("length", [18, 48])
@pytest.mark.parametrize("memory", [0, 0.8])
def test_filling_gaps_invents_no_edges(length, memory):
    edges = []
    for seed in range(10):
        rng = np.random.default_rng(seed)
        values = lfilter([1], [1, -memory], rng.standard_normal((length + 50, 100)), axis=0)[50:]
        values[rng.random(values.shape) < 0.05] = np.nan
        edges.append(len(infer(values, "pwgc").edges))
    assert np.mean(edges) <= 1


def test_transforms_agree_with_numpy_and_scipy():
    counts = np.random.default_rng(1).negative_binomial(1, 0.01, (1, 20, 5)).astype(float)
    counts[0, 0, 0] = 0
    assert "raw counts" in said(prepare(dataset(counts)))
    logged = prepare(dataset(counts), cpm=True, log=True)
    np.testing.assert_allclose(logged.series, np.log2(counts / counts.sum(axis=2, keepdims=True) * 1e6 + 1))
    assert "raw counts" not in said(logged)
    np.testing.assert_allclose(prepare(dataset(), detrend=True).series, detrend(NOISE, axis=1), atol=1e-12)
    np.testing.assert_allclose(prepare(dataset(), difference=True).series, np.diff(NOISE, axis=1))
    np.testing.assert_allclose(prepare(dataset(), replicates="average").series[0], NOISE.mean(axis=0))


def test_uneven_times_are_steps_unless_resampled():
    times = np.arange(20.0) ** 2
    read = dataset(NOISE[:1], times=[times])
    assert "uneven" in said(prepare(read))
    even = prepare(read, resample=True)
    np.testing.assert_allclose(even.times[0], np.linspace(0, 361, 20))
    np.testing.assert_allclose(even.series[0][:, 2], np.interp(even.times[0], times, NOISE[0, :, 2]))


def test_experiments_with_different_steps_are_not_pooled_unasked():
    steps = [np.arange(20) * 7, np.arange(12) * 30]
    read = dataset([NOISE[0], NOISE[1, :12]], times=steps, labels=["alpha", "elu"])
    assert prepare(read).labels == ["alpha"]
    assert "left out elu (step 30)" in said(prepare(read))
    assert prepare(read, series=["elu"]).labels == ["elu"]
    assert prepare(prepare(read, replicates="pool")).labels == ["alpha", "elu"]


def test_a_condition_stands_for_its_replicates():
    labels = ["wt rep 1", "wt rep 2", "wt 37C rep A"]
    read = dataset([*NOISE, NOISE[0]], labels=labels)
    assert prepare(read, series=["wt"]).labels == labels[:2]
    assert prepare(read, series=["rep 2"]).labels == ["wt rep 2"]


def test_genes_are_chosen_by_variation_or_by_name():
    read = dataset(NOISE * [1, 50, 1, 20, 1] + [[[0] * 5], [[0, 0, 900, 0, 0]]])
    assert prepare(read, top_variable=2).names == ["b", "d"]
    data = prepare(read, top_variable=2, genes=["A", "zz"])
    assert data.names == ["a", "b", "d"]
    assert "1 of 2 names matched" in said(data)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"log": True}, "negative"),
        ({"cpm": True}, "negative"),
        ({"genes": ["a"]}, "at least two"),
        ({"genes": ["x", "y"]}, "0 of 2 names"),
        ({"series": ["ko"]}, "no series “ko”"),
        ({"top_variable": 0}, "whole number"),
        ({"replicates": "merge"}, "pool"),
    ],
)
def test_refusals_name_their_cause(keywords, cause):
    with pytest.raises(InputError, match=cause):
        prepare(dataset(), **keywords)


def test_series_are_chosen_by_the_design_whatever_their_labels():
    read = dataset([*NOISE, NOISE[0][::-1]], labels=["jan", "feb", "mar"], conditions=["wt", "ko", "wt"])
    read = replace(read, factors=read.factors | {"medium": ["rich", "rich", "poor"]})
    assert prepare(read, series=["wt"]).design.values.tolist() == [
        ["jan", "wt", "1", "rich"],
        ["mar", "wt", "2", "poor"],
    ]
    assert prepare(read, series=["rich"]).labels == ["jan", "feb"]
    averaged = prepare(read, series=["wt"], replicates="average")
    assert averaged.factors == {"condition": ["wt"], "replicate": ["1"]}
    assert list(prepare(read, replicates="average").conditions) == [""]


def skewed(whole, genes=30):
    """Four series of levels, of which two have another step."""
    values = 100 * np.exp(lfilter([1], [1, -0.5], np.random.default_rng(1).standard_normal((4, 16, genes)), axis=1))
    values[0, 5, 0] = np.nan
    times = [step * np.arange(16) for step in (10, 10, 30, 30)]
    return Dataset.from_arrays(list(values.round() if whole else values), times=times, conditions=list("aabb"))


@pytest.mark.parametrize(
    ("keywords", "scale"),
    [
        ({"genes": ["x1", "x2"]}, "counts"),
        ({"cpm": True}, "levels"),
        ({"cpm": True, "log": True}, "logs"),
        ({"replicates": "average"}, "levels"),
        ({"resample": True}, "levels"),
        ({"detrend": True}, "ratios"),
        ({"difference": True}, "ratios"),
    ],
    ids=str,
)
def test_each_step_keeps_the_scale_true_and_codes_its_notes(keywords, scale):
    data = prepare(skewed(whole=True), **keywords)
    assert data.scale == scale
    assert data.notes and all(isinstance(note, Note) and "--" not in note for note in data.notes)
    assert prepare(data) is data


@pytest.mark.parametrize("whole", [True, False])
def test_the_log_is_advised_for_counts_and_for_levels(whole):
    (advice,) = coded(prepare(skewed(whole)).notes, "take_log")
    assert advice.severity == "warning" and advice.remedies[0].options == {"log": True}
    logged = prepare(prepare(skewed(whole)), log=True)
    assert not coded(logged.notes, "take_log") and coded(logged.notes, "gaps_filled")
    assert logged.series[1] == pytest.approx(np.log2(skewed(whole).series[1] + whole))


@pytest.mark.parametrize("method", ["bayes", "pwgc"])
@pytest.mark.parametrize("read", [skewed(True), skewed(False), skewed(True, 500)], ids=["counts", "levels", "genome"])
@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"log": True},
        {"cpm": True},
        {"top_variable": 5},
        {"min_count": 300, "detrend": True},
        {"series": ["b"], "difference": True},
        {"replicates": "average"},
        {"replicates": "pool"},
        {"resample": True, "groups": 6},
    ],
    ids=str,
)
def test_preparing_first_gives_the_data_that_the_app_uses(read, keywords, method):
    expected = prepare_for(method, read, keywords)
    for again in (prepare(read, **keywords), prepare(prepare(read, **keywords)), expected):
        found = prepare_for(method, again, {})
        assert contents(found) == contents(expected)
        assert (found.notes, found.scale, found.factors) == (expected.notes, expected.scale, expected.factors)


def test_infer_keeps_the_series_that_prepare_left_out_for_another_method():
    read, genes = skewed(whole=True), ["x1", "x2", "x3", "x4"]
    prepared = prepare(read, genes=genes)
    genes.pop()
    result = infer(prepared, "bayes")
    assert len(prepared.series) == 2 and result.data.lengths == [16] * 4 and len(result.data.names) == 4
    assert len(coded(infer(prepare(prepare(read, log=True), top_variable=4), "bayes").notes, "took_log")) == 1


def test_size_factors_are_deseq2s_and_one_large_response_moves_no_other_gene():
    rng = np.random.default_rng(0)
    means = rng.lognormal(5, 1.5, 600) * rng.lognormal(0, 0.4, (2, 8, 1))
    means[:, 4:, 0] = means[:, 4:].sum(axis=2)
    counts = rng.poisson(means).astype(float)
    counts[0, 0, 1] = 0
    stacked = np.concatenate(counts)
    logs = np.log(stacked[:, stacked.all(axis=0)])
    factors = np.exp(np.median(logs - logs.mean(axis=0), axis=1))
    data = Dataset.from_arrays(counts)
    scaled = prepare(data, size_factors=True)
    np.testing.assert_allclose(np.concatenate(scaled.series), stacked / factors[:, None])
    assert scaled.scale == "levels" and "median of ratios" in said(scaled)

    def shift(prepared):
        return np.median(prepared.series[0][4:].mean(axis=0) - prepared.series[0][:4].mean(axis=0))

    assert shift(prepare_for("bayes", data, {})) == pytest.approx(0, abs=0.02)
    assert shift(prepare_for("bayes", data, {"cpm": True})) == pytest.approx(-1, abs=0.05)
    with pytest.raises(InputError, match="one way only"):
        prepare(data, size_factors=True, cpm=True)


def test_size_factors_shift_logs_and_take_an_empty_sample_for_a_gap():
    rng = np.random.default_rng(0)
    logs, depth = rng.normal(8, 2, 200) + rng.normal(0, 0.01, (1, 12, 200)), rng.normal(0, 1, (12, 1))
    shifted = prepare(Dataset.from_arrays(logs + depth).with_design(scale="logs"), size_factors=True)
    np.testing.assert_allclose(shifted.series, logs + depth.mean(), atol=0.01)
    counts = np.round(2 ** (logs + depth))
    counts[0, 5] = 0
    assert shifted.scale == "logs"
    assert np.median(prepare(Dataset.from_arrays(counts), size_factors=True).series[0][5]) > 0
