"""The top of the Checks page: the verdict on the whole network, and on one gene."""

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, sentence
from pwgc_core.checks.report import CAUTION, CheckReport

_BOXES = {
    "good": (st.success, ":material/verified:"),
    "caution": (st.warning, ":material/warning:"),
    "poor": (st.error, ":material/report:"),
    "empty": (st.info, ":material/search_off:"),
}


def draw_verdict(report: CheckReport) -> None:
    verdict = report.verdict
    box, icon = _BOXES[verdict.level]
    with st.container(key="verdict"):
        box("\n".join([f"**{verdict.headline}**", *(f"- {sentence(reason)}" for reason in verdict.reasons)]), icon=icon)


def draw_gene(report: CheckReport) -> None:
    """The choice of a gene, which the other pages share, and how far to trust its regulators."""
    work = state.workspace()
    names = list(dict.fromkeys([*report.result.data.names, *work.data.names]))

    def store() -> None:
        work.scratch["gene"] = st.session_state["checks_gene"]

    gene = st.session_state["checks_gene"] = work.scratch["gene"] if work.scratch.get("gene") in names else None
    with st.container(border=True, height="stretch", gap="xsmall", key="gene_verdict"):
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
        )
        if gene is None:
            st.caption("Choose a gene to see how far to trust its regulators.")
        elif gene in report.result.data.names or gene in report.result.data.set_aside:
            first, *rest = report.about(gene)
            st.markdown(f"**{plain(first)}** {plain(' '.join(rest))}")
        else:
            st.markdown(plain(f"{gene} is not among the genes in use. Add it on the Data page."))


def draw_caution() -> None:
    first, rest = CAUTION.split(". ", 1)
    st.markdown(f"**{first}.** :gray[{rest}]")
