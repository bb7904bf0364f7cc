"""Reruns of an analysis that fits a time course."""

import numpy as np
import pytest

from benchmarks import generators
from pwgc_core import Dataset, check_result, infer
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.reruns.resampling import Resampler
from pwgc_core.checks.reruns.shuffling import Shuffler
from pwgc_core.inference.course import replicate_groups
from pwgc_core.inference.zeros import mostly_zero
from tests.checks.examples import only, pairs


def experiment(labels, length, power):
    values = np.random.default_rng(0).standard_normal((len(labels), length, 3))
    return Dataset.from_arrays(values, times=[np.arange(length) ** power] * len(labels), labels=labels)


@pytest.mark.parametrize(
    ("labels", "length"), [(["a"], 60), (["wt 1", "wt 2", "ko 1", "ko 2", "ko 3"], 40), (list("123456"), 8)]
)
@pytest.mark.parametrize("power", [1, 1.5])
def test_a_resample_keeps_real_times_and_true_replicates_only(labels, length, power):
    data, rng = experiment(labels, length, power), np.random.default_rng(0)
    groups = replicate_groups(data)
    resampler = Resampler(data, 2, groups=groups)
    for _ in range(20):
        pieces = resampler.draw(rng)
        part = resampler.dataset(pieces)
        assert part.labels == [labels[series] for series, _, _ in pieces]
        windows = [(series, end) for series, start, stop in pieces for end in range(start + 2, stop)]
        assert len(set(windows)) == len(windows) == pytest.approx(len(labels) * (length - 2) * 2 / 3, rel=0.05)
        assert all((t == data.times[k][a:b]).all() for t, (k, a, b) in zip(part.times, pieces, strict=True))
        alike = [(groups[series], start) for series, start, _ in pieces]
        matched = set(zip(alike, replicate_groups(part), strict=True))
        assert len(matched) == len(set(alike)) == len(set(replicate_groups(part)))


def test_a_shuffle_keeps_the_design_and_the_zeros():
    result = infer(generators.sparse_counts(2, 10, 0, n=12).data, "bayes")
    shuffled = Shuffler.of(result, diagnose(result).patterns).draw(np.random.default_rng(0))
    assert shuffled.labels == result.data.labels and shuffled.times is result.data.times
    assert mostly_zero(shuffled).any() and (mostly_zero(shuffled) == mostly_zero(result.data)).all()


def test_true_edges_under_a_course_return_and_shuffles_give_none():
    case = generators.linear(4, 20, 0, n=14, course="response")
    prior = [(case.data.names[a], case.data.names[b]) for a, b in np.argwhere(case.truth)[:6]]
    report = only(infer(case.data, "bayes", prior=prior), shuffles=2, resamples=3)
    assert len(report.edges) >= 8 and report.control.mean <= 0.5 and report.edges["stability"].mean() > 0.7
    assert "prior network" in report.stability.scheme


def test_with_no_edges_the_leads_are_followed():
    result = infer(generators.linear(4, 10, 0, n=14, course="response", linked=False).data, "bayes")
    report = only(result, shuffles=2, resamples=3)
    assert report.edges.empty and pairs(report.leads) == pairs(result.ranking(len(report.leads)))
    assert report.leads["shuffled"].max() == 1 and "leads stayed" in " ".join(report.verdict.reasons)


@pytest.mark.parametrize("settings", [{"method": "bayes"}, {"adjust": "course"}])
@pytest.mark.parametrize("lengths", [[9], [30, 2, 9], [2] * 12])
def test_short_and_ragged_series_can_be_checked(lengths, settings):
    rng = np.random.default_rng(0)
    result = infer([rng.standard_normal((length, 4)) for length in lengths], alpha=0.5, **settings)
    report = check_result(result, shuffles=1, resamples=2, alphas=[0.1])
    assert "nan" not in str(report).split() and (report.stability or "too short" in report.skipped["stability"])
