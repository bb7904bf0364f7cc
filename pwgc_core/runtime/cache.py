"""Caches that threads can share."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, TypeVar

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
    """Drops the least recently used values once over budget, but never the newest `spared`."""

    def __init__(self, most_bytes: int, most_entries: int, spared: int = 1) -> None:
        self.most_bytes, self.most_entries, self.spared = most_bytes, most_entries, spared
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._underway: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()

    def get(
        self, key: Hashable, compute: Callable[[], Value], size: int = 0, waiting: Callable[[], None] | None = None
    ) -> Value:
        """The value under `key`, computed if absent. Room for its `size` is made before it is computed.

        With `waiting`, a value that another thread is computing is awaited, and `waiting` is called now and then.
        If that thread fails or is stopped, this one takes over.
        """
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                other = self._underway.get(key)
                if other is None or waiting is None:
                    self._trim(size, 1)
                    done = self._underway[key] = threading.Event()
                    break
            while not other.wait(0.2):
                waiting()
        try:
            value = compute()  # outside the lock: other keys must not wait for it
            with self._lock:
                self._entries[key] = value, size
                self._trim(0, 0)
        finally:
            with self._lock:
                if self._underway.get(key) is done:
                    del self._underway[key]
            done.set()
        return value

    def __len__(self) -> int:
        return len(self._entries)

    def _trim(self, more_bytes: int, more_entries: int) -> None:
        while len(self._entries) + more_entries > self.spared and (
            len(self._entries) + more_entries > self.most_entries
            or sum(size for _, size in self._entries.values()) + more_bytes > self.most_bytes
        ):
            self._entries.popitem(last=False)
