"""A table to type in. Its typed cells outlive the widget, and stay until they are in use."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import pandas as pd
import streamlit as st

from pages.components.data import changes
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core.export.analysis import Part
from pwgc_core.text import listing
from pwgc_core.workspace.parts import KINDS

_BAD = {"background-color": "#D55E0050"}
_MOST_STYLED = 500  # rows; styling is slow


@dataclass
class Draft:
    """The typed `cells` by row name and column, the `part` last made of them, and how often they were cleared."""

    cells: dict[tuple[str, str], str] = field(default_factory=dict)
    part: Part | None = None
    round: int = 0

    def clear(self) -> None:
        self.cells, self.part, self.round = {}, None, self.round + 1


def draft(kind: str) -> Draft:
    """What was typed for the table that is shown, towards a part of this `kind`."""
    work, drafts = state.workspace(), st.session_state.setdefault("drafts", WeakKeyDictionary())
    found = drafts.setdefault(work.shown.all("table")[0], {}).setdefault(kind, Draft())
    if (made := found.part) and any(part.file is made.file and part.value is made.value for part in work.inputs.parts):
        found.clear()
    return found


def typed_table(
    kind: str,
    table: pd.DataFrame,
    editable: Collection[str],
    make_part: Callable[[pd.DataFrame], Part],
    find_problems: Callable[[pd.DataFrame], dict[int, str]] = lambda table: {},
) -> pd.DataFrame:
    """Show `table`, whose first column names its rows, with the typed cells in it. Returns what is shown."""
    typed, names, table = draft(kind), table.iloc[:, 0].tolist(), table.copy()
    key = f"typed_{kind}_{typed.round}_{pd.util.hash_pandas_object(table).sum()}"
    rows = {name: row for row, name in enumerate(names)}
    for (name, column), text in typed.cells.items():
        if name in rows:
            table.loc[rows[name], column] = text

    def store() -> None:
        for row, edits in st.session_state[key]["edited_rows"].items():
            typed.cells |= {(names[row], column): (text or "").strip() for column, text in edits.items()}
        typed.part = None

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
        st.error(plain(listing([f"{names[row]}: {problem}" for row, problem in problems.items()], 3)) + ".")
    with st.container(horizontal=True):
        if st.button(f"Use this {KINDS[kind].split()[-1]}", type="primary") and not problems:
            typed.part = make_part(table)
            changes.give(typed.part)
            st.rerun()
        if typed.cells:
            st.button("Discard what I typed", key=f"discard_{kind}", on_click=typed.clear)
    return table
