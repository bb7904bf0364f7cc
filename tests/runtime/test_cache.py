import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from pwgc_core.runtime.cache import BoundedCache


def test_the_least_recently_used_go_once_over_budget():
    cache, computed = BoundedCache(most_bytes=100, most_entries=50), []
    for key in "abacab":
        assert cache.get(key, lambda key=key: computed.append(key) or key.upper(), size=40) == key.upper()
    assert computed == list("abcb")
    assert len(cache) == 2


def test_entries_are_bounded_and_an_oversized_newest_value_stays():
    cache = BoundedCache(most_bytes=100, most_entries=3)
    for key in range(10):
        cache.get(key, list)
    assert len(cache) == 3
    big = cache.get("big", list, size=1000)
    assert cache.get("big", list) is big
    assert len(cache) == 1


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
