"""The list of all that was given: what each file was taken for, and a way to remove or replace each part."""

import io

import streamlit as st

from pages.components.data import changes
from pages.components.data.corrections import draw_naming
from pages.components.shared.drop_zone import drop_zone
from pages.components.shared.widgets import plain, sentence, tied
from pwgc_core.export.analysis import Part
from pwgc_core.text import count, listing
from pwgc_core.workspace.inputs import Inputs
from pwgc_core.workspace.parts import FILE_KINDS, GUIDES, KINDS, file_part

_MOST_TABLES = 6  # of a file for each sample, the rest are only counted
_USES = {"known": "to score the result against", "prior": "for the Response page and the method Recommended"}
_WORDS = {"top_variable": "most variable", "leave_out": "left out", "time_from": "time in", "missing": "gaps"}


def draw_parts(inputs: Inputs) -> None:
    tables = inputs.all("table")
    parts = [part for part in inputs.parts if part not in tables[_MOST_TABLES:]]
    dropped = [part for part in parts if isinstance(part.file, io.BytesIO)]
    kinds = list(dict.fromkeys(KINDS[part.kind] for part in parts))
    is_no_table = not (inputs.data or inputs.reading.samples)
    is_open = is_no_table or len(dropped) > 1 or any(part.kind != "table" for part in dropped)
    unused = sum(bool(inputs.why_unused(part)) for part in parts)
    title = f"Files and choices :gray[· {listing(kinds, 8)}]" + (f" :orange[· {unused} not used]" if unused else "")
    with st.expander(title, expanded=is_open, key=f"parts_{is_open}_{len(dropped)}", icon=":material/inventory_2:"):
        with st.container(gap="xxsmall", width=1000):
            for number, part in enumerate(parts):
                _row(inputs, part, f"part_{number}_{id(part)}", part in dropped)
        if tables[_MOST_TABLES:]:
            st.caption(f"And {count(len(tables) - _MOST_TABLES, 'more table')}.")
        if inputs.data and (annotation := inputs.last("annotation")):
            draw_naming(inputs, annotation)


def _row(inputs: Inputs, part: Part, key: str, is_dropped: bool) -> None:
    name, unused = part.name or KINDS[part.kind].capitalize(), inputs.why_unused(part)
    about = f":orange[Not used.] {sentence(unused)}" if unused else plain(_about(part))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.markdown(f"**{plain(name)}**" + (f" :small[· {about}]" if about else ""), width="stretch")
        if is_dropped:
            _kind(inputs, part, key)
        if part.kind in FILE_KINDS:
            with st.popover("Replace", key=f"{key}_box", on_change="rerun") as box:
                # Unseen, its uploader would be taken for the page's own.
                if box.open and (file := drop_zone(f"In place of {plain(name)}; all else stays", f"{key}_file")):
                    new = file_part(part.kind, file)
                    changes.edit(lambda now: now.swap(part, new), f"Replaced {name} with {new.name}.")
                    st.rerun()
        st.button(
            "Remove",
            key=f"{key}_remove",
            disabled=inputs.all("table") == [part],
            on_click=changes.edit,
            args=[lambda now: now.remove(part), f"Removed {part.name or 'the ' + KINDS[part.kind]}."],
        )


def _kind(inputs: Inputs, part: Part, key: str) -> None:
    words = FILE_KINDS | ({} if part.kind == "table" else {"table": "a further table"})
    if inputs.all("table") != [part]:
        words["new"] = "new data of its own"
    st.selectbox(
        f"{plain(part.name)} is taken for",
        words,
        format_func=words.__getitem__,
        label_visibility="collapsed",
        width=190,
        **tied(key, part.kind, lambda kind: changes.request(lambda work: work.retake(part, kind))),
    )


def _about(part: Part) -> str:
    if part.kind in ("known", "prior") and part.value is not None:
        return f"{count(len(part.value), 'edge')}, {_USES[part.kind]}"
    if part.kind == "regulators" and part.value:
        return " ".join(part.notes) or listing(part.value, 4)
    if part.kind in GUIDES:  # its options are the answers to questions, which the notes above put in words
        return ""
    options = {_WORDS.get(name, name.replace("_", " ")): value for name, value in part.options.items() if value != []}
    return ", ".join(name + _value(value) for name, value in options.items())


def _value(value: object) -> str:
    return "" if value is True else f" ({len(value):,})" if isinstance(value, list | dict) else f": {value}"
