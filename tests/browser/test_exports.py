"""Take a result away: every download is read back, and a saved analysis reopened."""

import csv
import io
import runpy
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

from pwgc_core import infer, load_analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.samples import SAMPLES
from tests.browser.downloads import assert_picture, download, svg_texts
from tests.browser.network_actions import open_tab, open_view
from tests.browser.player_actions import drop
from tests.conftest import contents
from tests.export.examples import HOSTILE, VERSION_1, chain, chain_edges, hostile, run, signed

NAMES = HOSTILE[:6]
EDGES = signed(chain_edges(NAMES))


def export(page, content, form):
    return download(page, page.locator(f".st-key-export_{content}_{form} button"))


def read_tsv(path):
    return pd.read_csv(path, sep="\t", dtype={"source": str, "target": str})


def upload(visitor, tab, path):
    drop(open_tab(visitor, tab), path, tab)


def open_exports(visitor):
    visitor.go("Network")
    return open_tab(visitor, "Export")


def repeated(page):
    """What the Python lines on the page leave behind, once they have given the edges that the page exports."""
    script = export(page, "network", "py")
    expect(page.locator("code").filter(has_text="from pwgc_core")).to_have_text(script.read_text("utf-8"))
    left, edges = runpy.run_path(script), read_tsv(export(page, "network", "tsv"))
    ours = left["result"].edges
    assert len(ours) > 0
    pd.testing.assert_frame_equal(edges[ours.columns], ours, check_dtype=False, rtol=1e-6, atol=0)
    return left


def test_every_export_of_a_corrected_upload_reads_back_and_reopens(visitor, new_visitor):
    table = pd.DataFrame(chain(NAMES).series[0], columns=NAMES).round(4)
    table.iloc[50, 2] = -999
    table.to_csv("mine.csv", index_label="time")
    page = visitor.open("data")
    upload(visitor, "Upload", "mine.csv")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("mine.csv")
    visitor.settle().get_by_text("Correct how it was read", exact=True).click()
    page.get_by_label("Also a gap", exact=True).fill("-999")
    page.keyboard.press("Enter")
    visitor.settle().get_by_text("More steps").click()
    page.get_by_text("Remove trends").click()
    visitor.settle()
    visitor.go("Network")
    visitor.nudge("Share of wrong edges", "ArrowLeft")
    open_tab(visitor, "Export")

    result = repeated(page)["result"]
    assert "missing=['-999']" in (lines := Path("mine_repeat.py").read_text()) and "detrend=True" in lines
    assert signed(result.edges) == EDGES and result.settings.alpha == 0.02

    text = export(page, "network", "csv").read_text("utf-8-sig")
    in_csv = {name for row in list(csv.reader(io.StringIO(text)))[1:] for name in row[:2]}
    assert in_csv == set(NAMES) - {"=1+1"} | {"'=1+1"}
    rows = list(openpyxl.load_workbook(export(page, "network", "xlsx"))["Edges"].iter_rows(min_row=2))
    assert {tuple(cell.value for cell in row[:3]) for row in rows} == EDGES
    assert {cell.data_type for row in rows for cell in row[:2]} == {"s"}

    ranking = result.ranking()[["source", "target"]].to_numpy().tolist()
    assert read_tsv(export(page, "ranking", "tsv"))[["source", "target"]].to_numpy().tolist() == ranking
    assert len(pd.read_csv(export(page, "ranking", "csv"))) == 30
    sheet = openpyxl.load_workbook(export(page, "ranking", "xlsx"))["Ranking"]
    assert [list(row[:2]) for row in sheet.values][1:] == ranking

    graph = nx.read_graphml(export(page, "network", "graphml"))
    assert set(graph.edges(data="sign")) == EDGES and graph.nodes["<b>x</b>"] == {"name": "<b>x</b>", "layer": 0}
    for edge in result.edges.to_dict("records"):
        assert graph.edges[edge["source"], edge["target"]]["q_value"] == pytest.approx(edge["q_value"], abs=0)
    lines = export(page, "network", "sif").read_text("utf-8").splitlines()
    assert set(lines) == {f"{a}\t{'activates' if sign > 0 else 'represses'}\t{b}" for a, b, sign in EDGES}

    for figure in ("network", "matrix"):
        assert set(NAMES) <= svg_texts(export(page, figure, "svg"))
    assert_picture(export(page, "network", "png"))
    assert export(page, "network", "pdf").read_bytes().startswith(b"%PDF")
    assert "<h1>mine.csv</h1>" in export(page, "network", "html").read_text("utf-8")
    saved, edges = export(page, "network", "pwgc"), Path("mine_edges.tsv").read_bytes()
    with zipfile.ZipFile(export(page, "network", "zip")) as archive:
        assert (archive.read("mine_edges.tsv"), archive.read("mine.pwgc")) == (edges, saved.read_bytes())

    other = new_visitor()
    page = other.open("data")
    expect(page.get_by_test_id("stSidebar")).to_contain_text(SAMPLES[0].title)
    assert "β-cat" not in page.content()  # nothing of the first visitor's
    upload(other, "Reopen", saved)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("mine.csv")
    expect(other.settle().get_by_role("checkbox", name="Remove trends")).to_be_checked()
    open_exports(other)
    assert export(page, "network", "tsv").read_bytes() == edges


def test_the_python_lines_repeat_a_sample_a_simulation_and_a_file_of_version_1(visitor):
    page = visitor.open("network")
    sidebar = page.get_by_test_id("stSidebar")
    open_tab(visitor, "Export")
    assert len(repeated(page)["known"]) > 0
    visitor.go("Data")
    open_tab(visitor, "Simulate").get_by_role("button", name="Simulate").click()
    expect(sidebar).to_contain_text("Simulated")
    visitor.settle()
    open_exports(visitor)
    assert len(repeated(page)["sim"].data.names) == 20

    visitor.go("Data")
    upload(visitor, "Reopen", VERSION_1)
    expect(sidebar).to_contain_text("simulated β chain.csv")
    visitor.settle()
    open_exports(visitor)
    again, before = load_analysis(export(page, "network", "pwgc")), load_analysis(VERSION_1)
    assert contents(again.data) == contents(before.data) and again.known.equals(before.known)
    assert (again.preparation, again.settings, again.named_only) == (before.preparation, before.settings, True)
    assert repeated(page)["result"].edges.equals(run(before).result.edges)


def test_each_figure_of_the_network_page_comes_as_svg_and_png(visitor):
    def assert_both(within, name, shown):
        svg, png = (within.locator(f".st-key-picture_{name}_{form} button") for form in ("svg", "png"))
        assert any(shown in text for text in svg_texts(download(page, svg)))
        assert_picture(download(page, png))

    page = visitor.open("network")
    for view, name, shown in (("Layered", "network", "Activates"), ("Matrix", "matrix", "Source (regulator)")):
        open_view(visitor, "Graph", view).get_by_role("button", name="Options").click()
        assert_both(visitor.settle(), name, shown)
        page.keyboard.press("Escape")
    assert_both(open_view(visitor, "Compare", "Known network"), "comparison", "Missed")
    page.get_by_role("radio", name="Curves").click()
    assert_both(visitor.settle(), "curves", "ROC")
    open_view(visitor, "Compare", "Pinned run").get_by_role("button", name="Pin this result").click()
    visitor.settle()
    visitor.choose_method("refined")
    before, after = (set(infer(SAMPLES[0].data(), method).to_networkx().edges) for method in ("pwgc", "refined"))
    expect(page.get_by_test_id("stMain")).to_contain_text(f"{len(after - before)} gained")
    assert_both(visitor.settle(), "changes", "Unchanged")
    page.get_by_role("button", name="Ask about a pair").click()
    visitor.settle().get_by_role("button", name="Take away").click()
    assert_both(page, "pair", "Both series")


def test_the_report_draws_and_plays_and_asks_for_nothing(visitor):
    report = Path("report.html").resolve()
    report.write_bytes(export_bytes(hostile(), "network", "html"))
    page, asked, complaints = visitor.page, [], []
    page.on("request", lambda request: asked.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))  # where a refused request would show
    page.goto(report.as_uri())

    expect(page.get_by_role("heading", level=1)).to_have_text("<i>my</i> data.csv")
    for place in ("#network svg text", "#matrix svg text", "#edges td", "#peeling svg text"):
        assert set(HOSTILE) <= set(page.locator(place).all_text_contents()), place
    assert any(hint.startswith("<b>x</b> → a href") for hint in page.locator("#network title").all_text_contents())
    assert page.locator("#network svg").bounding_box()["height"] > 300

    player = page.locator("#peeling")
    step = player.get_by_role("slider", name="Step")
    player.get_by_role("button", name="Play").click()
    expect(step).not_to_have_value("0")
    player.get_by_role("button", name="Last step").click()
    expect(step).to_have_value(step.get_attribute("max"))
    assert not {"x", "my", "k"} & set(page.locator("b, i, u, em").all_text_contents())
    player.get_by_label("More").click()
    assert set(HOSTILE) <= svg_texts(download(page, player.get_by_role("button", name="SVG")))
    player.get_by_label("More").click()
    assert_picture(download(page, player.get_by_role("button", name="PNG")))
    table = download(page, page.get_by_role("link", name="Download all as CSV"))
    assert table.read_bytes() == export_bytes(hostile(), "network", "csv")
    assert [url for url in asked if not url.startswith(("data:", "blob:"))] == [report.as_uri()] and not complaints
