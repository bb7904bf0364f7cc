"""Which genes to use: all, the most variable, a list, or groups."""

from typing import Any

import streamlit as st

from pages.components.data.preparing import bound, change, prepared_or_read
from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset
from pwgc_core.preparation.groups import co_expressed
from pwgc_core.tables import parse_names

_MANY_GENES = 1000
_USUAL_TOP = 200


def draw_genes(data: Dataset) -> None:
    work, n = state.workspace(), len(data.names)
    top, genes = work.preparation.get("top_variable"), work.preparation.get("genes")
    # A list is not in use while it is empty or refused, so it is held apart, until the choice changes in another way.
    draft = work.scratch.get("gene_choice")
    if draft is None or (top, genes) not in (draft["before"], draft["after"]):
        mode, usual = "Most variable" if top else "My list" if genes else "All", min(_USUAL_TOP, max(2, n // 2))
        draft = work.scratch["gene_choice"] = {"mode": mode, "top": top or usual, "text": "\n".join(genes or ())}
    draft["before"], draft["after"] = (top, genes), None

    def drafted(name: str) -> dict[str, Any]:
        def changes(value: Any) -> dict[str, Any]:
            draft[name] = value
            match = parse_names(draft["text"], data.names)
            if match.found and name == "text":
                work.scratch["gene"] = match.found[0]
            listed = match.found + match.unknown if draft["mode"] != "All" and draft["text"].strip() else None
            draft["after"] = draft["top"] if draft["mode"] == "Most variable" else None, listed
            return dict(zip(("top_variable", "genes"), draft["after"], strict=True))

        return bound(name, draft[name], changes)

    mode = st.selectbox("Genes", ("All", "Most variable", "My list"), **drafted("mode"))
    if mode == "All":
        if n > _MANY_GENES and "groups" not in work.preparation and _co_expressed() < _MANY_GENES:
            if not work.settings.method_class.allows_for_course:
                st.info(f"Among {n:,} genes a true link hardly stands out. Keep the most variable, or your own list.")
            elif not work.settings.regulators:
                st.info(f"Among {n:,} genes a true link hardly stands out. List the regulators, or keep fewer genes.")
        return
    if mode == "Most variable":
        st.number_input("How many", 2, max(n, draft["top"]), step=10 if n > 50 else 1, **drafted("top"))
    st.text_area(
        "Genes to keep" if mode == "My list" else "And these genes",
        placeholder=f"Paste names, such as {', '.join(data.names[:2])}",
        height=68 if mode == "Most variable" else 110,
        **drafted("text"),
    )
    if draft["text"].strip():
        st.caption(plain(parse_names(draft["text"], data.names).summary))


def offer_groups(data: Dataset) -> None:
    """Suggest groups if the prepared `data` hold many co-expressed genes, and then regulators to go with them."""
    work = state.workspace()
    if data.groups:
        if not work.settings.regulators:
            st.info("To keep known regulators out of the groups, list them in the sidebar or drop their list above.")
    elif (alike := _co_expressed()) >= _MANY_GENES:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.info(
                f"About {alike:,} genes follow nearly the same course as another, so the data cannot tell them apart. "
                "Merge them into groups, or keep only the most variable."
            )
            st.button(f"Merge into {usual_groups()} groups", on_click=change, args=[{"groups": usual_groups()}])


def _co_expressed() -> int:
    return state.remember(("co-expressed", repr(state.preparation())), lambda: co_expressed(prepared_or_read()))


def usual_groups() -> int:
    work = state.workspace()
    genes = work.preparation.get("top_variable") or len(work.preparation.get("genes") or work.data.names)
    return max(2, min(30, genes // 10))
