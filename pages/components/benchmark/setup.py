"""Choose an experiment, and start or stop it."""

from functools import cache
from typing import Any

import streamlit as st

from pages.components.shared import autosave
from pages.components.shared.departures import choose_departures
from pwgc_core.inference import methods as inference
from pwgc_core.inference.methods.repeated import Repeated
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, REPEATED
from pwgc_core.paper_benchmark.job import Job
from pwgc_core.paper_benchmark.kept import Choice, KeptRuns
from pwgc_core.paper_benchmark.runs import Conditions

_KEPT: dict[str, Any] = {"persist_state": "session"}
_on_disk = cache(KeptRuns)  # one for all the owner's tabs
_SUMMARIES = "\n".join(f"- **{METHODS[key]}.** {kind.summary}" for key, kind in inference.METHODS.items())
_ABOUT = f"""
Each run simulates a random system as the paper does, gives every method the same data, and compares what it finds
with the true network. Unless you change them, the settings are the paper's:
its test, alpha 0.05 and p_max 10.

- **Pairwise only** keeps every pair that passes the test. The gap to PWGC is what peeling gains.
{_SUMMARIES}
- **{METHODS[REPEATED]}.** {Repeated.summary}

Refined and adaLASSO take seconds a run on dense graphs and long series, where PWGC takes a tenth of one.
"""


def choose_job() -> Job:
    """Draw the controls, and return the chosen experiment's job, started or not. A new choice stops the work."""
    store, job = autosave.store(), st.session_state.get("bench_job")
    kept = (
        _on_disk(store.folder / "benchmark") if store.is_on else st.session_state.setdefault("bench_runs", KeptRuns())
    )
    if job is None:
        _set_controls(kept.last_choice())
    with st.container(horizontal=True, vertical_alignment="bottom"):
        choice = _choose()
        if job is None or (job.choice, job.kept) != (choice, kept):
            if job:
                job.stop()
            job = st.session_state["bench_job"] = Job(choice, kept)
            if job.scores:
                kept.remember(choice)
        is_on, done = job.running, len(job.scores)
        st.button(
            "Stop" if is_on else "Go on" if 0 < done < job.total else "Run",
            icon=":material/stop:" if is_on else ":material/play_arrow:",
            type="secondary" if is_on else "primary",
            on_click=job.stop if is_on else job.start,
            disabled=done == job.total,
        )
    return job


def _set_controls(choice: Choice) -> None:
    conditions = choice.conditions
    st.session_state.update(bench=choice.name, bench_methods=list(choice.methods), runs=choice.runs)
    st.session_state.update(bench_test=conditions.test, bench_links=conditions.links)
    if conditions.measurement_noise:  # its control has a default of its own
        st.session_state["bench_noise"] = conditions.measurement_noise


def _choose() -> Choice:
    name = st.selectbox(
        "Experiment", EXPERIMENTS, format_func=lambda key: EXPERIMENTS[key].title, key="bench", width=190, **_KEPT
    )
    methods = st.pills(
        "Methods",
        METHODS,
        selection_mode="multi",
        format_func=METHODS.__getitem__,
        help=_ABOUT,
        key="bench_methods",
        **_KEPT,
    )
    with st.popover("Options"):
        runs = st.number_input(
            "Runs", 1, 1000, help="Simulations for each point. The paper has 100.", key="runs", **_KEPT
        )
        test = st.selectbox("Pair test", TESTS, format_func=lambda key: TESTS[key].label, key="bench_test", **_KEPT)
        with st.container(horizontal=True):
            conditions = Conditions(test=test, **choose_departures("bench"))
    return Choice(name, tuple(method for method in METHODS if method in methods), runs, conditions)
