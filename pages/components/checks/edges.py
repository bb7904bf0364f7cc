"""The table of edges, each with its grade."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.components.checks.parts import chosen_edges
from pages.components.network.clickable import clickable_table
from pages.components.shared.inspector import open_inspector
from pages.components.shared.widgets import plain
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.verdict import GRADES
from pwgc_core.export.graphs import SIGN_WORDS
from pwgc_core.export.tables import xlsx_bytes
from pwgc_core.figures.checks import reruns as figures

_GRADE_COLOURS = {"solid": "green", "moderate": "blue", "timing": "violet", "fragile": "orange"}


def draw_edges(report: CheckReport) -> None:
    if len(report.leads):
        st.markdown("There is no edge. These are the best **leads**; one that shuffled data give too rests on timing.")
        _edge_table(report.leads)
        return
    if report.edges.empty:
        st.info("There are no edges to grade. The tab Other settings shows whether other settings find some.")
        return
    table, legend = st.columns([7, 3], gap="medium")
    with table:
        edges = chosen_edges(report)
        if "grade" in edges:
            edges = edges.sort_values("grade", key=lambda grades: grades.map(list(GRADES).index), kind="stable")
        _edge_table(edges)
    with legend:
        for grade, meaning in GRADES.items():
            number = f"{(edges['grade'] == grade).sum():,} " if "grade" in edges else ""
            st.markdown(f":{_GRADE_COLOURS[grade]}-badge[{number}{grade}] {meaning}")
        if "grade" not in edges:
            st.caption(plain(report.skipped.get("stability", "The grades appear once the checks have run.")))
        st.download_button(
            "Download for Excel",
            lambda: xlsx_bytes({"Edges": report.edges}),
            "edge_checks.xlsx",
            icon=":material/download:",
            on_click="ignore",
        )


def _edge_table(edges: pd.DataFrame) -> None:
    def share(label: str, help_text: str, colour: str) -> Any:
        return st.column_config.ProgressColumn(
            label, help=help_text, format="percent", min_value=0, max_value=1, color=colour
        )

    columns = {
        "source": "Regulator",
        "sign": "Effect",
        "target": "Target",
        "probability": st.column_config.NumberColumn("Probability", format="percent"),
        "grade": "Grade",
        "stability": share("Stability", "The share of resamples that have it. Higher is better.", figures.BLUE),
        "shuffled": share("In shuffled data", "The share of shuffles that give it too. Lower is better.", figures.RED),
        "sweep": share("Other settings", "The share of the settings tried that give it.", figures.GREY),
    }
    shown = edges[[name for name in columns if name in edges]].round(2)
    if "sign" in shown:
        shown["sign"] = shown["sign"].map(SIGN_WORDS)
    if "probability" in shown:
        shown["probability"] = shown["probability"].clip(upper=0.99)  # 100% would claim certainty

    clickable_table(shown, edges[["source", "target"]], "checks", rows=12, columns=columns)
    st.caption("Click a row for its reason.")
    if pair := st.session_state.pop("network_asked", None):
        open_inspector(*pair)
