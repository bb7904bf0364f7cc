"""Who a gene is, a group's members, and what a list of genes has in common."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from pages.components.network.choices import switch
from pages.components.shared import state
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import plain
from pwgc_core import Dataset, Result, enrich, prepare
from pwgc_core.explanation.enrichment import FDR, in_common
from pwgc_core.explanation.identity import gene_list, other_names
from pwgc_core.export.analysis import file_stem
from pwgc_core.export.tables import csv_bytes
from pwgc_core.figures.data.group import group_figure
from pwgc_core.preparation.groups import members_of
from pwgc_core.text import listing

_SHORT = 110  # characters of a description that fit two lines of the panel
_SET_COLUMNS = {
    "set": st.column_config.TextColumn("Gene set", width="medium"),
    "overlap": st.column_config.NumberColumn("Here", help="Genes of this list that are in the set."),
    "expected": st.column_config.NumberColumn("By chance", format="%.1f"),
    "size": st.column_config.NumberColumn("Analysed", help="All analysed genes that are in the set."),
    "p_value": None,
    "q_value": st.column_config.NumberColumn("q-value", format="%.1e", help="Hypergeometric, adjusted for all sets."),
    "genes": "Genes",
}


def draw_identity(data: Dataset, name: str) -> None:
    """A line with the gene's ID and the start of its description; all of it in the tooltip."""
    if name not in data.annotation:
        return
    others, text = other_names(data, name), data.annotation[name].description
    line = " · ".join(filter(None, [*others[:1], text]))
    if line:
        whole = "\n\n".join(plain(part) for part in (text, f"Also: {listing(others, 15)}" if others else "") if part)
        st.caption(plain(line if len(line) <= _SHORT else line[:_SHORT].rpartition(" ")[0] + "…"), help=whole)


def draw_members(result: Result, group: str) -> None:
    members = result.data.groups[group]
    keywords = {name: value for name, value in state.preparation().items() if name != "groups"}
    read = state.workspace().data
    if group not in read.groups:  # data that were saved in groups no longer hold the members' values
        size = sum(values.nbytes for values in read.series)
        ungrouped = state.remember(("ungrouped", repr(keywords)), lambda: prepare(read, **keywords), size)
        figure, caption = group_figure(ungrouped, members)
        st.plotly_chart(figure, config={"displayModeBar": False}, key="group_courses")
        st.caption(f"{caption} Members: {plain(listing(members, 6))}.")


def draw_in_common(result: Result, names: list[str]) -> None:
    """The gene sets that stand out, if any are loaded."""
    if result.data.gene_sets and len(members_of(result.data, names)) > 1:
        st.markdown(f":small[{plain(in_common(_enriched(result, names), 2))}]")


def list_button(result: Result, title: str, names: list[str], candidates: Sequence[str] = ()) -> None:
    """A button that opens `names`, to be read and copied, and apart from them the `candidates` without an edge."""
    if (names or candidates) and st.button("Copy or download the list", icon=":material/content_copy:"):
        st.dialog(plain(title), width="large")(_draw_list)(result, title, names, candidates)


def _enriched(result: Result, names: list[str]) -> pd.DataFrame:
    return state.remember(("enriched", state.result_key(), tuple(names)), lambda: enrich(result, names))


def _draw_list(result: Result, title: str, names: list[str], candidates: Sequence[str]) -> None:
    with guarded():
        lists = {"edges": f"With an edge ({len(names):,})", "candidates": "Best candidates"}
        if not names:
            st.markdown("**None has an edge.** These are the best candidates, which may all be chance.")
        elif candidates and switch("List", "gene_list", lists) == "candidates":
            names = []
        genes = gene_list(result.data, names) if names else gene_list(result.data, candidates, members=False)
        _draw_genes(genes)
        files = {"Genes": genes}
        # Never for candidates: a group's members share gene sets whether or not the link to it is real.
        if names and len(genes) > 1:
            if result.data.gene_sets:
                files["Gene sets"] = _enriched(result, names)
                _draw_sets(files["Gene sets"])
            else:
                st.caption("To see what these genes have in common, drop gene sets (a .gmt file) on the Data page.")
        with st.container(horizontal=True):
            for label, table in files.items():
                name = f"{file_stem(title)}_{file_stem(label.lower())}.csv"
                st.download_button(label, csv_bytes(table), name, icon=":material/download:", on_click="ignore")


def _draw_genes(genes: pd.DataFrame) -> None:
    """Their names and any IDs to copy, beside all that is known of them."""
    lists = [genes["gene"], *([genes["id"].where(genes["id"] != "", genes["gene"])] if "id" in genes else [])]
    *copies, table = st.columns([1] * len(lists) + [5])
    for column, entries in zip(copies, lists, strict=True):
        column.code("\n".join(entries), None, height=256)
    shown = genes.filter(["gene", "id", "group", "description", "aliases"])
    titles = {name: "ID" if name == "id" else name.capitalize() for name in shown}
    table.dataframe(shown, hide_index=True, column_config=titles, height=35 + 28 * min(len(genes), 8), row_height=28)


def _draw_sets(sets: pd.DataFrame) -> None:
    if (found := sets[sets["q_value"] <= FDR]).empty:
        st.markdown(in_common(sets))
        return
    st.markdown("**What they have in common** :gray[· this describes the genes, and does not confirm any edge]")
    height = 35 + 28 * min(len(found), 5)
    st.dataframe(found, hide_index=True, column_config=_SET_COLUMNS, row_height=28, height=height)
