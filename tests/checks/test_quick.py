"""The verdict that travels with a result."""

from functools import cache

import numpy as np
import pytest

from benchmarks import generators
from benchmarks.checks_scenarios import Scenarios
from pwgc_core import Dataset, Result, check_result, infer, prepare
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.assumptions.time_basis import TimeBasis
from pwgc_core.checks.quick import quick_checks
from pwgc_core.checks.report import CheckReport, restore_verdict
from pwgc_core.inference.pipeline import decide
from pwgc_core.inference.settings import Settings
from pwgc_core.samples import SAMPLES
from tests.checks.examples import simulated


@cache
def under_a_course(**settings):
    return infer(generators.linear(4, 16, 0, n=20, course="response").data, **{"method": "pwgc"} | settings)


def verdict(result):
    return CheckReport(result).verdict


def by_key(result):
    return {assumption.key: assumption for assumption in diagnose(result).assumptions}


def test_edges_from_timing_alone_get_the_strongest_warning():
    result, _ = simulated("response", 4, 20)
    found = verdict(result)
    assert found.level == "poor" and found.fix.settings == {"method": "bayes"}
    assert all(words in found.text for words in ("on shuffled data", "shared response", "Recommended"))
    assert by_key(result)["response"].title == "Shared response"
    assert "follow the shared" in CheckReport(result).about_pair(*result.edges.loc[0, ["source", "target"]])


def test_sound_data_get_no_warning_and_no_shuffles():
    result, _ = simulated("tree", 4, 20)
    assert not verdict(result).warns and verdict(result).caption == "" and quick_checks(result).control is None
    assert verdict(simulated("white", 1, 24)[0]).level == "empty"


@pytest.mark.parametrize("settings", [{"method": "bayes"}, {"adjust": "course"}])
def test_a_course_that_is_allowed_for_is_no_fault(settings):
    assert by_key(under_a_course())["response"].met is False
    result = under_a_course(**settings)
    assert by_key(result)["response"].state == "allowed for" and not by_key(result)["response"].remedy
    assert not verdict(result).warns and "Allowed for: " in verdict(result).text


def test_the_adjustment_does_not_excuse_a_cycle_that_it_leaves_in():
    rng = np.random.default_rng(0)
    waves = np.sin(2 * np.pi * np.arange(48)[:, None] / 4.3 + rng.uniform(0, 7, 12))
    found = by_key(infer(3 * waves + rng.standard_normal(waves.shape), adjust="course"))
    assert found["cycle"].misleads and found["spline"].misleads


def test_edges_at_mostly_zero_genes_are_warned_of():
    values = np.random.default_rng(0).standard_normal((30, 6))
    values[:, :2] = 0
    values[10, 0] = values[11, 1] = 5
    assert "mostly-zero genes" in verdict(infer(Dataset.from_arrays(values), "pwgc")).findings


@pytest.mark.parametrize(
    ("genes", "design", "spread", "floor", "seed"),
    [(100, (3, 24), 0.7, 0, 0), (60, (1, 12), 1.2, 0, 2), (100, (3, 24), 1.2, 20, 2), (11, (1, 100), 1.2, 0, 0)],
)
def test_unlogged_levels_are_caught_and_the_offered_log_removes_their_edges(genes, design, spread, floor, seed):
    levels = Scenarios(genes, *design, seed).levels(spread)[0]
    data = Dataset.from_arrays([np.where(values < floor, 0, values) for values in levels.series])
    result = infer(data, "pwgc")
    found, report = verdict(result), check_result(result, shuffles=2, resamples=0, sweep=False)
    assert len(result.edges) >= 2 and found.warns and "unlogged values" in found.findings
    assert report.verdict.level in ("caution", "poor") and by_key(result)["scale"].fix == found.fix
    assert (found.fix.settings, found.fix.preparation) == ({"method": "pwgc"}, {"log": True})
    again = infer(prepare(data, **found.fix.preparation), **found.fix.settings)
    assert again.edges.empty and "scale" not in by_key(again)


@pytest.mark.parametrize("scenario", ["white", "tree", "spread", "response"])
def test_positive_values_that_need_no_log_are_not_offered_one(scenario):
    assert "scale" not in by_key(infer([values + 50 for values in simulated(scenario, 3, 24)[0].data.series], "pwgc"))


def test_edges_of_unlogged_levels_are_not_cleared_by_beating_the_control():
    report = check_result(infer(Scenarios(100, 3, 24, 0).levels()[0], "pwgc"), resamples=10, sweep=False)
    assert report.control.ratio < 0.2 and report.verdict.level == "poor"


def test_a_saved_verdict_is_given_without_a_fit():
    result, _ = simulated("response", 4, 20)
    opened = Result(result.data, result.settings, lambda: 1 / 0)
    restore_verdict(opened, verdict(result))
    assert verdict(opened).text == verdict(result).text and verdict(opened).fix.label == "Switch to Recommended"


def test_a_new_alpha_fits_no_pattern_again(monkeypatch):
    result, _ = simulated("response", 4, 20)
    verdict(result)
    monkeypatch.setattr(TimeBasis, "null_series", property(lambda _: 1 / 0))
    assert verdict(decide(result.fit().tests, Settings(alpha=0.01))).warns


def test_the_opening_sample_has_loops_but_no_shared_cycle_though_three_of_its_genes_oscillate():
    found = verdict(infer(SAMPLES[0].data(), "pwgc"))
    assert (found.faults, found.losses, found.caption) == ([], ["loops"], "") and "incomplete" in found.headline
