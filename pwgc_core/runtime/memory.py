"""Refuse a job that would not fit in memory, and say so if memory runs out all the same."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from pwgc_core.errors import InputError
from pwgc_core.notes import Remedy

GIB = 2**30
_OUT_OF_MEMORY = "This machine ran out of memory. Use fewer variables or samples, lower p_max, or close other programs."


class OutOfMemoryError(InputError, MemoryError):
    """Caught as either, and worded for the user."""


@contextmanager
def reporting_memory() -> Iterator[None]:
    """Turn a failed allocation into a sentence. Also a decorator."""
    try:
        yield
    except (MemoryError, OSError, RuntimeError) as error:
        is_thread = isinstance(error, RuntimeError) and "can't start new thread" in str(error)
        if isinstance(error, MemoryError) or is_thread or getattr(error, "errno", None) == errno.ENOMEM:
            raise OutOfMemoryError(_OUT_OF_MEMORY, code="out_of_memory") from None
        raise


def available_memory() -> int:
    """Free bytes, within the container's limit if there is one."""
    free: int = psutil.virtual_memory().available
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - psutil.Process().memory_info().rss)


def require_memory(needed: float, job: str, remedy: Remedy | str) -> None:
    """Raise `InputError` if `job` needs more bytes than are free. A `remedy` that names no option may be a sentence."""
    if needed > GIB / 8 and needed > (free := available_memory()):
        raise InputError(
            f"{job} needs about {needed / GIB:,.1f} GiB of memory, and {free / GIB:,.1f} GiB is free.",
            Remedy(remedy.rstrip(".")) if isinstance(remedy, str) else remedy,
            code="too_large_for_memory",
        )
