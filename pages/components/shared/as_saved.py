"""Says that a result is the saved one, offers to compute it again, and says if that gave other edges."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core.export.outcome import outdated


def draw_as_saved(above_page: DeltaGenerator) -> None:
    """Call it after the page: only a page that needed the fitted model has found out whether today's edges differ."""
    scratch = state.workspace().scratch
    opened = scratch.get("opened")
    if change := scratch.pop("edges_changed", None):
        above_page.warning(plain(change.text), icon=":material/history:")
    elif opened is not None and (warnings := outdated(opened)):
        with above_page.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.warning(plain(warnings[0].text), icon=":material/history:")
            st.button("Compute again", on_click=state.recompute)
    elif opened is not None and not opened.has("fit"):
        with st.sidebar.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.caption("Shown as saved.", width="content")
            st.button("Compute again", on_click=state.recompute, type="tertiary", icon=":material/refresh:")
