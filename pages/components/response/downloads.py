"""The Response page's files. Each is built only when its button is pressed."""

from collections.abc import Iterable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.shared import state
from pages.components.shared.downloads import download_button
from pwgc_core.export.formats import TABLE_FORMATS
from pwgc_core.export.response import response_bytes, response_name
from pwgc_core.export.response_findings import ResponseFindings
from pwgc_core.export.response_methods import response_methods

_WHOLE = {
    "html": ("article", "One page to send, with the figures and a methods paragraph."),
    "xlsx": ("table", "A sheet for each table, with every gene's test and timing."),
    "pwgc": ("save", "The data and your choices. Reopen it on the Data page."),
}
# Label, content and formats. The first three need no prior.
_OTHERS = (
    ("All tables, figures and files in one zip", "response", ["zip"]),
    ("To repeat it in Python", "response", ["py"]),
    ("Every gene's test and timing", "genes", TABLE_FORMATS),
    ("Regulators", "regulators", TABLE_FORMATS),
    ("Their targets", "edges", TABLE_FORMATS),
    ("Their activity in each sample", "activity", TABLE_FORMATS),
    ("Network for Cytoscape", "response", ["graphml", "sif"]),
)


def draw_downloads(has_regulators: bool) -> None:
    for column, (form, (icon, words)) in zip(st.columns(len(_WHOLE)), _WHOLE.items(), strict=True):
        with column, st.container(gap="xsmall"):
            download_buttons("response", [form], icon=f":material/{icon}:", width="stretch", type="primary")
            st.caption(words)
    fold = st.expander("More files, and the methods paragraph", key="response_files", on_change="rerun")
    if not fold.open:
        return
    files, methods = fold.columns(2, gap="large")
    for label, content, forms in _OTHERS[: None if has_regulators else 3]:
        with files.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(label, width="stretch")
            download_buttons(content, forms)
    methods.code(response_methods(ResponseFindings.of(state.analysis())), language=None, wrap_lines=True)


def figure_menu(figure: str) -> DeltaGenerator:
    """A place for the buttons that download this figure."""
    return st.popover("Figure", icon=":material/download:", type="tertiary", key=f"response_{figure}_menu")


def download_buttons(content: str, forms: Iterable[str], **look: str) -> None:
    analysis = state.analysis()  # a copy, since a download is built later and outside the session
    for form in forms:
        name, key = response_name(analysis, content, form), f"response_{content}_{form}"
        download_button(partial(response_bytes, analysis, content, form), name, key=key, **look)
