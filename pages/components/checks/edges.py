"""The table of edges with the checks that each passed, and how far to trust one gene's regulators."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.shared import state
from pages.components.shared.inspector import open_inspector
from pages.components.shared.widgets import plain
from pwgc_core.checks.report import FAILURES, PASSED, CheckReport
from pwgc_core.explanation.chances import BASIS_HELP, chances_in_words
from pwgc_core.export.checks import checks_workbook
from pwgc_core.export.findings import Findings
from pwgc_core.export.graphs import SIGN_WORDS
from pwgc_core.figures.checks import reruns as figures


def draw_edges(report: CheckReport) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="gene_verdict"):
        gene = _draw_gene(report)
        build = partial(checks_workbook, Findings(report.result, state.analysis()), report)
        st.download_button("Excel", build, "edge_checks.xlsx", icon=":material/download:", on_click="ignore")
    if len(report.leads):
        st.markdown("No edge was found. These are the best **leads**; one that shuffled data give too means little.")
        _edge_table(report.leads)
    elif report.edges.empty:
        st.info("There are no edges to check. The tab Reruns shows whether other settings find some.")
    else:
        edges = report.edges
        if len(own := pd.concat([edges[edges[end] == gene] for end in ("target", "source")])):
            edges = own
        _edge_table(edges.sort_values("checks", key=lambda said: said != PASSED, kind="stable"))
        for words, meaning in FAILURES.values():
            if failed := edges["checks"].str.contains(words).sum():
                st.markdown(f":orange-badge[{failed:,} × {words}] {plain(meaning)}")


def _draw_gene(report: CheckReport) -> str | None:
    """The choice of a gene, which the other pages share, and how far to trust its regulators."""
    work = state.workspace()
    names = list(dict.fromkeys([*report.result.data.names, *work.data.names]))

    def store() -> None:
        work.scratch["gene"] = st.session_state["checks_gene"]

    gene = st.session_state["checks_gene"] = work.scratch["gene"] if work.scratch.get("gene") in names else None
    st.selectbox(
        "Gene",
        names,
        index=None,
        placeholder="Check one gene…",
        label_visibility="collapsed",
        icon=":material/search:",
        filter_mode="contains",
        key="checks_gene",
        on_change=store,
        width=220,
    )
    if gene is None:
        said = ":gray[Choose a gene to see how far to trust its regulators, or click a row for its reason.]"
    elif gene in report.result.data.names or gene in report.result.data.set_aside:
        first, *rest = report.about(gene)
        said = f"**{plain(first)}** {plain(' '.join(rest))}"
    else:
        said = plain(f"{gene} is not among the genes in use. Add it on the Data page.")
    st.markdown(said, width="stretch")
    return gene


def _edge_table(edges: pd.DataFrame) -> None:
    def share(label: str, help_text: str, colour: str) -> Any:
        return st.column_config.ProgressColumn(
            label, help=help_text, format="percent", min_value=0, max_value=1, color=colour, width=112
        )

    columns = {
        "source": "Regulator",
        "sign": "Effect",
        "target": "Target",
        "probability": "Probability",
        "grade": "Grade",
        "basis": st.column_config.TextColumn("Evidence", help=BASIS_HELP),
        "twins": "Regulator's twins",
        "stability": share("Stability", "The share of resamples that have it. Higher is better.", figures.BLUE),
        "shuffled": share("In shuffled data", "The share of shuffles that give it too. Lower is better.", figures.RED),
        "sweep": share("Other settings", "The share of the settings tried that give it.", figures.GREY),
        "checks": "Checks",
    }
    edges = chances_in_words(edges) if "basis" in edges else edges
    shown = edges[[name for name in columns if name in edges]].dropna(axis="columns", how="all").round(2)
    if "sign" in shown:
        shown["sign"] = shown["sign"].map(SIGN_WORDS)
    clickable_table(shown, edges[["source", "target"]], "checks", rows=12, columns=columns)
    if pair := st.session_state.pop("network_asked", None):
        open_inspector(*pair)
