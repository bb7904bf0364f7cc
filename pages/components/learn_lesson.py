"""One lesson: the idea, the live pictures, the knobs and what they did."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn_sandbox import open_in_sandbox
from pages.components.learn_views import offer_details, show_idea, show_panels, show_remarks
from pages.components.player import show_player
from pwgc_core.figures.learn.curves import gain_curves, pulse_curves
from pwgc_core.figures.learn.diagram import Frame
from pwgc_core.figures.learn.panels import panels
from pwgc_core.figures.learn.story import recovery_story
from pwgc_core.theory.lessons import LESSONS, Knob, Lesson
from pwgc_core.theory.study import Study, exact_study
from pwgc_core.theory.wiring import Wiring


def draw_lesson(name: str, tools: DeltaGenerator) -> None:
    lesson = LESSONS[name]
    wiring, study = _draw_pictures(name, lesson) if lesson.notice else _draw_replay(name, lesson)
    with tools:
        offer_details(study, replay=lesson.notice is not None)
        st.button("Edit", icon=":material/edit:", type="tertiary", on_click=open_in_sandbox, args=(wiring,))


def _draw_pictures(name: str, lesson: Lesson) -> tuple[Wiring, Study | None]:
    show_idea(lesson.idea)
    pictures = st.container()
    left, *middle, right = st.columns(3 if lesson.watched else [1, 2])
    with left.container(gap="xsmall"):
        st.markdown(f"**Try it.** {lesson.task}")
        values = {knob.name: _knob(name, knob) for knob in lesson.knobs}
    wiring, study = lesson.build(**values), lesson.study(values)
    with pictures:
        watched = lesson.watched if study and study.recovery else {}
        show_panels(panels(wiring, study, Frame(lesson.places), watched=watched, mark_violations=not lesson.watched))
    with right:
        show_remarks(*lesson.remarks(values))
    if study and middle:
        with middle[0].container(key="learn_plots"):
            _plots(lesson, values, study)
    return wiring, study


def _plots(lesson: Lesson, values: dict[str, Any], study: Study) -> None:
    knob, config = lesson.knobs[0], {"displayModeBar": False}
    studies = {value: found for value in knob.values if (found := lesson.study(values | {knob.name: value}))}
    exact = None if study.recovery else exact_study(study.wiring)
    curves = gain_curves(studies, values[knob.name], lesson.watched, knob.label, exact)
    if exact:
        st.plotly_chart(curves, height=215, config=config, key="learn_estimates")
        return
    pulse, sweep = st.tabs(["A pulse in gene 1", "The test at each setting"])
    pulse.plotly_chart(pulse_curves(study.wiring), height=185, config=config, key="learn_pulse")
    sweep.plotly_chart(curves, height=185, config=config, key="learn_sweep")


def _draw_replay(name: str, lesson: Lesson) -> tuple[Wiring, Study | None]:
    left, right = st.columns([2, 1], vertical_alignment="center")
    with left:
        show_idea(f"{lesson.idea} {lesson.task}")
    with right:
        lookback = _knob(name, lesson.knobs[0])
    wiring = lesson.build(lookback=lookback)
    show_player(recovery_story(wiring, lookback), key="learn_layers", height="max(520px, 100vh - 192px)")
    return wiring, exact_study(wiring)


def _knob(lesson: str, knob: Knob) -> Any:
    key = f"learn_{lesson}_{knob.name}"
    if knob.words:
        word = st.segmented_control(
            knob.label,
            knob.words,
            default=knob.words[knob.values.index(knob.start)],
            required=True,
            key=key,
            persist_state="session",
        )
        return knob.values[knob.words.index(word)]
    return st.select_slider(
        knob.label,
        knob.values,
        knob.start,
        format_func=lambda value: f"{value:,g}".replace("-", "−"),
        key=key,
        persist_state="session",
    )
