"""The Checks page, and the regulator list."""

from playwright.sync_api import expect

from pwgc_core import check_result, infer
from pwgc_core.samples import SAMPLES
from tests.browser.network_actions import open_tab


def test_the_checks_run_and_follow_a_regulator_list(visitor):
    data = SAMPLES[0].data()
    report, page = check_result(infer(data, "pwgc")), visitor.open("checks")
    main, sidebar = page.get_by_test_id("stMain"), page.get_by_test_id("stSidebar")
    expect(main).to_contain_text(report.control.text)
    expect(main).to_contain_text(report.stability.text)
    expect(main.get_by_text("not proof of regulation")).to_have_count(1)
    expect(main.get_by_role("progressbar")).to_have_count(0)
    expect(open_tab(visitor, "Reruns").get_by_role("tabpanel").locator(".js-plotly-plot")).to_have_count(4)

    sidebar.get_by_text("Regulator list").click()
    visitor.settle().get_by_role("textbox", name="Test only these").fill("nobody")
    sidebar.get_by_role("button", name="Use these names").click()
    expect(sidebar.get_by_role("alert").filter(has_text="not used")).to_be_in_viewport(ratio=1)
    visitor.settle().get_by_role("textbox", name="Test only these").fill("sigA, regB, nobody")
    sidebar.get_by_role("button", name="Use these names").click()
    expect(sidebar).to_contain_text("2 of 3 names matched")
    expect(main).to_contain_text(f"{len(infer(data, 'pwgc', regulators=['sigA', 'regB']).edges)} edges here")
