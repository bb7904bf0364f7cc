"""The pages and their routes."""

from pathlib import Path
from typing import Any

import streamlit as st

from pages.start.waiting import draw_waiting

# Route: title and icon. The script is pages/<route>.py.
PAGES = {
    "data": ("Data", ":material/table:"),
    "response": ("Response", ":material/timeline:"),
    "peeling": ("Peeling", ":material/layers:"),
    "network": ("Network", ":material/hub:"),
    "checks": ("Checks", ":material/fact_check:"),
    "learn": ("Learn", ":material/school:"),
    "benchmark": ("Benchmark", ":material/speed:"),
}
_FOLDER = Path(__file__).parents[1]


def navigate() -> Any:
    """Declare the pages, and return the one to run."""
    # Unless the tab has an icon before the pages are declared, Streamlit fetches the page's own from Google Fonts.
    st.set_page_config(page_icon="🧅", layout="wide", initial_sidebar_state=260)
    st.session_state["navigated"] = True
    # A default page loses its own route, so a hidden one forwards to Peeling.
    home = st.Page(_arrive, title="pwgc", default=True, visibility="hidden")
    pages = [st.Page(_FOLDER / f"{route}.py", title=title, icon=icon) for route, (title, icon) in PAGES.items()]
    return st.navigation([home, *pages], position="top")


def _arrive() -> None:
    draw_waiting()
    from pages.components.shared.shell import arrive  # this waits for the library

    arrive()
