"""Keep NumPy's linear algebra on one thread, so that its bits do not depend on the thread count.

BLAS splits a sum among its threads, and each split rounds differently.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

import numpy  # noqa: F401 (loads the library that is to be limited)
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_limit = ExitStack()
_blocks_open = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """A block, or a decorator. Apple's Accelerate has no such control, and is left as it is.

    The limit holds for the whole process. So where several threads' blocks overlap, the first
    sets it, and only the last lifts it.
    """
    global _blocks_open
    with _lock:
        if not _blocks_open:
            _limit.enter_context(_libraries().limit(limits=1))
        _blocks_open += 1
    try:
        yield
    finally:
        with _lock:
            _blocks_open -= 1
            if not _blocks_open:
                _limit.close()


@cache
def _libraries() -> ThreadpoolController:
    """Finding them takes milliseconds, which is too long for every call."""
    return ThreadpoolController().select(user_api="blas")
