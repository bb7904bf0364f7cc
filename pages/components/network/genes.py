"""The panel beside the graph: the hubs, or one gene's regulators and targets."""

import pandas as pd
import streamlit as st

from pages.components.checks.background import stability_if_run
from pages.components.network.choices import switch
from pages.components.network.clickable import clickable_table
from pages.components.network.leads import ARROW_KEY, draw_graded, draw_leads, with_twins
from pages.components.network.lists import draw_identity, draw_in_common, draw_members, list_button
from pages.components.network.pairs import COLUMNS, ENDS, in_words
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.explanation.genes import CANDIDATES, gene_table, hubs, partner_summary, ranks_quickly, regulator_summary
from pwgc_core.inference.peeling.fates import Fate


def draw_overview(result: Result) -> None:
    """The hubs and, with probabilities, the best leads below them."""
    table = state.remember(("hubs", state.result_key()), lambda: hubs(result))
    with st.container(gap="xsmall"):
        if len(table):
            st.markdown("**Hubs** :gray[· click one for its regulators and targets]")
            reach = st.column_config.NumberColumn("Reach", help="All genes downstream, directly or through others.")
            columns = {"gene": "Gene", "targets": "Targets", "regulators": "Regulators", "downstream": reach}
            shown = table.assign(gene=with_twins(table["gene"], table)).drop(columns="twins", errors="ignore")
            clickable_table(shown, table[["gene"]], "hubs", rows=4 if result.graded else 15, columns=columns)
        elif not result.graded:
            st.caption("With no edges there are no hubs. Find a gene above to see its best candidate regulators.")
        if result.graded:
            draw_leads(result, rows=7 if len(table) else 11)


def draw_gene(result: Result, gene: str) -> None:
    scratch, ranked, graded = state.workspace().scratch, ranks_quickly(result), result.graded
    candidates = CANDIDATES * (1 + 2 * graded)
    table = state.remember(
        ("gene", state.result_key(), gene, ranked),
        lambda: gene_table(result, gene, candidates=candidates, ranked=ranked),
    )
    if (stability := stability_if_run()) is not None:
        table = table.merge(stability, how="left", on=ENDS)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(gene)}**", width="stretch")
        st.button("Whole network", icon=":material/close:", type="tertiary", on_click=lambda: scratch.pop("gene", None))
    draw_identity(result.data, gene)
    summary = st.empty()
    members = result.data.groups.get(gene, [])
    found = {"member": len(members)} | table[table["edge"]]["role"].value_counts().to_dict()
    # Of a listed regulator, the question is what it regulates.
    is_listed = result.settings.regulators and result.index(gene) in result.regulators
    usual = "member" if members else "target" if graded and is_listed else "regulator"
    roles = {
        role: f"{role.capitalize()}s" + (f" ({found.get(role, 0):,})" if role in found or not graded else "")
        for role in ["member"] * bool(members) + ["regulator", "target"]
    }
    role = switch("Partners", "group_role" if members else "role", roles, usual)
    if graded:
        summary.markdown(plain(partner_summary(result, gene, incoming=role != "target", candidates=candidates)))
    else:
        summary.markdown(plain(regulator_summary(result, gene, ranked=ranked)))
    rows = table[table["role"] == role]
    partners = rows["source" if role == "regulator" else "target"]
    listed = members if role == "member" else partners[rows["edge"]].tolist()
    if role == "member":
        draw_members(result, gene)
    else:
        _draw_partners(result, rows.assign(partner=partners), role)
    draw_in_common(result, listed)
    list_button(result, f"{role.capitalize()}s of {gene}", listed, partners[~rows["edge"]].tolist())


def _draw_partners(result: Result, rows: pd.DataFrame, role: str) -> None:
    if rows.empty:
        st.caption(f"No {role} could be tested.")
        return
    height = 7 - 2 * bool(result.data.annotation)
    if result.graded:
        draw_graded(rows.dropna(subset="grade"), "partners", rows=height)
        st.caption(f"{ARROW_KEY} Click one for its reason.")
        return
    # An edge that the data gave is told by its effect, and any other pair by its fate.
    is_found = rows["edge"] & (rows["fate"] != Fate.REQUIRED.key)
    words = in_words(result, rows)
    shown = words.assign(fate=("edge: " + words["sign"]).where(is_found, words["fate"]))
    columns = COLUMNS | {"partner": role.capitalize()}
    clickable_table(
        shown.filter(["partner", "fate", "p_value", "stability"]), rows[ENDS], "partners", rows=height, columns=columns
    )
    order = "the ranking" if ranks_quickly(result) else "p-value"
    st.caption(f"Edges first, then the best candidates by {order}. Click one for its reason.")
