from dataclasses import replace

import streamlit as st

from pages.components.checks import background, reruns
from pages.components.checks.assumptions import draw_assumptions
from pages.components.checks.edges import draw_edges
from pages.components.checks.remedies import draw_undo
from pages.components.checks.run import draw_run, start_if_quick
from pages.components.checks.verdict import draw_caution, draw_gene, draw_verdict
from pages.components.shared.shell import page
from pwgc_core.checks.reruns.plan import plan
from pwgc_core.checks.reruns.sweep import sweep_grid

TABS = {
    "Assumptions": draw_assumptions,
    "Each edge": draw_edges,
    "Shuffled control": reruns.draw_control,
    "Stability": reruns.draw_stability,
    "Other settings": reruns.draw_sweep,
}

with page("checks"):
    # One container for all that comes and goes, so that the tabs below keep their place and state.
    with st.container(gap="xsmall"):
        with st.container():
            draw_undo()
        report = background.report()
        steps, skipped = plan(report.result, report.diagnosis.patterns, grid=sweep_grid(report.result))
        report = replace(report, skipped=skipped)
        start_if_quick(report, steps)
        whole, one = st.columns([2, 1])
        with whole:
            draw_verdict(report)
        with one:
            draw_gene(report)
        draw_run(report, steps)
        draw_caution()
    for tab, draw in zip(st.tabs(list(TABS), key="checks_tab", on_change="rerun"), TABS.values(), strict=True):
        if tab.open:
            with tab:
                draw(report)
