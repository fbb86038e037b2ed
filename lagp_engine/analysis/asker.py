"""One progress count over the many predictions that an answer takes."""

from typing import Any

from ..arrays import Floats
from ..emulator import Emulator
from ..results import Prediction
from ..running.threads import Progress

# Each call sends the model to the workers, which fewer locations than these do not repay.
_WORTH_SENDING = 256


class Asker:
    """Counts locations toward `total`, which is the most that the work can take."""

    def __init__(
        self,
        emulator: Emulator,
        total: int,
        threads: int | None,
        progress: Progress | None,
        client: Any = None,
    ) -> None:
        self.emulator = emulator
        self._total, self.threads, self._progress = total, threads, progress
        self._client, self._done, self._has_sent = client, 0, False

    def predict(self, points: Floats, other: Emulator | None = None) -> Prediction:
        """The locations of an `other` emulator are not counted, but it too can be stopped."""
        before, counts = self._done, other is None
        sends = len(points) >= _WORTH_SENDING or not self._has_sent
        self._has_sent = True
        return (other or self.emulator).predict(
            points,
            self.threads,
            progress=lambda done, _: self._reach(before + counts * done),
            client=self._client if sends else None,
        )

    def advance(self, count: int) -> None:
        self._reach(self._done + count)

    def finish(self) -> None:
        self._reach(self._total)

    def _reach(self, done: int) -> None:
        self._done = min(done, self._total)
        if self._progress:
            self._progress(self._done, self._total)
