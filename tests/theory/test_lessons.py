"""What each lesson claims, checked at every setting of its knobs."""

import re
from itertools import product

import numpy as np
import pytest

from pwgc_core.figures.learn.panels import panels
from pwgc_core.theory import wiring
from pwgc_core.theory.lessons import LESSONS
from pwgc_core.theory.sentences import on_system, percent
from pwgc_core.theory.study import LENGTHS, exact_study
from pwgc_core.theory.wiring import Edge, Wiring


def words(remarks):
    return " ".join(f"{remark.headline} {remark.text}" for remark in remarks).replace("\u00a0", " ")


def quoted(said):
    """The links that these words name, as the pictures' markup does."""
    return {f"{a}-{b}" for a, b in re.findall(r"(?=(\d) [→↔] (\d))", said)}


def settings(name):
    """Every setting of the knobs, with its study and its words. Those name no link that is not drawn."""
    lesson = LESSONS[name]
    for chosen in product(*(knob.values for knob in lesson.knobs)):
        values = {knob.name: value for knob, value in zip(lesson.knobs, chosen, strict=True)}
        study, said = lesson.study(values), words(lesson.remarks(values))
        pictures = panels(lesson.build(**values), study, lesson.places, watched=lesson.watched)
        drawn = quoted(pictures.replace("\u00a0", " "))
        assert quoted(re.sub(r"Still unseen:.*?\)\.", "", said)) <= drawn
        yield *chosen, study, said


def test_a_chain_shows_a_false_link_until_it_is_cut():
    for second, study, said in settings("chain"):
        # Gene 3 is white, and the past of gene 1 removes the part that came from it.
        gain = (0.8 * second) ** 2 / (1 + 1.64 * second**2)
        assert study.gain(0, 2) == pytest.approx(gain)
        assert (f"removes {percent(gain)} of the error" if second else "No false link") in said
        assert "finds the true network" in said


def test_memory_makes_a_confounded_link_run_both_ways():
    for memory, delay, study, said in settings("fork"):
        ways = 2 if memory else delay - 1
        assert len(study.fates.keys() & {(1, 2), (2, 1)}) == ways
        assert ("No false link", "runs one way", "runs both ways")[ways] in said
        assert ("2 → 3 comes from their shared ancestor 1" if ways == 1 else "finds the true network") in said


def test_the_diamond_hides_an_ancestor_only_when_its_paths_cancel():
    for right, study, said in settings("diamond"):
        assert (study.values[0, 3] == 0) == ("The paths cancel" in said) == (right == -0.8)
        assert study.wiring.pulse(2)[2, 3] == pytest.approx(0.8 + right)
        assert "finds the true network" in said and ("does not promise" in said) == (right != 0)


def test_lag_cancellation_hides_a_parent():
    for direct, study, said in settings("lag"):
        assert (study.values[0, 2] == 0) == ("no pair test can see it" in said) == (direct == 0.8)
        assert study.missed == ([(0, 2)] if direct else [])
        assert ("the path 1 → 2 → 3 seems to explain it" in said) == (direct not in (0, 0.8))


def test_only_the_papers_inner_loop_is_right():
    said = {lookback: text for lookback, _, text in settings("layers")}
    assert "finds the true network" in said["nearest"]
    assert "1 → 4 only echoes 1 → 3 → 4" in said["farthest"]
    assert "2 → 4 is real, but the inner loop never looks that far back" in said["previous"]


def test_peeling_is_right_just_when_the_extra_edge_keeps_strong_causality():
    offence = {"1-4": "both 1 → 4 and 1 → 3 → 4", "5-6": "3 → 4 → 6 and 3 → 5 → 6", "6-2": "2 → 4 → 6 → 2 is a"}
    for extra, weight, study, said in settings("strong"):
        # The loop's poles are 0.5 plus the cube roots of its gain.
        if extra == "6-2" and np.abs(0.5 + np.roots([1, 0, 0, -0.64 * weight])).max() >= 1:
            assert study is None and "Unstable. The feedback among genes 2, 4 and 6" in said
        elif weight and extra in offence:
            assert offence[extra] in said and study.missed
        else:
            assert said.startswith("Strongly causal") and study.edges == sorted(study.truth.edges)


def test_estimates_approach_the_exact_values_and_each_sample_is_told_as_it_is():
    exact, errors = exact_study(wiring.six_nodes()), {}
    for length, seed, study, said in settings("samples"):
        errors[length, seed] = np.abs(study.values - exact.values).max()
        assert f"find {len(study.fates.keys() & exact.fates.keys())} of the 14 exact links" in said
        assert ("finds the true network" in said) == (study.edges == exact.edges)
        assert (f"misses {len(study.missed)} true" in said) == bool(study.missed)
        assert (f"keeps {len(study.wrong)} false" in said) == bool(study.wrong)
        if length == LENGTHS[-1]:
            assert errors[25, seed] > errors[400, seed] > errors[length, seed] < 0.05 and study.edges == exact.edges


def test_an_unstable_system_and_a_cycle_of_candidates_are_explained():
    assert "Unstable. The memory of gene 2 " in words(on_system(wiring.chain().plus(Edge(2, 2, 1))))
    said = words(on_system(wiring.candidate_cycle()))
    assert "The candidates 4 → 5 → 6 → 4 form a cycle" in said and "More memory" in said
    assert "finds the true network" in words(on_system(wiring.candidate_cycle().with_memory(0.5)))


def test_a_way_back_below_the_tolerance_is_not_blamed_on_a_lack_of_memory():
    system = wiring.fork(memory=0.05, delay=5)
    assert exact_study(system).wrong == [(1, 2)]
    assert "2 → 3 to run both ways. The way back is absent, or too faint" in words(on_system(system))


def test_every_setting_of_a_knob_survives_a_link():
    for knob in (knob for lesson in LESSONS.values() for knob in lesson.knobs):
        assert [knob.read(str(value)) for value in knob.values] == list(knob.values)
        assert knob.start in knob.values and knob.read("99") is None
    assert LESSONS["fork"].knobs[0].read("0") == 0


def test_equations_and_percentages():
    assert wiring.lag_cancellation().equations() == [
        "x1(t) = noise",
        "x2(t) = −0.8 x1(t−1) + noise",
        "x3(t) = 0.8 x1(t−2) + 1 x2(t−1) + noise",
    ]
    assert not Wiring(2, (Edge(1, 2, 0.1), Edge(1, 2, 0.2), Edge(1, 2, -0.3))).graph.edges
    shares = 0, 1e-9, 0.00092, 0.0415, 0.39, 0.999
    assert [percent(share) for share in shares] == ["0%", "<0.01%", "0.09%", "4.2%", "39%", ">99%"]
