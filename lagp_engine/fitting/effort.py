"""Run the steps of building an emulator on all cores, with progress and a way to stop."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from ..limits import checked_count, usable_cores
from ..running.threads import Progress

Result = TypeVar("Result")

_TOTAL = 1000  # the steps of a progress bar
_POLL_SECONDS = 0.05  # a stop then feels immediate


class Effort:
    """`progress` is called in the building thread, and raising from it stops the others too."""

    def __init__(self, threads: int | None = None, progress: Progress | None = None) -> None:
        self.threads = usable_cores() if threads is None else checked_count("threads", threads, 1)
        self._progress, self._done = progress, 0.0
        self._stopped = threading.Event()

    def run(self, tasks: Sequence[Callable[[], Result]], share: float) -> list[Result]:
        """The tasks' results, in order. They stand for this share of the work that is left."""
        report = self.part(share)
        # Threads of its own: tasks of a second or more would hold up others' predictions.
        with ThreadPoolExecutor(self.threads, thread_name_prefix="lagp-build") as pool:
            futures = [pool.submit(task) for task in tasks]
            try:
                while waiting := wait(futures, _POLL_SECONDS).not_done:
                    report(len(futures) - len(waiting), len(futures))
                report(1, 1)
                return [future.result() for future in futures]
            except BaseException:
                self._stopped.set()
                pool.shutdown(cancel_futures=True)
                raise

    def part(self, share: float) -> Callable[[float, float], None]:
        """A `progress` for a step that stands for this share of the work that is left."""
        start, length = self._done, share * (1 - self._done)

        def report(done: float, total: float) -> None:
            self._done = start + length * done / max(total, 1)
            if self._progress:
                self._progress(round(self._done * _TOTAL), _TOTAL)

        return report

    def within(self, share: float) -> "Effort":
        """For many steps that together stand for this share of the work that is left."""
        return Effort(self.threads, self.part(share))

    def check(self, *_: float) -> None:
        """Long tasks call this between their steps."""
        if self._stopped.is_set():
            raise CancelledError
