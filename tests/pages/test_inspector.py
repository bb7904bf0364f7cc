import pytest
from streamlit.testing.v1 import AppTest


def script():
    from dataclasses import replace

    import streamlit as st

    from pages.components.shared import inspector, state

    work = state.workspace()
    work.settings = replace(work.settings, **st.session_state["settings"])
    inspector.open_inspector("oscY", "oscX")


def opened(**settings):
    """The inspector's words, its strip of alphas, and its buttons."""
    app = AppTest.from_function(script, default_timeout=60)
    app.session_state["settings"] = settings
    assert not app.run().exception and not app.error
    strips = [each.proto.body for each in app.get("html") if "▲ 0.05" in each.proto.body]
    return " ".join(each.value for each in app.markdown), "".join(strips), [button.label for button in app.button]


def test_it_shows_the_fate_along_alpha_and_promises_nothing_that_the_conditional_check_would_not_do():
    words, strip, buttons = opened(method="pwgc")
    assert strip.index("Not significant") < strip.index("Bidirectional")
    assert "bears out the pruning" in words and "conditional check" not in words
    assert buttons == ["Reverse", "Forbid", "Require", "Go to its step"]


@pytest.mark.parametrize("settings", [{"method": "adalasso"}, {"require": [("oscY", "oscX")]}])
def test_there_is_no_strip_where_alpha_has_no_say(settings):
    words, strip, _ = opened(**settings)
    assert not strip and "At which alpha" not in words and ("Required by you" in words) == ("require" in settings)
