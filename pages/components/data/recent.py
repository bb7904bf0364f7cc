"""The analyses kept on this computer, and the switch for keeping them."""

from datetime import datetime
from typing import Literal

import streamlit as st

from pages.components.shared import autosave, state
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import plain
from pwgc_core.export.store import MOST_ANALYSES, MOST_BYTES, Entry, Store

_ROWS_IN_VIEW, _ROW_HEIGHT = 4, 44


def draw_recent() -> None:
    store, work = Store(), state.workspace()
    if store.is_closed:
        st.caption("Keeping is off for this run of the app, so a reload loses your work. Save it on the Network page.")
        return
    entries = store.recent()
    height: int | Literal["content"] = _ROWS_IN_VIEW * _ROW_HEIGHT + 20 if len(entries) > _ROWS_IN_VIEW else "content"
    with st.container(key="recent", gap="xxsmall", height=height, border=False):
        for entry in entries:
            _row(store, entry)
        if not entries:
            st.markdown("No analyses are kept yet." if store.is_on else "No analyses are kept.")
    st.session_state["keep_on"] = store.is_on
    st.toggle("Keep my work on this computer", key="keep_on", on_change=_switch)
    if not store.is_on or work.scratch.get("forgotten"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(":orange[:material/warning:] The analysis in this tab is not kept, so a reload loses it.")
            if store.is_on:
                st.button("Keep it again", on_click=lambda: work.scratch.pop("forgotten", None))
    st.caption(
        f"Kept in {plain(str(store.folder))}, which only you can read. "
        f"Past {MOST_ANALYSES} analyses or {MOST_BYTES / 2**30:g} GB, the oldest make room."
    )


def _row(store: Store, entry: Entry) -> None:
    work = state.workspace()
    is_here = entry.id == work.slot.id
    used = datetime.fromtimestamp(entry.used)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        about = plain(f"{entry.about} · {used.day} {used:%b %Y, %H:%M}")
        st.markdown(f"**{plain(entry.name)}** :gray[:small[{about}]]", width="stretch")
        opened = st.button("In this tab" if is_here else "Open", key=f"open_{entry.id}", disabled=is_here, width=100)
        forgotten = st.button("Forget", key=f"forget_{entry.id}", help="Delete the kept copy. Your own files stay.")
    if opened or forgotten:
        with guarded():
            if opened:
                autosave.reopen(entry.id)
            else:
                store.forget(entry.id)
                work.scratch["forgotten"] = is_here or work.scratch.get("forgotten", False)
            st.rerun()


def _switch() -> None:
    with guarded():
        Store().switch(st.session_state["keep_on"])
