"""Load data, see how they were read, and prepare them."""

import streamlit as st

from pages.components.data import changes
from pages.components.data.effect import draw_effect, draw_health
from pages.components.data.preparation import draw_preparation
from pages.components.data.preparing import draw_refusal
from pages.components.data.reading import draw_reading, why_short
from pages.components.data.sources import draw_sources
from pages.components.shared import state
from pages.components.shared.shell import guarded, page

_ONWARD = {
    "peeling": "Next: watch the network being found",
    "network": "Next: see the network",
    "response": "Next: see what responds",
}

with page("data"):
    draw_sources()
    with guarded():
        changes.take_up()
    with st.container(border=True):
        is_loaded = draw_reading()
    if is_loaded:
        st.subheader("Prepare", anchor="prepare")
        controls, effect = st.columns([3, 8], gap="medium")
        with controls:
            draw_preparation()
        with effect:
            draw_refusal()
            data = state.prepared()
            draw_effect(data)
        with st.container(border=True):
            st.markdown("##### Are the data fit for finding a network?")
            draw_health(data)
            work = state.workspace()
            onward = "network" if work.settings.method_class.ranks_itself else "peeling"
            is_narrowed = work.settings.regulators or work.preparation.keys() & {"genes", "top_variable", "groups"}
            onward = "response" if why_short(work.data) and not is_narrowed else onward
            if st.button(_ONWARD[onward], type="primary"):
                st.switch_page(f"pages/{onward}.py")
