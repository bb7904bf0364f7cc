"""The analyses kept on this computer, and the switch for keeping them."""

from datetime import datetime
from typing import Literal

import streamlit as st

from pages.components.shared import autosave, state
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import plain, tied
from pwgc_core.export.store import MOST_ANALYSES, MOST_BYTES, Entry, Store
from pwgc_core.runtime.folders import is_keeping_closed

_ROWS_IN_VIEW, _ROW_HEIGHT = 4, 44


def draw_recent() -> None:
    store = autosave.store()
    if store.is_closed:
        why = "Keeping is off for this run of the app." if is_keeping_closed() else autosave.USE_TOKEN
        st.caption(f"This tab keeps no work, so a reload loses it unless you save it on the Network page. {why}")
        return
    # A forgotten row stays where it was, so that a second click cannot land on its neighbour.
    forgotten: dict[Entry, dict[str, bytes]] = st.session_state.setdefault("forgotten", {})
    # This tab's own comes first, as forgetting it brings up a notice that moves the rows down.
    here = state.workspace().slot.id
    entries = sorted([*store.recent(), *forgotten], key=lambda entry: (entry.id != here, -entry.used))
    height: int | Literal["content"] = _ROWS_IN_VIEW * _ROW_HEIGHT + 20 if len(entries) > _ROWS_IN_VIEW else "content"
    with st.container(key="recent", gap="xxsmall", height=height, border=False):
        for entry in entries:
            _row(store, entry, forgotten)
        if not entries:
            st.markdown("No analyses are kept yet." if store.is_on else "No analyses are kept.")
    st.toggle("Keep my work on this computer", **tied("keep_on", store.is_on, _switch))
    if not store.is_on:
        st.markdown(":orange[:material/warning:] The analysis in this tab is not kept, so a reload loses it.")
    st.caption(
        f"Kept in {plain(str(store.folder))}, which only you can read. "
        f"Past {MOST_ANALYSES} analyses or {MOST_BYTES / 2**30:g} GB, the oldest make room."
    )


def _row(store: Store, entry: Entry, forgotten: dict[Entry, dict[str, bytes]]) -> None:
    is_gone = entry in forgotten
    is_here = entry.id == state.workspace().slot.id and not is_gone
    used = datetime.fromtimestamp(entry.used)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        name = f"~~{plain(entry.name)}~~" if is_gone else f"**{plain(entry.name)}**"
        about = plain(f"{entry.about} · {used.day} {used:%b %Y, %H:%M}")
        st.markdown(f"{name} :gray[:small[{about}]]", width="stretch")
        label = "Undo" if is_gone else "In this tab" if is_here else "Open"
        opened = st.button(label, key=f"open_{entry.id}", disabled=is_here, width=100)
        forgetting = st.button(
            "Forgotten" if is_gone else "Forget",
            key=f"forget_{entry.id}",
            help="Delete the kept copy. Your own files stay.",
            disabled=is_gone,
            width=100,
        )
    if opened or forgetting:
        with guarded():
            if opened and is_gone:
                store.restore(entry.id, forgotten[entry])
                del forgotten[entry]
            elif opened:
                autosave.reopen(entry.id)
            elif not is_gone:
                forgotten[entry] = store.forget(entry.id)
            st.rerun()


def _switch(on: bool) -> None:
    with guarded():
        autosave.store().switch(on)
