"""Reach an existing Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import partial
from operator import getitem
from pkgutil import resolve_name
from typing import Any
from uuid import uuid4

from pwgc_core.errors import InputError
from pwgc_core.runtime.parallel import Pool

CONNECT_SECONDS = 4
WORKER_SECONDS = 10
_RECOUNT_SECONDS = 1  # so that a worker that joins need not wait for a long task to end


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """A Dask client for `client`, which is one already, a scheduler's address, or None for this machine."""
    if not isinstance(client, str):
        if client is not None and not hasattr(client, "submit"):
            raise InputError("client must be a Dask Client or an address such as 'tcp://127.0.0.1:8786'.")
        yield client
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask. In the project's folder, run: pip install '.[cluster]'",
            code="cluster_unavailable",
        ) from None
    try:
        opened = Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Could not reach a Dask scheduler at {client} ({error}). Check that `dask scheduler` runs "
            "there and that the address is like tcp://HOST:8786, or leave it out to compute on this machine.",
            code="cluster_unavailable",
        ) from None

    def is_connected(record: logging.LogRecord) -> bool:
        return bool(opened.status == "running")

    log = logging.getLogger("distributed.client")  # it prints tracebacks when the scheduler is lost
    log.addFilter(is_connected)
    try:
        with opened:
            yield opened
    finally:
        log.removeFilter(is_connected)


@contextmanager
def cluster_pool(client: Any, shared: object) -> Iterator[Pool]:
    """The cluster's counterpart of the local thread pool."""
    with connected(client) as dask, _reporting_failure(dask):
        from distributed import wait

        def first_done(futures: list[Any]) -> Any:
            try:
                with dask.as_current():  # `wait` knows only the current client
                    return wait(futures, timeout=_RECOUNT_SECONDS, return_when="FIRST_COMPLETED").done
            except TimeoutError:
                return []

        def workers() -> int:
            while not (threads := sum(dask.nthreads().values())):
                _require_workers(dask)
            return 2 * threads  # twice, to hide the network's delay

        _require_workers(dask)
        # A task, not scattered data: the scheduler can then rebuild it if its worker is lost.
        # Inside a partial, Dask does not search its lists and dicts for tasks.
        held = dask.submit(partial(getitem, [shared], 0), key=f"pwgc-shared-{uuid4().hex}")
        yield (
            lambda run, function, task: dask.submit(run, function, task, held, pure=False),
            first_done,
            workers,
        )
        _require_same_pwgc(dask)  # of workers that joined meanwhile


@contextmanager
def _reporting_failure(dask: Any) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except InputError:
        raise
    except KilledWorker as error:
        raise InputError(
            f"One task ended several Dask workers in turn, last {error.last_worker.address}. They may lack memory "
            "or pwgc: check their logs, then run again.",
            code="cluster_failed",
        ) from None
    except Exception as error:
        # Without its scheduler, a client fails in a different way at each step.
        if not isinstance(error, CancelledError | OSError) and dask.status == "running":
            raise
        raise InputError(
            "The connection to the Dask scheduler was lost, or the work was cancelled there. Check that "
            "`dask scheduler` still runs and run again, or leave it out to compute on this machine.",
            code="cluster_failed",
        ) from None


def _require_workers(dask: Any) -> None:
    try:
        dask.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            "The Dask scheduler has no workers. Start one with `dask worker ADDRESS`, then run again.",
            code="cluster_unavailable",
        ) from None
    _require_same_pwgc(dask)


def _require_same_pwgc(dask: Any) -> None:
    """Ask through the standard library: a worker dies on a task that it cannot unpickle."""
    from pwgc_core.runtime import build

    name = f"{build.__name__}:BUILD"
    answers = {f"worker at {at}": answer for at, answer in dask.run(resolve_name, name, on_error="return").items()}
    try:  # the scheduler unpickles tasks too
        answers["scheduler"] = dask.run_on_scheduler(resolve_name, name)
    except ImportError as error:
        answers["scheduler"] = error
    for machine, answer in answers.items():
        if isinstance(answer, OSError):  # it has just stopped, and the others take over
            continue
        if isinstance(answer, Exception) or answer[1] != build.BUILD[1]:
            raise InputError(
                f"The Dask {machine} {_fault(answer)}. Install this machine's pwgc, {_described(build.BUILD)}, "
                "on every worker and the scheduler, and start them again.",
                code="cluster_version",
            )


def _fault(answer: Any) -> str:
    if not isinstance(answer, Exception):
        return f"has another version of pwgc, {_described(answer)}"
    if "'pwgc_core'" in str(answer):
        return "does not have pwgc"
    return "has an older version of pwgc" if "pwgc_core" in str(answer) else f"cannot load pwgc ({answer})"


def _described(build: tuple[str, str]) -> str:
    return f"{build[0]} (code {build[1]})"
