from dataclasses import replace

import streamlit as st

from pages.components import checks_results, checks_state
from pages.components.checks_assumptions import draw_assumptions, draw_undo
from pages.components.checks_verdict import draw_caution, draw_run, draw_verdict, start_if_quick
from pages.components.shell import page
from pwgc_core.checks.report import plan
from pwgc_core.checks.sweep import sweep_grid

TABS = {
    "Assumptions": draw_assumptions,
    "Each edge": checks_results.draw_edges,
    "Shuffled control": checks_results.draw_control,
    "Stability": checks_results.draw_stability,
    "Other settings": checks_results.draw_sweep,
}

with page("checks"):
    # One container for all that comes and goes, so that the tabs below keep their place and state.
    with st.container():
        draw_undo()
        report = checks_state.report()
        steps, skipped = plan(report, grid=sweep_grid(report.result))
        report = replace(report, skipped=skipped)
        draw_verdict(report)
        start_if_quick(report, steps)
        draw_run(report, steps)
        draw_caution()
    for tab, draw in zip(st.tabs(list(TABS), key="checks_tab", on_change="rerun"), TABS.values(), strict=True):
        if tab.open:
            with tab:
                draw(report)
