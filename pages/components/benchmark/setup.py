"""Choose an experiment, and start or stop it."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.components.shared.departures import choose_departures
from pwgc_core.inference import methods as inference
from pwgc_core.inference.methods.repeated import Repeated
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METHODS, REPEATED, Experiment
from pwgc_core.paper_benchmark.job import Job
from pwgc_core.paper_benchmark.runs import Conditions

_KEPT: dict[str, Any] = {"persist_state": "session"}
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
    """Draw the controls, and return the chosen experiment's job, started or not."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "Experiment", EXPERIMENTS, format_func=lambda key: EXPERIMENTS[key].title, key="bench", width=210, **_KEPT
        )
        usual = EXPERIMENTS[name]
        methods = st.pills(
            "Methods",
            METHODS,
            selection_mode="multi",
            default=["pairwise", "pwgc"],
            format_func=METHODS.__getitem__,
            help=_ABOUT,
            key=f"bench_methods_{name}",
            **_KEPT,
        )
        runs = st.number_input(
            "Runs", 1, 1000, 3, help="Simulations for each point. The paper has 100.", key="runs", width=120, **_KEPT
        )
        conditions = _choose_conditions()
        job = _job(name, replace(usual, methods=tuple(m for m in METHODS if m in methods)), runs, conditions)
        if job.running:
            st.button("Stop", icon=":material/stop:", on_click=job.stop)
        else:
            label = "Go on" if 0 < len(job.scores) < job.total else "Run"
            finished = len(job.scores) == job.total
            st.button(label, icon=":material/play_arrow:", type="primary", on_click=job.start, disabled=finished)
    return job


def _choose_conditions() -> Conditions:
    with st.popover("Options"):
        test = st.selectbox("Pair test", TESTS, format_func=lambda key: TESTS[key].label, key="bench_test", **_KEPT)
        with st.container(horizontal=True):
            departures = choose_departures("bench")
        seed = st.number_input("Seed", 0, 2**31, 0, key="bench_seed", **_KEPT)
    return Conditions(seed, test=test, **departures)


def _job(name: str, experiment: Experiment, runs: int, conditions: Conditions) -> Job:
    """A visitor has one job for each experiment. A new choice stops the work, and keeps the runs that still apply."""
    jobs: dict[str, Job] = st.session_state.setdefault("bench_jobs", {})
    old = jobs.get(name)
    if old is None or (old.experiment, old.runs, old.conditions) != (experiment, runs, conditions):
        jobs[name] = Job(experiment, runs, conditions, old)
        if old:
            old.stop()
    for other in jobs.keys() - {name}:
        jobs[other].stop()
    return jobs[name]
