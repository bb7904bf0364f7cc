from dataclasses import replace

import streamlit as st

from pages.components.checks import background
from pages.components.checks.assumptions import draw_assumptions
from pages.components.checks.edges import draw_edges
from pages.components.checks.notice import draw_verdict
from pages.components.checks.remedies import draw_undo
from pages.components.checks.reruns import draw_reruns
from pages.components.checks.run import draw_run
from pages.components.shared import state
from pages.components.shared.shell import page
from pwgc_core.checks.report import CAUTION
from pwgc_core.checks.reruns.plan import plan
from pwgc_core.checks.reruns.sweep import sweep_grid

TABS = {"Assumptions": draw_assumptions, "Each edge": draw_edges, "Reruns": draw_reruns}

with page("checks"):
    # One container for all that comes and goes, so that the tabs below keep their place and state.
    with st.container(gap="xsmall"):
        with st.container():
            draw_undo()
        report = background.report()
        steps, skipped = plan(report.result, report.diagnosis.patterns, grid=sweep_grid(report.result))
        report = replace(report, skipped=skipped)
        draw_verdict(report.verdict)
        draw_run(report, {name: step for name, step in steps.items() if name not in report.finished})
    if "checks_tab" not in st.session_state and state.workspace().scratch.get("gene"):
        st.session_state["checks_tab"] = "Each edge"  # one arrives from a gene's panel to ask about that gene
    for tab, draw in zip(st.tabs(list(TABS), key="checks_tab", on_change="rerun"), TABS.values(), strict=True):
        if tab.open:
            with tab:
                draw(report)
    st.caption(CAUTION)
