"""Apply a remedy with one click, and take it back."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.checks.assumptions.topics import Fix
from pwgc_core.inference.settings import Settings
from pwgc_core.text import count


@dataclass(frozen=True)
class _Applied:
    """The latest remedy: what it replaced, and the key of the result that it led to."""

    label: str
    edges: int
    settings: Settings
    preparation: dict[str, Any]
    key: object


def fix_button(fix: Fix, result: Result, *, key: str, help_text: str = "") -> bool:
    """Offer `fix`, unless it is in force already. Returns whether it was offered."""
    if any(state.preparation().get(step) for step in fix.preparation):
        return False
    args = fix, len(result.sources)
    st.button(
        plain(fix.label), icon=":material/build:", key=key, help=plain(help_text) or None, on_click=_apply, args=args
    )
    return True


def _apply(fix: Fix, edges: int) -> None:
    work = state.workspace()
    before = work.settings, work.preparation
    work.settings, work.preparation = replace(work.settings, **fix.settings), work.preparation | fix.preparation
    work.scratch["remedy"] = _Applied(fix.label, edges, *before, state.result_key())


def draw_undo() -> None:
    """Say what the latest remedy did, and offer to take it back, even if it left nothing to analyse."""
    work = state.workspace()
    applied = work.scratch.get("remedy")
    if applied is None or applied.key != state.result_key():
        return

    def undo() -> None:
        work.settings, work.preparation = applied.settings, applied.preparation

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Undo", icon=":material/undo:", on_click=undo)
        now = count(len(state.result().sources), "edge")
        st.markdown(f"Applied on every page: **{plain(applied.label)}**. Now {now}; before, {applied.edges:,}.")
