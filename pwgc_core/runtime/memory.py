"""Refuse a job that would not fit in memory before any of it is allocated."""

from pathlib import Path

import psutil

from pwgc_core.errors import InputError

GIB = 2**30


def available_memory() -> int:
    """Free bytes, within the container's limit if there is one."""
    free: int = psutil.virtual_memory().available
    try:
        limit = int(Path("/sys/fs/cgroup/memory.max").read_text())
    except (OSError, ValueError):
        return free
    return min(free, limit - psutil.Process().memory_info().rss)


def require_memory(needed: float, job: str, remedy: str) -> None:
    """Raise `InputError` if `job` needs more bytes than are free."""
    if needed > GIB / 8 and needed > (free := available_memory()):
        raise InputError(
            f"{job} needs about {needed / GIB:,.1f} GiB of memory, and {free / GIB:,.1f} GiB is free. {remedy}"
        )
