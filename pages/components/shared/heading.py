"""What stands at the head of both Peeling and Network: the search for a gene, and the result's notes."""

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence, tied
from pwgc_core import Result
from pwgc_core.explanation.identity import search_entries


def search_width() -> int:
    return 340 if state.workspace().data.annotation else 250


def find_gene(result: Result) -> str | None:
    """The gene chosen on any page, if it was analysed. Those left out can be found too, so that we can say why."""
    work = state.workspace()
    names = dict.fromkeys([*result.data.names, *work.data.names])
    if work.scratch.get("gene") not in names:
        work.scratch.pop("gene", None)
    entries = state.remember(("search", repr(state.preparation())), lambda: search_entries(result.data, list(names)))

    def chosen(line: str) -> None:
        name = work.scratch["gene"] = entries.get(line)
        work.scratch.pop("jump", None)
        for group, members in result.data.groups.items():
            if name in members:
                work.scratch["gene"] = group
                st.toast(plain(f"{name} is a member of {group}."))

    gene = work.scratch.get("gene")
    st.selectbox(
        "Find a gene",
        list(entries),
        index=None,
        placeholder="Find a gene, ID or word…" if result.data.annotation else "Find a gene…",
        label_visibility="collapsed",
        icon=":material/search:",
        filter_mode="contains",
        **tied("gene_search", next((line for line, name in entries.items() if name == gene), None), chosen),
    )
    return gene if gene in result.data.names else None


def draw_if_left_out(result: Result) -> None:
    """Say why the gene that was searched for is in no picture."""
    if (wanted := state.workspace().scratch.get("gene")) and wanted not in result.data.names:
        cause = result.data.set_aside.get(wanted)
        where = f"was set aside, as {cause}" if cause else "is not among the variables in use"
        st.info(plain(f"{wanted} {where}. The preparation on the Data page decides which are kept."))


def draw_notes(result: Result) -> None:
    if result.notes:
        with st.popover(f"Notes ({len(result.notes)})"):
            st.markdown("\n".join(f"- {sentence(note)}" for note in result.notes))
