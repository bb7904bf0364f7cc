"""A table to type in. Its typed cells are kept with the analysis until they are in use."""

from collections.abc import Callable, Collection

import pandas as pd
import streamlit as st

from pages.components.data import changes
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core.export.analysis import Draft, Part
from pwgc_core.export.packing import fingerprint
from pwgc_core.workspace.parts import KINDS

_BAD = {"background-color": "#D55E0050"}
_MOST_STYLED = 500  # rows; styling is slow


def draft(kind: str) -> Draft:
    """What was typed for the table that is shown, towards a part of this `kind`."""
    work = state.workspace()
    key, in_use = (work.shown.name, kind), work.inputs.last(kind)
    if key in work.drafts and in_use and work.drafts[key].sent == _fingerprint(in_use):
        del work.drafts[key]
    return work.drafts.get(key, Draft())


def _fingerprint(part: Part) -> str:
    return fingerprint([part.file, part.value])


def typed_table(
    kind: str,
    table: pd.DataFrame,
    editable: Collection[str],
    make_part: Callable[[pd.DataFrame], Part],
    find_problems: Callable[[pd.DataFrame], dict[int, str]] = lambda table: {},
) -> pd.DataFrame:
    """Show `table`, whose first column names its rows, with the typed cells in it. Returns what is shown."""
    typed, names, table = draft(kind), table.iloc[:, 0].tolist(), table.copy()
    drafts, own = state.workspace().drafts, (state.workspace().shown.name, kind)
    # The editor holds its edits too, so it needs a new key once they are discarded or the table changes.
    discards = st.session_state.get("discarded_drafts", 0)
    key = f"typed_{kind}_{discards}_{hash(own)}_{pd.util.hash_pandas_object(table).sum()}"
    rows = {name: row for row, name in enumerate(names)}
    for (name, column), text in typed.cells.items():
        if name in rows:
            table.loc[rows[name], column] = text

    def store() -> None:
        edited = st.session_state[key]["edited_rows"]
        cells = {(names[row], column): (text or "").strip() for row in edited for column, text in edited[row].items()}
        drafts[own] = Draft(typed.cells | cells)

    def discard() -> None:
        drafts.pop(own, None)
        st.session_state["discarded_drafts"] = discards + 1

    problems = find_problems(table) if typed.cells else {}
    # A cell that can be edited takes no colour. The table is styled even without marks, or the first takes the cursor.
    marked = list(problems), table.columns[:1]
    st.data_editor(
        table.style.set_properties(marked, **_BAD).format("⚠ {}", marked) if len(table) <= _MOST_STYLED else table,
        disabled=[column for column in table if column not in editable],
        hide_index=True,
        height=min(250, 38 + 35 * len(table)),
        key=key,
        on_change=store,
    )
    if problems:
        first, others = min(problems), f" {len(problems):,} rows are marked." if len(problems) > 1 else ""
        st.error(plain(f"{names[first]}: {problems[first]}.{others}"))
    with st.container(horizontal=True):
        if st.button(f"Use this {KINDS[kind].split()[-1]}", type="primary") and not problems:
            part = make_part(table)
            drafts[own] = Draft(typed.cells, _fingerprint(part))
            changes.give(part)
            st.rerun()
        if typed.cells:
            st.button("Discard what I typed", key=f"discard_{kind}", on_click=discard)
    return table
