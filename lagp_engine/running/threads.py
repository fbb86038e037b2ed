"""Run a solver over chunks of locations, on threads."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache
from itertools import islice
from typing import Protocol

from ..limits import checked_count, usable_cores
from ..results import Prediction
from .solver import Request, Solver

Progress = Callable[[int, int], object]
Parts = Generator[tuple[slice, Prediction], None, None]

# Long enough to hide Python's overhead, and short enough for progress bars and Ctrl-C.
_CHUNK_SECONDS = 0.03


class Runner(Protocol):
    def __call__(self, solver: Solver, request: Request, keep_sites: bool) -> Parts:
        """Yield every chunk's place and prediction, in any order. Closing it stops the work."""


def chunks(solver: Solver, count: int, workers: int, seconds: float) -> Iterator[slice]:
    """Chunks shrink towards the end, so that the workers finish together."""
    longest = max(1, int(seconds / solver.seconds_per_location))
    start = 0
    while start < count:
        share = (count - start) // (2 * workers) if workers > 1 else longest
        length = max(1, longest // 8, min(longest, share))
        yield slice(start, min(count, start + length))
        start += length


def on_threads(threads: int | None) -> Runner:
    """None uses every core, and 1 the calling thread."""
    workers = usable_cores() if threads is None else checked_count("threads", threads, 1)

    def run(solver: Solver, request: Request, keep_sites: bool) -> Parts:
        def solve(place: slice) -> tuple[slice, Prediction]:
            return place, solver.predict(request.part(place), keep_sites)

        places = chunks(solver, len(request.locations), workers, _CHUNK_SECONDS)
        if workers == 1 or len(request.locations) == 1:
            yield from map(solve, places)
            return
        pool = _shared_pool(os.getpid())
        running: set[Future[tuple[slice, Prediction]]] = set()
        finished = running.copy()
        try:
            while True:
                running |= {
                    pool.submit(solve, place) for place in islice(places, workers - len(running))
                }
                yield from (future.result() for future in finished)
                if not running:
                    return
                finished, running = wait(running, return_when=FIRST_COMPLETED)
        finally:
            for future in running:
                future.cancel()

    return run


@cache
def _shared_pool(process: int) -> ThreadPoolExecutor:
    """One for each process: a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(usable_cores(), thread_name_prefix="lagp")
