"""The actions for a pair, the list of choices, and what a choice changed."""

import pytest
from streamlit.testing.v1 import AppTest

from pwgc_core import infer
from pwgc_core.samples import SAMPLES
from pwgc_core.scoring.metrics import edge_set


def script():
    import streamlit as st

    from pages.components.shared import state, what_if

    what_if.draw_pair_actions(*st.session_state["pair"])
    st.session_state["change"] = what_if.last_change(state.result())
    what_if.draw_choices()


@pytest.fixture
def app():
    return AppTest.from_function(script, default_timeout=60)


def click(app, label, *pair):
    """Press a button while this pair is shown, and return the two lists."""
    app.session_state["pair"] = pair or app.session_state["pair"]
    next(button for button in app.run().button if button.label.startswith(label)).click().run()
    assert not app.exception
    settings = app.session_state["workspace"].settings
    return settings.forbid, settings.require


def test_a_choice_says_what_it_changed_and_can_be_turned_round_or_cleared(app):
    pair, data = ("enzD", "enzE"), SAMPLES[0].data()
    assert click(app, "Forbid", *pair) == ((pair,), ())
    before, now = (edge_set(infer(data, "pwgc", forbid=forbid).edges) for forbid in ([], [pair]))
    change = app.session_state["change"]
    assert (set(change.lost), set(change.gained)) == (before - now, now - before) == ({pair}, {("regB", "enzE")})
    assert change.title == "enzD → enzE is forbidden" and app.run().session_state["change"].id == change.id

    assert click(app, "Require") == ((), (pair,))
    assert click(app, "Stop requiring") == ((), ())
    assert app.session_state["change"].text == "The edges stay as they were."

    for source in ("sigA", "sigH", "regB"):
        click(app, "Forbid", source, "pumF")
    assert click(app, "sigH → pumF")[0] == (("sigA", "pumF"), ("regB", "pumF"))
    click(app, "Require", *pair)
    assert click(app, "Clear all 3") == ((), ())


def test_a_refused_choice_changes_nothing_and_says_why(app):
    click(app, "Require", "oscX", "oscY")
    click(app, "Forbid", "oscY", "oscX")
    assert click(app, "Require") == ((("oscY", "oscX"),), (("oscX", "oscY"),))
    assert "cannot be required" in app.error[0].value and "loop" in app.error[0].value
