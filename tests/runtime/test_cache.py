import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from pwgc_core.runtime.cache import BoundedCache


def test_the_least_recently_used_go_once_over_budget():
    cache, computed = BoundedCache(most_bytes=100, most_entries=50), []
    for key in "abacab":
        assert cache.get(key, lambda key=key: computed.append(key) or key.upper(), size=40) == key.upper()
    assert computed == list("abcb")


def test_entries_are_bounded_and_the_newest_stay_over_budget():
    cache = BoundedCache(most_bytes=100, most_entries=3, spared=2)
    values = [weakref.ref(cache.get(key, set)) for key in range(5)]
    assert [value() is not None for value in values] == [False, False, True, True, True]
    values += [weakref.ref(cache.get(key, set, size=1000)) for key in "abc"]
    assert [value() is not None for value in values] == [False] * 6 + [True] * 2


def test_room_is_made_before_a_value_is_computed():
    cache = BoundedCache(most_bytes=100, most_entries=3)
    old = weakref.ref(cache.get("old", set, size=60))
    assert cache.get("new", lambda: old() is None, size=60)


@pytest.mark.parametrize("fails", [False, True])
def test_a_second_thread_waits_for_the_first_and_takes_over_if_it_fails(fails):
    cache, started, awaited = BoundedCache(100, 10), threading.Event(), threading.Event()

    def first():
        started.set()
        assert awaited.wait(20) and not fails
        return "first"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(cache.get, "key", first)
        started.wait()
        assert cache.get("key", lambda: "second", waiting=awaited.set) == ("second" if fails else "first")
