"""Edit a small system, see what the theory makes of it, and send a sample to the other pages."""

from dataclasses import dataclass
from itertools import permutations
from typing import Any
from uuid import uuid4

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.components import state
from pages.components.learn_views import offer_details, show_idea, show_panels, show_remarks
from pages.components.widgets import plain
from pwgc_core.figures.learn.diagram import Frame, arrange
from pwgc_core.figures.learn.panels import panels
from pwgc_core.theory import wiring as examples
from pwgc_core.theory.sentences import on_system
from pwgc_core.theory.structure import stability
from pwgc_core.theory.study import exact_study
from pwgc_core.theory.wiring import Edge, Wiring

_GENES, _LAGS, _MOST_EDGES, _MOST_WEIGHT = range(1, 9), range(1, 6), 20, 2.0
_COLUMNS = [4, 4, 7.6, 4, 1.4]
_STARTS = {
    "The paper's six genes": examples.six_nodes(),
    "A chain": examples.chain(),
    "A shared regulator": examples.fork(),
    "Paths that cancel": examples.diamond(),
    "Delays that cancel": examples.lag_cancellation(),
    "A feedback loop": examples.chain().with_memory(0.5).plus(Edge(3, 1, -0.3)),
    "Candidates in a cycle": examples.candidate_cycle(),
}


@dataclass
class _Draft:
    """The system being edited. It outlives the widgets; each row's id is part of their keys."""

    rows: dict[str, Edge]
    memory: float

    def remove(self, row: str) -> None:
        self.rows.pop(row, None)  # a double click asks twice

    def wiring(self) -> Wiring:
        genes = max([2, *(gene for edge in self.rows.values() for gene in edge[:2])])
        return Wiring(genes, tuple(self.rows.values())).with_memory(self.memory)


def _start_from(wiring: Wiring) -> None:
    own = np.diag(wiring.coefficients[0])
    memory = float(own[0]) if np.ptp(own) == 0 else 0.0
    rows = [edge for edge in wiring.edges if not (memory and edge.source == edge.target and edge.lag == 1)]
    st.session_state["learn_draft"] = _Draft({uuid4().hex: edge for edge in rows}, memory)


def open_in_sandbox(wiring: Wiring) -> None:
    _start_from(wiring)
    st.query_params["lesson"] = "sandbox"


def draw_sandbox(tools: DeltaGenerator) -> None:
    if "learn_draft" not in st.session_state:
        _start_from(examples.six_nodes())
    draft: _Draft = st.session_state["learn_draft"]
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
        with st.popover("Analyse a sample", icon=":material/science:", type="primary", disabled=not study):
            if study:
                _sampler(wiring)


def _editor(draft: _Draft) -> None:
    show_idea("Change an edge, and the pictures follow. A negative weight represses.")
    with st.container(horizontal=True):
        if start := st.menu_button("Start from", list(_STARTS)):
            _start_from(_STARTS[start])
            st.rerun()
        full = len(draft.rows) >= _MOST_EDGES
        st.button("Add an edge", icon=":material/add:", disabled=full, on_click=_add_edge, args=(draft,))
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


def _edge_row(draft: _Draft, row: str, number: int) -> None:
    def bound(field: str) -> dict[str, Any]:
        key = f"learn_{row}_{field}"

        def store() -> None:
            if row in draft.rows:
                draft.rows[row] = draft.rows[row]._replace(**{field: st.session_state[key]})

        st.session_state[key] = getattr(draft.rows[row], field)
        label = f"{field.capitalize()} of edge {number}"
        return {"label": label, "label_visibility": "collapsed", "key": key, "on_change": store}

    source, target, weight, lag, remove = st.columns(_COLUMNS, gap="xsmall", vertical_alignment="center")
    source.selectbox(options=_GENES, **bound("source"))
    target.selectbox(options=_GENES, **bound("target"))
    weight.number_input(min_value=-_MOST_WEIGHT, max_value=_MOST_WEIGHT, step=0.1, **bound("weight"))
    lag.selectbox(options=_LAGS, **bound("lag"))
    remove.button("✕", key=f"learn_remove_{row}", type="tertiary", on_click=draft.remove, args=(row,))


def _add_edge(draft: _Draft) -> None:
    """Join the first two genes that are not joined yet, downstream if possible."""
    if len(draft.rows) >= _MOST_EDGES:  # clicks can outrun the disabling of the button
        return
    genes, taken = draft.wiring().genes, {frozenset(edge[:2]) for edge in draft.rows.values()}
    free = [pair for pair in permutations(_GENES, 2) if frozenset(pair) not in taken]
    source, target = min(free, key=lambda pair: (max(*pair, genes), pair[0] > pair[1]))
    draft.rows[uuid4().hex] = Edge(source, target, 0.5)


def _sampler(wiring: Wiring) -> None:
    length = st.select_slider("Time points (T)", (12, 25, 50, 100, 250, 500, 1000, 2500, 5000), 500)
    replicates = st.slider("Replicates", 1, 6, 1)
    seed = st.number_input("Random seed", 0, 10**6, 0)
    st.caption(f"The sample and its true network take the place of {plain(state.workspace().name)} on all other pages.")
    if st.button("Simulate and open Peeling", type="primary"):
        system = wiring.system()
        data = system.sample(length, np.random.default_rng(seed), replicates=replicates)
        state.load("Sandbox sample (simulated)", data, known=system.edges, known_name="the true network")
        st.switch_page("pages/peeling.py")
