"""The verdict in few words, for the pages that show the result."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.checks import background
from pages.components.checks.remedies import fix_button
from pages.components.shared.internals import add_style, keyed
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.checks.quick import pair_notice

_COLOURS = {"caution": ("orange", "255 164 33"), "poor": ("red", "255 75 75")}


def draw_notice(result: Result, all_clear: DeltaGenerator) -> None:
    """A warning with its remedy; or, if there is nothing to warn of, a few words in the place `all_clear`."""
    notice = background.notice_later()()
    if not notice.warns:
        if notice.text:
            words = ":material/check: Quick checks passed" if notice.level == "good" else "Not checked"
            all_clear.caption(words, help=plain(notice.text), width="content")
        return
    colour, tint = _COLOURS[notice.level]
    box = f"background: rgb({tint} / 12%); border-radius: 0.5rem; padding: 0.4rem 0.8rem;"
    add_style({keyed("notice"): box, ":root": "--notice: 76px"})  # figures leave it room
    with st.container(horizontal=True, vertical_alignment="center", key="notice"):
        words = f":{colour}[:material/warning: **{plain(notice.headline)}**]  \n:small[{plain(notice.findings)}]"
        st.markdown(words, width="stretch")
        if notice.fix:
            fix_button(notice.fix, result, key="notice_fix", help_text=notice.remedy)
        st.page_link("pages/checks.py", label="Why?", icon=":material/fact_check:")


def draw_pair_notice(result: Result, source: str, target: str) -> None:
    """Any warning about the whole network, and how it bears on this pair."""
    notice = background.notice_later()()
    if notice.warns:
        words = " ".join([notice.findings, pair_notice(result, source, target)])
        box = st.error if notice.level == "poor" else st.warning
        with st.container(key="inspector_notice"):
            box(f"**{plain(notice.headline)}** {plain(words)}", icon=":material/warning:")
