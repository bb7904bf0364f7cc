"""What a visitor has loaded and chosen, and the results that follow from it."""

import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4
from weakref import WeakKeyDictionary

import streamlit as st

from pages.components.shared.widgets import plain, progress_bar, sentence
from pages.start.access import is_owner
from pwgc_core import Dataset, InputError, Result
from pwgc_core.export.analysis import EXTRAS, Analysis, SourceFiles
from pwgc_core.export.outcome import Outcome, outdated
from pwgc_core.export.packing import fingerprint
from pwgc_core.export.question import sample_extras
from pwgc_core.export.saved import is_saved_analysis, load_analysis
from pwgc_core.inference.pairwise.all_pairs import choose_tests, run_pair_tests
from pwgc_core.inference.pipeline import decide, prepare_for
from pwgc_core.inference.settings import Settings
from pwgc_core.notes import coded
from pwgc_core.runtime.cache import BoundedCache
from pwgc_core.samples import SAMPLES, Sample
from pwgc_core.workspace.editing import Workspace as Workspace
from pwgc_core.workspace.editing import settings_for_new_data
from pwgc_core.workspace.parts import file_part

Value = TypeVar("Value")

# One budget for all visitors, so that closed tabs hold no memory for long. Keys start with the visitor or the data.
_CACHE = BoundedCache(most_bytes=2 * 2**30, most_entries=400, spared=8)
_FINGERPRINTS: WeakKeyDictionary[Dataset, str] = WeakKeyDictionary()
RUNNING: set[object] = set()  # the pages that any visitor is waiting for


@contextmanager
def running() -> Iterator[None]:
    """Wrap work that a visitor waits for, so that prefetching gives way to it."""
    RUNNING.add(run := object())
    try:
        yield
    finally:
        RUNNING.remove(run)


def workspace() -> Workspace:
    """This visitor's workspace: at first the file named on the command line, or else the first sample."""
    if "workspace" not in st.session_state:
        load_sample(SAMPLES[0])
        if (path := os.environ.get("PWGC_OPEN")) and is_owner():
            _open_named_file(Path(path))
            st.session_state["workspace"].done.clear()
    return st.session_state["workspace"]


def _open_named_file(path: Path) -> None:
    try:
        if is_saved_analysis(path):
            load_saved(path)
        else:
            work = st.session_state["workspace"] = workspace().take([file_part("table", path)])
            if work.waiting:
                work.waiting.reading.dataset()  # raises the reason
    except InputError as error:
        st.error(f"{plain(path.name)} was not opened, so a sample is shown. See the Data page. {sentence(error)}")


def load_sample(sample: Sample) -> None:
    """Start on a sample, with its true network."""
    load(
        sample.title,
        sample.data(),
        sample.method,
        known=sample.network(),
        known_name="the true network",
        origin={"sample": sample.stem},
        source=SourceFiles([sample.path], sample.reading),
        extras=sample_extras(sample),
    )


def load(name: str, data: Dataset, method: str | None = None, **fields: Any) -> None:
    """Start on new data, perhaps with the `method` that suits them; `fields` are those of `Workspace`."""
    old = st.session_state.get("workspace")
    fields.setdefault("settings", vars(settings_for_new_data(old.settings if old else Settings(), method)))
    new = Workspace(name, data, **fields)
    st.session_state["workspace"] = old.make_way_for(new) if old else new


def load_saved(source: Any) -> None:
    """Start on a saved analysis, from a path or binary file."""
    load(**vars(load_analysis(source)))


def analysis() -> Analysis:
    """A copy of all that is saved of the workspace, which later clicks leave as it is."""
    work = workspace()
    extras = {name: _without_blanks(work.scratch.get(name)) for name in EXTRAS}
    return Analysis(
        work.name,
        work.data,
        dict(work.preparation),
        dict(vars(work.settings)),
        work.known,
        work.inputs.network("known").name,
        named_only=work.scratch.get("named_only", False),
        origin=work.origin,
        outcome=_saved() or work.scratch.get("latest"),
        source=work.source,
        extras={name: value for name, value in extras.items() if value is not None},
    )


def _without_blanks(value: Any) -> Any:
    """Pages start their options as empty containers, and a mere visit is no change to keep."""
    if not isinstance(value, dict):
        return value
    return {key: item for key, item in value.items() if not isinstance(item, list) or item} or None


def remember(key: Hashable, compute: Callable[[], Value], size: int = 2**20) -> Value:
    """Cache a value for this visitor and this data. `size` estimates its bytes."""
    return _CACHE.get((workspace().token, key), compute, size)


def size_of(data: Dataset) -> int:
    return sum(values.nbytes for values in data.series)


def preparation(chosen: dict[str, Any] | None = None) -> dict[str, Any]:
    """The keywords of `prepare` in use: the visitor's, or else those `chosen`, and the method's defaults."""
    work = workspace()
    chosen = work.preparation if chosen is None else chosen
    key = "preparation", work.settings.method, repr(chosen)  # finding the defaults scans the data
    return dict(remember(key, lambda: work.settings.method_class.preparation(work.data, chosen), 0))


def prepared(chosen: dict[str, Any] | None = None) -> Dataset:
    """The data after the visitor's preparation, or after one that is `chosen` to be tried."""
    work, saved = workspace(), _saved()
    if chosen is None and saved is not None and saved.whole is not None:
        return saved.whole.data
    chosen = work.preparation if chosen is None else chosen
    key = "prepared", repr(chosen), repr(preparation(chosen)), work.settings.method_class.allows_for_course
    return remember(key, lambda: prepare_for(work.settings.method, work.data, chosen), size_of(work.data))


def _saved() -> Outcome | None:
    """What the analysis was opened with, for as long as that is what the pages show."""
    return None if workspace().scratch.get("recomputed") else _choices().current_outcome


def _choices() -> Analysis:
    work = workspace()
    return Analysis(work.name, work.data, work.preparation, vars(work.settings), outcome=work.scratch.get("outcome"))


def recompute() -> None:
    """Show today's result from now on, in place of the saved one."""
    workspace().scratch.update(recomputed=True, opened=None)


def result_key() -> Hashable:
    """Changes whenever `result` would; part of the key of anything derived from it."""
    return workspace().token, repr(workspace().preparation), workspace().settings, _saved() is None


def result() -> Result:
    """The result as it was saved; or, once a choice has changed, that of the current data and settings."""
    work, choices = workspace(), _choices()
    if (saved := _saved()) is not None:
        if work.scratch.get("opened") is None:
            work.scratch["opened"] = saved.as_saved(choices.prepared, _infer)
        if saved.whole is not None or outdated(work.scratch["opened"]):
            return work.scratch["opened"]
    recompute()
    found = _infer(prepared(), work.settings)
    work.scratch["latest"] = remember(("outcome", result_key()), lambda: choices.outcome_of(found))
    if (then := choices.current_outcome) is not None:
        found = remember(("drift", result_key()), partial(then.noting_drift, found), 0)
        work.scratch["edges_changed"] = next(iter(coded(found.notes, "edges_changed")), None)
    return found


def _infer(data: Dataset, settings: Settings) -> Result:
    """Only what a change affects is computed again, and only once for all tabs with the very same prepared data."""
    if (content := _FINGERPRINTS.get(data)) is None:
        content = _FINGERPRINTS[data] = fingerprint(data)
    test, p_max, adjust = choose_tests(data, settings)
    pairs, lowered = len(data.names) ** 2, settings.p_max not in (None, p_max) and settings.p_max
    key = content, test, p_max, adjust, lowered, settings.regulators, settings.method_class.ranks_itself
    with progress_bar() as progress:
        waiting = partial(progress, 0, "Waiting for the same result in another tab")
        size = 8 * pairs + 8 * p_max * sum(data.lengths) * len(data.names)
        tests = _CACHE.get(("tests", key), lambda: run_pair_tests(data, settings, progress=progress), size, waiting)
        # A result keeps its tests alive, so it is charged for them too.
        return _CACHE.get((key, settings), lambda: decide(tests, settings, progress=progress), 13 * pairs, waiting)


def show_step(source: str, target: str) -> None:
    """Open the Peeling page at the step that decided this pair."""
    workspace().scratch["jump"] = {"source": source, "target": target, "id": uuid4().hex}
    st.switch_page("pages/peeling.py")
