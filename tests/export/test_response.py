import base64
import io
import re
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from openpyxl import load_workbook

from benchmarks.stimulus import stimulus
from pwgc_core import Dataset, InputError, activities, load_analysis, read_network, read_table, responses, write_result
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.findings import Findings
from pwgc_core.export.question import Prior, Question, sample_extras
from pwgc_core.export.response import RESPONSE_FORMATS, response_bytes, response_name
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.export.response_methods import response_methods
from pwgc_core.export.script import files_needed
from pwgc_core.samples import DRUG_RESPONSE

DATA, PRIOR = DRUG_RESPONSE.data(), read_network(DRUG_RESPONSE.prior_path)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@cache
def found():
    return activities(DATA, PRIOR, "treated", "untreated")


def workbook(name):
    return pd.read_excel(name, sheet_name=None, engine="openpyxl")


def sample(**changes):
    analysis = Analysis("drug.csv", DATA, origin={"sample": DRUG_RESPONSE.stem}, extras=sample_extras(DRUG_RESPONSE))
    return replace(analysis, **changes)


def simulated(question=Question(), **keywords):  # noqa: B008
    made = stimulus(1, **{"genes": 500, "regulators": 20, "active": 3} | keywords)
    return Analysis("made", made.data, extras={"question": question, "response_prior": Prior(made.prior, "prior.tsv")})


def test_each_table_as_text_and_all_in_one_workbook():
    tables = {"regulators": found().regulators, "edges": found().edges, "genes": found().genes.table}
    write_result(found(), "all.xlsx")
    book = workbook("all.xlsx")
    assert list(book) == ["Regulators", "Edges", "Genes", "Activity", "About"]
    assert book["About"].iloc[0].tolist() == ["Result", found().summary]
    for content, table in tables.items():
        write_result(found(), "one.tsv", content=content)
        for read in (pd.read_csv("one.tsv", sep="\t"), book[content.title()]):
            numbers = table.select_dtypes("number").astype(float)
            pd.testing.assert_frame_equal(read[list(numbers)].astype(float), numbers, rtol=1e-6)
            assert read.iloc[:, 0].tolist() == table.iloc[:, 0].tolist()
    write_result(found(), "main.csv")
    assert pd.read_csv("main.csv")["explanation"][0] == found().explain(found().regulators["regulator"][0])


def test_the_table_of_activities_can_be_read_as_data():
    write_result(found(), "activity.tsv", content="activity")
    again, then = read_table("activity.tsv"), found().activity
    assert again.conditions == then.conditions and again.time_unit == "min"
    assert again.series[4][:, again.names.index("MEND")] == pytest.approx(then.series[4][:, then.names.index("MEND")])


def test_names_stay_text():
    odd = {"ALARM": "=1+1", "GROW": "SEPT2", "chap1": "<b>007", "treated": '@a,"b"'}
    conditions = [odd.get(name, name) for name in DATA.factors["condition"]]
    labels = [f"{condition} {k}" for k, condition in enumerate(conditions)]
    names = [odd.get(name, name) for name in DATA.names]
    data = Dataset.from_arrays(DATA.series, names, times=DATA.times, labels=labels, conditions=conditions)
    result = activities(data, PRIOR.replace(odd), odd["treated"], "untreated")
    for name in ("odd.xlsx", "odd.graphml", "odd.html"):
        write_result(result, name)
    cells = {cell.value: cell.data_type for sheet in load_workbook("odd.xlsx") for row in sheet for cell in row}
    assert {cells[name] for name in odd.values()} == {"s"} and "f" not in cells.values()
    assert nx.read_graphml("odd.graphml").has_edge("=1+1", "<b>007") and "<b>007" not in Path("odd.html").read_text()
    write_result(result, "odd.csv", content="activity")
    table = pd.read_csv("odd.csv")
    assert table.shape == (30, 49) and table.columns[1].startswith("'@a,") and "'=1+1" in set(table["regulator"])


def test_cytoscape_gets_the_likely_targets():
    write_result(found(), "targets.graphml")
    write_result(found(), "targets.sif")
    graph, likely = nx.read_graphml("targets.graphml"), found().edges.query("probability >= 0.5")
    assert set(graph.edges) == set(zip(likely["source"], likely["target"], strict=True))
    assert graph.nodes["MEND"]["activity_wave"] == 1 and graph.nodes["chap1"]["log2_change"] > 1
    rows = pd.read_csv("targets.sif", sep="\t", header=None)
    assert rows[1].str.startswith("may ").tolist() == (likely["probability"] < 0.9).tolist()


def test_the_table_of_responses_needs_its_data_only_for_a_figure_or_to_be_saved():
    genes = responses(DATA, "treated", period=None)
    for name in ("genes.tsv", "genes.xlsx", "genes.html", "genes.zip"):
        write_result(genes, name)
    assert list(workbook("genes.xlsx")) == ["Genes", "About"]
    for name in ("genes.svg", "genes.pwgc"):
        with pytest.raises(InputError, match=r"needs the data.*data=…"):
            write_result(genes, name)
        write_result(genes, name, data=DATA)
    assert load_analysis("genes.pwgc").responses.equals(genes)
    fewer = responses(DATA, series=["treated"], leave_out=["treated rep 1 at 10"])
    write_result(fewer, "fewer.pwgc", data=DATA)
    assert load_analysis("fewer.pwgc").responses.equals(fewer) and not fewer.equals(genes)
    with pytest.raises(InputError, match="another table"):
        write_result(genes, "genes.svg", data=DATA.take([0, 1]))


@pytest.mark.parametrize("part", [lambda t: t[t["q_value"] < 0.05], lambda t: t.head(9), lambda t: t[["gene", "peak"]]])
def test_a_part_of_the_genes_is_not_passed_off_as_all(part):
    genes = part(responses(DATA, "treated"))
    write_result(genes, "part.xlsx")
    book = workbook("part.xlsx")
    assert book["Genes"].shape == genes.shape and "chosen from" in book["About"]["value"][0]
    with pytest.raises(InputError, match="whole table"):
        write_result(genes, "part.html")


def test_activities_are_saved_with_their_data_and_prior():
    write_result(found().at(0.01), "drug.pwgc")
    saved = load_analysis("drug.pwgc")
    assert saved.current_answer and saved.activities.alpha == 0.01 and saved.prior.equals(PRIOR)
    assert replace(saved, settings={"alpha": 0.05}).activities.edges.equals(found().edges)
    write_result(saved.activities, "again.svg")


@pytest.mark.parametrize(
    ("result", "name", "keywords", "message"),
    [
        (pd.DataFrame({"gene": ["a"]}), "a.tsv", {}, "not one that responses returned"),
        ("genes", "a.tsv", {"content": "edges"}, "without a prior"),
        ("genes", "a.sif", {}, "End it with"),
        ("found", "a.cx2", {}, "End it with"),
        ("found", "a.tsv", {"content": "ranking"}, "Choose one of"),
        ("found", "a.tsv", {"focus": "ALARM"}, "for a network"),
        ("found", "nowhere/a.tsv", {}, "no folder"),
    ],
)
def test_what_cannot_be_written_is_refused(result, name, keywords, message):
    if isinstance(result, str):
        result = found() if result == "found" else responses(DATA, "treated")
    with pytest.raises(InputError, match=message):
        write_result(result, name, **keywords)
    assert not Path(name).exists()


@pytest.mark.parametrize("keywords", [{"active": 0, "general": 0}, {"period": 48, "times": range(0, 100, 8)}])
def test_every_format_without_a_finding_and_for_a_rhythm(keywords):
    findings = ResponseFindings.of(simulated(**keywords))
    assert findings.activities.regulators["active"].any() == bool(findings.genes.period) == ("period" in keywords)
    for form in set(RESPONSE_FORMATS["response"]) - {"zip", "png"}:
        assert response_bytes(findings, "response", form)


def test_the_report_holds_both_results_and_their_files():
    page = response_bytes(sample(), "response", "html").decode()
    assert found().summary in page and "ALARM explains them better" in page and page.count("<svg") == 2
    assert "cannot be told apart" in page and 'id="network"' not in page
    files = dict(re.findall(r'download="(.*?)" href="data:text/csv;base64,(.*?)"', page))
    assert len(pd.read_csv(io.BytesIO(base64.b64decode(files["drug_response_genes.csv"])))) == 650
    assert set(re.findall(r'<a href="#(.*?)"', page)) <= set(re.findall(r'id="(.*?)"', page))


def test_a_cascade_from_an_unsigned_prior_says_what_its_directions_mean():
    write_result(activities(DATA, PRIOR[["source", "target"]], "treated"), "unsigned.svg")
    write_result(found(), "signed.svg")
    assert ["gives no signs" in Path(name).read_text("utf-8") for name in ("unsigned.svg", "signed.svg")] == [
        True,
        False,
    ]


def test_the_methods_follow_what_was_done():
    def methods(*question, **keywords):
        return response_methods(ResponseFindings.of(simulated(*question, **keywords)))

    usual, alone = methods(), methods(replicates=1)
    assert all(words in usual for words in ("median of ratios", "log2", "larger p-value", "change over time,"))
    assert "optimistic" in alone and "polynomial" in alone and "larger p-value" not in alone
    assert "difference between ko and wt" in methods(Question("ko", "wt"), knock_out=True)
    fewer = sample(preparation={"leave_out": ["treated rep 2 at 30"]})
    assert "1 further sample was left out" in response_methods(ResponseFindings.of(fewer)) and "left out" not in usual
    rhythm = {"period": 48, "times": range(0, 100, 8)}
    assert "shuffles" in methods(**rhythm) and "shuffles" not in methods(Question(period=48), **rhythm)


@pytest.mark.parametrize("origin", [{"sample": DRUG_RESPONSE.stem}, {}, {"files": [str(DRUG_RESPONSE.path)]}])
def test_the_script_repeats_it(origin):
    analysis = sample(origin=origin, settings={"alpha": 0.01})
    if "files" in origin:
        analysis.extras["response_prior"] = Prior(PRIOR, "mine.tsv")
        Path("mine.tsv").write_bytes(DRUG_RESPONSE.prior_path.read_bytes())
        Path(DRUG_RESPONSE.path.name).write_bytes(DRUG_RESPONSE.path.read_bytes())
    elif not origin:
        analysis.preparation.update(leave_out=["treated rep 2 at 30"], log=True)
        Path(response_name(analysis, "response", "pwgc")).write_bytes(response_bytes(analysis, "response", "pwgc"))
    assert set(files_needed(analysis)) == {path.name for path in Path().iterdir()}
    exec(response_bytes(analysis, "response", "py"), left := {})
    assert left["found"].edges.equals(analysis.activities.edges) and left["genes"].equals(analysis.responses)


def test_the_zip_and_report_of_a_network_hold_the_response():
    analysis = sample(preparation={"top_variable": 8})
    with zipfile.ZipFile(io.BytesIO(export_bytes(Findings(analysis.run(), analysis), "network", "zip"))) as archive:
        archive.extractall()
    page = Path("drug_report.html").read_text(encoding="utf-8")
    assert found().summary in page and 'id="network"' in page and Path("drug_response_heatmap.svg").exists()
    saved = load_analysis("drug.pwgc")
    assert saved.current_answer and saved.current_outcome
    exec(Path("drug_repeat.py").read_text(), left := {})
    assert left["found"].summary == found().summary and left["result"].edges.equals(saved.result.edges)


def test_a_question_without_an_answer_does_not_hold_up_a_networks_report():
    analysis = sample(preparation={"top_variable": 8, "series": ["treated"]})
    assert b'id="genes"' not in export_bytes(Findings(analysis.run(), analysis), "network", "html")
