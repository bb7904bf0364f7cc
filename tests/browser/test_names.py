"""Users' names appear as typed on every page. One visit serves all, since a visit is the costly part."""

import pandas as pd
from playwright.sync_api import expect

from tests.browser.downloads import assert_picture, download, svg_texts
from tests.browser.network_actions import cells, close_inspector, find_gene, point_at
from tests.browser.player_actions import Player, drop
from tests.export.examples import HOSTILE, chain

NAMES = HOSTILE[:6]
MARKDOWN = ["a -> b <- c -- d <-> e >= f", ":smile: :red[x] :material/hub:", "www.x.org me@x.org http://x.org $a$"]


def assert_plain(page):
    main = page.get_by_test_id("stMain")
    expect(main).to_contain_text("<b>x</b>")
    assert "x" not in main.locator("b, em").all_text_contents()


def check_data(page):
    note = page.get_by_role("listitem").filter(has_text="Set aside 3")
    assert all(name in note.inner_text().replace("\u2060", "") for name in MARKDOWN) and not note.locator("a").count()
    assert_plain(page)


def check_peeling(page):
    player = Player(page)
    assert player.nodes.locator("text").all_text_contents() == NAMES
    player.pick("<b>x</b>", "*x*")
    expect(player.sentence).to_contain_text("the path <b>x</b> → a href → *x*")
    player.root.locator('.link[data-source="*x*"][data-target="=1+1"]').dispatch_event("pointerenter")
    expect(player.root.locator(".tip")).to_contain_text("*x* → =1+1")
    assert svg_texts(download(page, player.from_menu("SVG"), timeout=30_000)) >= set(NAMES)
    assert_picture(download(page, player.from_menu("PNG"), timeout=30_000))


def check_network(visitor):
    page = visitor.go("Network")
    point_at(page, "graph", "links", "<b>x</b> → a href")
    assert set(NAMES) <= set(page.locator(".st-key-graph_frame text").all_text_contents())
    find_gene(visitor, "*x*")
    expect(cells(page, "partners").first).to_have_text("a href → *x*")
    find_gene(visitor, "<b>x</b>")
    page.get_by_role("button", name="Ask about a pair").click()
    expect(page.get_by_role("dialog")).to_contain_text("<b>x</b>")
    visitor.settle()
    close_inspector(visitor)
    page.get_by_role("radio", name="Draggable").click()
    expect(page.frame_locator("iframe").locator("#network canvas")).to_be_visible()
    visitor.settle()


def test_names_appear_as_typed(visitor, tmp_path):
    # Constant columns are set aside, which puts their names into a note.
    table = pd.DataFrame(chain(NAMES).series[0], columns=NAMES).assign(**dict.fromkeys(MARKDOWN, 1))
    table.to_csv(tmp_path / "mine.csv", index_label="time")
    drop(visitor.open("data"), tmp_path / "mine.csv")
    expect(visitor.page.get_by_test_id("stSidebar")).to_contain_text("mine.csv")
    check_data(visitor.settle())
    visitor.choose_method("pwgc")
    visitor.settle()
    check_peeling(visitor.go("Peeling"))
    visitor.choose_method("bayes")
    visitor.settle()
    check_network(visitor)
    assert_plain(visitor.go("Checks"))
