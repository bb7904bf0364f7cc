"""Uploaders that hand over their files once."""

from typing import Any

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core.workspace.parts import file_part


def drop_zone(label: str, key: str, **options: Any) -> Any:
    """What was dropped since the last run. It is drawn empty again, so that the next file does not join these."""
    rounds, dropped = (st.session_state.setdefault(name, {}) for name in ("drop_rounds", "dropped"))
    own = f"{key}_{rounds.setdefault(key, 0)}"

    def take() -> None:
        dropped[key] = st.session_state[own]
        rounds[key] += 1

    st.file_uploader(label, key=own, on_change=take, **options)
    return dropped.pop(key, None)


def drop_list(label: str, kind: str, **options: Any) -> None:
    """For regulators or a network. A file that does not fit the data is refused, and changes nothing."""
    work, above = state.workspace(), st.container()
    if not (file := drop_zone(label, f"{kind}_file", **options)):
        return
    part = work.inputs.add(file_part(kind, file)).all(kind)[-1]
    if part.value is not None:
        work.apply(lambda inputs: inputs.add(part), work.inputs.said(part))
        st.rerun()
    with above:
        refuse(f"**{plain(part.name)} was not used.** {sentence(part.notes[0])}", mild=True, icon=None)
