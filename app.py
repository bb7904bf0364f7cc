"""The entry point: `streamlit run app.py`, or `pwgc`."""

from pages.components.shared.shell import navigate

navigate().run()
