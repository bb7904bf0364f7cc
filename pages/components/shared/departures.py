"""The controls for simulations that depart from the paper's."""

from typing import Any

import streamlit as st

from pwgc_core.simulation.links import LINKS


def choose_departures(key: str) -> dict[str, Any]:
    """The keywords of `simulate` for nonlinear links and measurement noise, where they are asked for."""
    shared: dict[str, Any] = {"persist_state": "session", "width": 170}
    links = st.selectbox(
        "Links",
        LINKS,
        format_func=lambda name: LINKS[name].label,
        help="How a target responds to its regulator. Only the nonlinear pair test finds U-shaped links.",
        key=f"{key}_links",
        **shared,
    )
    noise = st.number_input(
        "Measurement noise",
        0.0,
        10.0,
        0.0,
        0.1,
        help="Added to the finished series, in standard deviations of each variable.",
        key=f"{key}_noise",
        **shared,
    )
    chosen: dict[str, Any] = {} if links == "linear" else {"links": links}
    return chosen | ({"measurement_noise": round(noise, 6)} if noise else {})
