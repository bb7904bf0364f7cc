from xml.etree import ElementTree

import numpy as np
import pytest

from pwgc_core.figures.learn.diagram import arrange
from pwgc_core.figures.learn.panels import panels
from pwgc_core.figures.learn.story import recovery_story
from pwgc_core.figures.peeling.player import player_data
from pwgc_core.theory import wiring
from pwgc_core.theory.sentences import on_system
from pwgc_core.theory.structure import stability
from pwgc_core.theory.study import exact_study
from pwgc_core.theory.wiring import Edge, Wiring


def drawn(html):
    """For each panel, the kind of each link."""
    figures = ElementTree.fromstring(html.replace("&nbsp;", " "))
    return [{g.get("data-link"): g.get("data-kind") for g in figure.iterfind(".//g[@data-link]")} for figure in figures]


def named(pairs):
    return {f"{source + 1}-{target + 1}" for source, target in pairs}


def test_a_cancelled_parent_is_drawn_as_unseen_and_missed():
    system = wiring.lag_cancellation()
    truth, pairs, peeled = drawn(panels(system, exact_study(system), arrange(system.graph)))
    assert truth == {"1-2": "true", "2-3": "true", "1-3": "true"}
    assert pairs == {"1-2": "kept", "2-3": "kept", "1-3": "unseen"}
    assert peeled == {"1-2": "right", "2-3": "right", "1-3": "missed"}


def test_the_story_follows_the_inner_loop_and_its_pseudocode():
    story = recovery_story(wiring.six_nodes())
    assert (story.layer, story.bands) == ([0, 0, 1, 2, 2, 3], ["P₀", "P₁", "P₂", "P₃"])
    assert [stage.title for stage in story.stages if stage.chapter == "P₂"] == [
        "Peel layer P₂",
        "From P₁ into P₂ (k = 2, r = 1)",
        "From P₀ into P₂ (k = 2, r = 2)",
    ]
    decisions = [decision for stage in story.stages for decision in stage.decisions]
    assert sorted((decision.source, decision.target) for decision in decisions) == sorted(story.links)
    cue = {"kept": "else: keep", "indirect": "skip it", "bidirectional": "one way only"}
    assert all(cue[decision.fate] in story.code[decision.line] for decision in decisions)


def test_the_story_of_a_cycle_ends_with_its_explanation():
    story = recovery_story(wiring.candidate_cycle())
    assert story.bands == ["P₀", "Stuck"] and "form a cycle" in story.stages[-1].text


@pytest.mark.parametrize("seed", range(30))
def test_any_sandbox_system_is_drawn_told_and_explained(seed):
    rng = np.random.default_rng(seed)
    n = 2 + seed % 7
    edges = [
        Edge(*rng.integers(1, n + 1, 2).tolist(), rng.integers(-10, 11) / 10, int(rng.integers(1, 4)))
        for _ in range(rng.integers(0, 2 * n))
    ]
    system = Wiring(n, tuple(edges)).with_memory(seed % 2 * 0.3)
    study = exact_study(system) if stability(system.coefficients).stable else None
    html = panels(system, study, arrange(system.graph), mark_violations=True)
    truth, pairs, peeled = drawn(html)
    assert truth.keys() == named(system.graph.edges) and "nan" not in html
    remarks = on_system(system)
    assert remarks[0].good == (study is not None)
    if study:
        assert remarks[2].good == (study.edges == sorted(system.graph.edges) and not study.recovery.stuck)
        assert {link for link, kind in pairs.items() if kind == "kept"} == named(study.edges)
        assert {link for link, kind in peeled.items() if kind != "wrong"} == truth.keys()
        assert len(player_data(recovery_story(system))["nodes"]) == n
    else:
        assert pairs == peeled == {}
