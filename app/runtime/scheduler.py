"""Fair use of the processor: long jobs take short turns, visitor by visitor."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from math import inf
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document

from lagp_engine.limits import usable_cores

from .panel_internals import expire_on_closing, is_connected

# A step that cannot be cut short, such as one large factorisation, loses its turn after this.
LONGEST_TURN = 0.25


class Visitor:
    """One open page. Outside a server (a notebook, a script) it never leaves."""

    def __init__(self) -> None:
        self.last_turn = 0.0
        self._was_connected = False
        self._destroyed = False

    def has_left(self, document: Document | None) -> bool:
        # Bokeh reports a destroyed session half a minute late, so watch its socket too.
        connected = is_connected(document)
        self._was_connected |= connected
        return self._destroyed or (self._was_connected and not connected)

    def _arrive(self, document: Document, event: object) -> None:
        self._was_connected = True
        expire_on_closing(document)

    def _destroy(self, session_context: object) -> None:
        self._destroyed = True


_visitors: WeakKeyDictionary[Document, Visitor] = WeakKeyDictionary()


def current_visitor() -> tuple[Visitor, Document | None]:
    """Whose page is being built, and its document if a server holds it."""
    document = pn.state.curdoc
    if document is None or document.session_context is None:
        return Visitor(), None
    if document not in _visitors:
        _visitors[document] = visitor = Visitor()
        document.on_event("document_ready", partial(visitor._arrive, document))
        document.on_session_destroyed(visitor._destroy)
    return _visitors[document], document


@dataclass(eq=False)
class Ticket:
    """One job's place in the queue."""

    visitor: Visitor


class Scheduler:
    """Lets one job compute at a time: that of the visitor whose last turn is longest ago."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._waiting: list[Ticket] = []
        self._holder: Ticket | None = None
        self._expiry = 0.0
        self._urgent_since: list[float] = []

    def take(self, ticket: Ticket) -> None:
        """End the ticket's turn, if it has one, and wait for its next."""
        with self._changed:
            self._waiting.append(ticket)
            self.give_up(ticket)
            while not self._is_due(ticket):
                self._changed.wait(max(self._expiry - time.monotonic(), 0.01))
            self._waiting.remove(ticket)
            self._holder = ticket
            ticket.visitor.last_turn = time.monotonic()
            self._expiry = ticket.visitor.last_turn + LONGEST_TURN

    def give_up(self, ticket: Ticket) -> None:
        with self._changed:
            if self._holder is ticket:
                self._holder = None
                self._changed.notify_all()

    @contextmanager
    def urgently(self) -> Iterator[None]:
        """Marks the answer to a click, which takes no turn, and for which new pages wait."""
        self._urgent_since.append(since := time.monotonic())
        try:
            yield
        finally:
            self._urgent_since.remove(since)

    @property
    def is_answering(self) -> bool:
        return max(self._urgent_since, default=-inf) > time.monotonic() - LONGEST_TURN

    @property
    def threads(self) -> int | None:
        """All cores for a job that is alone; with others about, one is left for clicks."""
        return max(usable_cores() - 1, 1) if self._waiting else None

    def _is_due(self, ticket: Ticket) -> bool:
        free = self._holder is None or time.monotonic() >= self._expiry
        return free and ticket is min(self._waiting, key=lambda other: other.visitor.last_turn)


scheduler = Scheduler()
