"""The readings that a question offers, each as a card to click on."""

from typing import Any

import streamlit as st

from pages.components.data import uploads
from pages.components.data.uploads import Upload
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core.figures.data.design import design_html
from pwgc_core.tables import explain_table
from pwgc_core.tables.questions import Rival

# The button's area is stretched over its card.
_STYLE = """<style>
[class*="st-key-rival_card"] { position: relative; }
[class*="st-key-rival_card"]:hover { border-color: #1479C4; }
[class*="st-key-rival_choice"], [class*="st-key-rival_choice"] * { position: static; }
[class*="st-key-rival_choice"] button::after { content: ""; position: absolute; inset: 0; z-index: 1; }
</style>"""


def draw_rivals(upload: Upload) -> None:
    rivals = upload.reading.rivals
    st.html(_STYLE)
    columns = st.columns(max(3, len(rivals)))
    for number, (rival, (summary, grid)) in enumerate(zip(rivals, _previews(upload), strict=True)):
        with columns[number].container(border=True, key=f"rival_card_{number}", height="stretch", gap="xsmall"):
            st.markdown(f"**{plain(rival.words)}**  \n{summary}")
            if grid:
                st.html(grid)
            st.space("stretch")
            keywords = _keywords(upload, rival)
            st.button("Read it this way", key=f"rival_choice_{number}", on_click=uploads.correct, kwargs=keywords)


def _keywords(upload: Upload, rival: Rival) -> dict[str, Any]:
    roles = {**upload.options.get("roles", {}), **rival.keywords.get("roles", {})}
    return upload.options | rival.keywords | ({"roles": roles} if roles else {})


def _previews(upload: Upload) -> list[tuple[str, str]]:
    """Each rival's size in words, and its grid. The files are read once more for each, so these are kept."""
    scratch = state.workspace().scratch
    if scratch.get("rivals", ("",))[0] != upload.identity:
        with st.spinner("Trying each reading…"):
            scratch["rivals"] = upload.identity, [_preview(upload, rival) for rival in upload.reading.rivals]
    return scratch["rivals"][1]


def _preview(upload: Upload, rival: Rival) -> tuple[str, str]:
    reading = explain_table(upload.sources, **_keywords(upload, rival))
    if reading.data is None:
        return f"Then: {sentence(reading.cause)}", ""
    left_out = sum(not time for _, time, _, _ in reading.samples)
    return reading.data.describe("gene"), design_html(reading.data, left_out)
