"""Which series are replicates of one another, and what the values are. Both can be corrected without the files."""

import pandas as pd
import streamlit as st

from pages.components.data import changes
from pages.components.data.typing_in import draft, typed_table
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.export.analysis import Part
from pwgc_core.notes import coded
from pwgc_core.scales import SCALES
from pwgc_core.text import count, listing

_CT = "qPCR's Ct, to be read as −Ct"


def draw_design() -> None:
    data = state.workspace().data
    title = f"Design and scale :gray[· {plain(_summary(data))} · {SCALES[data.scale]}]"
    is_in_doubt = any(note.severity == "warning" for note in coded(data.notes, "design_guessed", "maybe_ct"))
    is_open = is_in_doubt or bool(draft("design").cells)
    with st.expander(title, expanded=is_open, icon=":material/science:"):
        left, right = st.columns([3, 2], gap="medium")
        with left:
            st.caption("Series of one condition count as replicates, which share a course. Type in a cell to edit it.")
            typed_table("design", data.design.rename(columns={"label": "series"}), ["condition", "replicate"], _part)
        with right:
            _scale(data)


def _summary(data: Dataset) -> str:
    sizes = {name: count(len(members), "replicate") for name, members in data.conditions.items()}
    if len(sizes) == 1:
        name, size = sizes.popitem()
        return f"{name or 'one condition'}, {size}"
    return f"{len(sizes):,} conditions: {listing([name or 'unnamed' for name in sizes], 4)}"


def _part(edited: pd.DataFrame) -> Part:
    # The file's other factors stay as long as each condition has one value of them.
    edited = edited.rename(columns={"series": "label"})
    varying = edited.groupby("condition").nunique().max().gt(1).drop(["label", "replicate"])
    return Part("design", value=edited.drop(columns=varying.index[varying]).to_dict("list"))


def _scale(data: Dataset) -> None:
    has_files = bool(state.workspace().source.files)
    words = SCALES | ({"ct": _CT} if has_files else {})  # only the reader can negate
    shown = "ct" if has_files and coded(data.notes, "ct_negated") else data.scale
    st.selectbox("The values are", words, format_func=words.__getitem__, **changes.correcting("scale", shown))
    st.caption("Recommended takes the log of counts and levels, and leaves the others as they are.")
