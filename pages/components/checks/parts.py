"""What the tabs of the Checks page share."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, plot_config
from pwgc_core.checks.report import CheckReport


def plot(figure: Any, name: str) -> None:
    st.plotly_chart(figure, key=f"checks_{name}", config=plot_config(name))


def chosen_edges(report: CheckReport, edges: pd.DataFrame) -> pd.DataFrame:
    """The `edges` of the chosen gene, its regulators first, with a line that says so; or else all edges."""
    gene = state.workspace().scratch.get("gene")
    if gene not in report.result.data.names:
        return edges
    own = pd.concat([edges[edges["target"] == gene], edges[edges["source"] == gene]])
    if own.empty:
        st.caption(f"{plain(gene)} has no edge, so all edges are shown.")
        return edges
    st.caption(f"Only the edges of {plain(gene)}. To see all {len(edges):,}, clear the gene under Each edge.")
    return own
