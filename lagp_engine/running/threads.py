"""Run a solver over chunks of locations, on threads."""

import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import cache, partial
from itertools import islice
from typing import Any, Protocol, TypeVar

from ..arrays import Integers
from ..kernels.problem import STOP, new_pulse
from ..limits import checked_count, usable_cores
from ..results import Prediction
from .predictor import Predictor
from .solver import Request, Solver

T = TypeVar("T")
# (done, total). `done` is a whole number, except while single locations take long.
Progress = Callable[[Any, int], object]
# Told how many locations' worth of work has gone into those that are not yet finished.
Underway = Callable[[float], object]
Parts = Generator[tuple[slice, Prediction], None, None]

# Long enough to hide Python's overhead, and short enough for progress bars and Ctrl-C.
_CHUNK_SECONDS = 0.03
# A location that takes longer is watched from outside, with a report at this interval.
_LONG_SECONDS = 0.2
_REPORT_SECONDS = 0.1


class Runner(Protocol):
    def __call__(
        self, solver: Predictor, request: Request, keep_sites: bool, underway: Underway
    ) -> Parts:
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
    """None uses every core, and 1 the calling thread unless a single location takes long."""
    workers = usable_cores() if threads is None else checked_count("threads", threads, 1)

    def run(solver: Predictor, request: Request, keep_sites: bool, underway: Underway) -> Parts:
        def solve(place: slice, pulse: Integers) -> tuple[slice, Prediction]:
            return place, solver.predict(request.part(place), keep_sites, pulse)

        count = len(request.locations)
        tasks = (partial(solve, place) for place in chunks(solver, count, workers, _CHUNK_SECONDS))
        return completed(solver, tasks, workers if count > 1 else 1, underway)

    return run


def completed(
    solver: Solver, tasks: Iterator[Callable[[Integers], T]], workers: int, underway: Underway
) -> Generator[T, None, None]:
    """Call each task with a pulse for `Solver.run`. Closing this stops them, also in mid-search."""
    is_long = solver.seconds_per_location > _LONG_SECONDS
    if workers == 1 and not is_long:
        yield from (task(new_pulse()) for task in tasks)
        return
    # Long searches get threads of their own, so that other callers do not queue behind them.
    pool = _new_pool() if is_long else _shared_pool(os.getpid())
    running: dict[Future[T], Integers] = {}
    finished: set[Future[T]] = set()
    try:
        while True:
            for task in islice(tasks, workers - len(running)):
                pulse = new_pulse()
                running[pool.submit(task, pulse)] = pulse
            yield from (future.result() for future in finished)
            if not running:
                return
            finished, _ = wait(running, _REPORT_SECONDS if is_long else None, FIRST_COMPLETED)
            for future in finished:
                del running[future]
            if not finished:
                underway(sum(map(solver.share_done, running.values())))
    finally:
        for future, pulse in running.items():
            future.cancel()
            pulse[STOP] = True
        if is_long:
            pool.shutdown()


def _new_pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(usable_cores(), thread_name_prefix="lagp")


@cache
def _shared_pool(process: int) -> ThreadPoolExecutor:
    """One for each process: a forked child has none of its parent's threads."""
    return _new_pool()
