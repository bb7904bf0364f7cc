import io
import runpy
import subprocess
import sys
import zipfile
from dataclasses import replace

import pytest

from pwgc_core import InputError, infer, load_analysis, write_result
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.files import FORMATS, export_bytes, file_name
from tests.export.examples import chain_edges, empty, hostile, signed

STARTS = {
    **dict.fromkeys(("xlsx", "pwgc", "zip"), b"PK"),
    **dict.fromkeys(("svg", "graphml"), b"<?xml"),
    "png": b"\x89PNG",
    "pdf": b"%PDF",
    "html": b"<!doctype html>",
    "py": b"from pwgc_core",
}


@pytest.mark.parametrize("findings", [lambda: hostile("adalasso"), lambda: empty("refined")], ids=["lasso", "empty"])
def test_every_export_can_be_made(findings):
    findings = findings()
    findings = replace(findings, gene=findings.result.data.names[1], pair=tuple(findings.result.data.names[:2]))
    for content, forms in FORMATS.items():
        for form in forms if content in ("network", "ranking", "gene") else ["svg"]:
            if form != "zip":
                made = export_bytes(findings, content, form)
                assert made and made.startswith(STARTS.get(form, b"")), (content, form)


def test_the_archive_repeats_itself_wherever_it_is_unpacked(tmp_path, monkeypatch):
    findings = hostile()
    findings = replace(findings, analysis=replace(findings.analysis, known=None, origin={"files": ["elsewhere.csv"]}))
    with zipfile.ZipFile(io.BytesIO(export_bytes(findings, "network", "zip"))) as archive:
        archive.extractall(tmp_path)
    figures = [f"_{name}.{form}" for name in ("network", "pruned", "matrix", "fates") for form in ("svg", "png")]
    others = "_report.html _edges.xlsx _edges.tsv _network.graphml _network.sif .pwgc _repeat.py _ranking.tsv"
    others += " _network.cx2 _notes.txt"
    assert {path.name.removeprefix("i_my_i_data") for path in tmp_path.iterdir()} == {*figures, *others.split()}
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path("i_my_i_data_repeat.py")["result"].edges.equals(findings.result.edges)


def test_a_result_saved_from_python_gives_the_same_edges(tmp_path):
    result = hostile("refined").result
    write_result(result, tmp_path / "mine.PWGC", known=chain_edges())
    saved = load_analysis(tmp_path / "mine.PWGC")
    assert infer(saved.data, **saved.settings).edges.equals(result.edges)
    assert signed(saved.known) == signed(chain_edges())


@pytest.mark.parametrize(
    ("name", "keywords", "message"),
    [
        ("edges.docx", {}, "End it with one of: .xlsx"),
        ("ranking.svg", {"content": "ranking"}, "End it with one of: .xlsx, .csv, .tsv."),
        ("edges.tsv", {"content": "all"}, "Choose one of: network"),
        ("absent/edges.tsv", {}, "there is no folder"),
        ("curves.svg", {"content": "curves"}, "needs a known network"),
        ("curves.svg", {"content": "curves", "known": chain_edges(["u", "v"])}, "no curves"),
        ("gene.tsv", {"content": "gene"}, "needs the gene"),
        ("edges.tsv", {"focus": "A HREF"}, "Did you mean a href"),
        ("pair.svg", {"content": "pair"}, "needs two different variables"),
        ("pair.svg", {"content": "pair", "pair": "ab"}, "Give two names"),
        ("pair.svg", {"content": "pair", "pair": ("007", "absent")}, "no variable named 'absent'"),
        ("ranking.tsv", {"content": "ranking", "top": 0}, "top is 0"),
        ("saved.pwgc", {"known": [("a", "b")]}, "known must be a DataFrame"),
    ],
)
def test_bad_requests_are_explained_and_write_nothing(tmp_path, name, keywords, message):
    with pytest.raises(InputError, match=message):
        write_result(hostile().result, tmp_path / name, **keywords)
    assert not list(tmp_path.iterdir())


def test_file_names_are_safe():
    assert [file_stem(name) for name in ("../a b.tsv.gz", "β.csv", "***", "filt0.9Data.txt")] == [
        "a_b",
        "β",
        "analysis",
        "filt0_9Data",
    ]
    assert file_name(replace(hostile(), gene="</script>"), "network", "png") == "i_my_i_data_script_network.png"
    names = [file_name(hostile(), "ranking", "tsv", top=top) for top in (5, 5000)]
    assert names == ["i_my_i_data_ranking_top_5.tsv", "i_my_i_data_ranking.tsv"]


def test_importing_the_library_loads_nothing_heavy():
    check = "import sys, pwgc_core; print(*{'matplotlib', 'openpyxl', 'jinja2', 'streamlit'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == ""
