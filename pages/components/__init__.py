"""The Streamlit parts: a folder for each page, and one for what they share."""

from pwgc_core.runtime.startup import load_library

load_library()
