"""The Network page: dragging, and ways into the inspector."""

import json

import numpy as np
from playwright.sync_api import expect

from pwgc_core import infer
from pwgc_core.samples import SAMPLES
from pwgc_core.scoring.metrics import edge_set
from tests.browser.downloads import download
from tests.browser.network_actions import (
    click_on,
    click_row,
    close_inspector,
    drag,
    dragged_places,
    open_tab,
    open_view,
    shown_at,
)
from tests.browser.player_actions import Player, hold_alpha

_LAYERED_LINKS = """document.querySelector('.st-key-graph_frame .js-plotly-plot')?.data
    ?.find(each => each.name === 'links').hovertext.map(hint => hint.split('<br>')[0])"""
_DRAGGABLE_LINKS = "given.links.map(link => `${link.source} → ${link.target}`)"


def follows_alpha(visitor, result, frame, drawn):
    """The picture has the edges of alpha 0.5 while the slider is held there, and its own again once it is put back."""

    def expect_links(links):
        are_drawn = f"links => [...new Set({drawn})].sort().join() === links.sort().join()"
        frame.wait_for_function(are_drawn, arg=[" → ".join(link) for link in links])

    page, own, most = visitor.page, edge_set(result.edges), edge_set(infer(result.data, "pwgc", alpha=0.5).edges)
    assert most != own
    x, y = hold_alpha(page)
    expect_links(own)
    page.mouse.move(x + 200, y)
    expect_links(most)
    page.mouse.move(x, y)
    page.mouse.up()
    visitor.settle()
    expect_links(own)


def test_a_drag_is_exported_and_an_edge_a_cell_and_a_row_open_the_inspector(visitor):
    result, page = infer(SAMPLES[0].data(), "pwgc"), visitor.open("network")
    dialog = page.get_by_role("dialog")
    expect(page.get_by_text("probably incomplete")).to_be_visible()
    follows_alpha(visitor, result, page, _LAYERED_LINKS)
    click_on(visitor, "graph", "links", "regC → pumF")
    expect(dialog.get_by_role("heading", name="regC may")).to_be_in_viewport()
    for folded in ("queue", "BIC", "Fate"):
        expect(dialog).not_to_contain_text(folded)
    visitor.settle()
    dialog.get_by_text("Details:").click()
    expect(dialog).to_contain_text(result.explain("regC", "pumF").text)
    for part in ("Both series", "Both directions", "BIC by order", "Fitted lags"):
        expect(dialog).to_contain_text(part)
    dialog.get_by_role("button", name="Reverse").click()
    expect(dialog).to_contain_text(result.explain("pumF", "regC").text)
    visitor.settle()
    close_inspector(visitor)

    page.get_by_role("radio", name="Draggable").click()
    dragged_places(visitor.settle())
    follows_alpha(visitor, result, page.locator("iframe").element_handle().content_frame(), _DRAGGABLE_LINKS)
    before = dragged_places(page)
    after = dragged_places(drag(visitor, "regB", (40, 25)))
    assert [name for name in before if not np.allclose(before[name], after[name], atol=1)] == ["regB"]
    assert dragged_places(drag(visitor, "regB", (40, 0), (0, 0))) == after  # answered, though nothing moved
    # A node follows the pointer out of the frame, stays where it is let go, and is brought into view.
    box, (_, height) = page.locator("iframe").bounding_box(), shown_at(page, "regB")
    after = dragged_places(drag(visitor, "regB", (0, -height - 40)))
    page.mouse.move(box["x"] + 300, box["y"] + 300, steps=3)
    assert dragged_places(visitor.settle()) == after and min(after, key=lambda name: after[name][1]) == "regB"
    assert 0 < shown_at(page, "regB")[1] < height
    open_tab(visitor, "Export")
    aspects = json.loads(download(page, page.locator(".st-key-export_network_cx2 button")).read_bytes())
    nodes = next(aspect["nodes"] for aspect in aspects if "nodes" in aspect)
    assert np.ptp([np.subtract(after[node["v"]["name"]], (node["x"], node["y"])) for node in nodes], axis=0).max() < 1

    open_view(visitor, "Graph", "Matrix")
    click_on(visitor, "matrix", "cells", "regB → enzE")
    expect(dialog).to_contain_text("pruned as indirect")
    close_inspector(visitor)

    open_tab(visitor, "Table")
    click_row(visitor, "edges", 0)
    strongest = result.explain(*result.edges.iloc[0, :2]).text
    expect(dialog).to_contain_text(strongest)
    dialog.get_by_role("button", name="Go to its step").click()
    expect(Player(page).sentence).to_contain_text("{} → {} is kept".format(*result.edges.iloc[0, :2]))
