"""The Streamlit parts: a folder for each page, and one for what they share."""

from pwgc_core.runtime.startup import await_preload

await_preload()
