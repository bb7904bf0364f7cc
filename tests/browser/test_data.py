"""The Data page: questions, corrections and preparation."""

import re

from playwright.sync_api import expect

from pwgc_core.export.analysis import Analysis
from pwgc_core.export.saved import analysis_bytes
from pwgc_core.samples import SAMPLES
from tests.browser.player_actions import drop


def test_a_question_is_answered_and_the_preparation_outlives_a_page_change(visitor, tmp_path):
    header, *rows = SAMPLES[0].path.read_text().splitlines()
    rows[2] = rows[2].rpartition(",")[0] + ",<LOD"
    # D2_30 could be day 2, or donor 2 at time 30.
    header = re.sub(r"(\d+)min_rep(\d)", r"D\2_\1", header)
    (tmp_path / "mine.csv").write_text("\n".join([header, *rows]))
    page = visitor.open("data")
    drop(page, tmp_path / "mine.csv")
    expect(page.get_by_role("alert").filter(has_text="mine.csv")).to_contain_text("“<LOD”")
    visitor.settle().get_by_label("Also a gap", exact=True).fill("<LOD")
    page.keyboard.press("Enter")
    expect(page.get_by_role("img", name="10 genes, 25 series of 4 time points")).to_be_visible()
    visitor.settle().get_by_role("img", name="10 genes, 4 series of 25 time points").click(force=True)
    expect(page.get_by_text("mine.csv: 10 genes, 4 series of 25 time points")).to_be_visible()

    page.get_by_text("More steps").scroll_into_view_if_needed()  # a list closes if the page scrolls
    visitor.settle().get_by_role("combobox", name="Genes").click()
    page.get_by_role("option", name="Most variable").click()
    expect(page.get_by_text("In use: 5 genes")).to_be_visible()
    visitor.settle()
    expect(visitor.go("Network").get_by_test_id("stSidebar")).to_contain_text("5 variables")
    expect(visitor.go("Data").get_by_text("In use: 5 genes")).to_be_visible()

    names = [row.partition(",")[0] for row in rows]
    (tmp_path / "names.csv").write_text("id,symbol\n" + "".join(f"{name},my{name}\n" for name in names))
    (tmp_path / "regulators.txt").write_text("\n".join(names[:3]))
    drop(page, [tmp_path / "names.csv", tmp_path / "regulators.txt"])
    expect(page.get_by_text("Named 10 of 10 genes from names.csv")).to_be_visible()
    expect(page.get_by_test_id("stSidebar")).to_contain_text("3 of 3 names matched")
    visitor.settle().get_by_role("tab", name="Sample quality").click()
    expect(page.get_by_text("Samples, joined along time")).to_be_visible()


def paste(visitor, panel, block):
    """Into the second column of the panel's table, from the top, as from a spreadsheet."""
    visitor.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visitor.settle().evaluate("text => navigator.clipboard.writeText(text)", block)
    panel.get_by_test_id("stDataFrame").click(position={"x": 20, "y": 52})
    for key in ("ArrowRight", "ControlOrMeta+v"):
        visitor.settle().keyboard.press(key)
    visitor.settle()


def test_a_corrected_design_and_scale_outlast_rereading_a_reload_and_saving(visitor, tmp_path):
    header, *rows = SAMPLES[0].path.read_text().splitlines()
    (tmp_path / "strains.csv").write_text("\n".join([header.replace("rep4", "swi5"), *rows]))
    page = visitor.open("data")
    drop(page, tmp_path / "strains.csv")
    expect(page.get_by_text("2 conditions: unnamed and swi5")).to_be_visible()

    def panel():
        found = visitor.settle().get_by_test_id("stExpander").filter(has_text="Design and scale")
        if not found.get_by_role("button", name="Use this design").is_visible():
            found.get_by_text("Design and scale").click()
        return found

    def choose_scale(words):
        panel().get_by_role("combobox", name="The values are").click()
        page.get_by_role("option", name=words).click()

    panel().get_by_test_id("stDataFrame").click(position={"x": 20, "y": 52})
    for key in ("ArrowRight", "Enter"):
        visitor.settle().keyboard.press(key)
    page.locator("textarea.gdg-input").fill("ko")
    page.keyboard.press("Enter")
    panel().get_by_role("button", name="Use this design").click()
    expect(page.get_by_text("3 conditions: ko, unnamed and swi5")).to_be_visible()
    choose_scale("positive levels")
    corrected = page.get_by_text("3 conditions: ko, unnamed and swi5 · positive levels")
    expect(corrected).to_be_visible()
    visitor.settle().reload()
    expect(corrected).to_be_visible()

    sheet = visitor.settle().get_by_test_id("stExpander").filter(has_text="Times, replicates and conditions")
    sheet.get_by_text("Times, replicates and conditions").click()
    paste(visitor, sheet, "-20 min\t1\r\nsoon\t1\r\n")
    expect(sheet.get_by_role("alert")).to_contain_text("20min_rep1: “soon” is not a time")
    visitor.go("Learn")
    expect(visitor.go("Data").get_by_text("“soon” is not a time")).to_be_visible()
    paste(visitor, sheet, "-20 min\t1\r\n-10 min\t1\r\n")
    sheet.get_by_role("button", name="Use this sheet").click()
    expect(page.get_by_role("columnheader", name="ko, -10 min")).to_be_visible()
    visitor.settle().get_by_role("button", name="Undo").click()
    expect(page.get_by_role("columnheader", name="ko, 20 min")).to_be_visible()

    data = SAMPLES[0].data().with_design({"condition": ["a", "a", "b", "b"]})
    (tmp_path / "sent.pwgc").write_bytes(analysis_bytes(Analysis("sent", data)))
    drop(visitor.settle(), tmp_path / "sent.pwgc")
    expect(page.get_by_text("2 conditions: a and b")).to_be_visible()
    choose_scale("raw counts")
    expect(page.get_by_text("2 conditions: a and b · raw counts")).to_be_visible()
