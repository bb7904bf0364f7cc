"""Apply a remedy with one click, and take it back."""

from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.checks.assumptions.topics import Fix
from pwgc_core.text import count


class _Applied(NamedTuple):
    """The latest remedy, the edges before it, the fix that takes it back, and the key of the result that it led to."""

    label: str
    edges: int
    undo: Fix
    key: object


def fix_button(fix: Fix, result: Result, *, key: str, help_text: str = "") -> bool:
    """Offer `fix`, unless it is in force already. Returns whether it was offered."""
    if is_new := not any(state.preparation().get(step) for step in fix.preparation):
        _button(fix, len(result.sources), icon=":material/build:", key=key, help=plain(help_text) or None)
    return is_new


def draw_undo() -> None:
    """Say what the latest remedy did, and offer to take it back, even if it left nothing to analyse."""
    applied = state.workspace().scratch.get("remedy")
    if applied is not None and applied.key == state.result_key():
        with st.container(horizontal=True, vertical_alignment="center"):
            _button(applied.undo, None, icon=":material/undo:", key="undo_fix")
            now = count(len(state.result().sources), "edge")
            st.markdown(f"Applied on every page: **{plain(applied.label)}**. Now {now}; before, {applied.edges:,}.")


def _button(fix: Fix, edges: int | None, **look: Any) -> None:
    """`edges` is the number before the fix, or None if it only takes another back."""

    def apply() -> None:
        work = state.workspace()
        undo = Fix("Undo", vars(work.settings), work.preparation)
        work.settings = replace(work.settings, **fix.settings)
        work.preparation = fix.preparation if edges is None else work.preparation | fix.preparation
        work.scratch["remedy"] = None if edges is None else _Applied(fix.label, edges, undo, state.result_key())

    st.button(plain(fix.label), on_click=apply, **look)
