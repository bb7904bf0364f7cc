"""The verdict in full, at the top of the Checks page."""

import streamlit as st

from pages.components.shared.widgets import sentence
from pwgc_core.checks.report import CheckReport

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
