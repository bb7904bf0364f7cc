"""Ties a tab's workspace to the store on disk, by an id in the tab's address."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta
from typing import Any

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pages.start.access import is_owner
from pwgc_core import InputError
from pwgc_core.export.analysis import Analysis
from pwgc_core.export.store import Slot, Store
from pwgc_core.runtime.folders import is_keeping_closed

USE_TOKEN = "Open the address that pwgc printed when it started: it ends in a token."
_NOT_KEPT = "**This analysis is not being kept, so a reload would lose it.**"
_PARAMETER = "analysis"
# For each session, the id that it has open.
_OPEN: dict[str, str] = {}
_LOCK = threading.RLock()


def store() -> Store:
    """The kept work, as far as this visitor may see it."""
    return Store(closed=not is_owner())


def resume() -> None:
    """In a new session, take up the analysis that the address names. Failing that, say why a sample is shown."""
    if "workspace" in st.session_state:
        return
    if wanted := st.query_params.get(_PARAMETER):
        try:
            reopen(wanted)
            return
        except InputError as error:
            state.workspace().scratch["gone"] = str(error)
    work = state.workspace()
    if "sample" in work.origin:  # nobody chose it, so it is no one's work yet
        store().skip(work.slot, state.analysis())


def reopen(id: str) -> None:
    """Start on a kept analysis."""
    if not is_owner():
        raise InputError(f"This tab shows no kept work. {USE_TOKEN}", code="no_token")
    analysis, slot = store().open(id)
    state.load(**vars(analysis), slot=slot)


def keep() -> None:
    """Write the workspace if it has changed, and put its id in the address. A second tab on it takes a copy."""
    if (work := st.session_state.get("workspace")) is None:
        return
    kept, slot = store(), work.slot
    with _LOCK:
        if is_taken := slot.id in _open_elsewhere():
            slot.move()
        _OPEN[_session()] = slot.id
    if kept.is_on:
        try:
            analysis = state.analysis()
            if is_untouched(work):  # showing a sample's result is no change to it
                extras = {name: value for name, value in analysis.extras.items() if name not in ("question", "answer")}
                analysis = replace(analysis, outcome=None, extras=extras)
            _keep_the_one_left(kept, slot, analysis)
            if kept.keep(slot, analysis, spared=_open_elsewhere()):
                work.scratch.pop("unkept", None)
        except InputError as error:
            work.scratch["unkept"] = str(error)
        except Exception:  # the analysis itself is unharmed, so the page goes on
            logging.getLogger("pwgc").exception("Could not keep the analysis")
            work.scratch["unkept"] = "The details are in the terminal that started the app."
    elif slot.record is not None and not kept.is_forgotten(slot):
        slot.move()  # or a reload would show the analysis as it was, and not say so
    with _LOCK:
        _OPEN[_session()] = slot.id
    # Work that is not kept has an id too, so that a reload can say that it is gone.
    if is_untouched(work):
        if _PARAMETER in st.query_params and "gone" not in work.scratch:
            del st.query_params[_PARAMETER]
    elif st.query_params.get(_PARAMETER) != slot.id:
        st.query_params[_PARAMETER] = slot.id
    if is_taken:
        st.toast("Another tab has this analysis open, so this tab works on a copy.", icon=":material/content_copy:")


def _keep_the_one_left(kept: Store, slot: Slot, analysis: Analysis) -> None:
    """A table waits in the analysis before it. Once the tab has left that, the table is no part of it."""
    left_slot, left = st.session_state.get("last_kept", (slot, analysis))
    st.session_state["last_kept"] = slot, analysis
    if left_slot is not slot and left_slot.record is not None and left.source.waiting:
        kept.keep(left_slot, replace(left, source=replace(left.source, waiting=[])))


def is_untouched(work: state.Workspace) -> bool:
    """Whether it is a sample of which nothing was kept."""
    return "sample" in work.origin and work.slot.record is None


@st.fragment(run_every=timedelta(days=1))
def rerun_on_reconnecting() -> None:
    """A tab with a timer reruns as soon as it reconnects, and so takes up its analysis at once.

    Any other would wait for a click, lose that click, and meanwhile let a second tab take its analysis over.
    """


def draw_notice() -> None:
    """Above the page: that the address's analysis is gone, or that this one could not be kept."""
    work, place = state.workspace(), st.empty()
    action: tuple[str, Callable[[], Any]] | None = None
    if gone := work.scratch.get("gone"):
        text = (
            f"**The analysis at this address cannot be shown.** {sentence(gone)} "
            f"In its place you see {plain(work.name)}."
        )
        action = "Dismiss", lambda: work.scratch.pop("gone", None)
    elif store().is_forgotten(work.slot):
        text, action = f"{_NOT_KEPT} It was forgotten, or made room for newer ones.", ("Keep it again", work.slot.move)
    elif unkept := work.scratch.get("unkept"):
        text = f"{_NOT_KEPT} {sentence(unkept)}"
    elif not (is_owner() or is_untouched(work) or is_keeping_closed()):
        text = f"{_NOT_KEPT} {USE_TOKEN}"
    else:
        return
    with place.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(text, icon=":material/history_off:")
        if action:
            st.button(action[0], on_click=action[1])


def _session() -> str:
    context = get_script_run_ctx()
    return context.session_id if context else ""


def _open_elsewhere() -> set[str]:
    """The ids in other tabs that are connected now. A tab that was reloaded is not."""
    with _LOCK:
        for session in list(_OPEN):
            if not (runtime.exists() and runtime.get_instance().is_active_session(session)):
                del _OPEN[session]
        return {id for session, id in _OPEN.items() if session != _session()}
