"""Work in a thread of its own, which a page can watch and stop."""

import logging
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from threading import Event, Thread

from pwgc_core.errors import InputError
from pwgc_core.runtime.memory import reporting_memory


class Stopped(Exception):
    """Raised inside the work, to end it."""


@dataclass
class Status:
    """How far the work has come, or the `problem` that ended it."""

    stop: Event = field(default_factory=Event)
    share: float = 0.0
    doing: str = "Starting"
    problem: str = ""

    def progress(self, share: float, doing: str) -> None:
        """The work's `Progress`, by which it also learns that it should stop."""
        if self.stop.is_set():
            raise Stopped
        self.share, self.doing = share, doing


class Background:
    """The work stops when this is dropped, as after a visitor leaves. So the work itself must not hold it."""

    def __init__(self) -> None:
        self.status, self._thread = Status(), Thread()

    def launch(self, work: Callable[[Status], None]) -> None:
        """Start `work`, in place of any that was stopped."""
        self.status = Status()
        weakref.finalize(self, self.status.stop.set)
        self._thread = Thread(target=_run, args=(work, self.status), name="pwgc-background", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self.status.stop.set()

    @property
    def stopped(self) -> bool:
        """Whether it was asked to stop. It may still be `running` for a moment."""
        return self.status.stop.is_set()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()


def _run(work: Callable[[Status], None], status: Status) -> None:
    try:
        with reporting_memory(), suppress(Stopped):
            work(status)
    except InputError as error:
        status.problem = error.note
    except Exception:  # nobody else would hear of it
        logging.getLogger("pwgc").exception("Unexpected error in the background")
        status.problem = "Something went wrong in pwgc itself. The details are in the terminal that started the app."
