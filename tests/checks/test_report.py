import numpy as np
import pytest

from pwgc_core import Dataset, InputError, check_result, infer
from pwgc_core.checks.report import CAUTION, PASSED
from pwgc_core.checks.reruns import runner
from pwgc_core.checks.reruns.plan import seconds_per_run
from pwgc_core.figures.checks.assumptions import evidence_figure
from tests.checks.examples import only, pairs, simulated

FEW = {"shuffles": 4, "resamples": 6, "alphas": [0.01, 0.05], "p_maxes": [1, 2]}


def outcome(result, **options):
    report = check_result(result, **FEW | options)
    return report.edges.to_dict("list"), report.control.counts.tolist(), str(report)


def test_the_seed_alone_fixes_the_answer(monkeypatch):
    result, _ = simulated("trend", 4, 20, genes=10)
    first = outcome(result)
    assert outcome(result, seed=1)[0] != first[0]
    monkeypatch.setenv("PWGC_THREADS", "1")
    assert outcome(result) == first
    monkeypatch.setattr(runner, "_SIDE_BY_SIDE_HERE", 0)  # as for large data
    assert outcome(result) == first


@pytest.mark.parametrize("side_by_side", [0, 1000])
def test_progress_rises_to_the_end_and_can_stop_the_work(monkeypatch, side_by_side):
    monkeypatch.setattr(runner, "_SIDE_BY_SIDE_HERE", side_by_side)
    result, calls = simulated("tree", 4, 20, genes=10)[0], []
    check_result(result, **FEW, progress=lambda *call: calls.append(call))
    shares, doing = zip(*calls, strict=True)
    assert list(shares) == sorted(shares) and shares[0] >= 0 and shares[-1] == pytest.approx(1, abs=0.1)
    assert list(dict.fromkeys(doing)) == ["Shuffling", "Resampling", "Trying other settings"]
    with pytest.raises(ZeroDivisionError):
        check_result(result, progress=lambda *_: 1 / 0)


def test_sound_data_get_a_good_verdict_and_their_edges_pass():
    result, truth = simulated("tree", 1, 250, genes=8)
    report = check_result(result, **FEW)
    passed = set(pairs(report.edges[report.edges["checks"] == PASSED]))
    assert report.verdict.level == "good" and len(passed) >= 6 and passed <= truth
    assert pairs(report.edges) == pairs(result.edges)
    assert " ".join(str(report).split()).count(CAUTION) == 1


def test_lost_loops_make_a_network_incomplete_not_wrong():
    report = only(simulated("loops", 1, 250, genes=8)[0])
    assert "Loops" in [each.title for each in report.assumptions if each.only_hides]
    assert "(method='refined')" in str(report) and "--" not in str(report)


def test_an_empty_network_is_explained():
    report = check_result(simulated("white", 1, 24)[0], **FEW)
    assert report.verdict.level == "empty" and "Try" in report.verdict.reasons[0]
    assert report.edges.empty and "checks" in report.edges


def test_about_one_gene():
    rng = np.random.default_rng(0)
    values = np.column_stack([rng.standard_normal((150, 3)), np.ones(150)])
    values[1:, 1] += values[:-1, 0]
    result = infer(Dataset.from_arrays(values, ["tf", "target", "loner", "flat"]), "pwgc")
    report = check_result(result, **FEW)
    assert report.about("target") == ["Regulators of target: tf (passed)."]
    assert only(result).about("target") == ["Regulators of target: tf (not yet checked)."]
    assert report.about("loner")[0].startswith("No regulator of loner was found.")
    assert report.about("flat") == ["flat was not analysed, as it is constant."]
    with pytest.raises(InputError, match="Did you mean target"):
        report.about("TARGET")


def test_a_gene_on_the_shared_cycle_is_warned_of():
    result, _ = simulated("cycle", 1, 24, genes=30)
    assert "follows the shared cycle" in only(result).about(result.edges["target"][0])[-1]


@pytest.mark.parametrize(
    "bad",
    [
        {"shuffles": -1},
        {"shuffles": 2.5},
        {"resamples": 1},
        {"seed": None},
        {"alphas": []},
        {"alphas": [2]},
        {"p_maxes": [0]},
    ],
)
def test_bad_keywords_are_refused(bad):
    with pytest.raises(InputError, match="Give"):
        check_result(simulated("white", 1, 24)[0], **bad)


def test_data_are_refused_in_place_of_a_result():
    with pytest.raises(InputError, match="infer"):
        check_result(simulated("white", 1, 24)[0].data)


def awkward(seed):
    """Few points, unequal replicates, copies, spikes, straight lines and huge values, under any settings."""
    rng = np.random.default_rng(seed)
    lengths = [[7], [3] * 6, [2] * 12, [30, 2, 9], [12, 12], [110], [4, 5, 6]][seed % 7]
    time = np.concatenate([np.arange(length) for length in lengths])
    noise = rng.standard_normal((len(time), 3))
    kinds = [
        *noise.T,
        noise[:, 0],
        np.roll(noise[:, 0], 1),
        np.roll(noise[:, 1], 1) + 0.1 * noise[:, 2],
        time,
        np.sin(time),
        np.arange(len(time)) == 1,
        np.repeat(np.arange(len(lengths)), lengths),
        1e150 * noise[:, 2].cumsum(),
    ]
    chosen = [0, *rng.choice(np.arange(1, 9), 1), *rng.choice(len(kinds), rng.integers(6))]
    values = np.column_stack([kinds[k] for k in chosen])
    return infer(
        np.split(values, np.cumsum(lengths)[:-1]),
        rng.choice(["pwgc", "pwgc", "refined", "adalasso"]),
        alpha=rng.choice([1e-6, 0.05, 0.5]),
        p_max=rng.choice([None, 1, 40]),
        test=rng.choice(["exact", "paper"]),
        regulators=rng.choice([None, "x1"]),
    )


@pytest.mark.parametrize("seed", range(21))
def test_whatever_can_be_inferred_can_be_checked(seed):
    result = awkward(seed)
    report = check_result(result, shuffles=2, resamples=2, alphas=[0.1], p_maxes=[1])
    assert "nan" not in str(report).split() and report.about("x2") and seconds_per_run(result) > 0
    assert report.edges.drop(columns="grade").notna().all(axis=None)
    for assumption in report.assumptions:
        assert bool(assumption.remedy) == (assumption.met is False)
        if picture := evidence_figure(report, assumption.key):
            assert picture[0].data


def test_weak_edges_are_judged_by_whether_replicates_clear_them():
    replicated, single = (check_result(simulated("tree", *design, genes=30)[0], **FEW) for design in ((3, 6), (1, 20)))
    assert min((report.edges["stability"] < 0.5).mean() for report in (replicated, single)) > 0.5
    assert "more than chance" in replicated.verdict.headline and single.verdict.level == "poor"
