"""The first screen, and work that outlasts a reload and a restart."""

import re
import shutil

from playwright.sync_api import expect

from pwgc_core.export.store import Store
from pwgc_core.samples import SAMPLES
from tests.browser.driver import TOKEN, free_port, serve
from tests.browser.network_actions import find_gene, open_tab, open_view
from tests.browser.player_actions import Player, drop


def alpha(page):
    return page.get_by_test_id("stSidebar").get_by_test_id("stSliderThumbValue").first


def kept_id(page):
    expect(page).to_have_url(re.compile(r"\?analysis=[0-9a-f]{32}$"))
    return page.url[-32:]


def test_work_outlasts_a_restart_and_a_second_tab_until_it_is_forgotten(new_visitor, tmp_path, monkeypatch):
    monkeypatch.setenv("PWGC_DATA_DIR", str(tmp_path))
    mine, port = shutil.copy(SAMPLES[0].path, tmp_path / "mine.csv"), free_port()
    with serve(port=port, data_folder=tmp_path) as url:
        first = new_visitor(url)
        page = first.open()
        expect(page.get_by_text("which genes regulate which")).to_be_in_viewport()
        expect(page.get_by_role("button", name="Use my data")).to_be_in_viewport()
        Player(page).press("Play")
        expect(Player(page).root.get_by_role("button", name="Pause")).to_be_visible()
        drop(first.go("Data"), mine)
        expect(page.get_by_text("mine.csv: 10 genes")).to_be_visible()
        first.nudge("alpha", "ArrowLeft")
        first.go("Network")
        find_gene(first, "regC")
        open_view(first, "Compare", "Pinned run").get_by_role("button", name="Pin this result").click()
        expect(page.get_by_text("edges pinned")).to_be_visible()
        one = kept_id(first.settle())
        assert [entry.id for entry in Store().recent()] == [one]  # the untouched sample is not among them
    mine.unlink()
    expect(page.get_by_test_id("stApp")).not_to_have_attribute("data-test-connection-state", "CONNECTED")

    with serve(port=port, data_folder=tmp_path):
        # The tab reconnects by itself, as it does after sleep, and finds a server that never knew it.
        expect(page.get_by_test_id("stApp")).to_have_attribute("data-test-connection-state", "CONNECTED")
        expect(first.settle().get_by_role("combobox", name="Find a gene")).to_have_value("regC")
        expect(page.get_by_text("edges pinned")).to_be_visible()
        expect(alpha(page)).to_have_text("0.02")

        second = new_visitor(url)
        other = second.open(f"data?analysis={one}")
        expect(other.get_by_text("Times, replicates and conditions")).to_be_visible()
        second.nudge("alpha", "ArrowLeft")
        expect(alpha(other)).to_have_text("0.01")
        two = kept_id(other)
        assert [Store().open(each)[0].settings["alpha"] for each in (one, two)] == [0.02, 0.01]

        forget = open_tab(second, "Reopen").locator(f".st-key-forget_{one} button").first
        forget.dblclick(delay=200)
        expect(forget).to_have_text("Forgotten")
        first.nudge("alpha", "ArrowRight")
        expect(page.get_by_role("button", name="Keep it again")).to_be_visible()
        assert [entry.id for entry in Store().recent()] == [two]

        # Under another name for this computer the browser has no cookie, like one in another account.
        guest = new_visitor(url.replace("127.0.0.1", "localhost"))
        unknown = guest.open(f"data?analysis={two}")
        expect(unknown.get_by_role("alert").filter(has_text="ends in a token")).to_be_in_viewport()
        guest.nudge("alpha", "ArrowRight")
        expect(open_tab(guest, "Reopen").get_by_text("This tab keeps no work")).to_be_visible()
        assert "mine.csv" not in unknown.content() and len(Store().recent()) == 1
        expect(guest.open(f"data?analysis={two}&token={TOKEN}").get_by_text("mine.csv: 10 genes")).to_be_visible()
