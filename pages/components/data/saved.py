"""Reopen a saved analysis."""

import streamlit as st

from pages.components.shared import state
from pages.components.shared.shell import guarded
from pwgc_core.export.saved import SUFFIX


def open_control() -> None:
    """An uploader that replaces the workspace with a saved analysis. A bad file leaves it as it was."""
    file = st.file_uploader(
        f"Saved analysis ({SUFFIX})",
        key=f"saved_{state.workspace().token}",
        help="A file from Export on the Network page. It restores the data, preparation, settings and known network.",
    )
    if file is not None:
        with guarded():
            state.load_saved(file)
            st.rerun()
