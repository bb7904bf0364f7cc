"""The choice of a comparison's two sides: conditions of the data, or the data and a second file."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain
from pwgc_core import Dataset, InputError
from pwgc_core.conditions.sides import offered_sides
from pwgc_core.export.analysis import ChosenSides, file_stem
from pwgc_core.preparation.timing import chosen_series
from pwgc_core.tables import explain_table
from pwgc_core.tables.guides import find_guide

CONDITIONS_TAB = "Compare conditions"
_FILE, _ALL = "Another file…", "These data"
# The second file's genes must be named as the first one's are.
_NAMING = "annotation", "id_column", "symbol_column", "duplicates"


def offer_comparison() -> None:
    """A way from the Data page to the tab."""
    if st.button(CONDITIONS_TAB, type="tertiary", icon=":material/compare_arrows:"):
        state.workspace().scratch["network_tab"] = CONDITIONS_TAB
        st.switch_page("pages/network.py")


def choose_sides() -> bool:
    """Whether the workspace holds two sides. Until it does, ask for them."""
    scratch = state.workspace().scratch
    if (sides := scratch.get("sides")) is None:
        _ask()
        return False
    with st.container(horizontal=True, vertical_alignment="center"):
        for place, label in enumerate(("First side", "Second side")):
            key = f"side_name_{place}"
            st.session_state[key] = sides.names[place]
            st.text_input(
                label,
                key=key,
                width=190,
                max_chars=40,
                label_visibility="collapsed",
                on_change=_rename,
                args=(place,),
                icon=":material/edit:",
            )
            if place == 0:
                st.markdown("against", width="content")
        st.button("Choose other sides", on_click=_forget)
    return True


def _rename(place: int) -> None:
    scratch, name = state.workspace().scratch, st.session_state[f"side_name_{place}"].strip()
    names = list(scratch["sides"].names)
    if name and name not in names:
        names[place] = name
        scratch["sides"] = replace(scratch["sides"], names=names)


def _forget() -> None:
    for name in ("sides", "second_data"):
        state.workspace().scratch.pop(name, None)


def _ask() -> None:
    work = state.workspace()
    offered = offered_sides(chosen_series(work.data, work.preparation))
    st.markdown(
        "Which links differ between two conditions? Two networks differ by chance alone, so each link's difference "
        "is tested, on one set of genes."
    )
    first, second = _ALL, _FILE
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if offered:

            def words(name: str) -> str:
                return f"{name} ({len(offered[name])} series)" if name in offered else name

            first = st.selectbox("First side", [*offered, _ALL], format_func=words, width=250)
            apart = [name for name in offered if first in offered and not set(offered[name]) & set(offered[first])]
            second = st.selectbox("Second side", [*apart, _FILE], format_func=words, width=250)
        if second != _FILE and st.button("Compare", type="primary", icon=":material/compare_arrows:"):
            _start(ChosenSides([first, second], offered[first], offered[second]), None)
    if second == _FILE:
        name = first if first in offered else _side_name(work.name)
        files = st.file_uploader(
            f"Drop in the table to compare with {plain(name)}, and its sample sheet if it needs one",
            accept_multiple_files=True,
            key=f"second_file_{work.token}_{work.scratch.get('second_token')}",
        )
        if files:
            data, other = _read(files)
            _start(ChosenSides([name, other if other != name else f"{other} 2"], offered.get(first)), data)


def _read(files: list[Any]) -> tuple[Dataset, str]:
    """The second side and its name. If its reading is not plain, the first file's corrections are tried."""
    source = state.workspace().source
    options = source.options if source else {}
    naming = {name: value for name, value in options.items() if name in _NAMING}
    with st.spinner("Reading…"):
        tables, keywords = find_guide(files, **naming) or (files, naming)
        reading = explain_table(tables, **keywords)
        data = reading.data or (explain_table(tables, **options | keywords).data if options else None)
    if data is None and reading.error:  # its remedies name controls that only the first file has
        advice = "Load it on the Data page to see what it needs."
        raise InputError(f"{files[0].name} was not read. {reading.error.note.text} {advice}", code=reading.error.code)
    return data or reading.dataset(), _side_name(getattr(tables[0], "name", "second"))


def _side_name(file: str) -> str:
    return file_stem(file).replace("_", " ")[:40]


def _start(sides: ChosenSides, second_data: Dataset | None) -> None:
    state.workspace().scratch.update(sides=sides, second_data=second_data, second_token=uuid4().hex)
    st.rerun()
