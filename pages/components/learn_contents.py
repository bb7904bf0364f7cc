"""Which lesson is open: its link, the list in the sidebar, and the heading with back and next."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn_views import STYLE
from pwgc_core.theory.lessons import LESSONS

SANDBOX = "sandbox"
_LABELS = {name: lesson.label for name, lesson in LESSONS.items()} | {SANDBOX: "Sandbox"}
_ORDER = list(_LABELS)


def open_lesson(name: str) -> None:
    st.query_params["lesson"] = name


def choose_lesson() -> str:
    """Draw the list, and return the lesson that the address names, or else the last one seen."""
    chosen = st.query_params.get("lesson", st.session_state.get("learn_last", _ORDER[0]))
    if chosen not in _LABELS:
        st.toast("That link names no lesson, so here is the first.")
        chosen = _ORDER[0]
    if st.query_params.get("lesson") != chosen:
        open_lesson(chosen)
    st.session_state["learn_last"] = st.session_state["learn_list"] = chosen
    st.sidebar.radio(
        "**Lessons**",
        _ORDER,
        format_func=lambda name: f"{_ORDER.index(name) + 1}\\. {_LABELS[name]}",
        key="learn_list",
        on_change=lambda: open_lesson(st.session_state["learn_list"]),
    )
    st.sidebar.caption("Short of time? Take the first three. Each lesson's address is a link that you can share.")
    return chosen


def draw_heading(chosen: str) -> DeltaGenerator:
    """The title with back and next. Returns a place between them for the lesson's own buttons."""
    st.html(STYLE)
    place = _ORDER.index(chosen)
    with st.container(horizontal=True, vertical_alignment="center", key="learn_heading"):
        title = LESSONS[chosen].title if chosen in LESSONS else "Build your own system"
        st.subheader(title, anchor=False, width="stretch")
        tools = st.container(horizontal=True, width="content", vertical_alignment="center", key="learn_tools")
        for label, to in (("Previous", place - 1), ("Next", place + 1)):
            st.button(
                label,
                type="primary" if to > place else "secondary",
                disabled=not 0 <= to < len(_ORDER),
                on_click=open_lesson,
                args=(_ORDER[to % len(_ORDER)],),
            )
    return tools
