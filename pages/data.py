"""Load data, see how they were read, and prepare them."""

import streamlit as st

from pages.components.data import naming, uploads
from pages.components.data.effect import draw_effect, draw_health
from pages.components.data.preparation import draw_preparation, draw_refusal
from pages.components.data.reading import draw_reading
from pages.components.data.sources import draw_sources
from pages.components.response.onward import lead_to_response
from pages.components.shared import state
from pages.components.shared.shell import page

with page("data"):
    draw_sources()
    uploads.take_up()
    naming.take_up_regulators()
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
            with st.container(horizontal=True):
                if st.button("Next: watch the network being found", type="primary"):
                    st.switch_page("pages/peeling.py")
                if st.button("Skip to the network"):
                    st.switch_page("pages/network.py")
                lead_to_response("Or see what responds, which needs fewer samples")
