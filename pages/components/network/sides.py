"""The choice of a comparison's two sides: conditions of the data, or the data and a second file."""

from dataclasses import replace
from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, tied
from pwgc_core import Dataset, InputError
from pwgc_core.conditions.names import differing_parts
from pwgc_core.conditions.sides import offered_sides
from pwgc_core.export.analysis import ChosenSides, file_stem
from pwgc_core.preparation.timing import chosen_series
from pwgc_core.tables import explain_table
from pwgc_core.tables.kinds import kinds_of
from pwgc_core.tables.remedies import SHEET, answers

_FILE, _ALL = "Another file…", "These data"
_PLACES = "First side", "Second side"
_LONGEST_NAME, _LONGEST_FILE_NAME = 40, 16
# The second file's genes must be named as the first one's are.
_NAMING = "annotation", "id_column", "symbol_column", "duplicates"
_COMPANIONS = "sample_sheet", "pseudotime", "annotation"

# By name, the labels of each side on offer; None for all the data, or for the second file.
Offered = dict[str, list[str] | None]


def offer_comparison() -> None:
    """A way from the Data page to the tab."""
    if st.button("Compare conditions", type="tertiary", icon=":material/compare_arrows:"):
        state.workspace().scratch.update(network_tab="Compare", compare_with="condition")
        st.switch_page("pages/network.py")


def choose_sides() -> bool:
    """Whether two sides are chosen. The workspace then holds them."""
    work = state.workspace()
    sides, in_use = work.scratch.get("sides"), chosen_series(work.data, work.preparation)
    offered: Offered = {**offered_sides(in_use), _ALL: None}
    last = work.scratch.get("first_side")
    held: list[str | None] = [last if last in offered else next(iter(offered)), None]
    if sides:
        held = [_offer_held(offered, sides, place, in_use.labels) for place in (0, 1)]
    else:
        st.markdown(
            "Which links differ between two conditions? Two networks differ by chance alone, so each link's "
            "difference is tested, on one set of genes."
        )
    first, second = _select(offered, held, sides) if len(offered) > 1 else (_ALL, _FILE)
    if first is None:
        return False
    name = first if first != _ALL else _side_name(work.name)
    if second == _FILE:
        _ask_for_file(name, offered[first])
    elif second is None and sides:
        work.scratch["first_side"] = first
        _hold(None, None)
    elif second and [first, second] != held:
        file = work.scratch.get("second_data") if offered[second] is None else None
        _hold(ChosenSides(_names(name, second, _LONGEST_NAME), offered[first], offered[second]), file)
    return second in offered


def _offer_held(offered: Offered, sides: ChosenSides, place: int, in_use: list[str]) -> str:
    """The name on offer of a side that the workspace holds. A file, or a choice of series, is added first."""
    labels, name = (sides.first, sides.second)[place], sides.names[place]
    if labels is None and place == 0:
        return _ALL
    left = labels and [label for label in in_use if label in labels]
    if same := [each for each in offered if left and offered[each] == left]:
        return same[0]
    offered[name := name + " (as chosen)" * (name in offered)] = labels
    return name


def _select(offered: Offered, held: list[str | None], sides: ChosenSides | None) -> tuple[str | None, str | None]:
    work = state.workspace()
    version = work.token, work.scratch.get("second_token"), sides, held  # so that the boxes follow the workspace

    def box(place: int, options: list[str]) -> str | None:
        key = f"side_{place}_{version}"
        st.session_state.setdefault(key, held[place])
        return st.selectbox(
            _PLACES[place],
            options,
            index=None,
            format_func=lambda name: f"{name} ({len(labels)} series)" if (labels := offered.get(name)) else name,
            key=key,
            placeholder="Choose a side",
            label_visibility="collapsed",
            width=260,
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        first = box(0, [name for name, labels in offered.items() if labels or name == _ALL])
        st.markdown("against", width="content")
        taken = set(offered[first] or work.data.labels) if first else set()
        apart = [name for name, labels in offered.items() if name != _ALL and not taken & set(labels or ())]
        second = box(1, [*apart, _FILE])
        if sides:
            _draw_names(sides)
    return first, second


def _draw_names(sides: ChosenSides) -> None:
    with st.popover("Rename", type="tertiary", icon=":material/edit:"):
        for place, label in enumerate(_PLACES):
            memory = tied(f"side_name_{place}", sides.names[place], partial(_rename, place))
            st.text_input(label, max_chars=_LONGEST_NAME, **memory)


def _rename(place: int, typed: str) -> None:
    scratch, name = state.workspace().scratch, typed.strip()
    names = list(scratch["sides"].names)
    if name and name not in names:
        names[place] = name
        scratch["sides"] = replace(scratch["sides"], names=names)


def _ask_for_file(name: str, labels: list[str] | None) -> None:
    work = state.workspace()
    files = st.file_uploader(
        f"Drop in the table to compare with {plain(name)}, and its sample sheet if it needs one",
        accept_multiple_files=True,
        key=f"second_file_{work.token}_{work.scratch.get('second_token')}",
    )
    if files and (read := _read(files)):
        _hold(ChosenSides(_names(name, read[1], _LONGEST_FILE_NAME), labels), read[0])


def _read(files: list[Any]) -> tuple[Dataset, str] | None:
    """The second side and its name. If its reading is not plain, the first file's corrections are tried."""
    work = state.workspace()
    options = work.source.options if work.source else {}
    answered = st.session_state.setdefault(f"second_answers_{[file.file_id for file in files]}", {})
    with st.spinner("Reading…"):
        kinds = list(zip(files, kinds_of(files, work.data.names), strict=True))
        tables = [file for file, kind in kinds if kind == "table"] or files
        keywords = {name: value for name, value in options.items() if name in _NAMING}
        keywords |= {kind: file for file, kind in kinds if kind in _COMPANIONS and file not in tables} | answered
        reading = explain_table(tables, **keywords)
        data = reading.data or (explain_table(tables, **options | keywords).data if options else None)
    if data is None and reading.error:
        _ask_about(tables[0].name, reading.error, answered)
        return None
    return data or reading.dataset(), _side_name(tables[0].name)


def _ask_about(file: str, error: InputError, answered: dict[str, Any]) -> None:
    """Offer the answers to a question. Other remedies name controls that only the first file has, and are left out."""
    if not (choices := answers(error)):
        advice = " If its times are the trouble, drop a sample sheet in beside it." * (SHEET in error.remedies)
        raise InputError(f"{file} was not read. {error.note.text}{advice}", code=error.code)
    st.info(plain(f"{file}: {error.note.text}"), icon=":material/help:")
    with st.container(horizontal=True):
        for number, answer in enumerate(choices):
            roles = answered.get("roles", {}) | answer.options.get("roles", {})
            keywords = {**answer.options, **({"roles": roles} if roles else {})}
            st.button(plain(answer.advice), key=f"second_answer_{number}", on_click=answered.update, kwargs=keywords)


def _side_name(file: str) -> str:
    return file_stem(file).replace("_", " ")


def _names(first: str, second: str, most: int) -> list[str]:
    return list(differing_parts(first, second if second != first else f"{second} 2", most))


def _hold(sides: ChosenSides | None, second_data: Dataset | None) -> None:
    scratch = state.workspace().scratch
    scratch.update(sides=sides, second_data=second_data, second_token=uuid4().hex)
    if sides is None:
        del scratch["sides"], scratch["second_data"]
    st.rerun()
