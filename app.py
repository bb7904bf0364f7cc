"""The entry point: `streamlit run app.py`, or `pwgc`."""

import streamlit as st

from pages.start import server
from pages.start.navigation import navigate

if __name__ == "__main__":  # Streamlit runs this file for each visit and click,
    navigate().run()
else:  # and imports it once, as the server starts
    app = st.App(__file__, lifespan=server.lifespan, routes=server.routes(), middleware=server.MIDDLEWARE)
