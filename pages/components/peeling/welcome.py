"""The first screen's sentence, and its ways in."""

import streamlit as st

from pages.components.shared import autosave, state
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import plain

_LONGEST_NAME = 22


def draw_welcome() -> None:
    """Greet someone who came with no data."""
    work, place = state.workspace(), st.empty()
    if not work.scratch.get("welcome"):
        return
    own = next((entry for entry in autosave.store().recent() if not entry.is_example), None)
    with place.container(horizontal=True, vertical_alignment="center", key="welcome"):
        st.markdown(
            "**From a time series, pwgc infers which genes regulate which, and shows how it decided.**", width="stretch"
        )
        if st.button("Use my data", type="primary", icon=":material/upload:"):
            del work.scratch["welcome"]
            st.switch_page("pages/data.py")
        if own:
            name = own.name if len(own.name) <= _LONGEST_NAME else f"{own.name[: _LONGEST_NAME - 1]}…"
            if st.button(f"Reopen {plain(name)}", icon=":material/history:"):
                with guarded():
                    autosave.reopen(own.id)
                    st.switch_page("pages/network.py")
