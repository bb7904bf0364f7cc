"""What preparation did to the data, and whether they are fit for inference."""

import streamlit as st

from pages.components.data.genes import offer_groups
from pages.components.data.samples import draw_outliers, draw_samples
from pages.components.shared import state
from pages.components.shared.widgets import is_dark, sentence, tied
from pwgc_core import Dataset
from pwgc_core.checks.data_health import check_health
from pwgc_core.figures.data.plots import heatmap, most_variable, series_plot
from pwgc_core.text import count

_MARKS = {
    "good": ":green[:material/check:]",
    "warning": ":orange[:material/warning:]",
    "problem": ":red[:material/error:]",
}
_MOST_PLOTTED = 6
_MOST_OFFERED = 10_000  # names in a list that the browser still searches quickly


def draw_effect(data: Dataset) -> None:
    read = state.workspace().data
    size = data.describe("gene")
    if data.groups:
        genes, rest = len(data.names) - len(data.groups), size.partition(", ")[2]
        groups = f"{count(len(data.groups), 'group')}, {rest}"
        size = f"{count(genes, 'gene')} and {groups}" if genes else groups
    st.markdown(f"**In use: {size}.**")
    draw_outliers()
    offer_groups(data)
    overview, single, samples = st.tabs(["Heatmap", "Series", "Sample quality"], key="data_view", on_change="rerun")
    if single.open:
        with single:
            _series(read, data)
    elif samples.open:
        with samples:
            draw_samples()
    else:
        figure, caption = heatmap(read, data, dark=is_dark())
        overview.plotly_chart(figure, config={"displayModeBar": False}, key="data_heatmap")
        overview.caption(caption)
    if changes := [f"- {sentence(note)}" for note in data.notes if note not in read.notes]:
        st.markdown("\n".join(changes))


def draw_health(data: Dataset) -> None:
    work = state.workspace()
    alpha, modelled = work.settings.alpha, work.settings.method_class.allows_for_course
    findings = state.remember(
        ("health", repr(work.preparation), alpha, modelled),
        lambda: check_health(data, alpha=alpha, modelled=modelled),
    )
    ordered = sorted(findings, key=lambda finding: -list(_MARKS).index(finding.level))
    st.markdown("  \n".join(f"{_MARKS[f.level]} **{f.topic}.** {sentence(f.text)}" for f in ordered))


def _series(read: Dataset, data: Dataset) -> None:
    work = state.workspace()
    usual = list(dict.fromkeys([work.scratch.get("gene"), *most_variable(data, 3)]))
    known = set(data.names)
    chosen = [name for name in work.scratch.get("plotted", usual) if name in known][:_MOST_PLOTTED]

    def store(names: list[str]) -> None:
        work.scratch["plotted"] = names
        if added := [name for name in names if name not in chosen]:
            work.scratch["gene"] = added[0]

    offered = data.names if len(known) <= _MOST_OFFERED else most_variable(data, _MOST_OFFERED)
    st.multiselect(
        "Genes to plot",
        list(dict.fromkeys([*offered, *chosen])),
        max_selections=_MOST_PLOTTED,
        label_visibility="collapsed",
        placeholder="Choose genes to plot",
        **tied("data_plotted", chosen, store),
    )
    if chosen:
        figure, caption = series_plot(read, data, chosen)
        st.plotly_chart(figure, config={"displayModeBar": False}, key="data_series")
        st.caption(caption)
