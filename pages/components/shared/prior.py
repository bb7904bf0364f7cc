"""The sidebar's prior network, from a file or from the known network."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.drop_zone import drop_list
from pages.components.shared.widgets import sentence


def draw_prior() -> None:
    work = state.workspace()
    drop_list(
        "Prior network: edges known from ChIP, motifs or a database",
        "prior",
        help="One edge a line: the regulator, then its target. The data decide how much it is worth, so a wrong "
        "network does no harm. The result's notes give the weight that it got.",
    )
    if work.settings.prior:
        st.caption(" ".join(map(sentence, work.inputs.network("prior").notes)))
        st.button("Remove the prior", on_click=_use, args=[None])
    elif work.known is not None:
        words = "Scores against that same network are then partly circular."
        st.button("Use the known network", help=words, on_click=_use, args=[work.known])


def _use(network: Any) -> None:
    state.workspace().settings = replace(state.workspace().settings, prior=network)
