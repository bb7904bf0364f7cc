"""Run independent tasks on this machine's cores or on a Dask cluster, through one code path."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from pwgc_core.errors import InputError

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

# Called in the caller's thread with the share done (0 to 1) and what is being done. Raising stops the work.
Progress = Callable[[float, str], None]

_task = threading.local()


def thread_count() -> int:
    """The number of threads to use: ``PWGC_THREADS`` if set, else every core we may run on."""
    asked = os.environ.get("PWGC_THREADS", "").strip()
    if asked:
        if not asked.isdecimal() or int(asked) < 1:
            raise InputError(f"PWGC_THREADS is {asked!r}. Set it to a whole number of 1 or more, or unset it.")
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def stage(progress: Progress | None, done: int, stages: int) -> Progress | None:
    """Progress within one of several equal stages, of which `done` are behind."""
    return progress and (lambda share, doing: progress((done + share) / stages, doing))


def chunks(total: int, most: int) -> Iterator[slice]:
    """Cut ``range(total)`` into the fewest nearly equal slices of at most `most`."""
    pieces = -(-total // most)
    return (slice(total * k // pieces, total * (k + 1) // pieces) for k in range(pieces))


def run_tasks(
    function: Callable[[Shared, Task], Outcome],
    shared: Shared,
    tasks: Sequence[Task],
    *,
    client: Any = None,
    progress: Progress | None = None,
    doing: str = "Working",
    threads: bool = True,
) -> Iterator[tuple[Task, Outcome]]:
    """Yield ``(task, function(shared, task))`` for every task, in the order they finish.

    `function` must be defined at the top of a module, so that a cluster can import it. `shared` is sent to
    the cluster once. `client` is a Dask client or a scheduler's address. Closing the iterator stops the work.
    Without `threads` or a cluster, the tasks run one after another in the caller's thread.
    """
    if client is None and (not threads or len(tasks) <= 1 or getattr(_task, "running", False)):
        # Tasks of a task stay in its thread: the cores are already taken.
        outcomes: Iterator[tuple[Task, Outcome]] = ((task, function(shared, task)) for task in tasks)
    else:
        outcomes = _in_parallel(function, shared, tasks, client)
    for done, outcome in enumerate(outcomes, 1):
        if progress:
            progress(done / len(tasks), doing)
        yield outcome


def map_chunks(function: Callable[[slice], Outcome], total: int, most: int) -> list[Outcome]:
    """`map_parts` over ``chunks(total, most)``."""
    return map_parts(function, list(chunks(total, most)))


def map_parts(function: Callable[[slice], Outcome], parts: Sequence[slice]) -> list[Outcome]:
    """`function` of each of these ascending slices. It runs in threads here, so it may write to arrays."""
    done = run_tasks(lambda _, part: function(part), None, parts)
    return [outcome for _, outcome in sorted(done, key=lambda pair: pair[0].start)]


def _in_parallel(
    function: Callable[[Shared, Task], Outcome], shared: Shared, tasks: Sequence[Task], client: Any
) -> Iterator[tuple[Task, Outcome]]:
    if client is None:
        pool = _threads(shared)
    else:
        from pwgc_core.runtime.cluster import cluster_pool

        pool = cluster_pool(client, shared)
    with pool as (submit, first_done, workers):
        waiting = iter(tasks)
        running: dict[Any, Task] = {}
        try:
            while True:
                # Few tasks are in flight, so unread outcomes never pile up in memory.
                for task in islice(waiting, max(2 * workers() - len(running), 0)):
                    running[submit(_run_one, function, task)] = task
                if not running:
                    return
                for future in first_done(list(running)):
                    yield running.pop(future), future.result()
        finally:
            for future in running:
                future.cancel()


def _run_one(function: Callable[[Shared, Task], Outcome], task: Task, shared: Shared) -> Outcome:
    _task.running = True
    try:
        with one_blas_thread():
            return function(shared, task)
    finally:
        _task.running = False


# How to submit a call (`shared` is appended to its arguments), to wait for some, and to count the workers now.
Pool = tuple[Callable[..., Any], Callable[[list[Any]], Any], Callable[[], int]]


@contextmanager
def _threads(shared: object) -> Iterator[Pool]:
    workers = thread_count()
    # glibc reuses freed arrays of up to twice the largest block that it has seen freed, so it is shown one.
    # Without this, a process's first run spends up to a third of its time on page faults.
    bytes(2**23)
    with one_blas_thread(), ThreadPoolExecutor(workers, thread_name_prefix="pwgc") as executor:
        yield (
            lambda *call: executor.submit(*call, shared),
            lambda futures: wait(futures, return_when=FIRST_COMPLETED).done,
            lambda: workers,
        )


@cache
def _blas() -> Any:
    import scipy.special  # noqa: F401  # SciPy's own BLAS must be loaded to be found, and this links to it
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


_blas_lock = threading.Lock()
_blas_users = 0
_blas_limit: Any = None


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS to one thread, since its threads fight ours and slow small solves.

    The limit is process-wide, so it is lifted only when the last concurrent user leaves.
    """
    global _blas_users, _blas_limit
    with _blas_lock:
        if _blas_users == 0:
            _blas_limit = _blas().limit(limits=1, user_api="blas")
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if _blas_users == 0:
                _blas_limit.restore_original_limits()
