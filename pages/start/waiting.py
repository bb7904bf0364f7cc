"""What a server's first visitor sees while the library loads."""

from functools import cache

import streamlit as st


@cache
def draw_waiting() -> None:
    """Once for each server. Unseen under its line is one of each kind of element on the first page.

    The browser fetches the script of a kind when it first meets one, and so does that while the server is busy.
    """
    st.caption("Starting pwgc…")
    with st.container(height=1, border=False):
        st.components.v2.component("pwgc_waiting", html="<p></p>")()
        st.html("<p></p>")
        st.page_link("pages/data.py", disabled=True)
        st.button("Wait", disabled=True)
        st.selectbox("Wait", [], disabled=True)
        st.slider("Wait", disabled=True)
