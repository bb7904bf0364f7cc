"""The assumptions, each with its picture and its remedy."""

import streamlit as st

from pages.components.checks.remedies import fix_button
from pages.components.checks.reruns import plot
from pages.components.shared.widgets import plain
from pwgc_core.checks.assumptions.topics import Assumption
from pwgc_core.checks.report import CheckReport
from pwgc_core.figures.checks.assumptions import evidence_figure

# An assumption's state, in the order of the list: its words, colour and icon.
_STATES = {
    "warning": ("Found", "orange", ":material/warning:"),
    "allowed for": ("Allowed for", "blue", ":material/shield:"),
    "met": ("Met", "green", ":material/check:"),
    "unknown": ("Cannot tell", "gray", ":material/help:"),
}


def draw_assumptions(report: CheckReport) -> None:
    """Each one that the data break can be chosen, and the others share the last place."""
    ordered = sorted(report.assumptions, key=lambda each: list(_STATES).index(each.state))
    choices = {_label(each): [each] for each in ordered if each.met is False or each.allowed}
    others = ordered[len(choices) :]
    if others:
        choices[f"The other {len(others)}:" if choices else f"All {len(others)}:"] = others
    checklist, details = st.columns([3, 8])
    with checklist, st.container(key="assumptions", gap="xxsmall"):
        chosen = st.radio("Assumption", list(choices), label_visibility="collapsed")
        st.caption("  \n".join(map(_label, others)))
    for assumption in choices[chosen]:
        with details, st.container(border=True, key=f"assumption_{assumption.key}"):
            _details(report, assumption)


def _label(assumption: Assumption) -> str:
    _, colour, icon = _STATES[assumption.state]
    return f":{colour}[{icon}] {plain(assumption.title)}{' :gray[(allowed for)]' if assumption.allowed else ''}"


def _details(report: CheckReport, assumption: Assumption) -> None:
    picture = evidence_figure(report, assumption.key)
    words, figure = st.columns([2, 3]) if picture else (st.container(), None)
    with words:
        label, colour, _ = _STATES[assumption.state]
        st.markdown(f":{colour}-badge[{label}] **{plain(assumption.text)}**")
        if assumption.allowed:
            st.markdown(f"**Why it is no fault here.** {plain(assumption.allowed)}")
        if assumption.fix and not fix_button(assumption.fix, report.result, key=f"fix_{assumption.key}"):
            st.caption("That is already done, and it was not enough.")
        if assumption.remedy:
            st.markdown(f"**What to do.** {plain(assumption.remedy)}")
        st.markdown(f"**Why it matters.** {plain(assumption.why)}")
    if picture and figure:
        with figure:
            plot(picture[0], assumption.key)
            st.caption(plain(picture[1]))
