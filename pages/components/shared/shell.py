"""The frame round every page: navigation, the sidebar, and errors that never show a traceback."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from pages.components.shared import keeping, state
from pages.components.shared.sidebar import draw_sidebar
from pages.components.shared.widgets import refuse, sentence
from pwgc_core import InputError
from pwgc_core.runtime.memory import reporting_memory

# Route: title and icon. The script is pages/<route>.py.
PAGES = {
    "data": ("Data", ":material/table:"),
    "peeling": ("Peeling", ":material/layers:"),
    "network": ("Network", ":material/hub:"),
    "checks": ("Checks", ":material/fact_check:"),
    "learn": ("Learn", ":material/school:"),
    "benchmark": ("Benchmark", ":material/speed:"),
}
_FOLDER = Path(__file__).parents[2]
_STYLE = """<style>
[data-testid="stMainBlockContainer"] { padding: 3.9rem 1.5rem 1rem; }
[data-testid="stSidebarHeader"] { height: 2.2rem; margin-bottom: 0; }
[data-testid="stSidebarUserContent"] { padding-bottom: 1rem; }
</style>"""


def navigate() -> Any:
    """Declare the pages, and return the one to run."""
    st.set_page_config(page_icon="🧅", layout="wide", initial_sidebar_state=260)
    st.session_state["navigated"] = True
    # A default page loses its own route, so a hidden one forwards to Peeling.
    home = st.Page(_arrive, title="pwgc", default=True, visibility="hidden")
    pages = [st.Page(_FOLDER / f"{route}.py", title=title, icon=icon) for route, (title, icon) in PAGES.items()]
    return st.navigation([home, *pages], position="top")


def _arrive() -> None:
    with guarded():
        keeping.resume()  # before the change of page empties the address
        work = state.workspace()
        work.scratch["welcome"] = keeping.is_untouched(work) and not work.scratch.keys() & {"gone", "unread"}
    st.switch_page("pages/peeling.py")


@contextmanager
def page(route: str, *, settings: bool = True) -> Iterator[None]:
    """Wrap a page's whole script. `settings=False` leaves the analysis controls out of the sidebar."""
    if "navigated" not in st.session_state:
        # A deep link into a fresh server runs the page without app.py. Once pages are declared, it goes through it.
        navigate()
        st.rerun()
    st.set_page_config(page_title=f"{PAGES[route][0]} · pwgc")
    st.html(_STYLE)
    with guarded():
        keeping.resume()
    with guarded():
        keeping.draw_notice()
        draw_sidebar(route, settings)
        with st.sidebar:
            keeping.rerun_on_reconnecting()
    with guarded():
        yield


@contextmanager
def guarded() -> Iterator[None]:
    """Show an error in words, keep what the block changed, and carry on. Fragments and dialogs need their own."""
    try:
        with reporting_memory():
            yield
    except InputError as error:
        refuse(sentence(str(error)))
    except Exception:
        logging.getLogger("pwgc").exception("Unexpected error")
        refuse(
            "Something went wrong in pwgc itself. Your data and settings are still loaded: try another setting. "
            "The details, useful in a bug report, are in the terminal that started the app."
        )
    keeping.keep()
