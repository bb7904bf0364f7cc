"""The files behind the data, kept so that any guess about them can be corrected.

Files that could not be read wait beside the loaded data, which they replace only once they read.
"""

import io
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components import state
from pwgc_core import Dataset, InputError, prepare
from pwgc_core.tables import Reading, explain_table
from pwgc_core.tables.guides import find_guide


@dataclass(frozen=True, eq=False)
class Upload:
    """Tables (paths or binary files) and the keywords for `read_table`. `corrects` the loaded data, or is new."""

    name: str
    sources: list[Any]
    options: dict[str, Any] = field(default_factory=dict)
    corrects: bool = False
    identity: str = field(default_factory=lambda: uuid4().hex, init=False)  # for widgets that must reset with it

    @cached_property
    def reading(self) -> Reading:
        return explain_table(self.sources, **self.options)


def shown() -> Upload | None:
    """The files that wait, or else those loaded. None for a simulation or a saved analysis."""
    scratch = state.workspace().scratch
    if path := scratch.pop("path", None):  # a sample, or the file named on the command line
        upload = Upload(state.workspace().name, [path], corrects=True)
        if upload.reading.data:
            scratch["upload"] = upload
        else:
            scratch["waiting"] = Upload(Path(path).name, [path])
    return scratch.get("waiting") or scratch.get("upload")


def offer(files: list[Any]) -> None:
    """Have new files read. One of them may be the sample sheet of the others, or of the files that wait."""
    scratch = state.workspace().scratch
    waiting = scratch.get("waiting")
    guided = waiting and len(files) == 1 and find_guide([*waiting.sources, *files], **waiting.options)
    if guided and guided[0] == waiting.sources:
        scratch["waiting"] = replace(waiting, options=guided[1])
        return
    upload = Upload(_name(files), files)
    if upload.reading.data is None and (guided := find_guide(files)):
        upload = Upload(_name(guided[0]), *guided)
    scratch["waiting"] = upload


def correct(**options: Any) -> None:
    """Have the files read again with these keywords changed. None leaves the choice to the reader."""
    if upload := shown():
        given = {name: value for name, value in (upload.options | options).items() if value is not None}
        state.workspace().scratch["waiting"] = replace(upload, options=given)


def discard() -> None:
    """Forget the files that wait."""
    state.workspace().scratch.pop("waiting", None)


def take_up() -> None:
    """Load the files that wait, if they read."""
    work, upload = state.workspace(), shown()
    if upload is None or "waiting" not in work.scratch:
        return
    with st.spinner("Reading…"):
        data = upload.reading.data
    if data is None:
        return
    if upload.corrects:
        kept = {"known": work.known, "known_name": work.known_name, "settings": work.settings}
        state.load(work.name, data, preparation=_if_it_works(data, work.preparation), **kept)
    else:
        state.load(upload.name, data)
    loaded = replace(upload, corrects=True)
    vars(loaded)["reading"] = upload.reading
    state.workspace().scratch["upload"] = loaded
    st.rerun()


def as_file(name: str, text: str) -> io.BytesIO:
    """Text as the reader takes it."""
    file = io.BytesIO(text.encode(errors="replace"))
    file.name = name
    return file


def without_flags(text: str) -> str:
    """A message without the command line's flags, for which the page has controls."""
    return re.sub(r" \(--[^)]*\)", "", text)


def _name(files: list[Any]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def _if_it_works(data: Dataset, preparation: dict[str, Any]) -> dict[str, Any]:
    """A correction may rename the series or genes that were chosen."""
    for dropped in ((), ("series",), ("series", "genes")):
        keywords = {name: value for name, value in preparation.items() if name not in dropped}
        try:
            prepare(data, **keywords)
        except InputError:
            continue
        return keywords
    return {}
