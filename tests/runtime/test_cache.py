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
