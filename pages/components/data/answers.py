"""The readings that a question offers, each as a card to click on."""

from functools import partial
from itertools import chain

import streamlit as st

from pages.components.data import changes
from pages.components.shared import state
from pages.components.shared.internals import add_style, keyed_from
from pages.components.shared.widgets import plain
from pwgc_core.figures.data.design import design_html
from pwgc_core.notes import Remedy
from pwgc_core.workspace.inputs import Inputs

_IN_A_ROW = 4


def draw_answers(inputs: Inputs) -> None:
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
    answers = inputs.answers
    rows = [st.columns(min(max(3, len(answers)), _IN_A_ROW)) for _ in answers[::_IN_A_ROW]]
    for number, (answer, column) in enumerate(zip(answers, chain(*rows), strict=False)):
        with column.container(border=True, key=f"answer_card_{number}", height="stretch", gap="xsmall"):
            with st.spinner("Trying this reading…"):
                summary, grid = state.remember((inputs.identity, number), partial(_preview, inputs, answer))
            st.markdown(f"**{plain(answer.advice)}**  \n{summary}")
            if grid:
                st.html(grid)
            st.space("stretch")
            st.button("Read it this way", key=f"answer_choice_{number}", on_click=changes.follow, args=[answer])


def _preview(inputs: Inputs, answer: Remedy) -> tuple[str, str]:
    """The reading's size in words, and its grid."""
    reading = inputs.follow(answer).reading
    if reading.error:
        return f"Then: {plain(reading.error.note.text)}", ""
    left_out = sum(not time for _, time, _, _ in reading.samples)
    return reading.dataset().describe("gene"), design_html(reading.dataset(), left_out)
