"""The Network page: the gene search, and a tab for each way of looking at the result."""

import streamlit as st

from pages.components.checks.notice import draw_notice
from pages.components.network.choices import kept, pick
from pages.components.network.compare import compares_conditions, draw_compare
from pages.components.network.export import draw_exports
from pages.components.network.graph import draw_graph
from pages.components.network.leads import draw_no_edges, draw_same_step
from pages.components.network.table import draw_table
from pages.components.response.onward import lead_to_response
from pages.components.shared import state
from pages.components.shared.heading import draw_if_left_out, draw_notes, find_gene, search_width
from pages.components.shared.inspector import open_inspector
from pages.components.shared.internals import add_style, keyed, wrapper
from pages.components.shared.shell import guarded
from pages.components.shared.what_if import last_change
from pages.components.shared.widgets import plain
from pwgc_core import Result
from pwgc_core.explanation.chances import errors_expected
from pwgc_core.explanation.genes import best_pair, ranks_quickly
from pwgc_core.text import count

_TABS = {"Graph": draw_graph, "Table": draw_table, "Compare": draw_compare, "Export": draw_exports}
_STYLE = {wrapper(keyed("finding")): "min-width: 13rem", f"{wrapper(keyed('warning'))}:not(:has(p))": "display: none"}


def draw_network() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.container(width=search_width())
        with st.container(key="finding"):
            result = state.result()
            edges, variables = count(len(result.sources), "edge"), count(len(result.data.names), "variable")
            if wrong := errors_expected(result):
                st.markdown(f"**{edges}**; {wrong}")
            else:
                st.markdown(f"**{edges}** :gray[among {variables} · {result.method.name}]")
        with search:
            gene = find_gene(result)
        all_clear = st.container(width="content")
        if st.button("Ask about a pair", icon=":material/help:", help="Why is an edge there, or missing?"):
            pick(*best_pair(result, gene, ranked=ranks_quickly(result)))
        draw_notes(result)
    compares = compares_conditions()  # they have a result of their own, to which these remarks do not apply
    # Both are there even if empty, or the tabs would be built anew when a remark comes.
    warning = st.container(key="warning", gap=None)
    add_style(_STYLE)
    with st.container(key="remarks"):
        if not compares:
            _draw_remarks(result)

    for tab, draw in zip(st.tabs(list(_TABS), **kept("network_tab", None)), _TABS.values(), strict=True):
        if tab.open:
            with tab, guarded():
                draw(result, gene)
    if not compares:
        with warning, guarded():  # last, so that the picture never waits for the checks
            draw_notice(result, all_clear)
    if asked := st.session_state.pop("network_asked", None):
        open_inspector(*asked)


def _draw_remarks(result: Result) -> None:
    if change := last_change(result):
        st.markdown(f"**{plain(change.title)}.** {plain(change.text)}")
    if len(result.sources):
        draw_same_step(result)
    else:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container():
                draw_no_edges(result)
            lead_to_response()
    draw_if_left_out(result)
