"""Figures and tables in which a click chooses a gene or opens the inspector."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.components.network.choices import pick
from pages.components.shared.internals import add_style, keyed, wrapper
from pages.components.shared.widgets import plot_config

P_VALUE = st.column_config.NumberColumn("p-value", format="%.1e", help="Of the pair test, before any correction.")
STABILITY = st.column_config.NumberColumn("Stability", format="percent", help="How often it returns on resampling.")
_ROW_HEIGHT = 29


def _fresh_key(name: str) -> str:
    """A new key after each click drops the selection, so that the same thing can be clicked again."""
    return f"{name}_{st.session_state.get(f'{name}_clicks', 0)}"


def _count_click(name: str) -> None:
    st.session_state[f"{name}_clicks"] = st.session_state.get(f"{name}_clicks", 0) + 1


def clickable_figure(figure: go.Figure, names: Sequence[str], name: str, *, most: int, around: int) -> None:
    """Show a figure whose points carry places in `names`.

    It grows to the window's height less `around` pixels, but not past `most`.
    """
    key = _fresh_key(name)

    def clicked() -> None:
        _count_click(name)
        for point in st.session_state[key]["selection"]["points"][:1]:
            pick(*(names[int(place)] for place in point["customdata"]))

    least, frame = figure.layout.height, keyed(f"{name}_frame")
    height = f"max({least}px, min({most}px, 100vh - {around}px - var(--notice, 0px)))"
    add_style({f"{frame}, {wrapper(frame)}": f"height: {height} !important; flex: none !important; overflow: visible"})
    with st.container(key=f"{name}_frame", height=least, border=False):
        st.plotly_chart(
            figure,
            key=key,
            theme=None,
            height="stretch",
            on_select=clicked,
            selection_mode="points",
            config=plot_config(name),
        )


def clickable_table(
    shown: pd.DataFrame, subjects: pd.DataFrame, name: str, *, rows: int, columns: dict[str, Any] | None = None
) -> None:
    """Show up to `rows` rows at a time. A click picks the one or two names in that row of `subjects`."""
    # A long table keeps its key, and so its scrolling and sorting, until its rows change.
    long = len(shown) > 2 * rows
    key = f"{name}_{pd.util.hash_pandas_object(subjects).sum()}" if long else _fresh_key(name)

    def clicked() -> None:
        _count_click(name)
        for row, _ in st.session_state[key]["selection"]["cells"]:
            pick(*subjects.iloc[row])

    st.container(key=f"{name}_table").dataframe(
        shown,
        key=key,
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height=min(len(shown), rows) * _ROW_HEIGHT + 35,
        column_config=columns,
        placeholder="",
        on_select=clicked,
        selection_mode="single-cell",
    )
