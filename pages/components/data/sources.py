"""The ways to load data: files, pasted text, a sample, a simulation or a saved analysis."""

from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.data import naming, uploads
from pages.components.data.saved import draw_reopen
from pages.components.shared import state
from pages.components.shared.departures import choose_departures
from pages.components.shared.shell import guarded
from pwgc_core import simulate
from pwgc_core.export.saved import SUFFIX
from pwgc_core.samples import SAMPLES
from pwgc_core.tables import ACCEPTED
from pwgc_core.tables.containers.limits import LIMITS
from pwgc_core.tables.writing import template_text

_TOPOLOGIES = {"scg": "Tree (strongly causal, SCG)", "dag": "Acyclic graph (DAG)"}


def draw_sources() -> None:
    ways = {"Upload": _upload, "Paste": _paste, "Samples": _samples, "Simulate": _simulate, "Reopen": draw_reopen}
    for tab, draw in zip(st.tabs(list(ways), key="data_source"), ways.values(), strict=True):
        with tab, guarded():
            draw()


def _upload() -> None:
    left, right = st.columns([3, 2], vertical_alignment="center")
    key = st.session_state.setdefault("data_uploader", uuid4().hex)
    files = left.file_uploader("Your table", accept_multiple_files=True, key=key, label_visibility="collapsed")
    with right.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.caption(
            "Drop in your table as it is, and any replicates or gene names. Nothing leaves this computer.",
            help=f"{'; '.join(ACCEPTED)}. Compressed or not; zip a folder of samples. {LIMITS}",
        )
        st.download_button(
            "Template",
            template_text(),
            "pwgc_template.csv",
            icon=":material/download:",
            help="An empty table to fill in: a row for each gene, with time and replicate in the headings.",
            on_click="ignore",
        )
    if files:
        # A fresh uploader, so that the next file replaces these and does not join them.
        del st.session_state["data_uploader"]
        if files[0].name.lower().endswith(SUFFIX):
            state.load_saved(files[0])
        else:
            with st.spinner("Reading…"):
                naming.offer(files)
        st.rerun()


def _paste() -> None:
    with st.form("data_paste", border=False):
        text = st.text_area(
            "Copy the cells from your spreadsheet, with their headings, and paste them here",
            placeholder="gene\t0h\t2h\t4h\t…\nlexA\t1.2\t3.4\t2.9\t…",
            height=120,
        )
        if st.form_submit_button("Read this table", type="primary"):
            uploads.offer([uploads.as_file("Pasted table", text)])


def _samples() -> None:
    for column, sample in zip(st.columns(len(SAMPLES)), SAMPLES, strict=True):
        if column.button(sample.title, width="stretch"):
            state.load_sample(sample)
            if sample.compared:
                st.switch_page("pages/response.py")
            st.rerun()
        column.caption(sample.description)


def _simulate() -> None:
    kept: dict[str, Any] = {"persist_state": "session"}
    shape, size, length, chance, order, seed = st.columns([2.2, 1.2, 1.4, 1.4, 1.2, 1])
    topology = shape.selectbox(
        "Topology", _TOPOLOGIES, format_func=_TOPOLOGIES.__getitem__, key="simulate_topology", **kept
    )
    n = size.number_input("Variables (n)", 2, 20_000, 20, key="simulate_n", **kept)
    points = length.number_input("Time points (T)", 6, 100_000, 250, 50, key="simulate_length", **kept)
    q = chance.number_input(
        "Edge chance (q)",
        0.0,
        1.0,
        None,
        0.01,
        "%.3g",
        placeholder=f"{2 / n:.3g}",
        disabled=topology == "scg",
        help="For a DAG. The default, 2 / n, gives about as many edges as a tree has.",
        key="simulate_q",
        **kept,
    )
    lags = order.number_input("Lags (order)", 1, 20, 5, key="simulate_order", **kept)
    number = seed.number_input("Seed", 0, 2**31, 0, key="simulate_seed", **kept)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        departures = choose_departures("simulate")
        wanted = st.button("Simulate", type="primary")
        st.caption("A random system, drawn as in the paper. Its true network is loaded with it, to judge the result.")
    if wanted:
        system: dict[str, Any] = {"n": n, "length": points, "topology": topology, "order": lags, "seed": number}
        system |= departures
        if topology == "dag" and q is not None:
            system["q"] = q
        with st.spinner("Simulating…"):
            made = simulate(**system)
        name = f"Simulated {topology.upper()}, seed {number}"
        state.load(name, made.data, known=made.edges, known_name="the true network", origin={"simulate": system})
        st.rerun()
