"""When each sample was taken: an editable sample sheet, an uploaded one, pseudotime, or equal steps."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.components.data import changes
from pages.components.data.corrections import draw_control
from pages.components.data.typing_in import draft, typed_table
from pages.components.shared.drop_zone import drop_zone
from pwgc_core.export.analysis import Part
from pwgc_core.tables.design.fields import unread_times
from pwgc_core.tables.writing import SHEET_COLUMNS, sample_sheet_text
from pwgc_core.workspace.inputs import Inputs
from pwgc_core.workspace.parts import file_part

_GUIDES = {
    "sample_sheet": ("Or upload a sample sheet", "Columns: sample, time, replicate, condition."),
    "pseudotime": ("For single cells, a pseudotime file", "Cells, then a column for each branch."),
}


def needs_times(inputs: Inputs) -> bool:
    """Whether the table was understood, but not when its samples were taken."""
    if inputs.error is None or inputs.error.code == "unlike_files":
        return False
    return inputs.error.code in ("bad_sheet", "bad_pseudotime") or bool(inputs.wanted & _GUIDES.keys())


def draw_sheet(inputs: Inputs) -> None:
    options, is_open = inputs.source.options, needs_times(inputs) or bool(draft("sample_sheet").cells)
    if not (inputs.samples or "pseudotime" in options or is_open):
        return
    with st.expander("Times, replicates and conditions (sample sheet)", expanded=is_open, icon=":material/schedule:"):
        left, right = st.columns([3, 2], gap="medium")
        with left:
            if "pseudotime" in options:
                draw_control(inputs, "bins")
            elif inputs.samples:
                _editor(inputs)
        with right:
            for kind, (label, hint) in _GUIDES.items():
                if file := drop_zone(label, kind, help=hint):
                    changes.give(file_part(kind, file))
                    st.rerun()
            label = "The samples are equal steps, in the order of the file"
            st.toggle(label, **changes.correcting("file_order", "file_order" in options))


def _editor(inputs: Inputs) -> None:
    st.caption("Type in a cell, or paste a block from a spreadsheet. A sample with no time is left out.")
    sheet = pd.DataFrame(inputs.samples, columns=SHEET_COLUMNS, dtype=str)
    rows = typed_table("sample_sheet", sheet, SHEET_COLUMNS[1:], _part, _bad_times).to_numpy().tolist()
    st.download_button(
        "Download the sheet",
        lambda: sample_sheet_text(rows).encode("utf-8-sig"),
        "sample_sheet.csv",
        icon=":material/download:",
        type="tertiary",
        on_click="ignore",
    )


def _part(sheet: pd.DataFrame) -> Part:
    part = changes.text_part("sample_sheet", "Typed sheet", sample_sheet_text(sheet.to_numpy().tolist(), "\t"))
    return replace(part, options={"time_from": "time"})  # whatever times the samples' names hold


def _bad_times(sheet: pd.DataFrame) -> dict[int, str]:
    times = sheet["time"].tolist()
    return {row: f"“{times[row]}” is not a time, such as 30 or 2 h" for row in unread_times(times)}
