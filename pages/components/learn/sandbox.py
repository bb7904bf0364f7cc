"""Edit a small system, see what the theory makes of it, and send a sample to the other pages."""

from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn.contents import SANDBOX, follow_address, open_lesson
from pages.components.learn.views import draw_knob, offer_more, show_panels, show_remarks
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core import InputError
from pwgc_core.figures.learn.diagram import arrange
from pwgc_core.figures.learn.panels import panels
from pwgc_core.theory.lessons import Knob
from pwgc_core.theory.sandbox import GENES, LAGS, MOST_WEIGHT, STARTS, Draft
from pwgc_core.theory.sentences import on_system
from pwgc_core.theory.structure import stability
from pwgc_core.theory.study import exact_study
from pwgc_core.theory.wiring import Wiring, six_nodes

_COLUMNS = [4, 4, 9, 4, 1.2]
_SAMPLE = (
    Knob("length", "Time points (T)", (12, 25, 50, 100, 250, 500, 1000, 2500, 5000), 500),
    Knob("replicates", "Replicates", tuple(range(1, 7)), 1),
    Knob("seed", "Random sample", tuple(range(1, 21)), 1),
)


def open_in_sandbox(wiring: Wiring) -> None:
    _take(Draft.from_wiring(wiring))
    open_lesson(SANDBOX)


def _take(draft: Draft) -> None:
    """Put in this system, in a way that Undo takes back."""
    st.session_state.setdefault("learn_draft", draft).replace_with(draft)


def draw_sandbox(tools: DeltaGenerator) -> None:
    usual = Draft.from_wiring(six_nodes())
    if linked := follow_address(SANDBOX, st.session_state.get("learn_draft", usual).query()):
        try:
            _take(Draft.from_query(linked))
        except InputError as error:
            st.warning(sentence(error))
    draft: Draft = st.session_state.setdefault("learn_draft", usual)
    wiring = draft.wiring()
    study = exact_study(wiring) if stability(wiring.coefficients).stable else None
    with st.container(key="learn_outcome"):
        show_panels(panels(wiring, study, arrange(wiring.graph), mark_violations=True))
    left, right = st.columns([3, 2])
    with left.container(gap="xsmall", key="learn_editor"):
        _editor(draft)
    with right:
        _memory(draft)
        show_remarks(*on_system(wiring))
    with tools:
        offer_more(SANDBOX, draft.query(), study)
        with st.popover("Analyse a sample", icon=":material/science:", type="primary", disabled=not study):
            if study:
                _sampler(wiring)


def _editor(draft: Draft) -> None:
    with st.container(horizontal=True):
        if start := st.menu_button("Start from", list(STARTS)):
            open_in_sandbox(STARTS[start])
            st.rerun()
        st.button("Add an edge", icon=":material/add:", disabled=draft.full, on_click=draft.add)
        if draft.history:
            st.button("Undo", icon=":material/undo:", on_click=draft.undo)
    if draft.was_replaced:
        st.caption("This took the place of your earlier system. Undo brings that back.")
    headings = "From", "To", "Weight :gray[(− represses)]", "Lag"
    for column, heading in zip(st.columns(_COLUMNS, gap="xsmall"), headings, strict=False):
        column.markdown(heading)
    for number, row in enumerate(draft.rows, 1):
        _edge_row(draft, row, number)


def _memory(draft: Draft) -> None:
    st.session_state["learn_memory"] = draft.memory
    st.slider(
        "Memory of every gene",
        0.0,
        1.0,
        step=0.05,
        key="learn_memory",
        on_change=lambda: draft.set_memory(st.session_state["learn_memory"]),
        help="The share of its last value that each gene keeps. For one gene alone, add an edge from it to itself.",
    )


def _edge_row(draft: Draft, row: str, number: int) -> None:
    def bound(field: str) -> dict[str, Any]:
        key = f"learn_{row}_{field}"
        st.session_state[key] = getattr(draft.rows[row], field)
        return {
            "label": f"{field.capitalize()} of edge {number}",
            "label_visibility": "collapsed",
            "key": key,
            "on_change": lambda: draft.change(row, field, st.session_state[key]),
        }

    source, target, weight, lag, remove = st.columns(_COLUMNS, gap="xsmall", vertical_alignment="center")
    for column, field, options in ((source, "source", GENES), (target, "target", GENES), (lag, "lag", LAGS)):
        column.selectbox(options=options, **bound(field))
    weight.number_input(min_value=-MOST_WEIGHT, max_value=MOST_WEIGHT, step=0.1, **bound("weight"))
    remove.button("✕", key=f"learn_remove_{row}", type="tertiary", on_click=draft.remove, args=(row,))


def _sampler(wiring: Wiring) -> None:
    length, replicates, seed = (draw_knob(SANDBOX, knob) for knob in _SAMPLE)
    st.caption(f"The sample and its true network take the place of {plain(state.workspace().name)} on all other pages.")
    if st.button("Simulate and open Peeling", type="primary"):
        system = wiring.system()
        data = system.sample(length, np.random.default_rng(seed), replicates=replicates)
        state.load("Sandbox sample (simulated)", data, "pwgc", known=system.edges, known_name="the true network")
        st.switch_page("pages/peeling.py")
