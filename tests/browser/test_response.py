"""The Response page."""

from playwright.sync_api import expect

from pwgc_core.samples import DRUG_RESPONSE
from tests.browser.downloads import download, svg_texts


def test_the_sample_leads_to_a_cascade_that_plays_answers_clicks_and_downloads(visitor):
    page = visitor.open("data")
    page.get_by_role("tab", name="Samples").click()
    page.get_by_role("button", name=DRUG_RESPONSE.title).click()
    cascade = page.locator(".st-key-response_cascade")
    nodes, idle = cascade.locator(".node"), cascade.locator(".node.idle")
    expect(nodes).to_have_count(6)
    visitor.settle()
    for step, waiting in (("0", 6), ("50", 4), ("200", 0)):
        cascade.get_by_role("slider", name="Time").fill(step)
        expect(idle).to_have_count(waiting)

    nodes.filter(has_text="PUMP").click()
    expect(page.locator(".st-key-response_courses")).to_contain_text("Activity of PUMP")
    expect(cascade.locator(".chosen")).to_contain_text("PUMP")
    page.get_by_text("More files").click()
    assert "PUMP" in download(page, page.locator(".st-key-response_regulators_csv button")).read_text()
    visitor.settle().locator(".st-key-response_cascade_menu button").first.click()
    assert "PUMP ↑" in svg_texts(download(page, page.locator(".st-key-response_cascade_svg button")))
