"""One lesson: the idea, the live pictures, the knobs and what they did."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn.contents import follow_address
from pages.components.learn.sandbox import open_in_sandbox
from pages.components.learn.views import draw_knob, offer_more, show_idea, show_panels, show_remarks
from pages.components.shared.player import show_player
from pwgc_core.figures.learn.curves import gain_curves, pulse_curves
from pwgc_core.figures.learn.panels import comparison_panels, panels
from pwgc_core.figures.learn.story import recovery_story
from pwgc_core.theory.comparisons import COMPARISONS
from pwgc_core.theory.lessons import LESSONS, Knob, Lesson
from pwgc_core.theory.study import Study, exact_study


def draw_lesson(name: str, tools: DeltaGenerator) -> None:
    lesson, study = LESSONS.get(name), None
    _follow_link(name, (lesson or COMPARISONS[name]).knobs)
    if lesson:
        values = _draw_pictures(name, lesson) if lesson.notice else _draw_replay(name, lesson)
        study, wiring = lesson.study(values), lesson.build(**values)
        tools.button("Edit", icon=":material/edit:", type="tertiary", on_click=open_in_sandbox, args=[wiring])
    else:
        values = _draw_comparison(name)
    with tools:
        settings = {knob: str(value) for knob, value in values.items()}
        offer_more(name, settings, study, replay=bool(lesson and lesson.notice))


def _draw_comparison(name: str) -> dict[str, Any]:
    lesson = COMPARISONS[name]
    show_idea(lesson.idea)
    pictures = st.container()
    left, *others = st.columns(3)
    with left.container(gap="xsmall"):
        values = {knob.name: draw_knob(name, knob) for knob in lesson.knobs}
    found = lesson.compare(**values)
    with pictures:
        show_panels(comparison_panels(found, lesson.places))
    for column, (_, remark) in zip(others, found.outcomes.values(), strict=True):
        with column:
            show_remarks(remark)
    others[0].markdown(f"**Try it.** {lesson.task}")
    others[1].caption(lesson.in_the_app)
    if lesson.page:
        others[1].page_link(f"pages/{lesson.page.lower()}.py", label=f"Open {lesson.page}", icon=":material/east:")
    return values


def _follow_link(name: str, knobs: tuple[Knob, ...]) -> None:
    now = {knob.name: str(st.session_state.get(f"learn_{name}_{knob.name}", knob.start)) for knob in knobs}
    linked = follow_address(name, now)
    for knob in knobs:
        if (value := knob.read(linked.get(knob.name, now[knob.name]))) is None:
            st.toast(f"That link's setting of “{knob.label}” is not one that the lesson has.")
        else:
            st.session_state[f"learn_{name}_{knob.name}"] = value


def _draw_pictures(name: str, lesson: Lesson) -> dict[str, Any]:
    show_idea(lesson.idea)
    pictures = st.container()
    left, *middle, right = st.columns(3 if lesson.watched else [1, 2])
    with left.container(gap="xsmall"):
        st.markdown(f"**Try it.** {lesson.task}")
        values = {knob.name: draw_knob(name, knob) for knob in lesson.knobs}
    wiring, study = lesson.build(**values), lesson.study(values)
    with pictures:
        watched = lesson.watched if study and study.recovery else {}
        show_panels(panels(wiring, study, lesson.places, watched=watched, mark_violations=not lesson.watched))
    with right:
        show_remarks(*lesson.remarks(values))
    if study and middle:
        with middle[0].container(key="learn_plots"):
            _plots(lesson, values, study)
    return values


def _plots(lesson: Lesson, values: dict[str, Any], study: Study) -> None:
    knob, exact = lesson.knobs[0], None if study.recovery else exact_study(study.wiring)
    studies = {value: found for value in knob.values if (found := lesson.study(values | {knob.name: value}))}
    curves = gain_curves(studies, values[knob.name], lesson.watched, knob.label, exact)
    look: dict[str, Any] = {"height": 190, "config": {"displayModeBar": False}}
    if exact:
        place = st.container()
    else:
        pulse, place = st.tabs(["A pulse in gene 1", "The test at each setting"])
        pulse.plotly_chart(pulse_curves(study.wiring), key="learn_pulse", **look)
    place.plotly_chart(curves, key="learn_gains", **look)


def _draw_replay(name: str, lesson: Lesson) -> dict[str, Any]:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show_idea(f"{lesson.idea} {lesson.task}")
        with st.container(width=320):
            lookback = draw_knob(name, lesson.knobs[0])
    story = recovery_story(lesson.build(lookback=lookback), lookback)
    show_player(story, key="learn_layers", height="max(440px, 100vh - var(--top) - 16px)")
    return {"lookback": lookback}
