"""The long checks of one visitor. They run in a thread of their own, so that a change of page does not stop them."""

import logging
import threading
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from pages.components.shared import state
from pwgc_core import InputError
from pwgc_core.checks.assumptions.diagnosis import diagnose
from pwgc_core.checks.quick import Notice, notice
from pwgc_core.checks.report import CheckReport
from pwgc_core.checks.reruns.plan import Step, run_steps
from pwgc_core.runtime.memory import OUT_OF_MEMORY

_RESULTS_REMEMBERED = 6


class _Stopped(Exception):
    pass


@dataclass
class Run:
    """The long checks of one result: each one's outcome by name, and how far the work has come."""

    key: Hashable = None
    outcomes: dict[str, Any] = field(default_factory=dict)
    problem: str = ""
    running: bool = False
    stopped: bool = False
    share: float = 0.0
    doing: str = "Starting"


def _by_result() -> dict[Hashable, Run]:
    return state.workspace().scratch.setdefault("checks", {})


def current() -> Run:
    """The checks of the current data and settings. Those of any others are never shown."""
    return _by_result().get(state.result_key(), Run())


def report() -> CheckReport:
    """The current result's assumptions, with whichever long checks have finished."""
    result = state.result()
    size = 3 * sum(values.nbytes for values in result.data.series)
    diagnosis = state.remember(("diagnosis", state.result_key()), lambda: diagnose(result), size)
    return CheckReport(result, diagnosis, **dict(current().outcomes))


def notice_later() -> Callable[[], Notice]:
    """What gives the current result's verdict in few words. It can be called outside the session, as by a download."""
    outcomes = current().outcomes
    return partial(notice, state.result(), outcomes.get("control"), outcomes.get("stability"))


def stability_if_run() -> pd.DataFrame | None:
    """Source, target and stability (0 to 1) of each edge, if this visitor has measured it for the current result."""
    stability = current().outcomes.get("stability")
    return None if stability is None else stability.edges


def start(steps: dict[str, Step]) -> None:
    """Run those of `steps` that have not finished yet, for the current result."""
    before, remembered = current(), _by_result()
    if before.running and not before.stopped:
        return
    run = st.session_state["checks_run"] = Run(state.result_key(), dict(before.outcomes), running=True)
    remembered.pop(run.key, None)
    remembered[run.key] = run
    for key in list(remembered)[:-_RESULTS_REMEMBERED]:
        del remembered[key]
    waiting = {name: step for name, step in steps.items() if name not in run.outcomes}
    # A weak reference, so that a closed session ends the work.
    visitor = weakref.ref(state.workspace())
    threading.Thread(target=_work, args=(run, waiting, visitor), name="pwgc-checks", daemon=True).start()


def stop_if_outdated() -> None:
    """End a run whose data or settings have changed. If they come back, it can go on from its last check."""
    run = st.session_state.get("checks_run")
    if run and run.running and not run.stopped and run.key != state.result_key():
        run.stopped = True
        if run.key in _by_result():
            _by_result()[run.key] = replace(run, running=False, stopped=False)


def _work(run: Run, steps: dict[str, Step], visitor: Callable[[], object]) -> None:
    def progress(share: float, doing: str) -> None:
        if run.stopped or visitor() is None:
            raise _Stopped
        run.share, run.doing = share, doing

    try:
        for name, outcome in run_steps(steps, progress):
            run.outcomes[name] = outcome
    except _Stopped:
        pass
    except InputError as error:
        run.problem = error.note
    except MemoryError:
        run.problem = OUT_OF_MEMORY
    except Exception:
        logging.getLogger("pwgc").exception("Unexpected error in a check")
        run.problem = "Something went wrong in pwgc itself. The details are in the terminal that started the app."
    run.running = False
