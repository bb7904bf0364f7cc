"""The long checks. They run in a thread of their own, so that neither a change of page nor a reload stops them."""

import weakref
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.shared import state
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.reruns.plan import Step, run_steps
from pwgc_core.export.kept_checks import KeptChecks, content_key, kept_report
from pwgc_core.runtime.background import Background, Status
from pwgc_core.runtime.cache import BoundedCache

# Both are by `content_key`, and a visitor reads only those that their own analysis names. A run goes on only while some
# tab holds it. A thread cannot reach the workspace, so what it has finished waits here until a page is drawn.
_RUNS: weakref.WeakValueDictionary[str, Background] = weakref.WeakValueDictionary()
_FINISHED = BoundedCache(most_bytes=0, most_entries=20)


def current() -> Background:
    """The run for the current data and settings, or an idle one."""
    key, run = st.session_state.get("checks_run", (None, None))
    return run if key == state.result_key() else Background()


def report() -> CheckReport:
    """The checks of the current result. Any long one that has just finished is kept with the analysis from now on."""
    result, scratch = state.result(), state.workspace().scratch
    found = kept_report(result, scratch)
    if "checks" not in scratch or (key := content_key(result)) not in scratch["checks"].by_result:
        return found
    if run := _RUNS.get(key):
        st.session_state["checks_run"] = state.result_key(), run
    if (finished := dict[str, Any](_FINISHED.get(key, dict))).keys() - found.finished.keys():
        scratch["checks"] = scratch["checks"].holding(key, finished | found.finished)
    return kept_report(result, scratch)


def stability_if_run() -> pd.DataFrame | None:
    """Source, target and stability (0 to 1) of each edge, if that was measured for the current result."""
    stability = report().stability
    return None if stability is None else stability.edges


def start(steps: dict[str, Step]) -> None:
    """Run those of `steps` that have not finished yet, for the current result."""
    found, scratch = report(), state.workspace().scratch
    key = content_key(found.result)
    scratch["checks"] = scratch.get("checks", KeptChecks()).holding(key, found.finished)
    run = _RUNS.setdefault(key, Background())
    if run.stopped or not run.running:
        finished: dict[str, Any] = _FINISHED.get(key, dict)
        waiting = {name: step for name, step in steps.items() if name not in finished | found.finished}
        run.launch(partial(_work, waiting, finished))
    st.session_state["checks_run"] = state.result_key(), run


def stop_if_outdated() -> None:
    """Let go of a run whose data or settings have changed. If they come back, it can go on from its last check."""
    if st.session_state["checks_run"][0] != state.result_key():
        del st.session_state["checks_run"]


def _work(steps: dict[str, Step], finished: dict[str, Any], status: Status) -> None:
    for name, outcome in run_steps(steps, status.progress):
        finished[name] = outcome
