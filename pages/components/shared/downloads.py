"""Buttons that download. Each file is built only when its button is pressed."""

from collections.abc import Callable
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.checks import background
from pages.components.shared import state
from pages.components.shared.widgets import sentence
from pwgc_core.export.analysis import file_stem
from pwgc_core.figures.print import PICTURE_FORMATS, Described, Pair, picture
from pwgc_core.figures.print.fonts import fonts_for
from pwgc_core.notes import Note

# Label and media type.
_FORMS = {
    "xlsx": ("Excel", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "csv": ("CSV", "text/csv"),
    "tsv": ("TSV", "text/tab-separated-values"),
    "graphml": ("GraphML", "application/graphml+xml"),
    "cx2": ("CX2", "application/json"),
    "sif": ("SIF", "application/octet-stream"),
    "svg": ("SVG", "image/svg+xml"),
    "png": ("PNG", "image/png"),
    "pdf": ("PDF", "application/pdf"),
    "html": ("Report", "text/html"),
    "pwgc": ("Save the analysis", "application/octet-stream"),
    "py": ("Script", "text/x-python"),
    "zip": ("Everything", "application/zip"),
}


def picture_buttons(described: Described, name: str, *, fates: bool = False, warn: bool = True) -> None:
    """Small buttons that download a figure as `picture` draws it. `name` names the file, and keys the buttons.

    With `warn` it is a figure of the current result, and carries any warning about that.
    """
    report = background.report() if warn else None

    def build(form: str) -> bytes:
        return picture(described, form, fates=fates, warning=report.verdict.caption if report else "")

    stem = f"{file_stem(state.workspace().name)}_{file_stem('fates' if fates else name)}"
    name = "pair" if isinstance(described, Pair) else name
    with st.container(horizontal=True, gap="small", width="content", vertical_alignment="center"):
        for form in PICTURE_FORMATS:
            download_button(
                partial(build, form),
                f"{stem}.{form}",
                key=f"picture_{name}_{form}",
                icon=":material/download:",
                type="tertiary",
            )
        if lacking := lacking_glyphs():
            st.caption(":orange[:material/warning: Boxes in PNG]", help=sentence(lacking), width="content")


def lacking_glyphs() -> Note | None:
    return state.remember("glyphs", lambda: fonts_for("".join(state.workspace().data.names))[1], 0)


def download_row(label: str) -> DeltaGenerator:
    """A row for buttons, after its `label`. In a narrow window the label wraps, and they stay together."""
    row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False)
    row.container().markdown(label)
    return row


def download_button(build: Callable[[], bytes], name: str, **options: object) -> None:
    label, media_type = _FORMS[name.rpartition(".")[2]]
    st.download_button(label, build, name, media_type, on_click="ignore", **options)  # type: ignore[arg-type]
