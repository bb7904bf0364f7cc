"""Which lesson is open: its link, the list in the sidebar, and the heading with back and next."""

from urllib.parse import urlencode

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn.views import STYLE
from pwgc_core.theory.comparisons import COMPARISONS, ComparisonLesson
from pwgc_core.theory.lessons import LESSONS, Lesson

SANDBOX = "sandbox"
_LESSONS: dict[str, Lesson | ComparisonLesson] = {**LESSONS, **COMPARISONS}
_LABELS = {name: lesson.label for name, lesson in _LESSONS.items()} | {SANDBOX: "Sandbox"}
_ORDER = list(_LABELS)


def open_lesson(name: str) -> None:
    st.query_params["lesson"] = name


def take_linked(names: list[str]) -> dict[str, str]:
    """These settings, if the address has them. They leave it, so that they apply once and never go stale there."""
    linked = {name: st.query_params[name] for name in names if name in st.query_params}
    if linked:
        st.query_params.from_dict({"lesson": st.query_params["lesson"]})
    return linked


def offer_link(name: str, settings: dict[str, str]) -> None:
    with st.popover("Link", icon=":material/link:", type="tertiary"):
        st.markdown("This opens the page as it is set now, on any computer that runs pwgc at the same port.")
        query = urlencode({"lesson": name} | settings, safe=":,")
        st.code(f"{st.context.url or ''}?{query}", language=None, wrap_lines=True)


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
    st.sidebar.caption("Five minutes? Take the first three.")
    return chosen


def draw_heading(chosen: str) -> DeltaGenerator:
    """The title with back and next. Returns a place between them for the lesson's own buttons."""
    st.html(STYLE)
    place, title = _ORDER.index(chosen), "Build your own system" if chosen == SANDBOX else _LESSONS[chosen].title
    with st.container(horizontal=True, vertical_alignment="center", key="learn_heading"):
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
