"""Edit a small system, see what the theory makes of it, and send a sample to the other pages."""

from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components.learn.contents import SANDBOX, offer_link, open_lesson, take_linked
from pages.components.learn.views import offer_details, show_idea, show_panels, show_remarks
from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core import InputError
from pwgc_core.figures.learn.diagram import Frame, arrange
from pwgc_core.figures.learn.panels import panels
from pwgc_core.theory.sandbox import GENES, LAGS, MOST_WEIGHT, STARTS, Draft
from pwgc_core.theory.sentences import on_system
from pwgc_core.theory.structure import stability
from pwgc_core.theory.study import exact_study
from pwgc_core.theory.wiring import Wiring, six_nodes

_COLUMNS = [4, 4, 7.6, 4, 1.4]


def open_in_sandbox(wiring: Wiring) -> None:
    st.session_state["learn_draft"] = Draft.from_wiring(wiring)
    open_lesson(SANDBOX)


def draw_sandbox(tools: DeltaGenerator) -> None:
    if linked := take_linked(["edges", "memory"]):
        try:
            st.session_state["learn_draft"] = Draft.from_query(linked)
        except InputError as error:
            st.warning(sentence(error))
    draft: Draft = st.session_state.setdefault("learn_draft", Draft.from_wiring(six_nodes()))
    left, right = st.columns([37, 63])
    with left:
        _editor(draft)
    wiring = draft.wiring()
    study = exact_study(wiring) if stability(wiring.coefficients).stable else None
    with right.container(key="learn_outcome"):
        show_panels(panels(wiring, study, Frame(arrange(wiring.graph), width=215), mark_violations=True))
        show_remarks(*on_system(wiring))
    with tools:
        offer_details(study)
        offer_link(SANDBOX, draft.query())
        with st.popover("Analyse a sample", icon=":material/science:", type="primary", disabled=not study):
            if study:
                _sampler(wiring)


def _editor(draft: Draft) -> None:
    show_idea("Change an edge, and the pictures follow. A negative weight represses; the lag is its delay.")
    with st.container(horizontal=True):
        if start := st.menu_button("Start from", list(STARTS)):
            open_in_sandbox(STARTS[start])
            st.rerun()
        st.button("Add an edge", icon=":material/add:", disabled=draft.full, on_click=draft.add)
    st.session_state["learn_memory"] = draft.memory
    st.slider(
        "Memory of every gene",
        0.0,
        1.0,
        step=0.05,
        key="learn_memory",
        on_change=lambda: setattr(draft, "memory", st.session_state["learn_memory"]),
        help="The share of its last value that each gene keeps. For one gene alone, add an edge from it to itself.",
    )
    with st.container(gap="xsmall"):
        for column, heading in zip(st.columns(_COLUMNS, gap="xsmall"), ("From", "To", "Weight", "Lag"), strict=False):
            column.markdown(f"**{heading}**")
        for number, row in enumerate(draft.rows, 1):
            _edge_row(draft, row, number)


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
    source.selectbox(options=GENES, **bound("source"))
    target.selectbox(options=GENES, **bound("target"))
    weight.number_input(min_value=-MOST_WEIGHT, max_value=MOST_WEIGHT, step=0.1, **bound("weight"))
    lag.selectbox(options=LAGS, **bound("lag"))
    remove.button("✕", key=f"learn_remove_{row}", type="tertiary", on_click=draft.remove, args=(row,))


def _sampler(wiring: Wiring) -> None:
    length = st.select_slider("Time points (T)", (12, 25, 50, 100, 250, 500, 1000, 2500, 5000), 500)
    replicates = st.slider("Replicates", 1, 6, 1)
    seed = st.number_input("Random seed", 0, 10**6, 0)
    st.caption(f"The sample and its true network take the place of {plain(state.workspace().name)} on all other pages.")
    if st.button("Simulate and open Peeling", type="primary"):
        system = wiring.system()
        data = system.sample(length, np.random.default_rng(seed), replicates=replicates)
        state.load("Sandbox sample (simulated)", data, "pwgc", known=system.edges, known_name="the true network")
        st.switch_page("pages/peeling.py")
