"""What a visitor has loaded and chosen, and the results that follow from it."""

import os
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar
from uuid import uuid4

import pandas as pd
import streamlit as st

from pages.components.shared.widgets import progress_bar, sentence
from pwgc_core import Dataset, InputError, Result, read_table
from pwgc_core.export.analysis import EXTRAS, Analysis, SourceFiles
from pwgc_core.export.packing import fingerprint
from pwgc_core.export.saved import is_saved_analysis, load_analysis
from pwgc_core.export.store import Slot
from pwgc_core.inference.pairwise.all_pairs import PairTests, choose_tests, run_pair_tests
from pwgc_core.inference.pipeline import decide, prepare_for
from pwgc_core.inference.settings import Settings
from pwgc_core.runtime.cache import BoundedCache
from pwgc_core.runtime.parallel import Progress
from pwgc_core.samples import SAMPLES, Sample

Value = TypeVar("Value")

RECOMMENDED = "bayes"  # the method on which a visitor's own data start

# One budget for all visitors, so that closed tabs hold no memory for long. Keys start with the visitor or the data.
_CACHE = BoundedCache(most_bytes=2 * 2**30, most_entries=400, spared=8)
RUNNING: set[object] = set()  # the pages that any visitor is waiting for


@dataclass
class Workspace:
    """One visitor's analysis. Pages may assign to its fields, and then rerun.

    Attributes:
        name: The file's or sample's name.
        data: As read, before preparation.
        preparation: Keywords for `prepare`.
        known: The known network (source, target and perhaps sign), and `known_name` where it came from.
        origin: Where the data came from, for the Python lines; `export/script.py` gives its forms.
        scratch: Whatever pages keep about this data, such as the chosen gene. New data start with none.
            What `EXTRAS` names is saved and outlasts a reload.
        source: The files behind `data`, and how they were read.
        slot: Where it is kept on disk.
        token: Differs for each load; put it in the key of a widget that must reset with the data.
    """

    name: str
    data: Dataset
    preparation: dict[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    known: pd.DataFrame | None = None
    known_name: str = ""
    origin: dict[str, Any] = field(default_factory=dict)
    scratch: dict[str, Any] = field(default_factory=dict)
    source: SourceFiles | None = None
    slot: Slot = field(default_factory=Slot)
    token: str = field(default_factory=lambda: uuid4().hex)


@contextmanager
def running() -> Iterator[None]:
    """Wrap work that a visitor waits for, so that work done ahead of need gives way to it."""
    RUNNING.add(run := object())
    try:
        yield
    finally:
        RUNNING.remove(run)


def workspace() -> Workspace:
    """This visitor's workspace: at first the file named on the command line, or else the first sample."""
    if "workspace" not in st.session_state:
        load_sample(SAMPLES[0])
        if path := os.environ.get("PWGC_OPEN"):
            _open_named_file(Path(path))
    return st.session_state["workspace"]


def _open_named_file(path: Path) -> None:
    try:
        if is_saved_analysis(path):
            load_saved(path)
        else:
            workspace().scratch["unread"] = path  # so that the Data page can mend a failed reading
            origin = {"files": [path.name]}
            load(path.name, read_table(path), RECOMMENDED, origin=origin, source=SourceFiles([path]))
    except InputError as error:
        st.error(sentence(f"{path.name} was not opened, so a sample is shown. See the Data page. {error}"))


def load_sample(sample: Sample) -> None:
    """Start on a sample, with its true network."""
    load(
        sample.title,
        sample.data(),
        sample.method,
        known=sample.network(),
        known_name="the true network",
        origin={"sample": sample.stem},
        source=SourceFiles([sample.path]),
    )


def load(name: str, data: Dataset, method: str | None = None, **fields: Any) -> None:
    """Start on new data, perhaps with the `method` that suits them; `fields` are those of `Workspace`.

    Other settings stay, except those that describe the old data, and a pair test chosen for another method.
    """
    settings = workspace().settings if "workspace" in st.session_state else Settings()
    if method and method != settings.method:
        settings = replace(settings, method=method, test="auto")
    fields.setdefault("settings", replace(settings, p_max=None, regulators=None, prior=None, adjust="auto"))
    st.session_state["workspace"] = Workspace(name, data, **fields)


def load_saved(source: Any) -> None:
    """Start on a saved analysis, from a path or binary file."""
    start_on(load_analysis(source))


def start_on(saved: Analysis, **fields: Any) -> None:
    """The inverse of `analysis`."""
    load(
        saved.name,
        saved.data,
        preparation=saved.preparation,
        settings=Settings(**saved.settings),
        known=saved.known,
        known_name=saved.known_name,
        origin=saved.origin,
        source=saved.source,
        scratch={"named_only": saved.named_only, "outcome": saved.outcome, **saved.extras},
        **fields,
    )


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
        work.known_name,
        named_only=work.scratch.get("named_only", False),
        origin=work.origin,
        outcome=work.scratch.get("outcome"),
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


def _share(key: Hashable, compute: Callable[[], Value], size: int, progress: Progress) -> Value:
    """Like `remember`, but for all tabs with the very same data: a class on one file, or a tab after its reload."""
    content = remember("fingerprint", lambda: fingerprint(workspace().data), 0)
    return _CACHE.get((content, key), compute, size, lambda: progress(0, "Waiting for the same result in another tab"))


def preparation() -> dict[str, Any]:
    """The keywords of `prepare` in use: the visitor's, and the method's defaults."""
    work = workspace()
    key = "preparation", work.settings.method, repr(work.preparation)  # finding the defaults scans the data
    return dict(remember(key, lambda: work.settings.method_class.preparation(work.data, work.preparation), 0))


def prepared() -> Dataset:
    """The data after preparation."""
    work = workspace()
    size = sum(values.nbytes for values in work.data.series)
    return remember(_prepared_key(), lambda: prepare_for(work.settings.method, work.data, work.preparation), size)


def _prepared_key() -> Hashable:
    """Methods that prepare alike, and say so in the same notes, share the prepared data and the pair tests."""
    work = workspace()
    return "prepared", repr(work.preparation), repr(preparation()), work.settings.method_class.allows_for_course


def result_key() -> Hashable:
    """Changes whenever `result` would; part of the key of anything derived from it."""
    return workspace().token, repr(workspace().preparation), workspace().settings


def result() -> Result:
    """The result for the current data and settings. Only what a change affects is computed again."""
    data, settings = prepared(), workspace().settings
    with progress_bar() as progress:

        def test_pairs() -> PairTests:
            return run_pair_tests(data, settings, progress=progress)

        test, p_max, adjust = choose_tests(data, settings)
        pairs, lowered = len(data.names) ** 2, settings.p_max not in (None, p_max) and settings.p_max
        key = "tests", _prepared_key(), test, p_max, adjust, lowered, settings.regulators
        tests = _share(key, test_pairs, 8 * pairs + 8 * p_max * sum(data.lengths) * len(data.names), progress)
        # A result keeps its tests alive, so it is charged for them too.
        return _share(
            ("result", key, settings), lambda: decide(tests, settings, progress=progress), 13 * pairs, progress
        )


def show_step(source: str, target: str) -> None:
    """Open the Peeling page at the step that decided this pair."""
    workspace().scratch["jump"] = {"source": source, "target": target, "id": uuid4().hex}
    st.switch_page("pages/peeling.py")
