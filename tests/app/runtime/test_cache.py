import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from lagp_app.runtime.cache import Cache, footprint
from lagp_app.runtime.jobs import Cancelled


def test_work_asked_for_at_the_same_moment_is_done_once():
    cache, calls, together = Cache(10**6), [], threading.Barrier(8)

    def compute():
        calls.append(1)
        return np.sort(np.random.default_rng(0).random(100_000))

    def ask(_):
        together.wait()
        return cache.get("data", "work", compute)

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(ask, range(8)))
    assert len(calls) == 1
    assert all(result is results[0] for result in results)


def test_a_visitors_own_data_is_never_kept():
    cache = Cache(10**6)
    assert [cache.get(None, "work", lambda own=own: own) for own in "ab"] == ["a", "b"]
    assert cache.bytes == 0


def test_cancelled_work_is_taken_over_by_the_next_caller():
    def cancelled():
        raise Cancelled

    cache = Cache(10**6)
    with pytest.raises(Cancelled):
        cache.get("data", "work", cancelled)
    assert cache.get("data", "work", lambda: 7) == 7


def test_the_least_recently_used_result_makes_room():
    cache = Cache(2000)
    for key in ["a", "b", "a", "c"]:
        cache.get("data", key, lambda: np.zeros(100))
    assert len(cache.get("data", "too large", lambda: np.zeros(1000))) == 1000
    assert cache.bytes == 1600
    assert cache.get("data", "a", lambda: None) is not None
    assert cache.get("data", "b", lambda: None) is None


def test_footprint_counts_each_array_once_and_a_view_as_its_owner():
    array = np.zeros(10_000)
    holder = SimpleNamespace(parts={"view": array[:1], "again": [array[5:]]})
    assert array.nbytes < footprint(holder) < 1.1 * array.nbytes
