"""The Response page, from top to bottom: the finding, the genes, the regulators, one of them, and the downloads."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.components.network.clickable import clickable_table
from pages.components.response import question
from pages.components.response.details import DETAILS, chosen_name, draw_details
from pages.components.response.downloads import download_buttons, draw_downloads, figure_menu
from pages.components.response.figure import show_figure
from pages.components.response.onward import draw_to_peeling
from pages.components.response.prior import ask_for_prior, draw_prior_in_use
from pages.components.shared import state
from pages.components.shared.internals import add_style, keyed
from pages.components.shared.widgets import plain, sentence
from pwgc_core.export.question import Answer
from pwgc_core.figures.print import PICTURE_FORMATS
from pwgc_core.figures.response.cascade import cascade
from pwgc_core.figures.response.heatmap import heatmap
from pwgc_core.notes import Note
from pwgc_core.response.regulators import Activities
from pwgc_core.response.wording import LIMITS

_MOST_TIMES = 1000  # the work grows with their cube: 2 s for these, and a minute for 3,000
_NO_REGULATOR = (
    "**No regulator of this prior stands out.** The table lists the closest; click one for the reason. The driver may "
    "be missing from the prior, or have too few measured targets in it. A larger prior or more replicates may help."
)
_NO_GENE = (
    "No gene passes the test at this alpha. More replicates would show weaker responses. If these are long series "
    "with no stimulus or rhythm, the Peeling and Network pages suit them better."
)
_TABLE = (
    "✓ is active. The next strongest follow; one that shares its targets with an active one cannot be called, and may "
    "act all the same. Click any, here or in the picture, for its evidence."
)
_NO_SETS = "To see what a stage's genes have in common, drop gene sets (a .gmt file) on the Data page."
_COLUMNS = {
    "onset": st.column_config.NumberColumn(
        "Onset",
        format="%.3g",
        help="When its targets have made half their change. At the first time point, it may be earlier.",
    ),
    "phase": st.column_config.NumberColumn("Peak", format="%.3g", help="When in the cycle its targets peak."),
    "q_value": st.column_config.NumberColumn("q-value", format="%.1g", help="✓ marks those of alpha or less."),
}


def draw_response() -> None:
    add_style({f"{keyed('response_finding')} p": "font-size: 1.3rem; font-weight: 600; line-height: 1.35"})
    samples = question.settle_question()
    if max(samples.lengths) > _MOST_TIMES:
        st.info(f"This page takes up to {_MOST_TIMES:,} time points. Longer series suit Granger tests.")
        st.page_link("pages/peeling.py", label="Watch the network being found", icon=":material/arrow_forward:")
        return
    asked = state.analysis().asked
    finding, choices = st.columns([5, 3] if len(samples.conditions) > 1 else [7, 2], gap="medium")
    with choices, st.container(gap="xsmall"):
        if len(samples.conditions) > 1:
            question.draw_conditions(samples, asked.question)
        small_print = st.container(horizontal=True, horizontal_alignment="right")
        with small_print:
            question.draw_rhythm(samples, asked.question)
    with finding:
        found, misfit = question.current_answer()
    notes = (found.activities or found.genes).notes
    every = dict.fromkeys([*notes, *(found.asked.prior.notes if found.asked.prior else ())])
    warnings = [note for note in every if isinstance(note, Note) and note.severity == "warning"]
    finding.container(key="response_finding").markdown(plain(found.summary))
    with st.container(key="remarks"):  # there even if empty, or the figures would be built anew when a warning comes
        if warnings:
            st.markdown("  \n".join(f":orange[:material/warning:] :small[{sentence(note)}]" for note in warnings))
    if others := [f"- {sentence(note)}" for note in notes if note not in warnings]:
        small_print.popover(f"Notes ({len(others)})", type="tertiary").markdown("\n".join(others))

    with st.container(border=True):
        _draw_genes(found)
    with st.container(border=True):
        if found.activities is None:
            _heading("Which regulators drive it?")
            ask_for_prior(misfit)
            st.caption(LIMITS)
        else:
            _draw_regulators(found, found.activities)
            draw_prior_in_use()
    draw_details(found)
    with st.container(border=True):
        _heading("Take it away")
        draw_downloads(found.activities is not None)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        draw_to_peeling(found, samples)


def _draw_genes(found: Answer) -> None:
    asked, experiment = found.asked, question.experiment_of(found.asked)
    with st.spinner("Looking for gene sets…"):
        figure = state.remember(
            ("heatmap", asked), lambda: heatmap(experiment, found.genes, asked.alpha), experiment.values.nbytes
        )
    _heading("What responds, and when", "heatmap" if figure.stages else None)
    if not figure.stages:
        st.markdown(_NO_GENE)
        return
    show_figure(replace(figure, caption=""), "heatmap", asked)
    st.caption(plain(figure.caption if asked.data.gene_sets else f"{figure.caption} {_NO_SETS}"))


def _draw_regulators(found: Answer, activities: Activities) -> None:
    figure = state.remember(("cascade", found.asked), lambda: cascade(activities))
    table, moment = activities.regulators, "onset" if found.genes.period is None else "phase"
    _heading("Which regulators drive it, and in what order", "cascade" if len(figure.regulators) else None)
    left, right = st.columns([5, 2], gap="medium")
    with left:
        if len(figure.regulators):
            period = found.genes.period
            animation = {
                "names": figure.regulators["regulator"].tolist(),
                "moments": figure.regulators[moment].tolist(),
                "times": [0, period] if period else question.experiment_of(found.asked).grid.tolist(),
                "period": period,
                "unit": found.genes.time_unit,
                "chosen": chosen_name(found),
                "details": keyed(DETAILS),
            }
            show_figure(replace(figure, caption=""), "cascade", found.asked, animation)
            st.caption(plain(figure.caption))
        else:
            st.markdown(_NO_REGULATOR)
            st.caption(LIMITS)
    with right:
        names = table["regulator"].where(~table["active"], "✓ " + table["regulator"])
        shown = pd.DataFrame({"Regulator": names, moment: table[moment].where(table["active"])}).dropna(
            axis=1, how="all"
        )
        clickable_table(shown.join(table["q_value"]), table[["regulator"]], "regulators", rows=9, columns=_COLUMNS)
        st.caption(_TABLE)


def _heading(title: str, figure: str | None = None) -> None:
    """With the buttons that download the `figure` of this name, which then carries the warnings."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"##### {title}", width="stretch", anchors=False)
        if figure:
            with figure_menu(figure), st.container(horizontal=True):
                download_buttons(figure, PICTURE_FORMATS, icon=":material/download:", type="tertiary")
