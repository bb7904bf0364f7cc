"""Reopen a recent analysis, or a saved one."""

import streamlit as st

from pages.components.data.recent import draw_recent
from pages.components.shared import state
from pages.components.shared.shell import guarded
from pwgc_core.export.saved import SUFFIX


def draw_reopen() -> None:
    recent, saved = st.columns([5, 3], gap="medium")
    with recent:
        draw_recent()
    with saved:
        _open_file()


def _open_file() -> None:
    """An uploader that replaces the workspace with a saved analysis. A bad file leaves it as it was."""
    file = st.file_uploader(
        f"Or open a saved analysis ({SUFFIX})",
        key=f"saved_{state.workspace().token}",
        help="A file from Export on the Network page. It brings back the data and all that you chose.",
    )
    if file is not None:
        with guarded():
            state.load_saved(file)
            st.rerun()
