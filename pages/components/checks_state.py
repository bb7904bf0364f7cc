"""The long checks of one visitor. They run in a thread of their own, so that a change of page does not stop them."""

import logging
import threading
import time
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pages.components import state
from pwgc_core import InputError

_RESULTS_REMEMBERED = 6

# A check, waiting only for `progress=`.
Step = Callable[..., Any]


class _Stopped(Exception):
    pass


@dataclass
class Checks:
    """The long checks of one result: each one's outcome or problem by name, and how far a run has come."""

    outcomes: dict[str, Any] = field(default_factory=dict)
    problems: dict[str, str] = field(default_factory=dict)
    running: bool = False
    stopping: bool = False
    share: float = 0.0
    doing: str = ""
    started: float = 0.0


def _by_result() -> dict[Hashable, Checks]:
    return state.workspace().scratch.setdefault("checks", {})


def current() -> Checks:
    """The checks of the current data and settings. Those of any others are never shown."""
    return _by_result().get(state.result_key(), Checks())


def ran_before() -> bool:
    """Whether these data were checked with other settings."""
    return any(checks is not current() for checks in _by_result().values())


def stability_if_run() -> pd.DataFrame | None:
    """Source, target and stability (0 to 1) of each edge, if this visitor has measured it for the current result."""
    stability = current().outcomes.get("stability")
    return None if stability is None else stability.edges[["source", "target", "stability"]]


def start(steps: dict[str, tuple[Step, float]]) -> None:
    """Run the named `steps`, each given with its expected cost, for the current result."""
    if current().running:
        return
    remembered, work = _by_result(), state.workspace()
    checks = Checks(running=True, doing="Starting", started=time.monotonic())
    remembered.pop(state.result_key(), None)
    remembered[state.result_key()] = checks
    for key in list(remembered)[:-_RESULTS_REMEMBERED]:
        del remembered[key]
    # A weak reference, so that new data or a closed session ends the work.
    alive, chosen = weakref.ref(work), (repr(work.preparation), work.settings)

    def wanted() -> bool:
        now = alive()
        return now is not None and (repr(now.preparation), now.settings) == chosen and not checks.stopping

    threading.Thread(target=_work, args=(checks, steps, wanted), name="pwgc-checks", daemon=True).start()


def _work(checks: Checks, steps: dict[str, tuple[Step, float]], wanted: Callable[[], bool]) -> None:
    total, done, cost = sum(cost for _, cost in steps.values()), 0.0, 0.0

    def report(share: float, doing: str) -> None:
        if not wanted():
            raise _Stopped
        checks.share, checks.doing = (done + share * cost) / total, doing

    for name, (step, cost) in steps.items():
        try:
            checks.outcomes[name] = step(progress=report)
        except _Stopped:
            break
        except InputError as error:
            checks.problems[name] = str(error)
        except MemoryError:
            checks.problems[name] = "This machine ran out of memory. Keep fewer variables on the Data page."
        except Exception:
            logging.getLogger("pwgc").exception("Unexpected error in a check")
            checks.problems[name] = "Something went wrong in pwgc itself. The details are in the app's terminal."
        done += cost
    checks.running = False
