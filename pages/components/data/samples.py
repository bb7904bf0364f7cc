"""How the samples lie to one another, and leaving one out."""

import streamlit as st

from pages.components.data.preparing import bound, change
from pages.components.shared import state
from pages.components.shared.widgets import is_dark, plain
from pwgc_core.figures.data.samples import samples_figure
from pwgc_core.preparation.quality import Quality, sample_quality


def draw_outliers() -> None:
    """A warning, only if a sample stands apart."""
    if not (quality := _quality()) or not quality.outliers:
        return
    worst, before = quality.outliers[0], state.workspace().preparation.get("leave_out", [])
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(plain(quality.outlier_text), icon=":material/scatter_plot:")
        st.button(f"Leave out {plain(worst)}", on_click=change, args=[{"leave_out": [*before, worst]}])


def draw_samples() -> None:
    left_out = state.workspace().preparation.get("leave_out", [])
    if quality := _quality():
        figure, caption = samples_figure(quality, dark=is_dark())
        st.plotly_chart(figure, config={"displayModeBar": False}, key="data_samples")
        st.caption(plain(f"{caption} No sample stands apart." if quality.is_clean else caption))
    else:
        st.caption("There are too few samples, or too few genes measured throughout, to compare them.")
    st.multiselect(
        "Samples to leave out",
        [*left_out, *(quality.names if quality else ())],
        placeholder="Leave out a sample…",
        label_visibility="collapsed",
        filter_mode="contains",
        select_all=False,
        **bound("leave_out", left_out, lambda names: {"leave_out": names or None}),
    )


def _quality() -> Quality | None:
    work, keywords = state.workspace(), state.preparation()
    key = "quality", repr([keywords.get(name) for name in ("series", "leave_out", "replicates", "resample")])
    return state.remember(key, lambda: sample_quality(work.data, keywords))
