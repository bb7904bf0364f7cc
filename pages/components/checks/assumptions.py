"""The assumptions, each with its picture and its remedy."""

from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from pages.components.checks.parts import plot
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core.checks.assumptions.topics import Assumption, Fix
from pwgc_core.checks.report import CheckReport
from pwgc_core.figures.checks.assumptions import evidence_figure
from pwgc_core.inference.settings import Settings
from pwgc_core.text import count

# An assumption's state, in the order of the list: its words, colour and icon.
_STATES = {
    False: ("Not met", "orange", ":material/warning:"),
    True: ("Met", "green", ":material/check:"),
    None: ("Cannot tell", "gray", ":material/help:"),
}


@dataclass(frozen=True)
class _Applied:
    """The latest remedy: what it replaced, and the key of the result that it led to."""

    label: str
    edges: int
    settings: Settings
    preparation: dict[str, Any]
    key: object


def draw_assumptions(report: CheckReport) -> None:
    listed = {}
    for assumption in sorted(report.assumptions, key=lambda a: list(_STATES).index(a.met)):
        _, colour, icon = _STATES[assumption.met]
        listed[f":{colour}[{icon}] {plain(assumption.title)}"] = assumption
    checklist, details = st.columns([3, 7])
    with checklist, st.container(key="assumptions"):
        chosen = st.radio("Assumption", list(listed), label_visibility="collapsed")
    with details, st.container(border=True, key="assumption"):
        _details(report, listed[chosen])


def _details(report: CheckReport, assumption: Assumption) -> None:
    picture = evidence_figure(report, assumption.key)
    words, figure = st.columns([2, 3]) if picture else (st.container(), None)
    with words:
        label, colour, _ = _STATES[assumption.met]
        st.markdown(f":{colour}-badge[{label}] **{plain(assumption.text)}**")
        st.markdown(f"**Why it matters.** {plain(assumption.why)}")
        if assumption.remedy:
            st.markdown(f"**What to do.** {plain(assumption.remedy)}")
        fix, preparation = assumption.fix, state.workspace().preparation
        if fix and any(preparation.get(step) for step in fix.preparation):
            st.caption("That is already done, and it was not enough.")
        elif fix:
            edges = len(report.result.model.sources)
            st.button(
                plain(fix.label),
                icon=":material/build:",
                key=f"fix_{assumption.key}",
                on_click=_apply,
                args=(fix, edges),
            )
    if picture and figure:
        with figure:
            plot(picture[0], assumption.key)
            st.caption(plain(picture[1]))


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
        now = count(len(state.result().model.sources), "edge")
        st.markdown(f"Applied on every page: **{plain(applied.label)}**. Now {now}; before, {applied.edges:,}.")
