"""The sidebar's prior network, from a file or from the known network."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import refuse, sentence
from pwgc_core import InputError, read_network
from pwgc_core.genes import Names


def draw_prior() -> None:
    work = state.workspace()
    prior = work.settings.prior
    key = f"prior_file_{work.scratch.setdefault('prior_upload', uuid4().hex)}"
    if problem := work.scratch.get("prior_refused"):
        refuse(sentence(problem), mild=True, icon=None, occasion=key)
    st.file_uploader(
        "Prior network: edges known from ChIP, motifs or a database",
        help="One edge a line: the regulator, then its target. The data decide how much it is worth, so a wrong "
        "network does no harm. The result's notes give the weight that it got.",
        key=key,
        on_change=_uploaded,
        args=[key],
    )
    if prior:
        st.caption(" ".join(map(sentence, work.scratch.get("prior_notes", ()))))
        st.button("Remove the prior", on_click=_use, args=[None])
    elif work.known is not None:
        words = "Scores against that same network are then partly circular."
        st.button("Use the known network", help=words, on_click=_use, args=[work.known])


def _uploaded(key: str) -> None:
    work = state.workspace()
    if file := st.session_state[key]:
        try:
            _use(read_network(file, Names(work.data.names, work.data.annotation)))
        except InputError as error:
            work.scratch["prior_refused"] = error.note
        del work.scratch["prior_upload"]  # a new key empties the uploader


def _use(network: Any) -> None:
    work = state.workspace()
    work.settings = replace(work.settings, prior=network)
    work.scratch.update(prior_refused=None, prior_notes=[] if network is None else network.attrs.get("notes", []))
