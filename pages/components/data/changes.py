"""The page's changes to the workspace. They are queued by its controls, as a callback can show no progress."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, tied
from pwgc_core.export.analysis import Part
from pwgc_core.export.packing import MemoryFile
from pwgc_core.notes import Remedy
from pwgc_core.workspace.editing import Change, Workspace
from pwgc_core.workspace.parts import file_part


def request(action: Callable[[Workspace], Workspace]) -> None:
    st.session_state.setdefault("data_actions", []).append(action)


def take_up() -> None:
    """Carry out what was requested, and draw the page again with its sidebar."""
    work = state.workspace()
    work.inputs = work.inputs.as_then
    if actions := st.session_state.get("data_actions"):
        with st.spinner("Reading…"):
            while actions:
                st.session_state["workspace"] = actions.pop(0)(state.workspace())
        st.rerun()


def give(*parts: Part) -> None:
    request(lambda work: work.take(parts))


def edit(change: Change, words: str) -> None:
    request(lambda work: work.attempt(change(work.shown), words))


def correcting(keyword: str, shown: Any, keywords: Callable[[Any], dict[str, Any]] | None = None) -> dict[str, Any]:
    """Ties a widget to a `keyword` of `read_table`, or to the `keywords` that follow from its value."""

    def store(value: Any) -> None:
        new = keywords(value) if keywords else {keyword: value}
        edit(lambda inputs: inputs.correct(**new), "Corrected how the table is read.")

    return tied(f"read_{keyword}", shown, store)


def follow(remedy: Remedy) -> None:
    edit(lambda inputs: inputs.follow(remedy), f"{remedy.advice}.")


def text_part(kind: str, name: str, text: str) -> Part:
    """Pasted or typed text, as a file."""
    return file_part(kind, MemoryFile(name, text.encode(errors="replace")))


def draw_undo(heading: str) -> None:
    """The ways back and forth beside the `heading`, and the last change below it, where it cannot move them."""
    work = state.workspace()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.markdown(heading, width="stretch")
        if not (work.done or work.undone):
            return
        for name, steps in (("undo", work.done), ("redo", work.undone)):
            action = partial(Workspace.undo, redo=name == "redo")
            st.button(name.title(), icon=f":material/{name}:", disabled=not steps, on_click=request, args=[action])
    st.caption(plain(f"Undone: {work.undone[-1].words}" if work.undone else work.done[-1].words))
