"""The pictures of the shuffled control, stability and the sweep."""

import pandas as pd
import streamlit as st

from pages.components.checks.parts import chosen_edges, plot
from pages.components.shared.widgets import plain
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


def _which(edges: pd.DataFrame) -> str:
    most = figures.MOST_ROWS
    return f"The first {most} of {len(edges):,} edges, by strength. " if len(edges) > most else ""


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
        st.markdown(f"**{stability.text}**")
        if len(stability.edges) > figures.MOST_ROWS:
            plot(figures.stability_histogram(stability.edges["stability"]), "stability_of_all")
        st.markdown(f"**How it works.** {how} {stability.scheme}")
        st.caption("A link that comes from a shared trend or cycle is stable too: the shuffled control finds those.")
        if len(others := stability.others):
            st.markdown(f"**Near misses.** {count(len(others), 'other pair')} came up in half the resamples or more.")
            labels = {"source": "Regulator", "target": "Target"}
            percent = st.column_config.NumberColumn("Stability", format="percent")
            st.dataframe(others.round(2), column_config=labels | {"stability": percent}, hide_index=True)
    with picture:
        if len(stability.edges):
            edges = chosen_edges(report, stability.edges)
            plot(figures.stability_figure(edges), "stability")
            st.caption(_which(edges))
        elif len(stability.leads):
            plot(figures.stability_figure(stability.leads, "pair stays among the leads"), "stability")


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
            edges = chosen_edges(report, sweep.edges)
            plot(figures.presence_figure(sweep, edges.index.to_numpy()), "sweep_by_edge")
            st.caption(f"{_which(edges)}A filled cell means that the setting gives the edge.")
