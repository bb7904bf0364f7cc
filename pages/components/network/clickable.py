"""Tables in which a click chooses a gene or opens the inspector."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.components.network.choices import pick

_ROW_HEIGHT = 29


def clickable_table(
    shown: pd.DataFrame, subjects: pd.DataFrame, name: str, *, rows: int, columns: dict[str, Any] | None = None
) -> None:
    """Show up to `rows` rows at a time. A click picks the one or two names in that row of `subjects`."""
    # A new key after each click drops the selection, so that the same row can be clicked again. But a long table keeps
    # its key, and so its scrolling and sorting, until its rows change.
    clicks = st.session_state.get(f"{name}_clicks", 0)
    key = f"{name}_{pd.util.hash_pandas_object(subjects).sum() if len(shown) > 2 * rows else clicks}"

    def clicked() -> None:
        st.session_state[f"{name}_clicks"] = clicks + 1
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
