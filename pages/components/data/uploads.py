"""The files behind the data, kept so that any guess about them can be corrected.

Files that could not be read wait beside the loaded data, which they replace only once they read.
"""

import io
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any
from uuid import uuid4

import streamlit as st

from pages.components.shared import state
from pwgc_core import Dataset, InputError, prepare
from pwgc_core.checks.data_health import require_usable
from pwgc_core.export.analysis import EXTRAS, SourceFiles
from pwgc_core.export.packing import MemoryFile, is_file
from pwgc_core.inference.lags import largest_order
from pwgc_core.notes import Remedy, coded
from pwgc_core.response.experiment import choose_experiment
from pwgc_core.runtime.cache import cached_property
from pwgc_core.tables import Reading, explain_table
from pwgc_core.tables.guides import find_guide
from pwgc_core.tables.remedies import answers
from pwgc_core.tables.writing import table_and_sheet

_MOST_REBUILT_CELLS = 2_000_000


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
        reading = explain_table(self.sources, **self.options)
        try:
            if reading.data:
                _require_any_use(reading.data)
        except InputError as error:
            reading.data, reading.error = None, error
        return reading

    @property
    def answers(self) -> list[Remedy]:
        """The readings to choose from, if reading stopped at a question."""
        return answers(self.reading.error) if self.reading.error else []

    @property
    def wanted(self) -> set[str]:
        """The keywords that could mend the error."""
        return (
            {name for remedy in self.reading.error.remedies for name in remedy.options} if self.reading.error else set()
        )

    def origin(self, before: dict[str, Any]) -> dict[str, Any]:
        """Where Python finds the same data; nowhere if they were typed in, or came from a saved analysis."""
        guides = {name: value for name, value in self.options.items() if is_file(value)}
        known = {"known": before["known"]} if "known" in before else {}
        if any(isinstance(source, MemoryFile) for source in [*self.sources, *guides.values()]):
            return known
        place = {"sample": before["sample"]} if "sample" in before else {"files": [s.name for s in self.sources]}
        return known | place | {"reading": self.options | {name: file.name for name, file in guides.items()}}


def _require_any_use(data: Dataset) -> None:
    """Data that are too short for Granger tests may still show a response, in some condition."""
    if largest_order(data.lengths):
        require_usable(data)
        return
    *others, last = data.conditions
    for condition in others:
        with suppress(InputError):
            choose_experiment(data, condition, None)
            return
    choose_experiment(data, last, None)


def shown() -> Upload | None:
    """The files that wait, or else those loaded. None for a simulation."""
    work = state.workspace()
    scratch = work.scratch
    if path := scratch.pop("unread", None):  # the file named on the command line
        scratch["waiting"] = Upload(path.name, [path])
    if "upload" not in scratch:
        source = work.source
        scratch["upload"] = Upload(work.name, source.files, source.options, corrects=True) if source else _rebuilt(work)
    return scratch.get("waiting") or scratch.get("upload")


def _rebuilt(work: state.Workspace) -> Upload | None:
    """For a saved analysis that lacks its files, a table of its data, so that their times can still be corrected."""
    if "simulate" in work.origin or sum(values.size for values in work.data.series) > _MOST_REBUILT_CELLS:
        return None
    table, sheet = table_and_sheet(work.data)
    options = {"layout": "rows", "sample_sheet": as_file("sample sheet", sheet), "scale": work.data.scale}
    upload = Upload(work.name, [as_file(work.name, table)], options, corrects=True)
    return upload if (data := upload.reading.data) and data.names == work.data.names else None


def offer(files: list[Any]) -> None:
    """Have new files read. One of them may be the sample sheet of the others, or of the files that wait."""
    scratch = state.workspace().scratch
    waiting = scratch.get("waiting")
    guided = waiting and len(files) == 1 and find_guide([*waiting.sources, *files], **waiting.options)
    if waiting and guided and guided[0] == waiting.sources:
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
    source = SourceFiles(upload.sources, upload.options)
    if not upload.corrects:
        state.load(upload.name, data, state.RECOMMENDED, source=source, origin=upload.origin({}))
    elif work.source is None:  # the rebuilt table lacks the genes' other names
        genes = {name: getattr(data, name) or getattr(work.data, name) for name in ("annotation", "gene_sets")}
        replace_data(replace(data, **genes), origin=upload.origin(work.origin))
    else:
        replace_data(_with_own_design(data), source=source, origin=upload.origin(work.origin))
    loaded = replace(upload, corrects=True)
    vars(loaded)["reading"] = upload.reading
    state.workspace().scratch["upload"] = loaded
    st.rerun()


def replace_data(data: Dataset, **fields: Any) -> None:
    """Go on with corrected data, and with all else of the workspace that still holds."""
    work = state.workspace()
    lasting = {*EXTRAS, "named_only", "forgotten"} - {"pin"}  # a pin is of the data as they were
    if work.source:
        lasting.add("upload")
    kept = {name: getattr(work, name) for name in ("known", "known_name", "settings", "slot", "source", "origin")}
    kept["scratch"] = {name: value for name, value in work.scratch.items() if name in lasting}
    state.load(work.name, data, preparation=_if_it_works(data, work.preparation), **kept | fields)


def _with_own_design(data: Dataset) -> Dataset:
    """A design that was set by hand holds for as long as the files give the same series."""
    work = state.workspace()
    if not coded(work.data.notes, "design_given"):
        return data
    before = work.scratch["upload"].reading.data
    is_same = before and data.labels == work.data.labels and data.factors == before.factors
    return data.with_design(work.data.design) if is_same else data


def as_file(name: str, text: str) -> io.BytesIO:
    """Pasted or edited text as a file."""
    return MemoryFile(name, text.encode(errors="replace"))


def _name(files: list[Any]) -> str:
    return files[0].name + (f" and {len(files) - 1} more" if len(files) > 1 else "")


def _if_it_works(data: Dataset, preparation: dict[str, Any]) -> dict[str, Any]:
    """A correction may rename the series or genes that were chosen."""
    for dropped in ((), ("leave_out",), ("leave_out", "series"), ("leave_out", "series", "genes")):
        keywords = {name: value for name, value in preparation.items() if name not in dropped}
        try:
            prepare(data, **keywords)
        except InputError:
            continue
        return keywords
    return {}
