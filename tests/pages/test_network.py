from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from pwgc_core import simulate
from pwgc_core.export import whole_result
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.files import export_bytes
from pwgc_core.export.findings import Findings
from pwgc_core.export.store import Store
from pwgc_core.figures.network.describe import network_drawing
from pwgc_core.inference.settings import Settings
from pwgc_core.samples import SAMPLES
from tests.conftest import ROOT


def said(app):
    app.run()
    assert not app.exception and not app.error
    return " ".join(each.value for each in [*app.markdown, *app.warning]).replace("\\", "")


def test_the_recommended_method_states_its_errors_its_leads_and_a_circular_score():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/data.py").run()
    next(button for button in app.button if button.label == SAMPLES[-1].title).click()
    assert "do not resample" in said(app)
    assert "expected to be wrong" in said(app.switch_page("pages/network.py"))

    app.select_slider(key="setting_alpha").set_value(1e-6)
    assert "probable enough to be an edge" in said(app) and "What would help most: " in said(app)
    assert app.dataframe[0].value["grade"].str.fullmatch(r"(sure|likely|lead)(, .*%)?").all()

    app.session_state["more_settings"] = True
    said(app)
    next(button for button in app.button if button.label == "Use the known network").click()
    scratch = app.session_state["workspace"].scratch
    for gene in (None, "tfA"):
        for tab in ("Graph", "Table", "Compare"):
            scratch.update(gene=gene, network_tab=tab)
            text = said(app)
    assert "partly circular" in text


@pytest.mark.parametrize("method", ["pwgc", "bayes"])
@pytest.mark.parametrize("length", [120, 14], ids=["edges", "none"])
@pytest.mark.parametrize("all_pairs_up_to", [1000, 10], ids=["whole", "held"])
def test_a_saved_analysis_is_shown_without_its_fit(method, length, all_pairs_up_to, monkeypatch, tmp_path):
    monkeypatch.setattr(whole_result, "ALL_PAIRS_UP_TO", all_pairs_up_to)
    made, settings = simulate(60, length, order=1, seed=2), {"method": method, "p_max": 1, "alpha": 0.001}
    analysis = Analysis("x", made.data, settings=settings, known=made.edges)
    result, path = analysis.run(), tmp_path / "x.pwgc"
    assert bool(len(result.edges)) == (length == 120)
    path.write_bytes(export_bytes(Findings(result, analysis, "x3"), "network", "pwgc"))
    monkeypatch.setenv("PWGC_OPEN", str(path))
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py")
    assert f"**{len(result.edges)} edges**" in said(app)
    scratch = app.session_state["workspace"].scratch
    for gene in ("x3", None):
        for tab in ("Graph", "Table"):
            scratch.update(gene=gene, network_tab=tab)
            said(app)
            assert not scratch["opened"].has("fit"), (gene, tab)


def test_a_saved_analysis_opens_on_the_picture_that_alpha_had_left(monkeypatch, tmp_path):
    def opened(analysis):
        (tmp_path / "x.pwgc").write_bytes(export_bytes(Findings(analysis.run(), analysis), "network", "pwgc"))
        return AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py").run()

    def places(drawing):
        return {node.name: (round(node.x, 3), node.y) for node in drawing.nodes}

    monkeypatch.setenv("PWGC_OPEN", str(tmp_path / "x.pwgc"))
    app = opened(Analysis("x", SAMPLES[0].data(), settings={"method": "pwgc"}))
    assert [tab.label for tab in app.tabs] == ["Graph", "Table", "Compare", "Export"]
    said(app.select_slider(key="setting_alpha").set_value(0.2).run())
    kept, _ = Store().open(app.session_state["workspace"].slot.id)
    shown, reopened = (places(each.session_state["shown_network"].pictures[0.2]) for each in (app, opened(kept)))
    assert shown == reopened == places(Findings(kept.run(), kept).drawing()) != places(network_drawing(kept.run()))


def test_a_forbidden_edge_is_said_and_drawn_as_lost():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py").run()
    work = app.session_state["workspace"]
    work.settings = replace(work.settings, forbid=(("regB", "enzD"),))
    assert "loses regB → enzD; it gains sigA → enzD" in said(app)
    pens = {link[:2]: link.pen.label for link in app.session_state["shown_network"].pictures[0.05].links}
    assert [pens["regB", "enzD"], pens["sigA", "enzD"], pens["sigA", "regB"]] == ["Lost", "Gained", "Activates"]


@pytest.mark.parametrize(
    ("settings", "offered"),
    [
        ({"method": "pwgc"}, {"alpha", "p_max", "test", "bidirectional", "adjust", "rounds"}),
        ({"method": "adalasso"}, {"p_max"}),
        ({"method": "bayes", "fdr": "by"}, {"alpha", "p_max", "fdr"}),
    ],
)
def test_the_sidebar_offers_what_the_method_heeds_and_whatever_is_in_use(settings, offered):
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py").run()
    app.session_state["workspace"].settings = Settings(**settings)
    said(app)
    assert any("False discovery rule" in each.value for each in app.sidebar.caption) == ("fdr" in settings)
    app.session_state["more_settings"] = True
    controls = [*app.run().sidebar.selectbox, *app.sidebar.slider, *app.sidebar.select_slider]
    assert {control.key.removeprefix("setting_") for control in controls} == offered | {"method"}


def test_going_back_to_a_pinned_run_discards_no_list_that_was_given_since():
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py").run()
    work = app.session_state["workspace"]
    work.scratch.update(network_tab="Compare")
    said(app)
    next(group for group in app.button_group if "Pinned run" in group.options).set_value("Pinned run")
    said(app)
    next(button for button in app.button if button.label == "Pin this result").click()
    said(app)
    alpha, (a, b, c, *_) = work.settings.alpha, work.data.names
    lists = {"regulators": (a, b), "prior": [(a, b)], "forbid": [(a, c)], "require": [(b, c)]}
    work.settings = given = replace(work.settings, alpha=0.001, **lists)
    said(app)
    next(button for button in app.button if button.label == "Back to the pinned settings").click()
    assert "other regulators" in said(app)
    assert work.settings == replace(given, alpha=alpha) and work.inputs.network("prior").value is not None
    assert "Back to the pinned settings" not in [button.label for button in app.button]
