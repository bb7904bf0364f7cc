import csv
import io
from dataclasses import replace

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pwgc_core import InputError, infer, read_network, write_result
from pwgc_core.export import files, tables
from pwgc_core.export.files import export_bytes
from tests.export.examples import HOSTILE, chain, chain_edges, empty, hostile, signed


def read_tsv(content):
    return pd.read_csv(io.BytesIO(content), sep="\t", dtype={"source": str, "target": str}, keep_default_na=False)


def test_tsv_holds_the_edges_with_names_as_typed():
    table, edges = read_tsv(export_bytes(hostile(), "network", "tsv")), hostile().result.edges
    assert signed(table) == signed(chain_edges())
    pd.testing.assert_frame_equal(table[edges.columns], edges, check_dtype=False, rtol=1e-6, atol=0)
    assert set(table["verdict"]) == {"right"}


def test_csv_guards_only_what_a_spreadsheet_would_run():
    content = export_bytes(hostile(), "network", "csv")
    assert content.startswith(b"\xef\xbb\xbf")
    rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))[1:]
    assert {name for row in rows for name in row[:2]} == set(HOSTILE) - {"=1+1"} | {"'=1+1"}
    assert {row[2] for row in rows} == {"1", "-1"}


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.text("ab \t\n\r\",;'β=", min_size=1), min_size=1, max_size=5))
def test_any_name_survives_a_tsv(names):
    table = pd.DataFrame({"source": names, "p": np.nan, "n": 3})
    text = b"".join(tables.delimited(table, "tsv")).decode()
    assert list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))[1:] == [[name, "", "3"] for name in names]


def test_workbook_cells_are_text_and_it_says_how_it_was_made():
    book = openpyxl.load_workbook(io.BytesIO(export_bytes(replace(hostile(), gene="007"), "network", "xlsx")))
    assert book.sheetnames == ["Edges", "Gene", "About"]
    rows = list(book["Edges"].iter_rows(min_row=2))
    assert {(a.value, b.value, sign.value) for a, b, sign, *_ in rows} == signed(chain_edges())
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value is not None} <= set("snb")
    assert [cell.value for cell in book["Gene"][2]][:3] == ["regulator", "=1+1", "007"]
    assert dict(book["About"].values)["False discovery rate (alpha)"] == "0.001, Benjamini-Yekutieli"


def test_ranking_is_the_librarys_in_however_many_pieces(monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 7)
    result, table = hostile().result, read_tsv(export_bytes(hostile(), "ranking", "tsv"))
    assert len(table) == len(HOSTILE) * (len(HOSTILE) - 1)
    pd.testing.assert_frame_equal(table[["source", "target", "score"]], result.ranking(), check_dtype=False, rtol=1e-6)
    assert list(table["fate"]) == [result.explain(a, b).fate for a, b in table[["source", "target"]].to_numpy()]
    assert read_tsv(export_bytes(hostile(), "ranking", "tsv", top=5)).equals(table.head(5))


def test_a_ranking_too_long_for_excel_is_refused_and_spares_the_old_file(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "EXCEL_ROWS", 50)
    (path := tmp_path / "all.xlsx").write_text("old")
    with pytest.raises(InputError, match="110 rows, and a worksheet holds 50"):
        write_result(hostile().result, path, content="ranking")
    assert path.read_text() == "old"
    write_result(hostile().result, path, content="ranking", top=50)
    assert openpyxl.load_workbook(path)["Ranking"].max_row == 51


@pytest.mark.parametrize("method", ["pwgc", "refined", "adalasso"])
def test_graphml_reads_back_with_its_attributes(method):
    findings = hostile(method)
    graph = nx.read_graphml(io.BytesIO(export_bytes(findings, "network", "graphml")))
    expected = findings.result.to_networkx()
    assert graph.is_directed() and set(graph.edges) == set(expected.edges)
    assert dict(graph.nodes) == {name: {"name": name, **expected.nodes[name]} for name in HOSTILE}
    for edge, attributes in expected.edges.items():
        assert {key: (graph.edges[edge][key], type(graph.edges[edge][key])) for key in attributes} == {
            key: (value, type(value)) for key, value in attributes.items()
        }
    assert graph.edges["*x*", "=1+1"]["interaction"] == "represses"


@pytest.mark.parametrize("form", ["sif", "tsv", "csv", "xlsx"])
def test_an_export_serves_as_a_known_network(form, tmp_path):
    write_result(hostile().result, path := tmp_path / f"edges.{form}")
    assert signed(read_network(path, HOSTILE)) == signed(chain_edges())


def test_sif_is_tab_separated_even_without_edges():
    assert "007\tactivates\tβ-cat 1\n" in export_bytes(hostile(), "network", "sif").decode()
    assert export_bytes(empty(), "network", "sif") == b"a b\t\nc\t\nd\t\n"


def test_control_characters_break_no_file():
    names = ["bell\x07", "two\tparts", "two\nlines"]
    findings = replace(hostile(), result=infer(chain(names), "pwgc", p_max=1, alpha=0.001))
    findings = replace(findings, analysis=replace(findings.analysis, known=None))
    assert set(nx.read_graphml(io.BytesIO(export_bytes(findings, "network", "graphml")))) == {"bell\ufffd", *names[1:]}
    assert openpyxl.load_workbook(io.BytesIO(export_bytes(findings, "network", "xlsx")))["Edges"].max_row == 3
    assert [line.count(b"\t") for line in export_bytes(findings, "network", "sif").splitlines()] == [2, 2]


@pytest.mark.parametrize("name", ["=1+1", "007", "SEPT2", "1-Mar", "2310009E13"])
def test_names_that_spreadsheets_change_are_pointed_out(name):
    assert name in tables.spreadsheet_warning(["lexA", name])
    assert tables.spreadsheet_warning(["lexA", "MARK2", "1292535", "SEPTIN2"]) == ""
