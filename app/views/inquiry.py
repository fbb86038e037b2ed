"""A tab's question, the work on it, and whether what is on show is its finished answer.

Plots, scores, progress bars and downloads all follow the one `caveat`, so they cannot disagree.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import param

from ..runtime.jobs import Job, Run
from ..session.state import State

OUTDATED, PREVIEW, STOPPED = "Out of date", "Preview", "Stopped"


class Caveat(NamedTuple):
    """Both parts are empty for a result that is current and finished."""

    mark: str = ""
    detail: str = ""

    def __bool__(self) -> bool:
        return bool(self.mark)

    def __str__(self) -> str:
        return f"{self.mark}: {self.detail}" if self.detail else self.mark


class Inquiry(param.Parameterized):
    """What work publishes on its way is a preview. Only what it returns is finished.

    Args:
        show: Gets each result, on the page's own thread.
        lacks: What a preview still lacks, in a few words.
        pauses: Whether the work waits while its tab is hidden.
    """

    caveat: param.Parameter[Caveat] = param.Parameter(Caveat(OUTDATED))

    def __init__(
        self,
        state: State,
        tab: str,
        show: Callable[[Any], None],
        lacks: Callable[[Any], str] = lambda result: "",
        pauses: bool = False,
    ) -> None:
        super().__init__()
        self.job = Job()
        self.result: Any = None
        self._state, self._tab = state, tab
        self._show, self._lacks, self._pauses = show, lacks, pauses
        self._asked: Any = None
        self._start: Callable[[], None] = lambda: None
        self._is_due = False  # whether the work has yet to start, or to go on
        self.is_answered = False  # whether `result` is of the question that was asked last
        self._is_finished = False
        for job in (self.job, state.building):
            job.param.watch(self._judge, "status")

    @property
    def awaits_model(self) -> bool:
        return self._state.building.status == "running"

    @property
    def is_outdated(self) -> bool:
        return self.caveat.mark == OUTDATED

    def ask(self, question: Any, work: Callable[[Run], Any], **options: Any) -> bool:
        """Call this whenever the question or the tab may have changed. True if the work starts.

        The `question` is all that the result depends on. The `options` are those of `Job.start`.
        """
        shown, finished = partial(self._take, False), partial(self._take, True)
        self._start = partial(self.job.start, work, finished, on_partial=shown, **options)
        if question != self._asked:
            self._asked, self.is_answered, self._is_due = question, False, True
            self._judge()
        if not self._state.shows(self._tab):
            self._is_due |= self._pauses and self.job.status == "running"
            if self._is_due:
                self.job.stop()
            return False
        if is_due := self._is_due:
            self.resume()
        return is_due

    def withdraw(self) -> None:
        """There is nothing to ask at present."""
        self._asked, self.is_answered, self._is_due = None, False, False
        self._start = lambda: None
        self.job.stop()
        self._judge()

    def resume(self) -> None:
        self._is_due = False
        self._start()

    def _take(self, is_finished: bool, result: Any) -> None:
        self.result, self.is_answered, self._is_finished = result, True, is_finished
        self._show(result)
        self._judge()

    def _judge(self, *events: Any) -> None:
        if self.awaits_model:
            self.caveat = Caveat(OUTDATED, "a new model is being fitted")
        elif not self.is_answered:
            self.caveat = Caveat(OUTDATED, "" if self.result is None else "of earlier settings")
        elif self._is_finished:
            self.caveat = Caveat()
        else:
            mark = PREVIEW if self.job.status == "running" else STOPPED
            self.caveat = Caveat(mark, self._lacks(self.result))
