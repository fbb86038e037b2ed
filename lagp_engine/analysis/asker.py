"""One progress count over the many predictions that an answer takes."""

from ..arrays import Floats
from ..emulator import Emulator
from ..results import Prediction
from ..running.threads import Progress


class Asker:
    """Counts locations toward `total`, which is the most that the work can take."""

    def __init__(
        self, emulator: Emulator, total: int, threads: int | None, progress: Progress | None
    ) -> None:
        self.emulator = emulator
        self._total, self._threads, self._progress = total, threads, progress
        self._done = 0

    def predict(self, points: Floats) -> Prediction:
        before = self._done
        return self.emulator.predict(
            points, self._threads, progress=lambda done, _: self._reach(before + done)
        )

    def advance(self, count: int) -> None:
        self._reach(self._done + count)

    def finish(self) -> None:
        self._reach(self._total)

    def _reach(self, done: int) -> None:
        self._done = min(done, self._total)
        if self._progress:
            self._progress(self._done, self._total)
