"""The verdict: in full on the Checks page, and in few words on the pages that show the result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.checks import background
from pages.components.checks.remedies import fix_button
from pages.components.shared.internals import add_style, keyed
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.checks.verdict import Verdict

_BOXES = {
    "good": (st.success, ":material/verified:"),
    "caution": (st.warning, ":material/warning:"),
    "poor": (st.error, ":material/report:"),
    "empty": (st.info, ":material/search_off:"),
}
_COLOURS = {"caution": ("orange", "255 164 33"), "poor": ("red", "255 75 75")}


def draw_verdict(verdict: Verdict) -> None:
    box, icon = _BOXES[verdict.level]
    box("\n".join([f"**{verdict.headline}**", *(f"- {sentence(reason)}" for reason in verdict.reasons)]), icon=icon)


def draw_notice(result: Result, all_clear: DeltaGenerator) -> None:
    """A doubt about the edges, with its remedy; a milder warning in a line; or a few words at `all_clear`."""
    verdict = background.report().verdict
    if not verdict.warns:
        if verdict.level != "empty":
            words = f":material/check: {verdict.headline}" if verdict.level == "good" else "Not checked"
            all_clear.caption(words, help=plain(verdict.text), width="content")
        return
    if not verdict.caption:
        st.caption(f":orange[:material/warning:] **{plain(verdict.headline)}** {plain(verdict.findings)}")
        return
    colour, tint = _COLOURS[verdict.level]
    box = f"background: rgb({tint} / 12%); border-radius: 0.5rem; padding: 0.4rem 0.8rem;"
    add_style({keyed("notice"): box})
    with st.container(horizontal=True, vertical_alignment="center", key="notice"):
        words = f":{colour}[:material/warning: **{plain(verdict.headline)}**]  \n:small[{plain(verdict.findings)}]"
        st.markdown(words, width="stretch")
        if verdict.fix:
            fix_button(verdict.fix, result, key="notice_fix", help_text=verdict.remedy)
        st.page_link("pages/checks.py", label="Why?", icon=":material/fact_check:")


def draw_pair_notice(result: Result, source: str, target: str) -> None:
    """Any warning that edges may be false, and how it bears on this pair."""
    report = background.report()
    if (verdict := report.verdict).caption:
        words = " ".join([verdict.findings, report.about_pair(source, target)])
        box, icon = _BOXES[verdict.level]
        with st.container(key="inspector_notice"):
            box(f"**{plain(verdict.headline)}** {plain(words)}", icon=icon)
