"""The sidebar's list of regulators, pasted or uploaded."""

from dataclasses import replace

import streamlit as st

from pages.components.shared import state
from pages.components.shared.drop_zone import drop_list
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.tables import parse_names
from pwgc_core.tables.regulators import describe_match
from pwgc_core.text import count, listing
from pwgc_core.workspace.parts import require_match


def draw_regulators(data: Dataset) -> None:
    """`data` are as prepared. Names are matched against the file, so the list survives a change of preparation."""
    work = state.workspace()
    if listed := work.settings.regulators:
        used = count(len(parse_names(listed, data.names).found), "regulator")
        lists = [part.name or "your own list" for part in work.inputs.all("regulators") if part.value]
        origin = f"Added up from {listing(lists, 3)}. " if lists[1:] else ""
        st.caption(f"**Testing {used}.** {plain(origin + describe_match(listed, work.data.names, data.names))}")


def draw_regulator_box(data: Dataset) -> None:
    work = state.workspace()
    listed = work.settings.regulators or ()
    above = st.container()  # as below the box is past the foot of a laptop's screen
    with st.form("regulators", border=False):
        text = st.text_area(
            "Test only these as regulators",
            "\n".join(listed),
            placeholder=f"Such as {', '.join(data.names[:2])}",
            help="Known regulators, such as transcription factors. Every gene can still be a target. "
            "With fewer pairs to test, weaker links stand out.",
            key=f"regulator_text_{work.token}_{hash(listed)}",  # so that it shows the list in use
        )
        with st.container(horizontal=True):
            is_sent = st.form_submit_button("Use these names")
            if listed and st.form_submit_button("Clear list"):
                is_sent, text = True, ""
    if is_sent:
        try:
            match = require_match(parse_names(text, work.data.names), work.data)
        except InputError as error:
            with above:
                refuse(f"{sentence(error)} This list is not used.", mild=True, icon=None)
        else:
            work.settings = replace(work.settings, regulators=tuple(match.entries) or None)
            st.rerun()
    drop_list("Or add a list from a file", "regulators", max_upload_size=10)
