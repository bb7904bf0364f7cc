"""The Network page: the inspector, users' names, and several visitors."""

import pandas as pd
from playwright.sync_api import expect

from pwgc_core import infer
from pwgc_core.samples import SAMPLES
from tests.browser.network_actions import cells, click_on, click_row, close_inspector, find_gene, open_tab, point_at
from tests.browser.player_actions import Player, drop, upload
from tests.export.examples import HOSTILE, chain

NAMES = HOSTILE[:6]


def test_an_edge_a_cell_and_a_row_open_the_inspector(visitor):
    result, page = infer(SAMPLES[0].data()), visitor.open("network")
    dialog = page.get_by_role("dialog")
    click_on(visitor, "graph", "links", "regC → pumF")
    expect(dialog).to_contain_text(result.explain("regC", "pumF").text)
    for part in ("Both series", "Both directions", "BIC by order", "Fitted lags"):
        expect(dialog).to_contain_text(part)
    dialog.get_by_role("button", name="Reverse").click()
    expect(dialog).to_contain_text(result.explain("pumF", "regC").text)
    visitor.settle()
    close_inspector(visitor)

    open_tab(visitor, "Matrix")
    click_on(visitor, "matrix", "cells", "regB → enzE")
    expect(dialog).to_contain_text("pruned as indirect")
    close_inspector(visitor)

    open_tab(visitor, "Table")
    click_row(visitor, "edges", 0)
    strongest = result.explain(*result.edges.iloc[0, :2]).text
    expect(dialog).to_contain_text(strongest)
    dialog.get_by_role("button", name="Go to the step").click()
    expect(Player(page).sentence).to_contain_text("{} → {} is kept".format(*result.edges.iloc[0, :2]))


def test_names_stay_text_and_another_visitor_sees_none(visitor, new_visitor, tmp_path):
    pd.DataFrame(chain(NAMES).series[0], columns=NAMES).to_csv(tmp_path / "mine.csv", index_label="time")
    upload(visitor, tmp_path / "mine.csv")
    page = visitor.go("Network")
    point_at(page, "graph", "links", "<b>x</b> → a href")
    assert set(NAMES) <= set(page.locator(".st-key-graph_frame text").all_text_contents())
    find_gene(visitor, "*x*")
    expect(cells(page, "partners").first).to_have_text("a href")
    find_gene(visitor, "<b>x</b>")
    page.get_by_role("button", name="Ask about a pair").click()
    expect(page.get_by_role("dialog")).to_contain_text("<b>x</b>")
    visitor.settle()
    close_inspector(visitor)
    page.get_by_role("radio", name="Draggable").click()
    expect(page.frame_locator("iframe").locator("canvas")).to_be_visible()

    for title in ("Checks", "Data"):
        visitor.settle()
        expect(visitor.go(title).get_by_test_id("stMain")).to_contain_text("<b>x</b>")
        assert "x" not in page.get_by_test_id("stMain").locator("b, em").all_text_contents()

    other = new_visitor().open("network")
    expect(other.get_by_test_id("stSidebar")).to_contain_text(SAMPLES[0].title)
    assert "β-cat" not in other.content()


def test_names_that_markdown_would_rewrite_are_shown_literally(visitor, tmp_path):
    names = ["a -> b <- c -- d <-> e >= f", ":smile: :red[x] :material/hub:", "www.x.org me@x.org http://x.org $a$"]
    table = pd.DataFrame(chain(NAMES).series[0][:, :5], columns=[*"ab", *names]).assign(**dict.fromkeys(names, 1))
    table.to_csv(tmp_path / "mine.csv", index_label="time")
    page = visitor.open("data")
    drop(page, tmp_path / "mine.csv")
    note = page.get_by_role("listitem").filter(has_text="Set aside 3")
    assert all(name in note.inner_text().replace("\u2060", "") for name in names) and not note.locator("a").count()


def test_a_pin_shows_what_the_conditional_check_changes(visitor):
    page = visitor.open("network")
    open_tab(visitor, "Pin and compare").get_by_role("button", name="Pin this result").click()
    visitor.settle().get_by_test_id("stSidebar").get_by_text("Conditional check", exact=True).click()
    before, after = (set(infer(SAMPLES[0].data(), method).to_networkx().edges) for method in ("pwgc", "refined"))
    expect(page.get_by_test_id("stMain")).to_contain_text(f"{len(after - before)} gained")


def test_five_visitors_compute_at_once(new_visitor):
    visitors = [new_visitor() for _ in range(5)]
    for visitor in visitors:
        visitor.page.goto(f"{visitor.url}/peeling")
    for visitor in visitors:
        visitor.page.get_by_test_id("stSidebar").get_by_text("Conditional check", exact=True).click()
    edges = len(infer(SAMPLES[0].data(), "refined").edges)
    for visitor in visitors:
        expect(visitor.page.get_by_text(f"{edges} edges in").first).to_be_visible()
