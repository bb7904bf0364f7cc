from streamlit.testing.v1 import AppTest

from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT


def said(app):
    app.run()
    assert not app.exception and not app.error
    return " ".join(each.value for each in [*app.markdown, *app.warning]).replace("\\", "")


def test_the_recommended_method_states_its_errors_its_leads_and_a_circular_score():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/data.py").run()
    next(button for button in app.button if button.label == SAMPLES[-1].title).click()
    assert "do not resample" in said(app) and app.checkbox(key="prepare_log").value
    assert "expected to be wrong" in said(app.switch_page("pages/network.py"))

    app.select_slider(key="setting_alpha").set_value(1e-6)
    assert "No edge is sure" in said(app)
    assert app.dataframe[0].value["probability"].str.endswith("%").all()

    app.session_state["prior_network"] = True
    said(app)
    next(button for button in app.button if button.label == "Use the known network").click()
    scratch = app.session_state["workspace"].scratch
    for gene in (None, "tfA"):
        for tab in ("Graph", "Table", "Known network"):
            scratch.update(gene=gene, network_tab=tab)
            text = said(app)
    assert "partly circular" in text
