"""Results that all visitors share, each computed once, within a bound on memory."""

import sys
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache

T = TypeVar("T")


def footprint(value: Any, seen: set[int] | None = None) -> int:
    """Roughly how many bytes `value` keeps alive, through containers and attributes."""
    seen = set() if seen is None else seen
    if id(value) in seen or callable(value):
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        owner = value.base if isinstance(value.base, np.ndarray) else None
        return value.nbytes if owner is None else footprint(owner, seen)
    if isinstance(value, dict):
        parts = list(value.values())
    elif isinstance(value, list | tuple | set | frozenset):
        parts = list(value)
    else:
        parts = list(getattr(value, "__dict__", {}).values())
    return sys.getsizeof(value) + sum(footprint(part, seen) for part in parts)


class Cache:
    """A thread-safe, least-recently-used store of at most `max_bytes`."""

    def __init__(self, max_bytes: int) -> None:
        self._entries: LRUCache = LRUCache(max_bytes, getsizeof=lambda entry: entry[1])
        self._pending: set[Hashable] = set()
        self._changed = threading.Condition()

    @property
    def bytes(self) -> int:
        return int(self._entries.currsize)

    def get(self, data_key: Hashable | None, key: Hashable, compute: Callable[[], T]) -> T:
        """The result of `compute`, which `key` names among all work on the data `data_key`.

        A `data_key` of None marks a visitor's own data: nothing is looked up or kept.
        Callers that ask at the same moment wait for the first; if it fails or is
        cancelled, the next one computes. The result is shared, so do not change it.
        """
        if data_key is None:
            return compute()
        name = (data_key, key)
        with self._changed:
            self._changed.wait_for(lambda: name not in self._pending)
            if name in self._entries:
                return self._entries[name][0]
            self._pending.add(name)
        try:
            value = compute()
            size = footprint(value)
            with self._changed:
                if size <= self._entries.maxsize:
                    self._entries[name] = (value, size)
            return value
        finally:
            with self._changed:
                self._pending.remove(name)
                self._changed.notify_all()


shared = Cache(max_bytes=256 * 2**20)
