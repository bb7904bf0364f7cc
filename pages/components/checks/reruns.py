"""The pictures of the shuffled control, stability and the sweep."""

from typing import Any

import streamlit as st

from pages.components.shared.widgets import plain, plot_config
from pwgc_core.checks.assumptions.topics import SHARED
from pwgc_core.checks.report import CheckReport
from pwgc_core.figures.checks import reruns as figures
from pwgc_core.text import count

_NOT_YET = "This check has not run yet. Its picture will appear here."


def draw_reruns(report: CheckReport) -> None:
    for title, draw in (("Shuffled control", _control), ("Stability", _stability), ("Other settings", _sweep)):
        with st.container(border=True):
            st.markdown(f"##### {title}")
            draw(report)


def plot(figure: Any, name: str) -> None:
    st.plotly_chart(figure, key=f"checks_{name}", config=plot_config(name))


def _control(report: CheckReport) -> None:
    picture, words = st.columns([3, 2], gap="medium")
    words.markdown(
        "**How it works.** Each gene's ups and downs are rearranged in time, on their own, so that no gene can "
        "regulate another. Each keeps its own memory and trend, and any cycle or response that the genes share. "
        "The same settings are then run again. What they find there comes from chance or from shared timing."
    )
    words.caption("A low count does not rule out indirect links, or links made by a regulator that was not measured.")
    with picture:
        if not (control := report.control):
            st.info(_NOT_YET)
            return
        st.markdown(f"**{control.text}**")
        plot(figures.control_figure(control), "shuffled_control")
        for assumption in report.assumptions:
            if assumption.key in SHARED and (assumption.met is False or assumption.allowed):
                st.markdown(f":orange-badge[Kept in the shuffles] {plain(assumption.text)}")


def _stability(report: CheckReport) -> None:
    how = "The analysis is repeated on parts of the data. A real link tends to return; a lucky one does not."
    if not (stability := report.stability):
        st.info(plain(report.skipped.get("stability", f"{how} {_NOT_YET}")))
        return
    picture, words = st.columns([3, 2], gap="medium")
    with words:
        st.markdown(f"**How it works.** {how} {stability.scheme}")
        st.caption("A link that comes from a shared trend or cycle is stable too: the shuffled control finds those.")
        if len(others := stability.others):
            st.markdown(f"**Near misses.** {count(len(others), 'other pair')} came up in half the resamples or more.")
            labels = {"source": "Regulator", "target": "Target"}
            percent = st.column_config.NumberColumn("Stability", format="percent")
            st.dataframe(
                others.round(2),
                column_config=labels | {"stability": percent},
                hide_index=True,
                height=min(38 + 35 * len(others), 215),
            )
    with picture:
        st.markdown(f"**{stability.text}**")
        for what, followed in (("Edges", stability.edges), ("Leads", stability.leads)):
            if len(followed):
                plot(figures.stability_histogram(followed["stability"], what), "stability")


def _sweep(report: CheckReport) -> None:
    if not (sweep := report.sweep):
        st.info(f"The analysis is repeated at other values of alpha and p\\_max. {_NOT_YET}")
        return
    st.markdown(f"**{plain(sweep.text)}**")
    grid, presence = st.columns([2, 3], gap="medium")
    with grid:
        plot(figures.sweep_figure(sweep, report.result.settings.alpha, report.result.p_max), "sweep")
        st.caption("The edges at each setting, and in brackets how many of them you have now. Yours is outlined.")
    with presence:
        if len(sweep.edges):
            plot(figures.presence_figure(sweep), "sweep_by_edge")
            which = f"The {figures.MOST_ROWS} strongest edges. " if len(sweep.edges) > figures.MOST_ROWS else ""
            st.caption(f"{which}A filled cell means that the setting gives the edge.")
