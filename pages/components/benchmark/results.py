"""A benchmark's progress, plot, table and downloads, redrawn while it runs."""

import pandas as pd
import streamlit as st

from pages.components.shared.internals import add_style, keyed
from pages.components.shared.shell import guarded
from pages.components.shared.widgets import is_dark, plain, plot_config, refuse, sentence
from pwgc_core.figures.paper_benchmark import benchmark_figure
from pwgc_core.inference.pairwise import TESTS
from pwgc_core.paper_benchmark.designs import EXPERIMENTS, METRICS
from pwgc_core.paper_benchmark.job import Job
from pwgc_core.paper_benchmark.record import as_lines, header
from pwgc_core.paper_benchmark.summary import LEGEND, declined, published_table, summarise, wide_table
from pwgc_core.text import count

_MEASURES = METRICS | {"seconds": "time that one analysis takes here, while other runs share the machine"}
# So that the whole table shows on a projector.
_COMPACT = {f"{keyed('bench_table')} :is(td, th)": "padding: 0.1rem 0.3rem"}


def draw_results(job: Job) -> None:
    st.fragment(_draw, run_every=1 if job.running else None)(job, job.running)


def _draw(job: Job, was_running: bool) -> None:
    if was_running and not job.running:
        st.rerun()
    with guarded():
        scores, conditions = job.scores, job.choice.conditions
        summary = summarise(scores, conditions)
        _draw_status(job, len(scores))
        if not scores:
            _draw_published(summary)
            return
        with st.container(horizontal=True, vertical_alignment="center"):
            metric = st.segmented_control(
                "Measure",
                _MEASURES,
                default="mcc",
                required=True,
                format_func=lambda name: name.upper() if name in METRICS else "Time",
                label_visibility="collapsed",
                key="bench_metric",
                persist_state="session",
            )
            st.markdown(f":gray[The {_MEASURES[metric]}.]")
        figure = benchmark_figure(job.experiment, summary, metric, published=conditions.as_published, dark=is_dark())
        for reason in declined(scores):
            st.warning(plain(f"Some runs are left out. {reason}"))
        add_style(_COMPACT)
        plot, table, files = st.tabs(["Plot", "Table", "Files"], key="bench_tab")
        plot.plotly_chart(figure, key="bench_plot", theme=None, height=380, config=plot_config(f"benchmark_{metric}"))
        if len(summary):
            with table.container(key="bench_table", gap="xsmall"):
                st.table(wide_table(summary, metric), hide_index=True, border="horizontal")
                st.caption(LEGEND)
        if metric == "lre" and (conditions.links != "linear" or conditions.measurement_noise):
            st.caption("LRE is that of a linear fit against the system's own noise, so here it cannot reach 1.")
        with files:
            with st.container(horizontal=True):
                _download("Every run", header(conditions) + as_lines(scores, conditions), "runs")
                _download("Means and t-tests", summary.to_csv(sep="\t", index=False), "summary")
            st.caption("This command gives the same figures. It can resume, and go on from the file of every run.")
            st.code(job.command("benchmark_runs.tsv"), language=None, wrap_lines=True)


def _draw_published(nothing: pd.DataFrame) -> None:
    """Something to look at before the first run."""
    st.markdown(
        "**As published** by Kinnear and Mazumdar, not measured here: means of 100 simulations of 50 variables, with "
        "linear links and the paper's test."
    )
    figure = benchmark_figure(EXPERIMENTS["table"], nothing, "mcc", dark=is_dark())
    st.plotly_chart(figure, key="bench_paper", theme=None, height=320, config=plot_config("published_mcc"))
    st.table(published_table(), hide_index=True, border="horizontal")


def _draw_status(job: Job, done: int) -> None:
    if job.status.problem:
        refuse(sentence(job.status.problem))
    if job.kept.problem:
        st.warning(f"**These runs are not being kept, so a reload may lose them.** {plain(job.kept.problem)}")
    if job.running:
        doing = "Stopping" if job.stopped else "Running"
        st.progress(done / job.total, f"{doing}… {done:,} of {job.total:,} results. The plot fills in as they come.")
        return
    if not job.total:
        status = "Choose at least one method."
    elif done == job.total:
        status = f"Finished: {done:,} results on simulated data."
    elif done:
        status = f"So far {done:,} of {job.total:,} results."
    else:
        status = f"Press Run for {count(job.choice.runs, 'run')} of each; Options has more."
    if not (conditions := job.choice.conditions).as_published:
        status += (
            f" Set to {TESTS[conditions.test].name}, {conditions.links} links and measurement noise "
            f"{conditions.measurement_noise:g}, so the published figures do not apply."
        )
    st.markdown(f"**{job.experiment.question}** {status}")


def _download(label: str, text: str, name: str) -> None:
    st.download_button(label, text, f"benchmark_{name}.tsv", icon=":material/download:", on_click="ignore")
