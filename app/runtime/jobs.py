"""Background work for one page: progress, partial results, Stop and stale-job cancellation.

    job = Job()                      # one per kind of work, made while the page is built
    job.start(work, on_result=draw)  # cancels whatever this job was doing

`work(run)` runs on another thread and must not touch the page. It calls `run.progress`
every few tens of milliseconds (the engine's `progress=` argument takes it as it is).
`draw` is called on the page's own thread, and never with a stale result.
"""

from __future__ import annotations

import asyncio
import logging
import sys
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param

from lagp_engine.errors import InputError

from .cache import shared
from .faults import FAILED
from .panel_internals import as_current, in_one_message, server_loop
from .scheduler import Ticket, current_visitor, scheduler

REPORT_INTERVAL = 0.3  # seconds between updates of a progress bar

log = logging.getLogger(__name__)
T = TypeVar("T")


class Cancelled(Exception):
    """Unwinds work that was stopped or replaced, or whose visitor has left."""


class Run:
    """What a piece of work holds while it runs."""

    def __init__(self, job: Job, on_partial: Callable[[Any], None], urgent: bool) -> None:
        self._job = job
        self._on_partial = on_partial
        self._ticket = None if urgent else Ticket(job._visitor)
        self._lock = threading.Lock()
        self._undelivered: dict[str, Callable[[], Any]] = {}
        self._reported = time.monotonic()
        self.waited = 0.0  # seconds spent in the queue, for work that reports its own time

    @property
    def threads(self) -> int | None:
        """The `threads=` to give the engine's next call."""
        return scheduler.threads

    def checkpoint(self) -> None:
        """Let other visitors have their turn; raise `Cancelled` if the result is unwanted."""
        self._raise_if_unwanted()
        if self._ticket is not None:
            asked = time.perf_counter()
            scheduler.take(self._ticket)
            self.waited += time.perf_counter() - asked
            self._raise_if_unwanted()

    def progress(self, done: float, total: float, label: str | None = None) -> None:
        """A checkpoint that also moves the progress bar."""
        self.report(done, total, label)
        self.checkpoint()

    def report(self, done: float, total: float, label: str | None = None) -> None:
        """Move the progress bar, and keep the turn."""
        if time.monotonic() - self._reported >= REPORT_INTERVAL:
            self._reported = time.monotonic()
            changes: dict[str, Any] = {"fraction": min(done / total, 1.0) if total else 0.0}
            if label is not None:
                changes["label"] = label
            self._send("progress", partial(self._job.param.update, **changes))

    def cached(self, data_key: Hashable | None, key: Hashable, compute: Callable[[], T]) -> T:
        """`shared.get`, with a turn taken only if there is something to compute."""

        def in_turn() -> T:
            self.checkpoint()
            return compute()

        self._raise_if_unwanted()
        self._end_turn()  # the visitor who is computing this already may need it
        return shared.get(data_key, key, in_turn)

    def publish(self, value: Any) -> None:
        """Show a partial result. A busy page skips to the latest, so send all there is."""
        self._send("result", partial(self._on_partial, value))

    def _raise_if_unwanted(self) -> None:
        if self._job._run is not self or self._job._visitor.has_left(self._job._document):
            raise Cancelled

    def _execute(self, work: Callable[[Run], Any], on_result: Callable[[Any], None]) -> None:
        end = partial(self._job.param.update, status="failed")
        try:
            self.checkpoint()
            with nullcontext() if self._ticket else scheduler.urgently():
                self._send("result", partial(self._job._finish, self, on_result, work(self)))
        except Cancelled:
            self._send("end", partial(end, status="stopped"))
        except InputError as error:
            self._send("end", partial(end, error=str(error)))
        except Exception:
            log.exception("Background work failed")
            self._send("end", partial(end, error=FAILED))
        finally:
            self._end_turn()

    def _end_turn(self) -> None:
        if self._ticket is not None:
            scheduler.give_up(self._ticket)

    def _send(self, topic: str, action: Callable[[], Any]) -> None:
        with self._lock:
            scheduled = bool(self._undelivered)
            self._undelivered.pop(topic, None)
            self._undelivered[topic] = action
        if not scheduled and self._job._run is self:
            self._job._on_page(self._deliver)

    def _deliver(self) -> None:
        with self._lock:
            actions, self._undelivered = self._undelivered, {}
        # One message for all the changes. `pn.io.hold` would lose those made while a page loads.
        with in_one_message():
            try:
                for action in actions.values():
                    if self._job._run is self:
                        action()
            except Exception:
                if self._job._run is self:  # or the job would read "running" for good
                    self._job._run = None
                    self._job.param.update(status="failed", error=FAILED)
                raise


class Job(param.Parameterized):
    """One kind of background work on one page. Only the latest request counts."""

    status: param.Selector[str] = param.Selector(
        objects=["idle", "running", "done", "stopped", "failed"]
    )
    fraction = param.Number(0.0, bounds=(0, 1), doc="How much of the work is done.")
    label = param.String(doc="What is being done.")
    error = param.String(doc="Why it failed, as plain text.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._visitor, self._document = current_visitor()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._run: Run | None = None
        self._next: Callable[[], None] | None = None
        self._worker: threading.Thread | None = None
        self._lock = threading.Lock()

    def start(
        self,
        work: Callable[[Run], Any],
        on_result: Callable[[Any], None],
        *,
        on_partial: Callable[[Any], None] | None = None,
        label: str = "",
        urgent: bool = False,
    ) -> None:
        """Replace the current work. What it publishes goes to `on_partial`, or `on_result`.

        `urgent` work is the short answer to a click, and does not queue for a turn.
        """
        self._loop = _page_loop(self._document)
        self._run = run = Run(self, on_partial or on_result, urgent)
        self.param.update(status="running", fraction=0.0, label=label, error="")
        with self._lock:
            # One thread per job, so that a dragged slider cannot pile up work.
            self._next = partial(run._execute, work, on_result)
            if self._worker is None:
                self._worker = threading.Thread(target=self._work, name="lagp-job", daemon=True)
                self._worker.start()

    def stop(self) -> None:
        """Cancel at the next checkpoint, and keep what has been shown."""
        self._run = None
        if self.status == "running":
            self.status = "stopped"

    def wait(self, timeout: float | None = None) -> None:
        """Block until the work has ended. For scripts and tests, never for a served page."""
        if worker := self._worker:
            worker.join(timeout)

    def _work(self) -> None:
        while True:
            with self._lock:
                execute, self._next = self._next, None
                if execute is None:
                    self._worker = None
                    return
            execute()

    def _finish(self, run: Run, on_result: Callable[[Any], None], result: Any) -> None:
        on_result(result)
        if self._run is run:  # on_result may have started the next piece of work
            self.param.update(status="done", fraction=1.0)

    def _on_page(self, callback: Callable[[], None]) -> None:
        # A callback added to a document from another thread is lost if Panel is flushing it then.
        if self._loop is None:
            callback()
        elif not self._loop.is_closed():
            self._loop.call_soon_threadsafe(self._with_document, callback)

    def _with_document(self, callback: Callable[[], None]) -> None:
        if self._document is None:
            callback()
        elif not self._visitor.has_left(self._document):
            with as_current(self._document):
                pn.state.execute(callback, schedule=True)


def _page_loop(document: Any) -> asyncio.AbstractEventLoop | None:
    """The loop that sends a page its updates: the server's or a notebook's. None in a script."""
    if document is not None and document.session_context is not None:
        return server_loop(document)
    try:
        return asyncio.get_running_loop() if "ipykernel" in sys.modules else None
    except RuntimeError:
        return None
