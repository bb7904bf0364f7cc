"""The frame round every page: navigation, the sidebar, and errors that never show a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from pages.components.response.onward import lead_to_response
from pages.components.shared import autosave, state
from pages.components.shared.as_saved import draw_as_saved
from pages.components.shared.internals import (
    CAPTION,
    MAIN,
    PRIMARY_BUTTON,
    SIDEBAR_CONTENT,
    SIDEBAR_HEADER,
    add_style,
    keyed,
    wrapper,
)
from pages.components.shared.sidebar import draw_sidebar
from pages.components.shared.what_if import draw_choices
from pages.components.shared.widgets import refuse, sentence
from pages.start.navigation import PAGES, navigate
from pwgc_core import InputError
from pwgc_core.runtime.memory import reporting_memory

_STYLE = {
    MAIN: "padding: 3.9rem 1.5rem 1rem",
    CAPTION: "opacity: 0.75",  # Streamlit's own 0.6 is a contrast of 3.8, and small text needs 4.5
    # The dark theme's blue is light enough to be read as text, and so too light to lie behind white text.
    f"{PRIMARY_BUTTON}:enabled:not(:hover)": "background-color: #0072B2; border-color: #0072B2",
    SIDEBAR_HEADER: "height: 2.2rem; margin-bottom: 0",
    SIDEBAR_CONTENT: "padding-bottom: 1rem",
    wrapper(f"{keyed('remarks')}:empty"): "display: none",
}


def arrive() -> None:
    """Forward a visitor from the bare address to Peeling."""
    with guarded():
        autosave.resume()  # before the change of page empties the address
        work = state.workspace()
        work.scratch["welcome"] = autosave.is_untouched(work) and not (work.waiting or "gone" in work.scratch)
    st.switch_page("pages/peeling.py")


@contextmanager
def page(route: str, *, settings: bool = True) -> Iterator[None]:
    """Wrap a page's whole script. `settings=False` leaves the analysis controls out of the sidebar."""
    if "navigated" not in st.session_state:
        # A deep link into a fresh server runs the page without app.py. Once pages are declared, it goes through it.
        navigate()
        st.rerun()
    st.set_page_config(page_title=f"{PAGES[route][0]} · pwgc")
    st.session_state["route"] = route
    add_style(_STYLE)
    with state.running():
        with guarded():
            autosave.resume()
        with guarded():
            autosave.draw_notice()
        above = st.empty()
        with guarded():
            draw_sidebar(route, settings)
            with st.sidebar:
                autosave.rerun_on_reconnecting()
        with guarded():
            yield
        if settings:
            with guarded():
                draw_as_saved(above)
            with st.sidebar, guarded():
                draw_choices()  # after the page, which may have added one


@contextmanager
def guarded() -> Iterator[None]:
    """Show an error in words, keep what the block changed, and carry on. Fragments and dialogs need their own."""
    try:
        with reporting_memory():
            yield
    except InputError as error:
        refuse(sentence(error))
        if error.code == "too_few_times":
            lead_to_response("The Response page needs fewer: see what responds")
    except Exception:
        logging.getLogger("pwgc").exception("Unexpected error")
        refuse(
            "Something went wrong in pwgc itself. Your data and settings are still loaded: try another setting. "
            "The details, useful in a bug report, are in the terminal that started the app."
        )
    autosave.keep()
