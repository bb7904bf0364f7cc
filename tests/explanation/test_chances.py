"""One grading of the probabilities, as pictures and exports show it."""

import json
import runpy
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pwgc_core import Dataset, infer, load_analysis, prepare, simulate, write_result
from pwgc_core.explanation.chances import (
    believed,
    chance_lines,
    chance_table,
    chances_in_words,
    errors_expected,
    grade,
    leads_worth,
    next_best,
    with_chances,
)
from pwgc_core.explanation.genes import gene_ranking, gene_scores, gene_table, hubs, partner_summary
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.figures.peeling.from_result import peeling_story
from pwgc_core.samples import SAMPLES


@cache
def stimulus(alpha=0.05):
    return infer(SAMPLES[-1].data(), "bayes", alpha=alpha, prior=SAMPLES[-1].network().head(3))


def together(**settings):
    """x1 and x2 move within one step; the rest is noise."""
    values = np.random.default_rng(0).standard_normal((120, 8))
    values[:, 1] += values[:, 0]
    return infer(Dataset.from_arrays(values), "bayes", **settings)


def test_a_genes_scores_are_those_of_the_ranking_without_its_matrix():
    result = infer(SAMPLES[-1].data(), "bayes", regulators=["tfA", "tfB", "bys1"])
    gene_table(result, "tfB"), gene_ranking(result, "tfB", 5), network_drawing(result, focus="tfB")
    assert not result.has("scores")
    for node in range(len(result.data.names)):
        np.testing.assert_allclose(gene_scores(result, node, incoming=True), result.scores[:, node], atol=0.01)
        np.testing.assert_allclose(gene_scores(result, node, incoming=False), result.scores[node], atol=0.01)


@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.4])
def test_pictures_tables_and_exports_grade_by_the_rankings_probability_alone(alpha, tmp_path):
    result = stimulus(alpha)
    probability = result.ranking().set_index(["source", "target"])["probability"]
    expected = pd.cut(probability, [0, 0.5, 0.9, 2], right=False, labels=["lead", "likely", "sure"]).to_dict()
    edges = set(result.to_networkx().edges)

    pens = {(link.source, link.target): link.pen for link in network_drawing(result, more=True).links}
    assert edges | set(probability.index[probability >= 0.5]) <= pens.keys()
    for pair, pen in pens.items():
        assert pen.label.lower().startswith(expected[pair])
        assert ("lead" if pen.dashes else "sure" if pen.opacity == 1 else "likely") == expected[pair]
        assert pen.headless or pen.label.endswith(("activates", "represses")) == (pair in edges)

    write_result(result, tmp_path / "n.graphml")
    exported = nx.to_pandas_edgelist(nx.read_graphml(tmp_path / "n.graphml"))
    for table in (exported, gene_table(result, "tfB"), with_chances(result, result.edges)):
        assert table["grade"].tolist() == [
            expected[pair] for pair in zip(table["source"], table["target"], strict=True)
        ]


def test_the_grades_meet_at_a_half_and_at_nine_tenths():
    assert [grade(p) for p in (0, 0.499, 0.5, 0.899, 0.9, 1)] == ["lead", "lead", "likely", "likely", "sure", "sure"]


def test_the_expected_errors_own_up_to_genes_that_were_left_out():
    data = simulate(30, 150, seed=0).data
    assert "hides regulators" not in errors_expected(infer(data, "bayes"))
    for kept in ({"top_variable": 15}, {"genes": data.names[:15]}):
        assert "hides regulators" in errors_expected(infer(prepare(data, **kept), "bayes"))


def test_timing_is_never_shown_as_a_percentage():
    result = infer(SAMPLES[-1].data(), "bayes")
    found = next_best(result, 100)
    timed = {pair: chance for pair, chance in found.items() if chance.basis == "timing"}
    shown = chances_in_words(chance_table(result, timed))
    assert len(timed) > 1 and set(shown["probability"]) == {""} and set(shown["basis"]) == {"timing only"}
    assert not any("%" in line for pair, chance in timed.items() for line in chance_lines(result, pair, chance))
    assert "should be real" not in leads_worth(timed.values())


@pytest.mark.parametrize("alpha", [0.05, 0.55])
def test_a_pair_without_a_direction_is_drawn_once_without_a_head(alpha, tmp_path):
    result = together(alpha=alpha)
    for focus in (None, "x1", "x2"):
        links = network_drawing(result, focus=focus).links
        (link,) = [link for link in links if {link.source, link.target} == {"x1", "x2"}]
        assert link.pen.headless and "direction unknown" in link.pen.label
    assert "direction" in partner_summary(result, "x1", incoming=False)
    write_result(result, tmp_path / "n.graphml")
    assert [word for *_, word in nx.read_graphml(tmp_path / "n.graphml").edges(data="interaction")] == ["moves with"]


def test_a_direction_from_the_list_of_regulators_is_marked_and_not_sure():
    result = together(regulators=["x1"], alpha=0.3)
    assert [(pair, chance.grade) for pair, chance in believed(result).items()] == [((0, 1), "likely")]
    for table in (with_chances(result, result.edges), gene_table(result, "x2").head(1)):
        assert chances_in_words(table)["basis"].tolist() == ["direction from list"]
    for words in (partner_summary(result, "x2", incoming=True), network_drawing(result).caption):
        assert "list of regulators" in words


def test_genes_that_cannot_be_told_apart_are_named_together():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((150, 6))
    values[1:, 2:4] += values[:-1, :1]
    values[:, 1] = values[:, 0] + 0.01 * rng.standard_normal(150)
    result = infer(Dataset.from_arrays(values, ["hub", "probe", *"abcd"]), "bayes")
    for table in (with_chances(result, result.edges), gene_table(result, "a").head(1), hubs(result)):
        assert set(table["twins"]) == {"probe"}
    assert "Sure regulators of a: hub or probe" in partner_summary(result, "a", incoming=True)
    assert "cannot tell probe from hub" in partner_summary(result, "probe", incoming=False)
    assert "cannot tell hub from probe" in network_drawing(result).caption


def test_the_peeling_ends_with_the_models_verdict_on_every_peeled_edge():
    result = stimulus()
    step = peeling_story(result).stages[-2]
    assert sum(decision.fate != "added" for decision in step.decisions) == len(result.fit().peeling.sources)
    assert "does not build on the peeling" in step.text and "conditional" not in step.text


def test_exports_keep_the_grades_and_the_analysis_repeats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = stimulus()
    for name in ("n.graphml", "n.cx2", "n.pwgc", "n.py"):
        write_result(result, name)
    graph = nx.read_graphml("n.graphml")
    assert {(a, b) for a, b, edge in graph.edges(data="edge") if edge} == set(result.to_networkx().edges)
    (edges,) = [aspect["edges"] for aspect in json.loads((tmp_path / "n.cx2").read_text()) if "edges" in aspect]
    assert {edge["v"]["grade"] for edge in edges} == {"sure", "likely"}
    assert all(edge["v"]["interaction"].startswith("may") == (edge["v"]["grade"] != "sure") for edge in edges)
    write_result(result, "r.tsv", content="ranking", top=20)
    assert pd.read_csv("r.tsv", sep="\t")["probability"].tolist() == pytest.approx(
        result.ranking(20)["probability"].tolist()
    )
    assert len(load_analysis("n.pwgc").settings["prior"]) == 3
    pd.testing.assert_frame_equal(runpy.run_path("n.py")["result"].edges, result.edges)
