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


def start_if_quick(report: CheckReport, steps: dict[str, Step]) -> None:
    run = background.current()
    if run.running or run.stopped or run.problem or not (waiting := _waiting(report, steps)):
        return
    data = report.result.data
    small = len(data.names) <= _FEW_VARIABLES and sum(data.lengths) <= _FEW_TIME_POINTS
    if small or _seconds(report, waiting) <= _FEW_SECONDS:
        background.start(steps)


def draw_run(report: CheckReport, steps: dict[str, Step]) -> None:
    """The progress of the long checks, or the button that starts them."""
    run, waiting = background.current(), _waiting(report, steps)
    if run.problem:
        refuse(sentence(run.problem))
    elif not waiting:
        return
    elif not run.stopped and (run.running or any(name in run.outcomes for name in waiting)):
        _progress(len(steps) - len(waiting))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run the checks", type="primary", icon=":material/play_arrow:", on_click=background.start, args=[steps]
        )
        seconds = _seconds(report, waiting)
        time = "under a minute" if seconds < 50 else f"roughly {count(round(seconds / 60), 'minute')}"
        st.caption(
            f"{'Stopped. ' if run.stopped else ''}Still to check: {listing([_NAMES[name] for name in waiting])}. "
            f"This takes {time}, and you can use the other pages meanwhile."
        )


@st.fragment(run_every=0.5)
def _progress(shown: int) -> None:
    run = background.current()
    if len(run.outcomes) > shown or not run.running:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(min(run.share, 1.0), f"{run.doing}… {run.share:.0%}. The verdict may still change.")
        if st.button("Stop", icon=":material/stop:", key="stop_checks"):
            run.stopped = True
            st.rerun()


def _waiting(report: CheckReport, steps: dict[str, Step]) -> dict[str, Step]:
    return {name: step for name, step in steps.items() if getattr(report, name) is None}


def _seconds(report: CheckReport, steps: dict[str, Step]) -> float:
    each = state.remember(("seconds", state.result_key()), lambda: seconds_per_run(report.result), 0)
    return each * sum(step.analyses for step in steps.values())
