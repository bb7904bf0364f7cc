import numpy as np
import pytest

from pwgc_core import infer
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.shuffling import Shuffler
from tests.checks.examples import only, simulated


@pytest.mark.parametrize("design", [(4, 20), (1, 250)])
def test_shuffling_breaks_real_links(design):
    result, _ = simulated("tree", *design)
    control = only(result, shuffles=6).control
    assert control.found == len(result.edges) >= 12
    assert len(control.counts) == 6 and control.ratio < 0.1


@pytest.mark.parametrize(
    ("trap", "design"), [("trend", (4, 20)), ("cycle", (1, 24)), ("response", (4, 20)), ("response", (1, 24))]
)
def test_edges_from_shared_timing_remain_and_the_verdict_says_so(trap, design):
    result, truth = simulated(trap, *design, genes=30)
    report = only(result, shuffles=6)
    assert not truth and len(result.edges) >= 10
    assert report.control.ratio > 0.5 and report.verdict.level == "poor"
    assert trap in [assumption.key for assumption in report.assumptions if assumption.met is False]


def test_the_papers_test_on_short_series_is_caught():
    report = only(infer(simulated("white", 1, 12, genes=60)[0].data, test="paper", p_max=2), shuffles=4)
    assert report.control.found >= 10 and report.verdict.level == "poor"


def test_a_shuffle_keeps_trends_and_lengths():
    values = [x[:length] for x, length in zip(simulated("trend", 3, 30)[0].data.series, (30, 24, 27), strict=True)]
    result = infer(values, "pwgc")
    shuffled = Shuffler.of(result, diagnose(result).patterns).draw(np.random.default_rng(0)).series
    assert [len(x) for x in shuffled] == [30, 24, 27]
    slopes = [np.polyfit(np.arange(30), x[0], 1)[0] for x in (result.fit().tests.series, shuffled)]
    assert np.corrcoef(slopes)[0, 1] > 0.95 and not np.allclose(shuffled[0], result.fit().tests.series[0], atol=0.2)


def test_recurrence_follows_the_order_of_the_edges():
    """Of two edges, the one between waves recurs and the real link does not."""
    rng = np.random.default_rng(0)
    values = rng.standard_normal((120, 4))
    values[:, :2] += 3 * np.sin(np.arange(120)[:, None] / 2 + [0, -1.5])
    values[1:, 3] += 3 * values[:-1, 2]
    edges = only(infer(values, p_max=1, test="exact"), shuffles=10).edges.set_index("target")["shuffled"]
    assert edges.index[0] == "x4" and edges["x4"] <= 0.1 and edges.drop("x4").max() >= 0.9


@pytest.mark.parametrize(
    ("counts", "said"), [([1, 1, 2], "1.3"), ([0, 0], "0"), ([1] + [0] * 49, "0.1"), ([1200, 1300], "1,250")]
)
def test_the_sentence(counts, said):
    assert Control(42, np.array(counts), np.zeros(42)).text == f"42 edges here, {said} on shuffled data."
