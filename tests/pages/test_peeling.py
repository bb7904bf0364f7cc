import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from pages.components.shared import state
from pwgc_core import Dataset
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.cache import BoundedCache
from tests.conftest import ROOT


@pytest.fixture
def app(monkeypatch):
    monkeypatch.setattr(state, "_CACHE", BoundedCache(2**30, 400))
    return AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/peeling.py")


def summary(app):
    app.run()
    assert not app.exception and not app.error
    return app.main.markdown[0].value


def test_only_a_new_p_max_repeats_the_pair_tests(app, monkeypatch):
    runs, run_pair_tests = [], state.run_pair_tests

    def counted(data, settings, **keywords):
        runs.append(settings.p_max)
        return run_pair_tests(data, settings, **keywords)

    monkeypatch.setattr(state, "run_pair_tests", counted)
    before = summary(app)
    app.select_slider(key="setting_alpha").set_value(1e-4)
    assert summary(app) != before and runs == [None]
    app.slider(key="setting_p_max").set_value(1)
    assert "p_max 1" in summary(app) and runs == [None, 1]


def test_alpha_is_not_sent_back_to_a_slider_that_may_have_moved_on(app):
    summary(app)
    assert not app.select_slider(key="setting_alpha").set_value(0.1).run().select_slider[0].proto.set_value
    app.session_state["workspace"].settings = Settings(alpha=0.2)
    assert app.run().select_slider[0].proto.set_value and app.select_slider[0].value == 0.2


def test_tabs_share_a_result_only_if_their_data_are_the_same(app, monkeypatch):
    runs, decide = [], state.decide
    monkeypatch.setattr(state, "decide", lambda *given, **keywords: runs.append(1) or decide(*given, **keywords))
    values = np.random.default_rng(0).standard_normal((60, 3))
    for change, expected in ((0, 1), (0, 1), (1e-9, 2)):
        values[5, 1] += change
        app.session_state["workspace"] = state.Workspace("mine", Dataset.from_arrays(values))
        summary(app)
        assert len(runs) == expected


def test_no_edges_says_why_and_what_to_try(app):
    noise = Dataset.from_arrays([np.random.default_rng(1).normal(size=(20, 8))])
    app.session_state["workspace"] = state.Workspace("noise", noise)
    assert "No edges" in summary(app)
    assert "no pair is significant" in app.warning[0].value and "Try" in app.warning[0].value


def test_adalasso_says_that_it_has_no_peeling_and_offers_the_way_back(app):
    before = summary(app)
    app.selectbox(key="setting_method").set_value("adalasso").run()
    assert "no peeling" in app.info[0].value
    app.main.button[0].click()
    assert summary(app) == before


def test_the_gene_is_the_one_that_every_page_shares(app):
    summary(app)
    app.session_state["workspace"].scratch["gene"] = "regC"
    assert app.run().selectbox(key="gene_search").value == "regC"
    app.selectbox(key="gene_search").set_value(None).run()
    assert app.switch_page("pages/network.py").run().selectbox(key="gene_search").value is None
