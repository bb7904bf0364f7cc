"""The sidebar's list of regulators, pasted or uploaded."""

from dataclasses import replace

import streamlit as st

from pages.components.shared import state
from pages.components.shared.widgets import plain, refuse, sentence
from pwgc_core import Dataset, InputError
from pwgc_core.preparation.groups import keeping_apart
from pwgc_core.tables import NameMatch, parse_names
from pwgc_core.tables.options import Source
from pwgc_core.tables.regulators import describe_match, left_out, read_regulators
from pwgc_core.text import count, listing


def draw_regulators(data: Dataset) -> None:
    """`data` are as prepared. Names are matched against the file, so the list survives a change of preparation."""
    work = state.workspace()
    listed = work.settings.regulators or ()
    if not listed:
        return
    used = len(parse_names(listed, data.names).found)
    st.caption(f"**Testing {count(used, 'regulator')}.** {plain(describe_match(listed, work.data.names, data.names))}")
    with st.container(horizontal=True, gap="small"):
        genes = work.preparation.get("genes") or []
        absent = left_out(listed, work.data.names, data.names)
        missing = [name for name in absent if name not in data.set_aside and name not in genes]
        if missing and (genes or work.preparation.get("top_variable")):
            st.button("Include them", on_click=_include, args=[[*genes, *missing]])
        st.button("Clear list", on_click=_use, args=[NameMatch([], [])])


def draw_regulator_box(data: Dataset) -> None:
    work = state.workspace()
    listed = work.settings.regulators or ()
    # New keys after each change: the box then shows the list in use, and the uploader is empty again.
    version = f"{work.token}_{work.scratch.get('regulator_changes', 0)}"
    text_key, file_key = f"regulator_text_{version}", f"regulator_file_{version}"
    refused, problem = work.scratch.get("regulators_refused", ("", ""))
    place = st.empty()  # above the box, as below it is past the foot of a laptop's screen
    if problem:
        with place:
            refuse(sentence(problem), mild=True, icon=None, occasion=version)
    with st.form("regulators", border=False):
        st.text_area(
            "Test only these as regulators",
            refused or "\n".join(listed),
            placeholder=f"Such as {listing(data.names[:2])}".replace(" and ", ", "),
            help="Known regulators, such as transcription factors. Every gene can still be a target. "
            "With fewer pairs to test, weaker links stand out.",
            key=text_key,
        )
        st.form_submit_button("Use these names", on_click=_pasted, args=[text_key])
    st.file_uploader("Or upload a list", key=file_key, max_upload_size=10, on_change=_uploaded, args=[file_key])


def _pasted(key: str) -> None:
    _use(parse_names(st.session_state[key], state.workspace().data.names), st.session_state[key])


def _uploaded(key: str) -> None:
    if file := st.session_state[key]:
        use_file(file)


def use_file(file: Source) -> None:
    """Take the list from a file, or say in the sidebar why not."""
    try:
        _use(read_regulators(file, state.workspace().data.names))
    except InputError as error:
        _changed(problem=error.note)


def _use(match: NameMatch, text: str = "") -> None:
    work = state.workspace()
    if match.unknown and not match.found:
        like = listing(work.data.names[:3])
        _changed(text, f"{match.summary} The data's names look like {like}. This list is not used.")
    else:
        work.settings = replace(work.settings, regulators=tuple(match.entries) or None)
        work.preparation = keeping_apart(work.preparation, work.settings.regulators)
        _changed()


def _changed(refused: str = "", problem: str = "") -> None:
    scratch = state.workspace().scratch
    scratch["regulators_refused"] = refused, problem
    scratch["regulator_changes"] = scratch.get("regulator_changes", 0) + 1


def _include(genes: list[str]) -> None:
    work = state.workspace()
    work.preparation = work.preparation | {"genes": genes}
