"""The top of the Checks page: the verdict, and the control of the long checks."""

import streamlit as st

from pages.components import checks_state, state
from pages.components.widgets import plain
from pwgc_core.checks.report import CAUTION, CheckReport, Step
from pwgc_core.checks.reruns import seconds_per_run
from pwgc_core.text import count, listing

_BOXES = {
    "good": (st.success, ":material/verified:"),
    "caution": (st.warning, ":material/warning:"),
    "poor": (st.error, ":material/report:"),
    "empty": (st.info, ":material/search_off:"),
}
_NAMES = {"control": "the shuffled control", "stability": "stability", "sweep": "other settings"}
# Checks start by themselves on this few variables, or if they take this few seconds.
_FEW_VARIABLES = 30
_FEW_SECONDS = 20


def draw_verdict(report: CheckReport) -> None:
    verdict = report.verdict
    box, icon = _BOXES[verdict.level]
    reasons = [*verdict.reasons, *_about_gene(report)]
    with st.container(key="verdict"):
        box("\n".join([f"##### {verdict.headline}", *(f"- {plain(reason)}" for reason in reasons)]), icon=icon)


def draw_caution() -> None:
    first, rest = CAUTION.split(". ", 1)
    st.markdown(f"**{first}.** :gray[{rest}]")


def _about_gene(report: CheckReport) -> list[str]:
    gene, edges = state.workspace().scratch.get("gene"), report.edges
    if "grade" not in edges or not (into := edges["target"] == gene).any():
        return []
    graded = [f"{source} ({grade})" for source, grade in edges.loc[into, ["source", "grade"]].to_numpy()]
    return [f"The likely regulators of {gene}: {listing(graded)}. The tab Each edge explains the grades."]


def start_if_quick(report: CheckReport, steps: dict[str, Step]) -> None:
    run = checks_state.current()
    if run.running or run.stopped or run.problem or not (waiting := _waiting(report, steps)):
        return
    if len(report.result.data.names) <= _FEW_VARIABLES or _seconds(report, waiting) <= _FEW_SECONDS:
        checks_state.start(steps)


def draw_run(report: CheckReport, steps: dict[str, Step]) -> None:
    """The progress of the long checks, or the button that starts them."""
    run, waiting = checks_state.current(), _waiting(report, steps)
    if run.problem:
        st.error(plain(run.problem))
    elif not waiting:
        return
    elif not run.stopped and (run.running or any(name in run.outcomes for name in waiting)):
        _progress(len(steps) - len(waiting))
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Run the checks", type="primary", icon=":material/play_arrow:", on_click=checks_state.start, args=[steps]
        )
        seconds = _seconds(report, waiting)
        time = "under a minute" if seconds < 50 else f"roughly {count(round(seconds / 60), 'minute')}"
        st.caption(
            f"{'Stopped. ' if run.stopped else ''}Still to check: {listing([_NAMES[name] for name in waiting])}. "
            f"This takes {time}, and you can use the other pages meanwhile."
        )


@st.fragment(run_every=0.5)
def _progress(shown: int) -> None:
    run = checks_state.current()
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
