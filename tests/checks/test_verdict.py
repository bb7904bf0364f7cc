"""One verdict: true to its evidence, the same in every file, and kept with the analysis."""

import io
import json
from dataclasses import replace
from html import unescape
from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from pwgc_core import check_result, infer, load_analysis, write_result
from pwgc_core.checks.judgement import Evidence
from pwgc_core.checks.report import CAUTION, PASSED, REQUIRED
from pwgc_core.checks.reruns.control import Control
from pwgc_core.checks.reruns.stability import Stability
from pwgc_core.checks.reruns.sweep import Sweep, sweep_grid
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.checks import checks_workbook
from pwgc_core.export.files import export_bytes
from pwgc_core.export.findings import Findings
from pwgc_core.export.kept_checks import KeptChecks, content_key, kept_report
from pwgc_core.export.methods import methods_paragraph
from pwgc_core.notes import coded
from pwgc_core.samples import SAMPLES
from tests.checks.examples import only, pairs, simulated

FEW = {"shuffles": 3, "resamples": 4, "alphas": [0.01, 0.05], "p_maxes": [2, 3]}


def findings_of(result, **checks):
    extras = {"checks": KeptChecks().holding(content_key(result), checks)}
    return Findings(result, Analysis("mine", result.data, settings=dict(vars(result.settings)), extras=extras))


def sheet(workbook, name):
    return pd.read_excel(io.BytesIO(workbook), name, engine="openpyxl")


def test_the_edges_hold_up_just_when_three_in_four_pass_every_check():
    result, _ = simulated("tree", 4, 20, genes=8)
    for shuffled, unstable, unswept in product(range(5), repeat=3):
        edge, none = np.arange(12), pd.DataFrame()
        control = Control(12, np.zeros(5), 1.0 * (edge < shuffled))
        stability = Stability(pd.DataFrame({"stability": 1.0 * (np.roll(edge, 4) >= unstable)}), none, 9, "", none)
        grid = pd.DataFrame({"alpha": [0.05], "p_max": [1], "edges": [12]})
        shares = pd.DataFrame({"share": 1.0 * (np.roll(edge, 8) >= unswept)})
        verdict = Evidence(result, [], control, stability, Sweep(grid, shares, np.ones(0))).verdict()
        assert ("hold up" in verdict.headline) == (shuffled + unstable + unswept <= 3) != verdict.warns
        assert verdict.headline.startswith("These edges hold up") == (shuffled + unstable + unswept == 0)
        assert ("come and go" in verdict.headline) == (unswept > 3)


def test_edges_that_only_one_p_max_gives_do_not_hold_up():
    data = simulated("delays", 1, 40, genes=6)[0].data
    report = check_result(infer(data, "pwgc"), **FEW | {"alphas": [1e-12, 1e-9, 0.05]})
    assert report.sweep.failed.mean() > 0.25 and "hold up" not in report.verdict.headline
    assert report.edges["checks"].str.contains("depends on settings").tolist() == report.sweep.failed.tolist()


@pytest.mark.parametrize("long_checks", [False, True])
def test_every_file_has_the_verdict_of_check_result(long_checks):
    result = infer(SAMPLES[0].data(), "pwgc")
    report = check_result(result, **FEW) if long_checks else only(result)
    verdict, findings = report.verdict, findings_of(result, **report.finished)
    assert "loops" in verdict.text and ("so far" in verdict.headline) != long_checks

    def file(form):
        return export_bytes(findings, "network", form)

    assert nx.read_graphml(io.BytesIO(file("graphml"))).graph["verdict"] == verdict.text
    about = next(aspect for aspect in json.loads(file("cx2")) if "networkAttributes" in aspect)
    assert about["networkAttributes"][0]["description"].startswith(verdict.text)
    html, methods = unescape(file("html").decode()), methods_paragraph(findings.analysis, result)
    assert all(words in html for words in (verdict.headline, *verdict.reasons))
    assert "can hide edges: loops" in methods and "raised no warning" not in html + methods

    usual, own = (sheet(book, "About")["value"].tolist() for book in (file("xlsx"), checks_workbook(findings, report)))
    assert usual[0] == own[0] == verdict.text and {*usual, *verdict.reasons, CAUTION} <= set(own)
    assert ("stability" in sheet(checks_workbook(findings, report), "Edges")) == long_checks

    opened = load_analysis(io.BytesIO(file("pwgc")))
    for again in (opened.result, opened.run()):
        kept = kept_report(again, opened.extras)
        assert kept.verdict == verdict and kept.edges.equals(report.edges)
    assert not opened.result.has("fit")


def test_a_file_written_from_python_has_the_verdict_of_the_checks_that_were_run(tmp_path):
    result = infer(SAMPLES[0].data(), "pwgc")
    verdict = check_result(result, shuffles=2, resamples=3, sweep=False).verdict
    write_result(result, tmp_path / "network.graphml")
    assert nx.read_graphml(tmp_path / "network.graphml").graph["verdict"] == verdict.text
    assert "so far" not in verdict.text


def test_the_table_of_checks_says_what_each_probability_rests_on():
    result = infer(SAMPLES[0].data(), "bayes")
    assert only(result).edges["basis"].tolist() == result.edges["basis"].tolist() != []


def test_checks_run_after_opening_a_file_replace_the_verdict_that_was_saved():
    result, _ = simulated("tree", 4, 20, genes=8)
    opened = load_analysis(io.BytesIO(export_bytes(findings_of(result), "network", "pwgc")))
    report = check_result(result, **FEW)
    assert kept_report(opened.result, findings_of(result, **report.finished).analysis.extras).verdict == report.verdict


def test_a_doubt_about_the_edges_is_in_the_figure_and_takes_the_place_of_its_note():
    findings = findings_of(simulated("response", 4, 20, genes=8)[0])
    assert findings.report.verdict.headline[:25] in export_bytes(findings, "network", "svg").decode()
    assert coded(findings.result.notes, "shared_course") and not coded(findings.notes, "shared_course")


def test_kept_checks_show_for_their_own_data_and_settings_only():
    result, _ = simulated("tree", 4, 20, genes=8)
    data, extras = result.data, findings_of(result, **only(result, shuffles=2).finished).analysis.extras
    nudged = replace(data, series=[values + 1e-6 for values in data.series])
    assert kept_report(infer(data, "pwgc"), extras).control
    for other in (infer(data, "pwgc", alpha=0.051), infer(data, "refined"), infer(nudged, "pwgc")):
        assert not kept_report(other, extras).finished


def test_reruns_obey_the_users_pairs_and_score_none_of_them():
    free, _ = simulated("tree", 1, 250, genes=8)
    required, forbidden = pairs(free.edges)[:2]
    result = infer(free.data, "pwgc", require=[required], forbid=[forbidden])
    report = check_result(result, **FEW)
    found, last = len(result.edges) - 1, report.edges.iloc[-1]
    assert (last["source"], last["target"], last["checks"]) == (*required, REQUIRED)
    assert last[["q_value", "stability", "shuffled", "sweep"]].isna().all() and PASSED in set(report.edges["checks"])
    assert report.control.found == len(report.stability.edges) == len(report.sweep.edges) == found
    assert report.control.counts.min() == 0 and report.sweep.grid["shared"].max() == found
    assert not {required, forbidden} & set(pairs(report.stability.others))

    alone = check_result(infer(simulated("white", 1, 24)[0].data, "pwgc", require=[("x1", "x2")]), **FEW)
    assert alone.verdict.level == "empty" and "beyond those that you required" in alone.verdict.headline


def test_a_loop_through_a_required_edge_is_still_a_loop():
    result = infer(SAMPLES[0].data(), "pwgc", require=[("oscY", "oscZ")], forbid=[("enzD", "enzE")])
    assert only(result).verdict.losses == ["loops"]


def test_a_method_that_looks_past_p_max_is_not_told_to_raise_it(monkeypatch):
    data = simulated("delays", 4, 20, genes=8)[0].data
    assert "delays beyond p_max" in only(infer(data, "pwgc")).verdict.losses
    result = infer(data, "pwgc")
    monkeypatch.setattr(result.method, "longest_delay", lambda data, p_max: max(p_max, 5))
    assert "delays beyond p_max" in only(result).verdict.allowed and sweep_grid(result)[1] == [result.p_max]
