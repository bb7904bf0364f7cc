from dataclasses import replace
from pathlib import Path

import pytest

from pwgc_core import read_table, simulate
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.question import Prior
from pwgc_core.export.script import files_needed, python_lines
from pwgc_core.samples import SAMPLES
from tests.export.examples import HOSTILE, chain, chain_edges, hostile, run

TRUTH = "the true network"


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_repeats(findings):
    lines, left = export_bytes(findings, "network", "py").decode(), {}
    exec(lines, left)
    assert len(findings.edges) > 0
    assert left["result"].edges.equals(findings.result.edges)
    if findings.comparison:
        again = left["compare"](left["result"], left["known"], named_only="named_only=True" in lines)
        assert str(again) == str(findings.comparison) and again.notes == findings.comparison.notes
    return lines


def test_an_upload_with_reading_overrides():
    name, values = 'it\'s "mine".csv', chain(["a", "b", "c", "d"], 80).series[0]
    values[7, 1] = -999
    rows = [f"{t};" + ";".join(f"{value:g}" for value in row) for t, row in enumerate(values)]
    Path(name).write_text("\n".join(["clock;a;b;c;d", *rows]))
    Path("known.tsv").write_text("a\tb\n")
    reading = {"roles": {"clock": "time", "d": "ignore"}, "missing": ["-999"], "layout": "columns"}
    analysis = Analysis(
        name,
        read_table(name, **reading),
        {"detrend": True, "log": False},
        known=chain_edges(["a", "b"])[["source", "target"]],
        known_name="known.tsv",
        named_only=True,
        origin={"files": [name], "reading": reading},
    )
    lines = assert_repeats(run(analysis))
    assert "prepare(table, detrend=True)" in lines and "p_max=8, test='exact'" in lines
    assert files_needed(analysis) == [name, "known.tsv"]


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.stem)
def test_a_sample(sample):
    origin = {"sample": sample.stem}
    analysis = Analysis(sample.title, sample.data(), {}, {"p_max": 2}, sample.network(), TRUTH, origin=origin)
    assert_repeats(run(analysis))
    assert files_needed(analysis) == []


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_a_simulation(method):
    keywords = {"n": 8, "length": 120, "topology": "dag", "q": 0.3, "order": 2, "seed": 4}
    made, settings = simulate(**keywords), {"method": method, "p_max": 2}
    analysis = Analysis("DAG", made.data, {}, settings, made.edges, TRUTH, origin={"simulate": keywords})
    assert "known = sim.edges" in assert_repeats(run(analysis))


def test_other_data_come_from_the_saved_analysis_and_names_stay_literals():
    odd = ["'); raise SystemExit #", "simulate(", "x" * 70 + " " + "y" * 70, *HOSTILE]
    analysis = replace(hostile().analysis, data=chain(odd), settings={"p_max": 1, "regulators": odd[:9]})
    findings = run(analysis)
    (needed,) = files_needed(analysis)
    Path(needed).write_bytes(export_bytes(findings, "network", "pwgc"))
    assert "known = saved.known" in assert_repeats(findings)


def test_a_design_and_scale_that_were_set_by_hand_are_repeated():
    sample = SAMPLES[0]
    data = sample.data().with_design({"condition": ["a", "a", "b", "b"]}, scale="ratios")
    lines = assert_repeats(run(Analysis("x", data, {}, {"adjust": "course"}, origin={"sample": sample.stem})))
    assert "with_design(" in lines and "scale='ratios'" in lines and str(sample.path.parent) not in lines


@pytest.mark.parametrize("file", ["mine.tsv", ""])
def test_a_prior_is_spelled_out_only_if_it_has_no_file(file):
    sample = SAMPLES[0]
    prior = Prior.of(sample.network(), file)
    prior.edges.to_csv("mine.tsv", sep="\t", index=False)
    settings, extras = {"method": "bayes", "prior": prior.edges}, {"response_prior": prior}
    analysis = Analysis("x", sample.data(), {}, settings, origin={"sample": sample.stem}, extras=extras)
    result, left = analysis.run(), {}
    network = python_lines(analysis, result.settings).partition("genes = ")[0]
    exec(network, left)
    assert left["result"].edges.equals(result.edges) and "prior" in result.edges and ("sigA" in network) != bool(file)
