from collections import Counter

import numpy as np
import pytest

from pwgc_core import Dataset, InputError, infer
from pwgc_core.checks.reruns.resampling import Resampler, windows_to_leave
from pwgc_core.inference.lags import largest_order, sample_count
from pwgc_core.inference.pairwise import TESTS
from tests.checks.examples import only, pairs, simulated


@pytest.mark.parametrize(
    ("lengths", "p_max", "test"),
    [
        ([18], 2, "exact"),
        ([250], 10, "paper"),
        ([20] * 4, 2, "exact"),
        ([9, 30], 3, "exact"),
        ([2, 7, 7, 9], 2, "exact"),
    ],
)
def test_a_resample_has_two_thirds_of_the_windows_each_once(lengths, p_max, test):
    rng, total, uses = np.random.default_rng(0), sample_count(lengths, p_max), Counter()
    data = Dataset.from_arrays([np.zeros((length, 2)) for length in lengths])
    for _ in range(300):
        pieces = Resampler(data, p_max, p_max * TESTS[test].shortest_piece).draw(rng)
        windows = [(series, end) for series, start, stop in pieces for end in range(start + p_max, stop)]
        assert all(0 <= start < stop <= lengths[series] for series, start, stop in pieces)
        assert len(set(windows)) == len(windows) == total - round(total / 3)
        assert largest_order([stop - start for _, start, stop in pieces]) >= p_max
        uses.update(windows)
    assert len(uses) == total and 150 < min(uses.values()) <= max(uses.values()) < 250


def test_three_replicates_are_left_out_in_turn():
    result, _ = simulated("tree", 3, 12)
    stability, series = only(result, resamples=30).stability, result.data.series
    again = [pairs(infer(series[:k] + series[k + 1 :], "pwgc", p_max=result.p_max).edges) for k in range(3)]
    shares = {edge: times / 3 for edge, times in Counter(edge for edges in again for edge in edges).items()}
    assert stability.resamples == 3 and "only 3 different" in stability.scheme
    assert stability.edges["stability"].tolist() == [shares.get(edge, 0) for edge in pairs(result.edges)]
    assert set(pairs(stability.others)) == {edge for edge in shares if shares[edge] > 0.5} - set(pairs(result.edges))


def test_true_edges_return_and_lucky_ones_do_not():
    result, truth = simulated("tree", 1, 90)
    edges = only(infer(result.data, "pwgc", alpha=0.5, p_max=2), resamples=15).edges
    true = np.array([edge in truth for edge in pairs(edges)])
    assert (~true).sum() >= 3
    assert edges["stability"][true].mean() > 0.7 and edges["stability"][~true].mean() < 0.5


def test_series_too_short_to_resample_say_so():
    assert windows_to_leave([7], 1) == 1
    report = only(infer(np.random.default_rng(0).standard_normal((7, 4)), "pwgc"), resamples=10)
    assert report.stability is None and "too short" in report.skipped["stability"] and "too short" in str(report)


@pytest.mark.parametrize("method", ["pwgc", "refined"])
def test_the_sweep_equals_separate_analyses(method):
    data = simulated("loops", 2, 20, genes=8)[0].data
    result = infer(data, method, regulators=data.names[:5])
    sweep = only(result, sweep=True, alphas=[0.2, 0.001], p_maxes=[3, 1]).sweep
    assert sweep.grid[["p_max", "alpha"]].to_numpy().tolist() == [[1, 0.001], [1, 0.2], [3, 0.001], [3, 0.2]]
    for column, cell in enumerate(sweep.grid.itertuples()):
        edges = pairs(infer(data, method, regulators=data.names[:5], alpha=cell.alpha, p_max=cell.p_max).edges)
        assert sweep.present[:, column].tolist() == [edge in edges for edge in pairs(result.edges)]
        assert (cell.edges, cell.shared) == (len(edges), len(set(edges) & set(pairs(result.edges))))


def test_the_default_sweep_holds_the_results_own_setting():
    result = infer(simulated("tree", 3, 6, genes=8)[0].data, "pwgc", alpha=0.3)
    grid = only(result, sweep=True).sweep.grid.set_index(["p_max", "alpha"])
    assert grid.loc[(1, 0.3)].tolist() == [len(result.edges)] * 2
    with pytest.raises(InputError, match="cannot carry p_max = 5"):
        only(result, sweep=True, p_maxes=[5])
