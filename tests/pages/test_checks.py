import threading

from streamlit.testing.v1 import AppTest

from pwgc_core import check_result, infer
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.reruns import plan
from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT


def wait_for_the_checks():
    for thread in threading.enumerate():
        if thread.name == "pwgc-background":
            thread.join()


def said(app, page):
    app.switch_page(f"pages/{page}.py").run()
    assert not app.exception and not app.error
    return " ".join(each.value for each in [*app.markdown, *app.caption, *app.warning]).replace("\\", "")


def test_the_pages_give_one_verdict_which_outlasts_a_reload_and_follows_the_settings(monkeypatch):
    monkeypatch.setattr(plan, "_USUAL", [(3, 20)])
    result = infer(SAMPLES[0].data(), "pwgc")
    before, after = CheckReport(result).verdict.headline, check_result(result).verdict.headline
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60)
    assert before != after and before in said(app, "network")
    said(app, "checks")
    wait_for_the_checks()

    # The checks may have ended while no page was drawn.
    reloaded = AppTest.from_file(ROOT / "app.py", default_timeout=60)
    reloaded.query_params["analysis"] = app.session_state["workspace"].slot.id
    assert after in said(reloaded, "network") and after in said(reloaded, "checks")
    assert not [button for button in reloaded.button if button.label in ("Run the checks", "Stop")]

    reloaded.sidebar.select_slider[0].set_value(0.1)
    assert before in said(reloaded, "network")
    reloaded.sidebar.select_slider[0].set_value(0.05)
    assert after in said(reloaded, "network")


def test_a_change_of_settings_ends_the_work(monkeypatch):
    monkeypatch.setattr(plan, "_USUAL", [(5000, 2)])
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60)
    said(app, "network")
    app.sidebar.select_slider[0].set_value(0.02).run()
    said(app, "checks")
    app.sidebar.select_slider[0].set_value(0.01)
    said(app, "network")
    wait_for_the_checks()
    app.sidebar.select_slider[0].set_value(0.02)
    assert "so far" in said(app, "network")
    assert list(app.session_state["workspace"].scratch["checks"].by_result.values()) == [{}]
