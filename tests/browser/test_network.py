"""The Network page: ways into the inspector."""

from playwright.sync_api import expect

from pwgc_core import infer
from pwgc_core.samples import SAMPLES
from tests.browser.network_actions import click_on, click_row, close_inspector, open_tab
from tests.browser.player_actions import Player


def test_an_edge_a_cell_and_a_row_open_the_inspector(visitor):
    result, page = infer(SAMPLES[0].data()), visitor.open("network")
    dialog = page.get_by_role("dialog")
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
