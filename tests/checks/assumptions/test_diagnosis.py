"""Each warning fires on data that break its assumption, and stays quiet on data that do not."""

from dataclasses import replace

import numpy as np
import pytest

from pwgc_core import Dataset, infer, prepare, responses
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.assumptions.prevalence import Scores
from tests.checks.examples import simulated

SHORT, REPLICATED, LONG = (3, 6), (4, 20), (1, 250)


def found(result):
    return {assumption.key: assumption for assumption in diagnose(result).assumptions}


def broken(result):
    return {key for key, assumption in found(result).items() if assumption.met is False}


@pytest.mark.parametrize(
    ("fault", "design"),
    [
        *((fault, SHORT) for fault in ("trend", "response", "together")),
        *((fault, REPLICATED) for fault in ("trend", "cycle", "response", "offsets", "together")),
        *((fault, REPLICATED) for fault in ("spread", "memory", "delays", "loops")),
        *((fault, LONG) for fault in ("trend", "cycle", "together", "spread", "memory", "delays", "loops")),
        ("trend", (1, 12)),
        ("cycle", (1, 12)),
        ("response", (1, 24)),
    ],
)
def test_a_fault_is_reported_with_a_remedy(fault, design):
    assumption = found(simulated(fault, *design)[0])[fault]
    assert assumption.met is False and assumption.remedy and assumption.why


@pytest.mark.parametrize("design", [SHORT, (1, 12), REPLICATED, LONG])
def test_sound_data_seldom_raise_an_alarm(design):
    results = [simulated(kind, *design, seed=seed)[0] for kind in ("white", "persistent", "tree") for seed in (0, 1)]
    alarms = [key for result in results for key in broken(result) - {"length"}]
    assert len(alarms) <= 1, alarms


@pytest.mark.parametrize(
    ("fault", "design"),
    [("trend", REPLICATED), ("offsets", REPLICATED), ("memory", LONG), ("delays", LONG), ("loops", LONG)],
)
def test_the_offered_fix_mends_the_fault(fault, design):
    result, _ = simulated(fault, *design)
    fix = found(result)[fault].fix
    assert found(infer(prepare(result.data, **fix.preparation), **fix.settings))[fault].met is not False


@pytest.mark.parametrize("settings", [{"rounds": 2}, {"adjust": "none"}, {"method": "adalasso"}, {"method": "bayes"}])
def test_a_fix_gives_the_intended_method_alone_or_added_to_the_call(settings):
    faults = [("trend", 5), ("cycle", 6), ("memory", 6), ("loops", 6)]  # Recommended allows for a trend from 6 genes on
    results = [infer(simulated(fault, 1, 60, genes=genes)[0].data, **settings) for fault, genes in faults]
    fixes = [(result, each.fix) for result in results for each in found(result).values() if each.fix]
    assert len(fixes) >= 2
    for result, fix in {fix.label: (result, fix) for result, fix in fixes}.values():
        switches = {"Switch to Recommended": "bayes", "Switch on the conditional check": "refined"}
        for keywords in (fix.settings, settings | fix.settings):
            again = infer(prepare(result.data, **fix.preparation), **keywords)
            assert again.settings.method == switches.get(fix.label, result.settings.method)


def test_a_curved_drift_is_mended_by_differences():
    rng = np.random.default_rng(0)
    bowl = np.linspace(-1, 1, 60)[:, None] ** 2 * rng.choice([-8, 8], 10)
    assert found(infer(bowl + rng.standard_normal((60, 10)), "pwgc"))["trend"].fix.preparation == {"difference": True}


def test_a_cycle_is_given_in_the_units_of_the_data():
    rng, minutes = np.random.default_rng(0), 15.0 * np.arange(48)
    waves = np.sin(2 * np.pi * minutes[:, None] / 180 + rng.uniform(0, 7, 12))
    data = Dataset.from_arrays(3 * waves + rng.standard_normal(waves.shape), times=[minutes])
    assert "about 180 min." in found(infer(replace(data, time_unit="min"), "pwgc"))["cycle"].text


def cycling(times, period, genes, among, seed=0):
    """One series in which the first `genes` cycle, each with its own phase."""
    rng = np.random.default_rng(seed)
    waves = np.sin(2 * np.pi * times[:, None] / period + rng.uniform(0, 7, among)) * (np.arange(among) < genes)
    return 3 * waves + rng.standard_normal(waves.shape)


def test_each_condition_has_the_period_that_responses_finds_at_its_real_times():
    times = [7.0 * np.arange(18), np.r_[10, 30, 50:260:10, 270, 290.0], 30.0 * np.arange(14)]
    series = [
        cycling(*each, 400, seed) for seed, each in enumerate(zip(times, (60, 115, 90), (30, 30, 0), strict=True))
    ]
    data = replace(Dataset.from_arrays(series, times=times, conditions=["a", "b", "c"]), time_unit="min")
    cycle = found(infer(prepare(data, replicates="pool"), "pwgc"))["cycle"]
    first, second = (responses(data, name).period.iloc[0] for name in "ab")
    assert cycle.met is False and f"about {first:g} min in a and {second:g} min in b." in cycle.text
    assert (first, second) == pytest.approx((60, 115), rel=0.03) and "period" not in responses(data, "c")


@pytest.mark.parametrize(
    ("length", "period", "genes", "among"), [(3000, 23.77, 6, 10), (24, 2.7, 6, 10), (40, 9, 3, 3), (100, 11, 6, 200)]
)
def test_a_cycle_is_found_in_long_fast_and_few_series(length, period, genes, among):
    patterns = diagnose(infer(cycling(np.arange(length), period, genes, among), "pwgc", p_max=1)).patterns
    assert patterns.periods == pytest.approx([period], rel=0.02) and patterns.cycle.scores.hits == genes


def test_a_chance_wave_that_a_root_passes_down_its_tree_is_no_cycle():
    cycles = [found(simulated("tree", 1, 50, genes=30, seed=seed)[0])["cycle"] for seed in range(1000, 1010)]
    assert any("chance wave" in cycle.text for cycle in cycles) and sum(cycle.met is False for cycle in cycles) <= 1


def test_replicates_may_each_have_a_phase_of_their_own():
    waves = cycling(np.arange(20), 7, 8, 8)
    noise = np.random.default_rng(1).normal(0, 0.5, (2, 20, 8))
    assert "cycle" in broken(infer(noise + np.array([waves, -waves]), "pwgc"))


def test_a_few_courses_behind_many_genes_are_noticed():
    assert "programmes" in broken(simulated("programmes", 1, 24, genes=120)[0])
    assert "programmes" not in found(simulated("tree", 1, 24, genes=120)[0])


def test_what_the_design_cannot_show_is_not_called_met():
    assert found(simulated("cycle", *SHORT)[0])["cycle"].met is None
    single = found(simulated("white", 1, 12)[0])
    assert [single[key].met for key in ("response", "delays", "loops")] == [None] * 3


def test_faults_of_the_design():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((14, 40))
    assert found(infer(values, test="paper"))["test"].fix.settings == {"method": "pwgc", "test": "exact"}
    assert found(infer(np.round(np.exp(5 + 2 * values)), "pwgc"))["scale"].fix.preparation == {"log": True}
    assert "steps" in broken(infer(Dataset.from_arrays(values, times=[np.arange(14.0) ** 2]), "pwgc"))
    assert not {"test", "scale", "steps"} & found(infer(values, "pwgc")).keys()


def test_a_list_of_regulators_makes_short_series_enough():
    values = np.random.default_rng(0).standard_normal((32, 150))
    assert "length" in broken(infer(values, "pwgc"))
    assert "length" not in broken(infer(values, "pwgc", regulators=["x1"]))


def test_orders_piling_up_are_counted_even_if_no_longer_delay_can_be_tried():
    result = infer(simulated("delays", 30, 6)[0].data, "pwgc", p_max=2)
    delays, piled = found(result)["delays"], (result.edges["order"] == 2).sum()
    assert delays.met is None and f"{piled} of {len(result.edges)} edges reach back all 2 steps" in delays.text


def test_loops_are_found_in_a_part_of_a_large_network():
    assert "among 100 connected genes" in (loops := found(simulated("loops", 4, 20, genes=130)[0])["loops"]).text
    assert loops.met is False


def test_a_fault_must_be_common_large_and_beyond_chance():
    def scores(p_value, hits, of, large=True):
        return Scores(np.where(np.arange(of) < hits, p_value, 0.5), np.full(of, large))

    assert scores(0.01, 10, 40).widespread() and scores(1e-4, 2, 6).widespread()
    assert not scores(1e-9, 9, 40).widespread()
    assert not scores(1e-9, 40, 40, large=False).widespread()
    assert not scores(0.04, 2, 6).widespread()
