"""The Network page: the gene search, and a tab for each way of looking at the result."""

import streamlit as st

from pages.components.checks.notice import draw_notice
from pages.components.network.choices import is_ranked, kept, pick, rank
from pages.components.network.compare import compares_conditions, draw_compare
from pages.components.network.graph import draw_graph
from pages.components.network.leads import draw_no_edges, draw_same_step
from pages.components.network.pairs import draw_edges
from pages.components.response.onward import lead_to_response
from pages.components.shared import state
from pages.components.shared.downloads import draw_exports
from pages.components.shared.inspector import open_inspector
from pages.components.shared.internals import add_style, keyed, wrapper
from pages.components.shared.shell import guarded
from pages.components.shared.what_if import last_change
from pages.components.shared.widgets import plain, sentence
from pwgc_core import Result
from pwgc_core.explanation.chances import errors_expected
from pwgc_core.explanation.genes import best_pair
from pwgc_core.explanation.identity import search_entries
from pwgc_core.text import count

_TABS = {
    "Graph": draw_graph,
    "Table": draw_edges,
    "Compare": draw_compare,
    "Export": lambda _, gene: draw_exports(gene),
}


def draw_network() -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        search = st.container(width=340 if state.workspace().data.annotation else 250)
        status = st.container()
        with status:
            result = state.result()
            edges, variables = count(len(result.sources), "edge"), count(len(result.data.names), "variable")
            if wrong := errors_expected(result):
                st.markdown(f"**{edges}**; {wrong}")
            else:
                st.markdown(f"**{edges}** :gray[among {variables} · {result.method.name}]")
        with search:
            gene = _search(result)
        if gene and is_ranked(result):
            with status:
                rank(result)
        all_clear = st.container(width="content")
        if st.button("Ask about a pair", icon=":material/help:", help="Why is an edge there, or missing?"):
            pick(*best_pair(result, gene, ranked=is_ranked(result)))
        if result.notes:
            with st.popover(f"Notes ({len(result.notes)})"):
                st.markdown("\n".join(f"- {sentence(note)}" for note in result.notes))
    compares = compares_conditions()  # they have a result of their own, to which these remarks do not apply
    # Both are there even if empty, or the tabs would be built anew when a remark comes.
    warning = st.container(key="warning", gap=None)
    add_style({wrapper(f"{keyed('warning')}:empty"): "display: none"})
    with st.container(key="remarks"):
        if not compares:
            _draw_remarks(result, gene)

    for tab, draw in zip(st.tabs(list(_TABS), **kept("network_tab", None)), _TABS.values(), strict=True):
        if tab.open:
            with tab, guarded():
                draw(result, gene)
    if not compares:
        with warning, guarded():  # last, so that the picture never waits for the checks
            draw_notice(result, all_clear)
    if asked := st.session_state.pop("network_asked", None):
        open_inspector(*asked)


def _draw_remarks(result: Result, gene: str | None) -> None:
    if change := last_change(result):
        st.markdown(f"**{plain(change.title)}.** {plain(change.text)}")
    if len(result.sources):
        draw_same_step(result)
    else:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container():
                draw_no_edges(result)
            lead_to_response()
    if (wanted := state.workspace().scratch.get("gene")) and gene is None:
        cause = result.data.set_aside.get(wanted)
        where = f"was set aside, as {cause}" if cause else "is not among the variables in use"
        st.info(plain(f"{wanted} {where}. The preparation on the Data page decides which are kept."))


def _search(result: Result) -> str | None:
    """The chosen gene, if it was analysed. Those left out can be found too, so that the page can say why."""
    work = state.workspace()
    names = dict.fromkeys([*result.data.names, *work.data.names])
    if work.scratch.get("gene") not in names:
        work.scratch.pop("gene", None)
    entries = state.remember(("search", repr(state.preparation())), lambda: search_entries(result.data, list(names)))

    def chosen() -> None:
        name = work.scratch["gene"] = entries.get(st.session_state["network_gene"])
        for group, members in result.data.groups.items():
            if name in members:
                work.scratch["gene"] = group
                st.toast(plain(f"{name} is a member of {group}."))

    gene = work.scratch.get("gene")
    st.session_state["network_gene"] = next((line for line, name in entries.items() if name == gene), None)
    st.selectbox(
        "Find a gene",
        list(entries),
        index=None,
        placeholder="Find a gene, ID or word…" if result.data.annotation else "Find a gene…",
        label_visibility="collapsed",
        icon=":material/search:",
        filter_mode="contains",
        key="network_gene",
        on_change=chosen,
    )
    return gene if gene in result.data.names else None
