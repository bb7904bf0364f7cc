"""The ways to load data: files, pasted text, a sample, a simulation or a saved analysis."""

from typing import Any

import streamlit as st

from pages.components.data import changes
from pages.components.data.recent import draw_recent
from pages.components.shared import state
from pages.components.shared.departures import choose_departures
from pages.components.shared.drop_zone import drop_zone
from pages.components.shared.shell import guarded
from pwgc_core import simulate
from pwgc_core.export.saved import SUFFIX
from pwgc_core.samples import SAMPLES
from pwgc_core.tables import ACCEPTED
from pwgc_core.tables.containers.limits import LIMITS
from pwgc_core.tables.writing import template_text

_TOPOLOGIES = {"scg": "Tree (strongly causal, SCG)", "dag": "Acyclic graph (DAG)"}
# Keyword of `simulate`: its label, and its least, greatest and first value.
_NUMBERS = {
    "n": ("Variables (n)", 2, 20_000, 20),
    "length": ("Time points (T)", 6, 100_000, 250),
    "order": ("Lags (order)", 1, 20, 5),
    "seed": ("Seed", 0, 2**31, 0),
}


def draw_sources() -> None:
    ways = {"Upload": _upload, "Paste": _paste, "Samples": _samples, "Simulate": _simulate, "Reopen": _reopen}
    for tab, draw in zip(st.tabs(list(ways), key="data_source"), ways.values(), strict=True):
        with tab, guarded():
            draw()


def _upload() -> None:
    left, right = st.columns([3, 2], vertical_alignment="center")
    right.caption(
        "Drop in your table as it is, with any sample sheet, annotation, gene sets, regulators or network. "
        "Nothing leaves this computer.",
        help=f"{'; '.join(ACCEPTED)}. Compressed or not; zip a folder of samples. {LIMITS}",
    )
    with left:
        files = drop_zone("Your table", "data_files", accept_multiple_files=True, label_visibility="collapsed") or []
    saved = [file for file in files if file.name.lower().endswith(SUFFIX)]
    for file in saved:
        state.load_saved(file)
    if others := [file for file in files if file not in saved]:
        changes.request(lambda work: work.take(work.shown.sort_out(others)))
    if saved:
        st.rerun()


def _paste() -> None:
    text = st.text_area(
        "Copy the cells from your spreadsheet, with their headings, and paste them here",
        placeholder="gene\t0h\t2h\t4h\t…\nlexA\t1.2\t3.4\t2.9\t…",
        height=120,
        key="data_pasted",
        persist_state="session",
    )
    with st.container(horizontal=True):
        if st.button("Read this table", type="primary"):
            changes.give(changes.text_part("table", "Pasted table", text))
        st.download_button(
            "Template",
            template_text(),
            "pwgc_template.csv",
            icon=":material/download:",
            help="An empty table to fill in: a row for each gene, with time and replicate in the headings.",
            on_click="ignore",
        )


def _reopen() -> None:
    recent, saved = st.columns([5, 2], gap="medium")
    with recent:
        draw_recent()
    with saved:
        hint = "A file from Export on the Network page. It brings back the data and all that you chose."
        if file := drop_zone(f"Or open a saved analysis ({SUFFIX})", "saved", help=hint):
            state.load_saved(file)
            st.rerun()


def _samples() -> None:
    for column, sample in zip(st.columns(len(SAMPLES)), SAMPLES, strict=True):
        if column.button(sample.title, width="stretch", wrap=True):
            state.load_sample(sample)
            if sample.compared:
                st.switch_page("pages/response.py")
            st.rerun()
        column.caption(sample.description)


def _simulate() -> None:
    kept: dict[str, Any] = {"persist_state": "session"}
    shape, *columns, chance = st.columns([2.2, 1.2, 1.4, 1.2, 1, 1.4])
    topology = shape.selectbox(
        "Topology", _TOPOLOGIES, format_func=_TOPOLOGIES.__getitem__, key="simulate_topology", **kept
    )
    system: dict[str, Any] = {"topology": topology}
    for column, (name, limits) in zip(columns, _NUMBERS.items(), strict=True):
        system[name] = column.number_input(*limits, key=f"simulate_{name}", **kept)
    if topology == "dag":
        hint = "The default, 2 / n, gives about as many edges as a tree has."
        usual = f"{2 / system['n']:.3g}"
        q = chance.number_input(
            "Edge chance (q)", 0.0, 1.0, None, 0.01, "%.3g", placeholder=usual, help=hint, key="simulate_q", **kept
        )
        system |= {} if q is None else {"q": q}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        system |= choose_departures("simulate")
        wanted = st.button("Simulate", type="primary")
        st.caption("A random system, drawn as in the paper. Its true network is loaded with it, to judge the result.")
    if wanted:
        with st.spinner("Simulating…"):
            made = simulate(**system)
        name = f"Simulated {topology.upper()}, seed {system['seed']}"
        state.load(name, made.data, known=made.edges, known_name="the true network", origin={"simulate": system})
        st.rerun()
