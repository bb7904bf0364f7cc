"""When each sample was taken: an editable sample sheet, an uploaded one, or pseudotime."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.components.data import uploads
from pages.components.data.uploads import Upload
from pages.components.shared import state
from pwgc_core.tables.writing import SHEET_COLUMNS, sample_sheet_text

# These keywords exclude one another.
_NO_GUIDE: dict[str, Any] = {"sample_sheet": None, "pseudotime": None, "file_order": None, "time_from": None}


def needs_times(upload: Upload) -> bool:
    """Whether the table was understood, but not when its samples were taken."""
    error = upload.reading.error
    if error is None or error.code == "unlike_files":
        return False
    return error.code in ("bad_sheet", "bad_pseudotime") or bool(upload.wanted & {"sample_sheet", "pseudotime"})


def draw_sheet(upload: Upload) -> None:
    title = "Times, replicates and conditions (sample sheet)"
    with st.expander(title, expanded=needs_times(upload), icon=":material/schedule:"):
        left, right = st.columns([3, 2], gap="medium")
        with left:
            if "pseudotime" in upload.options:
                _bins(upload)
            elif upload.reading.samples:
                _editor(upload)
        with right:
            _guide(upload, "sample_sheet", "Or upload a sample sheet", "Columns: sample, time, replicate, condition.")
            _guide(upload, "pseudotime", "For single cells, a pseudotime file", "Cells, then a column for each branch.")
            st.session_state["read_file_order"] = "file_order" in upload.options
            st.toggle(
                "The samples are equal steps, in the order of the file",
                key="read_file_order",
                on_change=lambda: _use(file_order=st.session_state["read_file_order"] or None),
            )


def _use(**guide: Any) -> None:
    uploads.correct(**_NO_GUIDE | guide)


def samples_in_use(upload: Upload) -> list[tuple[str, str, str, str]]:
    """The sheet as read, with any conditions and replicates that were set by hand since."""
    read, data = upload.reading.data, state.workspace().data
    if read is None or read.labels != data.labels or read.factors == data.factors:
        return upload.reading.samples
    old, new = (list(zip(each.factors["replicate"], each.factors["condition"], strict=True)) for each in (read, data))
    changed = {("", condition): place for (_, condition), place in zip(old, new, strict=True)}  # for a lone series
    changed |= zip(old, new, strict=True)
    return [
        (name, time, *(changed.get((r, c), (r, c)) if time else (r, c))) for name, time, r, c in upload.reading.samples
    ]


def _editor(upload: Upload) -> None:
    samples = samples_in_use(upload)
    st.caption("Type in a cell, or paste a column from a spreadsheet. A sample with no time is left out.")
    edited = st.data_editor(
        pd.DataFrame(samples, columns=SHEET_COLUMNS, dtype=str),
        disabled=["sample"],
        hide_index=True,
        height=min(250, 36 + 33 * len(samples)),
        key=f"read_samples_{upload.identity}_{state.workspace().token}",
    )
    rows = edited.fillna("").to_numpy().tolist()
    with st.container(horizontal=True):
        if st.button("Use this sheet", type="primary"):
            _use(sample_sheet=uploads.as_file("sample sheet", sample_sheet_text(rows, "\t")))
            st.rerun()
        st.download_button(
            "Download it",
            lambda: sample_sheet_text(rows).encode("utf-8-sig"),
            "sample_sheet.csv",
            icon=":material/download:",
            on_click="ignore",
        )


def _guide(upload: Upload, keyword: str, label: str, help_text: str) -> None:
    key = f"read_{keyword}_{upload.identity}"
    st.file_uploader(label, help=help_text, key=key, on_change=lambda: _use(**{keyword: st.session_state[key]}))


def _bins(upload: Upload) -> None:
    st.session_state["read_bins"] = upload.options.get("bins", upload.reading.guesses.get("bins"))
    st.number_input(
        "Steps in each branch",
        0,
        value=None,
        help="Neighbouring cells are averaged into this many steps. 0 keeps every cell as a step.",
        key="read_bins",
        on_change=lambda: uploads.correct(bins=st.session_state["read_bins"]),
    )
    st.button("Remove the pseudotime file", on_click=_use)
