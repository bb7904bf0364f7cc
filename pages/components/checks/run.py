"""Start the long checks, and show their progress."""

import streamlit as st

from pages.components.checks import background
from pages.components.shared import state
from pages.components.shared.widgets import refuse, sentence
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.reruns.plan import Step, seconds_per_run
from pwgc_core.text import count, listing

_NAMES = {"control": "the shuffled control", "stability": "stability", "sweep": "other settings"}
# Checks start by themselves on data this small, or if they take this few seconds.
_FEW_VARIABLES = 30
_FEW_TIME_POINTS = 1000
_FEW_SECONDS = 20


def draw_run(report: CheckReport, waiting: dict[str, Step]) -> None:
    """The progress of the checks that are `waiting`, or the button that starts them. Quick ones start unasked."""
    if not waiting:
        return
    data, run = report.result.data, background.current()
    small = len(data.names) <= _FEW_VARIABLES and sum(data.lengths) <= _FEW_TIME_POINTS
    is_idle = not (run.running or run.stopped or run.status.problem)
    if is_idle and (small or _seconds(report, waiting) <= _FEW_SECONDS):
        background.start(waiting)
    elif run.status.problem:
        refuse(sentence(run.status.problem))
    run = background.current()
    is_on = run.running and not run.stopped
    st.fragment(_draw_state, run_every=0.5 if is_on else None)(report, waiting, is_on)


def _draw_state(report: CheckReport, waiting: dict[str, Step], is_on: bool) -> None:
    run = background.current()
    if background.report().finished.keys() & waiting.keys() or (is_on and not run.running):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        label, icon = ("Stop", ":material/stop:") if is_on else ("Run the checks", ":material/play_arrow:")
        if st.button(label, icon=icon, type="secondary" if is_on else "primary"):
            if is_on:
                run.stop()
            else:
                background.start(waiting)
            st.rerun()
        if is_on:
            share, doing = run.status.share, run.status.doing
            st.progress(min(share, 1.0), f"{doing}… {share:.0%}. The verdict may still change.")
            return
        seconds = _seconds(report, waiting)
        time = "under a minute" if seconds < 50 else f"roughly {count(round(seconds / 60), 'minute')}"
        st.caption(
            f"{'Stopped. ' if run.stopped else ''}Still to check: {listing([_NAMES[name] for name in waiting])}. "
            f"This takes {time}, and you can use the other pages meanwhile."
        )


def _seconds(report: CheckReport, steps: dict[str, Step]) -> float:
    each = state.remember(("seconds", state.result_key()), lambda: seconds_per_run(report.result), 0)
    return each * sum(step.analyses for step in steps.values())
