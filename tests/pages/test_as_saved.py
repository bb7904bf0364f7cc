from dataclasses import replace

from streamlit.testing.v1 import AppTest

from pwgc_core import simulate
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.saved import analysis_bytes
from pwgc_core.export.store import Store
from tests.conftest import ROOT
from tests.export.examples import signed
from tests.pages.test_network import said


def test_the_saved_edges_are_drawn_and_kept_until_the_visitor_computes_again(tmp_path, monkeypatch):
    analysis = Analysis("x", simulate(6, 150, order=1, seed=2).data, settings={"p_max": 1})
    today = analysis.outcome_of(analysis.run())
    then = replace(today, edges=today.edges[1:])
    (path := tmp_path / "x.pwgc").write_bytes(analysis_bytes(replace(analysis, outcome=then)))
    monkeypatch.setenv("PWGC_OPEN", str(path))
    app = AppTest.from_file(ROOT / "app.py", default_timeout=60).switch_page("pages/network.py")

    def drawn_and_kept():
        links = app.session_state["shown_network"].pictures[0.05].links
        kept, _ = Store().open(app.session_state["workspace"].slot.id)
        return {(link.source, link.target, link.sign) for link in links}, signed(kept.result.edges)

    assert "The saved edges are shown" in said(app) and drawn_and_kept() == (signed(then.edges),) * 2
    next(button for button in app.button if button.label == "Compute again").click()
    assert "lacks 0 of them and finds 1 more" in said(app) and drawn_and_kept() == (signed(today.edges),) * 2
