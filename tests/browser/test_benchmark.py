"""The Benchmark page."""

import shlex

from click.testing import CliRunner
from playwright.sync_api import expect

from pwgc_core.cli import main
from tests.browser.downloads import download


def test_a_run_can_be_stopped_finished_reloaded_and_taken_to_the_command_line(visitor):
    page = visitor.open("benchmark")
    expect(page.get_by_text("PWGC, as published")).to_be_visible()

    def set_runs(runs):
        page.get_by_role("button", name="Options").click()
        page.get_by_role("spinbutton", name="Runs").fill(str(runs))
        page.keyboard.press("Enter")
        visitor.settle().get_by_role("button", name="Options").click()

    set_runs(500)
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_role("tab", name="Table").click()
    expect(page.get_by_role("columnheader", name="PWGC, paper")).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop", exact=True).click()
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    expect(page.get_by_text("of 12,000 results")).to_contain_text("So far")

    set_runs(1)
    if page.get_by_role("button", name="Go on").count():
        page.get_by_role("button", name="Go on").click()
    expect(page.get_by_text("Finished: 24 results")).to_be_visible()
    page.reload()
    expect(page.get_by_text("Finished: 24 results")).to_be_visible()
    visitor.settle().get_by_role("tab", name="Files").click()
    download(page, visitor.settle().get_by_role("button", name="Every run"), timeout=30_000)
    ran = CliRunner().invoke(main, shlex.split(page.locator("code").inner_text())[1:])
    assert "0 simulations to run; 24 results taken" in ran.stderr
    assert page.locator("tbody tr").first.locator("td").nth(4).text_content() in ran.stdout
