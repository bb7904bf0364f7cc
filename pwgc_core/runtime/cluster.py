"""Reach an existing Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

from pwgc_core.errors import InputError

CONNECT_SECONDS = 4
WORKER_SECONDS = 10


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
            "Running on a cluster needs Dask. In the project's folder, run: pip install '.[cluster]'"
        ) from None
    try:
        opened = Client(client, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Could not reach a Dask scheduler at {client} ({error}). Check that `dask scheduler` runs "
            "there and that the address is like tcp://HOST:8786, or leave it out to compute on this machine."
        ) from None
    with opened:
        yield opened


@contextmanager
def cluster_pool(client: Any, shared: object) -> Iterator[tuple[Any, Any, int]]:
    """The cluster's counterpart of the local thread pool."""
    with connected(client) as dask:
        from distributed import KilledWorker, wait

        def first_done(futures: list[Any]) -> Any:
            while True:
                try:
                    with dask.as_current():  # `wait` knows only the current client
                        return wait(futures, timeout=WORKER_SECONDS, return_when="FIRST_COMPLETED").done
                except TimeoutError:
                    _require_workers(dask)

        _require_workers(dask)
        # A task, not scattered data: the scheduler can then rebuild it if its worker is lost.
        held = dask.submit(_Parcel(shared), key=f"pwgc-shared-{uuid4().hex}")
        try:
            yield (
                lambda run, function, task: dask.submit(run, function, task, held, pure=False),
                first_done,
                2 * sum(dask.nthreads().values()) or 1,  # twice, to hide the network's delay
            )
        except (KilledWorker, OSError) as error:
            raise InputError(f"The cluster failed ({error}). Check its logs, then run again.") from None


class _Parcel:
    """Hides its content from Dask, which would search lists and dicts for tasks."""

    def __init__(self, content: object) -> None:
        self.content = content

    def __call__(self) -> object:
        return self.content


def _require_workers(dask: Any) -> None:
    try:
        dask.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            "The Dask scheduler has no workers. Start one with `dask worker ADDRESS`, then run again."
        ) from None
