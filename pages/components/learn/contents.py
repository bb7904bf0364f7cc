"""Which lesson is open: its address, the list in the sidebar, and the heading with back and next."""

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
    st.session_state["learn_opened"] = name


def follow_address(name: str, settings: dict[str, str]) -> dict[str, str]:
    """Keep the address true, so that a reload shows the same.

    If the visitor has just opened this lesson or changed its `settings`, they go into the address. Otherwise it came
    from a link, a reload or the Back button, and those that it names are returned.
    """
    lesson, before = st.session_state.get("learn_shown", ("", {}))
    is_edited = lesson == name and before != settings
    if st.query_params.get("lesson") == name and not is_edited:
        return {key: st.query_params[key] for key in settings if key in st.query_params}
    kept = {key: value for key, value in st.query_params.items() if key == "analysis"}
    st.query_params.from_dict({"lesson": name} | settings | kept)
    st.session_state["learn_shown"] = name, settings
    return {}


def choose_lesson() -> str:
    """Draw the list, and return the lesson that was just opened, or that the address names, or the last one seen."""
    named = st.query_params.get("lesson", st.session_state.get("learn_last", _ORDER[0]))
    if (chosen := st.session_state.pop("learn_opened", named)) not in _LABELS:
        st.toast("That link names no lesson, so here is the first.")
        chosen = _ORDER[0]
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
            if 0 <= to < len(_ORDER):
                st.button(label, type="primary" if to > place else "secondary", on_click=open_lesson, args=[_ORDER[to]])
    return tools
