"""The Table tab: the edges, or the top of the ranking."""

import pandas as pd
import streamlit as st

from pages.components.checks.background import stability_if_run
from pages.components.network.choices import comparison, rank, switch
from pages.components.network.clickable import clickable_table
from pages.components.network.pairs import COLUMNS, ENDS, in_words, involving
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.explanation.chances import (
    with_chances,
)
from pwgc_core.explanation.genes import gene_ranking
from pwgc_core.scoring.comparison import fate_keys
from pwgc_core.text import count

_RANKED = 1000


def draw_table(result: Result, gene: str | None) -> None:
    # A saved result would have to compute the ranking's details, so it waits to be asked.
    usual = "Ranking" if result.graded and not len(result.sources) and result.has("fit") else "Edges"
    with st.container(horizontal=True, vertical_alignment="center"):
        rows = switch("Rows", "rows", ["Edges", "Ranking"], usual)
        with st.container():
            table, what = _edges(result, gene) if rows == "Edges" else _ranking(result, gene)
            st.caption(plain(f"{what}. Click a row for its reason. The Export tab has the files."))
    if len(table):
        clickable_table(in_words(result, table), table[ENDS], "edges", rows=17, columns=COLUMNS)


def _edges(result: Result, gene: str | None) -> tuple[pd.DataFrame, str]:
    table, stability, judged = involving(result.edges, gene), stability_if_run(), comparison(result)
    if stability is not None:
        table = table.merge(stability, how="left", on=ENDS)
    if judged:
        table = table.merge(judged.edges[[*ENDS, "verdict"]], how="left", on=ENDS)
    if result.graded:  # the pair test and the peeling decide nothing
        table = with_chances(result, table.filter([*ENDS, "weight", "stability", "verdict"])).drop(columns="rival")
    order = "yours first, and then the strongest" if result.required.any() else "strongest first"
    return table, f"{count(len(table), 'edge')}{f' with {gene}' if gene else ''}, {order}"


def _ranking(result: Result, gene: str | None) -> tuple[pd.DataFrame, str]:
    if gene or result.top is None:  # a saved result holds the top
        rank(result)

    def best() -> pd.DataFrame:
        table = result.ranking(_RANKED) if gene is None else gene_ranking(result, gene, _RANKED)
        if result.graded:
            return with_chances(result, table.drop(columns="score"))
        return table.assign(fate=fate_keys(result, table))

    table = state.remember(("ranking", state.result_key(), gene), best)
    among = f"of {count(result.threshold.tested, 'tested pair')}" if gene is None else f"pairs with {gene}"
    table = table.assign(rank=table.index + 1)[["rank", *table.columns]]
    return table, f"The best {len(table):,} {among}, edges or not"
