import numpy as np
import pytest

from pwgc_core import Dataset, InputError, infer, load_analysis, simulate, write_result
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.inference.peeling.fates import count_fates


def feed_forward(direct=lambda a: 0.5 * a, length=600):
    values = np.random.default_rng(0).standard_normal((length, 3))
    for t in range(1, length):
        a, b, _ = values[t - 1]
        values[t] += 0.4 * values[t - 1] + (0, 0.8 * a, 0.8 * b + direct(a))
    return Dataset.from_arrays(values, ["A", "B", "C"])


def arrows(result):
    return sorted(result.edges.source + result.edges.target)


@pytest.mark.parametrize("test", ["paper", "exact", "nonlinear", "state-space"])
def test_a_second_round_brings_back_a_feed_forward_loop_but_not_a_chains_shortcut(test):
    settings = {"test": test, "p_max": 3, "alpha": 0.01}
    assert len(infer(feed_forward(), **settings).edges) == 2
    assert arrows(infer(feed_forward(), rounds=2, **settings)) == ["AB", "AC", "BC"]
    assert arrows(infer(feed_forward(lambda a: 0), rounds=2, **settings)) == ["AB", "BC"]


def test_a_later_round_finds_a_curve_and_gives_it_no_sign():
    edges = infer(feed_forward(lambda a: 0.3 * a * a), test="nonlinear", p_max=3, rounds=3).edges
    assert dict(zip(edges.source + edges.target, edges.sign, strict=True)) == {"AB": 1, "BC": 1, "AC": 0}


def test_fates_reasons_and_the_player_agree():
    result = infer(simulate(12, 400, "dag", q=0.35, seed=1).data, rounds=4)
    edges, stages = result.edges, peeling_story(result).stages
    assert result.counts == count_fates(result.fate) and edges["round"].max() > 2
    assert all(result.explain(row.source, row.target).fate == row.fate for row in result.pairs().itertuples())
    assert ((edges["round"] > 1) == (edges.fate == "added")).all() and not edges.duplicated(["source", "target"]).any()
    for number, added in edges[edges["round"] > 1].groupby("round"):
        assert sum(len(stage.decisions) for stage in stages if stage.chapter == f"Round {number}") == len(added)
        assert f"added in round {number}" in result.explain(added.source.iloc[0], added.target.iloc[0]).text


def test_it_is_saved_and_stops_when_a_round_adds_nothing(tmp_path):
    result = infer(feed_forward(), rounds=9, regulators=["A", "B"])
    assert len(result.fit().rounds) == 3 and "no more rounds were run" in result.notes[-1]
    write_result(result, tmp_path / "a.pwgc")
    saved = load_analysis(tmp_path / "a.pwgc")
    assert infer(saved.data, **saved.settings).edges.equals(result.edges)


def test_it_says_what_it_cannot_do():
    for settings in ({"rounds": 0}, {"rounds": 1.5}, {"rounds": 2, "method": "refined"}):
        with pytest.raises(InputError, match="rounds"):
            infer(feed_forward(), **settings)
    short = infer(feed_forward(length=44), test="state-space", p_max=2, alpha=0.5, rounds=2)
    assert "Only one round was peeled" in short.notes[-1]


def test_later_rounds_take_out_each_conditions_own_course():
    rng = np.random.default_rng(0)
    courses = 2 * rng.standard_normal((2, 24, 1)).cumsum(axis=1) * rng.standard_normal((2, 1, 8))
    series = [courses[k // 3] + rng.standard_normal((24, 8)) for k in range(6)]
    for values in series:
        values[1:, 1] += values[:-1, 0]
    data = Dataset.from_arrays(series, labels=[f"{kind} rep {k}" for kind in ("wt", "ko") for k in (1, 2, 3)])
    result = infer(data, adjust="course", rounds=3, alpha=0.01)
    assert arrows(result) == ["x1x2"] and len(result.fit().rounds) == 2
