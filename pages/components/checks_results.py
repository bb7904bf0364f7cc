"""The tabs of the long checks: each edge's grade, the shuffled control, stability and the sweep."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.components import state
from pages.components.inspector import open_inspector
from pages.components.widgets import plain
from pwgc_core.checks.assumptions import SHARED
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.verdict import GRADES, MOSTLY_CHANCE, PARTLY_CHANCE
from pwgc_core.export.graphs import SIGN_WORDS
from pwgc_core.export.tables import xlsx_bytes
from pwgc_core.figures import checks as figures
from pwgc_core.text import count

_GRADE_COLOURS = {"solid": "green", "moderate": "blue", "fragile": "orange", "timing": "red"}
_NOT_YET = "This check has not run yet. Its picture will appear here."


def plot(figure: Any, name: str) -> None:
    tools = {"modeBarButtons": [["toImage"]], "toImageButtonOptions": {"filename": name, "format": "svg"}}
    st.plotly_chart(figure, key=f"checks_{name}", config=tools | {"displaylogo": False})


def _chosen_edges(report: CheckReport) -> pd.DataFrame:
    """Draw the choice of a gene, and return its edges, or all."""
    scratch, edges = state.workspace().scratch, report.edges
    gene, names = scratch.get("gene"), sorted({*edges["source"], *edges["target"]}, key=str.casefold)
    if gene is not None and gene not in names:
        names.insert(0, gene)

    def store() -> None:
        scratch["gene"] = st.session_state["checks_gene"]

    st.session_state["checks_gene"] = gene
    st.selectbox(
        "Gene", names, index=None, placeholder="All genes", key="checks_gene", on_change=store, width=260,
        label_visibility="collapsed",
    )  # fmt: skip
    if gene is not None:
        edges = edges[(edges["source"] == gene) | (edges["target"] == gene)]
        if edges.empty:
            st.caption(f"{plain(gene)} has no edge. Clear the box to see all genes.")
    return edges


def _which(edges: pd.DataFrame) -> str:
    return f"The {figures.MOST_ROWS} strongest of {len(edges):,} edges. " if len(edges) > figures.MOST_ROWS else ""


def draw_edges(report: CheckReport) -> None:
    if report.edges.empty:
        st.info("There are no edges to grade. The tab Other settings shows whether other settings find some.")
        return
    table, legend = st.columns([7, 3], gap="medium")
    with table:
        edges = _chosen_edges(report)
        if "grade" in edges:
            edges = edges.sort_values("grade", key=lambda grades: grades.map(list(GRADES).index), kind="stable")
        if not edges.empty:
            _edge_table(edges)
    with legend:
        for grade, meaning in GRADES.items():
            number = f"{(edges['grade'] == grade).sum():,} " if "grade" in edges else ""
            st.markdown(f":{_GRADE_COLOURS[grade]}-badge[{number}{grade}] {meaning}.")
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
        "grade": "Grade",
        "stability": share("Stability", "The share of resamples that have the edge. Higher is better.", figures.BLUE),
        "shuffled": share("In shuffled data", "The share of shuffles that give it too. Lower is better.", figures.RED),
        "sweep": share("Other settings", "The share of the settings tried that give it.", figures.GREY),
    }
    shown = edges.assign(sign=edges["sign"].map(SIGN_WORDS)).round(2)[[name for name in columns if name in edges]]

    def clicked() -> None:
        for row, _ in st.session_state["checks_table"].selection.cells:
            st.session_state["checks_pair"] = edges["source"].iat[row], edges["target"].iat[row]

    st.dataframe(
        shown,
        column_config=columns,
        hide_index=True,
        key="checks_table",
        on_select=clicked,
        selection_mode="single-cell",
    )
    st.caption("Click an edge to see why it is there.")
    if pair := st.session_state.pop("checks_pair", None):
        open_inspector(*pair)


def draw_control(report: CheckReport) -> None:
    picture, words = st.columns([3, 2], gap="medium")
    words.markdown(
        "**How it works.** Each gene's ups and downs are rearranged in time, on their own, so that no gene can "
        "regulate another. Each keeps its own memory and trend, and any cycle or response that the genes share. "
        "The same settings are then run again, and every edge that they find is false."
    )
    words.caption("A low count does not rule out indirect links, or links made by a regulator that was not measured.")
    with picture:
        if not (control := report.control):
            st.info(_NOT_YET)
            return
        st.markdown(f"##### {control.text}")
        plot(figures.control_figure(control), "shuffled_control")
        if control.found and control.ratio >= PARTLY_CHANCE:
            again = count(int((control.recurrence >= MOSTLY_CHANCE).sum()), "edge")
            st.markdown(
                f"Shuffled data give {control.ratio:.0%} as many edges as yours. In half the shuffles or more, they "
                f"give the very same pair for {again} of yours, which the tab Each edge grades as *timing*."
            )
        for assumption in report.assumptions:
            if assumption.key in SHARED and assumption.met is False:
                st.markdown(f":orange-badge[Kept in the shuffles] {plain(assumption.text)}")


def draw_stability(report: CheckReport) -> None:
    how = "The analysis is repeated on parts of the data. A real link tends to return; a lucky one does not."
    if not (stability := report.stability):
        st.info(plain(report.skipped.get("stability", f"{how} {_NOT_YET}")))
        return
    picture, words = st.columns([3, 2], gap="medium")
    with words:
        st.markdown(f"**{stability.text}**")
        if len(stability.edges) > figures.MOST_ROWS:
            plot(figures.stability_histogram(stability.edges["stability"]), "stability_of_all")
        st.markdown(f"**How it works.** {how} {stability.scheme}")
        st.caption("A link that comes from a shared trend or cycle is stable too: the shuffled control finds those.")
        if len(others := stability.others):
            st.markdown(f"**Near misses.** {count(len(others), 'other pair')} came up in half the resamples or more.")
            labels = {"source": "Regulator", "target": "Target"}
            percent = st.column_config.NumberColumn("Stability", format="percent")
            st.dataframe(others.round(2), column_config=labels | {"stability": percent}, hide_index=True)
    with picture:
        if len(stability.edges) and len(edges := _chosen_edges(report)):
            plot(figures.stability_figure(edges), "stability")
            st.caption(_which(edges))


def draw_sweep(report: CheckReport) -> None:
    if not (sweep := report.sweep):
        st.info(f"The analysis is repeated at other values of alpha and p\\_max. {_NOT_YET}")
        return
    st.markdown(f"**{plain(sweep.text)}**")
    grid, presence = st.columns([2, 3], gap="medium")
    with grid:
        plot(figures.sweep_figure(sweep, report.result.settings.alpha, report.result.tests.p_max), "sweep")
        st.caption("The edges at each setting, and in brackets how many of them you have now. Yours is outlined.")
    with presence:
        if len(sweep.edges) and len(edges := _chosen_edges(report)):
            plot(figures.presence_figure(sweep, edges.index.to_numpy()), "sweep_by_edge")
            st.caption(f"{_which(edges)}A filled cell means that the setting gives the edge.")
