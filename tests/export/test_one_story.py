"""Every file says the same of a result as the pages do."""

import html
import io
import json
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

from pwgc_core import check_result, load_analysis, read_network
from pwgc_core.checks.report import CheckReport
from pwgc_core.explanation.chances import grade
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.findings import Findings
from pwgc_core.export.kept_checks import KeptChecks, content_key
from pwgc_core.export.methods import methods_paragraph
from pwgc_core.samples import SAMPLES
from tests.export.examples import run

REQUIRED, FORBIDDEN = ("pumF", "oscX"), ("regC", "pumF")


def circuit(preparation=None, **settings):
    sample = SAMPLES[0]
    return run(Analysis("circuit", sample.data(), preparation or {}, settings, origin={"sample": sample.stem}))


def file(findings, form):
    return io.BytesIO(export_bytes(findings, "network", form))


def sheets(findings):
    return pd.read_excel(file(findings, "xlsx"), sheet_name=None, engine="openpyxl")


def report(findings):
    return html.unescape(file(findings, "html").read().decode())


def cx2(findings):
    return {name: elements for aspect in json.load(file(findings, "cx2")) for name, elements in aspect.items()}


def verdicts(findings):
    """What each file with room for the whole verdict opens with."""
    return [
        sheets(findings)["About"].set_index("item").loc["Verdict", "value"],
        nx.read_graphml(file(findings, "graphml")).graph["verdict"],
        html.unescape(cx2(findings)["networkAttributes"][0]["description"])[: len(findings.report.verdict.text)],
    ]


def test_the_gene_circuits_loops_are_in_the_verdict_of_every_file():
    findings = circuit(method="pwgc")
    verdict = CheckReport(findings.result).verdict  # as on the Network page
    assert verdict.warns and "loops" in verdict.findings
    assert verdicts(findings) == [verdict.text] * 3
    page = report(findings)
    assert f"<strong>{verdict.headline}</strong> {verdict.findings}" in page and "raised no warning" not in page
    assert methods_paragraph(findings.analysis, findings.result).endswith("what can hide edges: loops.")
    saved = load_analysis(file(findings, "pwgc"))
    assert Findings(saved.result, saved).report.verdict == verdict


def test_long_checks_reach_every_file_and_give_a_required_edge_no_stability():
    findings = circuit(method="pwgc", require=[REQUIRED])
    checked = check_result(findings.result, shuffles=0, resamples=4, sweep=False)
    kept = KeptChecks().holding(content_key(findings.result), checked.finished)
    findings = replace(findings, analysis=replace(findings.analysis, extras={"checks": kept}))
    assert verdicts(findings) == [checked.verdict.text] * 3
    stability = sheets(findings)["Edges"]["stability"]
    assert pd.isna(stability[0]) and stability[1:].tolist() == checked.stability.edges["stability"].tolist()


@pytest.mark.parametrize("method", ["pwgc", "refined", "bayes"])
def test_a_required_edge_is_marked_as_the_users_in_every_file(method):
    findings = circuit(method=method, require=[REQUIRED], forbid=[FORBIDDEN])
    book = sheets(findings)
    for table in (book["Edges"], pd.read_csv(file(findings, "tsv"), sep="\t")):
        assert table.loc[0, ["source", "target", "fate"]].tolist() == [*REQUIRED, "required"]
    about = book["About"].set_index("item")["value"]
    assert (about["Required edges"], about["Forbidden pairs"]) == ("pumF → oscX", "regC → pumF")
    edge = nx.read_graphml(file(findings, "graphml")).edges[REQUIRED]
    assert edge["interaction"] == edge["fate"] == "required" and "probability" not in edge
    assert [each["v"]["interaction"] for each in cx2(findings)["edges"]].count("required") == 1
    assert b"pumF\trequired\toscX\n" in file(findings, "sif").read()
    assert len(read_network(file(findings, "sif"))) == len(findings.edges)
    page = report(findings)
    assert "<td>required" in page.lower() and "(pumF → oscX) was required by the user" in page
    assert "1 of them required" in page and "(regC → pumF) was forbidden by the user" in page
    assert findings.ranking_rows(None) == len(findings.ranking()) == 88


def test_the_script_and_the_saved_file_repeat_a_what_if_whose_gene_was_filtered_out():
    genes = [name for name in SAMPLES[0].data().names if name != "enzE"]
    findings = circuit({"genes": genes}, method="pwgc", require=[REQUIRED, ("enzE", "oscY")], forbid=[FORBIDDEN])
    script, scope = file(findings, "py").read().decode(), {}
    exec(script, scope)
    pd.testing.assert_frame_equal(scope["result"].edges, findings.result.edges)
    assert "not in force: ('enzE', 'oscY')" in script
    saved = load_analysis(file(findings, "pwgc"))
    assert saved.result.settings == findings.result.settings and saved.result.notes == findings.result.notes
    assert replace(saved, preparation={}).result.required.sum() == 2


def test_the_workbook_and_the_graph_files_give_an_edge_the_same_grade():
    findings = circuit(method="bayes", alpha=0.3)
    edges, graph = sheets(findings)["Edges"], nx.read_graphml(file(findings, "graphml"))
    assert edges["grade"].tolist() == list(map(grade, edges["probability"])) and edges["grade"].nunique() > 1
    for row in edges.itertuples():
        if graph.has_edge(row.source, row.target):  # of a pair with no direction, the graph has one
            assert graph.edges[row.source, row.target]["grade"] == row.grade
    page = report(findings)
    assert all(page.count(f"<td>{word}</td>") >= number for word, number in edges["grade"].value_counts().items())
    assert "It played no part in the edges above" in page
