"""Caches that threads can share."""

import functools
import sys
import threading
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, TypeVar
from weakref import WeakValueDictionary

from cachetools import LRUCache

from pwgc_core.runtime.memory import reporting_memory

Value = TypeVar("Value")

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11's holds one lock for all instances, which makes threads and visitors wait for each other."""

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            with reporting_memory():  # a result computes its larger parts here, long after `infer` returned
                return vars(instance).setdefault(self.attrname, self.func(instance))


class BoundedCache:
    """An `LRUCache` that threads share, which keeps its newest `spared` values even if they are over budget."""

    def __init__(self, most_bytes: int, most_entries: int, spared: int = 1) -> None:
        self.most_bytes, self.most_entries, self.spared = most_bytes, most_entries, spared
        self._entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(sys.maxsize, getsizeof=lambda entry: entry[1])
        self._key_locks: WeakValueDictionary[Hashable, threading.Lock] = WeakValueDictionary()
        self._lock = threading.Lock()

    def get(
        self, key: Hashable, compute: Callable[[], Value], size: int = 0, waiting: Callable[[], None] = lambda: None
    ) -> Value:
        """The value under `key`, computed if absent. Room for its `size` is made before it is computed.

        While another thread computes the value, this one calls `waiting` now and then, and takes over if the other
        fails. `cachetools.cached` would wait in silence, with no progress shown and no way to stop.
        """
        with self._lock:
            key_lock = self._key_locks.setdefault(key, threading.Lock())
        while not key_lock.acquire(timeout=0.2):
            waiting()
        try:
            with self._lock:
                if key in self._entries:
                    return self._entries[key][0]
                self._make_room(size)
            value = compute()
            with self._lock:
                self._make_room(size)  # others may have filled it meanwhile
                self._entries[key] = value, size
            return value
        finally:
            key_lock.release()

    def _make_room(self, size: int) -> None:
        kept = self._entries
        while len(kept) >= self.spared and (len(kept) >= self.most_entries or kept.currsize + size > self.most_bytes):
            kept.popitem()
