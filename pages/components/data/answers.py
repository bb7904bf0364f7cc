"""The readings that a question offers, each as a card to click on."""

from functools import partial
from typing import Any

import streamlit as st

from pages.components.data import uploads
from pages.components.data.uploads import Upload
from pages.components.shared import state
from pages.components.shared.internals import add_style, keyed_from
from pages.components.shared.widgets import plain
from pwgc_core.figures.data.design import design_html
from pwgc_core.notes import Remedy
from pwgc_core.tables import explain_table


def draw_answers(upload: Upload) -> None:
    card, choice = keyed_from("answer_card"), keyed_from("answer_choice")
    add_style(
        {
            card: "position: relative",
            f"{card}:hover": "border-color: #1479C4",
            # The button's area is stretched over its card.
            f"{choice}, {choice} *": "position: static",
            f"{choice} button::after": 'content: ""; position: absolute; inset: 0; z-index: 1',
        }
    )
    columns = st.columns(max(3, len(upload.answers)))
    for number, answer in enumerate(upload.answers):
        keywords = _keywords(upload, answer)
        with columns[number].container(border=True, key=f"answer_card_{number}", height="stretch", gap="xsmall"):
            with st.spinner("Trying this reading…"):
                summary, grid = state.remember((upload.identity, number), partial(_preview, upload, keywords))
            st.markdown(f"**{plain(answer.advice)}**  \n{summary}")
            if grid:
                st.html(grid)
            st.space("stretch")
            st.button("Read it this way", key=f"answer_choice_{number}", on_click=uploads.correct, kwargs=keywords)


def _keywords(upload: Upload, answer: Remedy) -> dict[str, Any]:
    roles = {**upload.options.get("roles", {}), **answer.options.get("roles", {})}
    return upload.options | answer.options | ({"roles": roles} if roles else {})


def _preview(upload: Upload, keywords: dict[str, Any]) -> tuple[str, str]:
    """The reading's size in words, and its grid."""
    reading = explain_table(upload.sources, **keywords)
    if reading.error:
        return f"Then: {plain(reading.error.note.text)}", ""
    left_out = sum(not time for _, time, _, _ in reading.samples)
    return reading.dataset().describe("gene"), design_html(reading.dataset(), left_out)
