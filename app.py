"""The entry point: `streamlit run app.py`, or `pwgc`."""

from pages.components.shell import navigate

navigate().run()
