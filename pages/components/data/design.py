"""Which series are replicates of one another, and what the values are. Both can be corrected without the files."""

import streamlit as st

from pages.components.data import uploads
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.notes import coded
from pwgc_core.scales import SCALES
from pwgc_core.text import count, listing

_CT = "qPCR's Ct, to be read as −Ct"


def draw_design() -> None:
    data = state.workspace().data
    title = f"Design and scale :gray[· {plain(_summary(data))} · {SCALES[data.scale].partition(',')[0]}]"
    is_in_doubt = bool(coded(data.notes, "design_guessed", "maybe_ct"))
    with st.expander(title, expanded=is_in_doubt, icon=":material/science:"):
        left, right = st.columns([3, 2], gap="medium")
        with left:
            _editor(data)
        with right:
            _scale(data)


def _summary(data: Dataset) -> str:
    sizes = {name: count(len(members), "replicate") for name, members in data.conditions.items()}
    if len(sizes) == 1:
        name, size = sizes.popitem()
        return f"{name or 'one condition'}, {size}"
    return f"{len(sizes):,} conditions: {listing([name or 'unnamed' for name in sizes], 4)}"


def _editor(data: Dataset) -> None:
    st.caption("Series of one condition count as replicates, which share a course. Type in a cell to change it.")
    design = data.design
    edited = st.data_editor(
        design,
        column_config={"label": "series"},
        disabled=[name for name in design if name not in ("condition", "replicate")],
        hide_index=True,
        height=min(250, 38 + 35 * len(design)),
        key=f"design_{state.workspace().token}",
    )
    if st.button("Use this design", type="primary"):
        edited = edited.fillna("")
        # The file's other factors stay as long as each condition has one value of them.
        varying = edited.groupby("condition").nunique().max().gt(1).drop(["label", "replicate"])
        uploads.replace_data(data.with_design(edited.drop(columns=varying.index[varying])))
        st.rerun()


def _scale(data: Dataset) -> None:
    has_files = state.workspace().source is not None
    words = SCALES | ({"ct": _CT} if has_files else {})  # only the reader can negate

    def store() -> None:
        if has_files:
            uploads.correct(scale=st.session_state["scale"])
        else:
            uploads.replace_data(data.with_design(scale=st.session_state["scale"]))

    st.session_state["scale"] = "ct" if has_files and coded(data.notes, "ct_negated") else data.scale
    st.selectbox("The values are", words, format_func=words.__getitem__, key="scale", on_change=store)
    st.caption("Recommended takes the log of counts and levels, and leaves the others as they are.")
