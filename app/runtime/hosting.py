"""A server at which a whole class can arrive at once, and leave no memory behind."""

import asyncio
import gc
import logging
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.settings import settings
from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

import lagp_engine as lg

from .faults import contain_faults
from .panel_internals import (
    Application,
    FunctionHandler,
    describe_classes_once,
    get_server,
    ignore_new_modules,
    list_scripts_once,
    send_every_queued_update,
    skip_callback_checks,
)
from .scheduler import LONGEST_TURN, scheduler

SESSION_OPTIONS: dict[str, Any] = {
    # Pages are built one by one, so a browser in a crowd connects long after its page was made.
    # Bokeh would drop that page after 15 s and build it again, which lengthens the queue.
    "unused_session_lifetime_milliseconds": 120_000,
    # A page that has been closed does not wait that long: see `Visitor`.
    "check_unused_sessions_milliseconds": 10_000,
}
HEAD_START = 0.5  # seconds that a waiting browser gets, before the engine loads
QUIET_MOMENT = 4.0  # seconds without a first visitor
HOPS = 50  # rounds of the event loop: more than a click takes to come in, or its answer to go out

Prepare = Callable[[dict[str, list[bytes]]], None]  # given the fields of a page's URL

is_starting = threading.Event()  # until the engine has been loaded, or compiled


def make_server(
    open_page: Callable[[Document], None],
    when_quiet: Callable[[], object],
    prepare: Prepare | None = None,
    **address: Any,
) -> Any:
    """Call once, after the imports. `when_quiet` runs in a thread, but after the first page."""
    # The collector stops every visitor, and by default it spends its time on library objects.
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    # After each read and write, the loop would wait 5 ms for a busy thread to let go of Python.
    sys.setswitchinterval(0.001)
    for name in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(name).addFilter(_is_news)
    # BokehJS repeats a model that reached it after the page when it first names it. No harm done.
    warnings.filterwarnings("ignore", "reference already known")
    # Work that Panel would do for every page, and that none needs.
    pn.config.browser_info = False
    settings.perform_document_validation = False
    list_scripts_once()
    describe_classes_once()
    skip_callback_checks()
    ignore_new_modules()
    contain_faults()
    send_every_queued_update()

    pages = PageQueue(open_page, prepare)
    server = get_server(
        {"/": Application(pages)}, compress_response=True, **SESSION_OPTIONS, **address
    )
    is_starting.set()
    threading.Thread(target=_load_engine, name="lagp-warm-up", daemon=True).start()
    threading.Thread(target=pages.after_the_first, args=[when_quiet], daemon=True).start()
    return server


def _load_engine() -> None:
    """A first page is sent without its model, which is built while the browser reads scripts."""
    time.sleep(HEAD_START)
    lg.warm_up()
    is_starting.clear()


class PageQueue(FunctionHandler):
    """Builds pages one at a time. Before each, the visitors who have one get their answers.

    `prepare` works ahead for each page in a thread, and so on another core than the building.
    """

    def __init__(
        self, open_page: Callable[[Document], None], prepare: Prepare | None = None
    ) -> None:
        super().__init__(open_page)
        self._prepare, self._ahead = prepare, ThreadPoolExecutor(1, "lagp-prepare")
        self._turn = asyncio.Lock()
        self._request: asyncio.Task | None = None  # whose turn it is
        self._asked, self._drawn = threading.Event(), threading.Event()

    async def on_session_created(self, session_context: Any) -> None:
        self._asked.set()
        self._loop = asyncio.get_running_loop()
        if self._prepare is not None:
            fields = session_context.request.arguments
            await self._loop.run_in_executor(self._ahead, self._prepare, fields)
        await self._turn.acquire()
        self._request = asyncio.current_task()
        assert self._request is not None
        self._request.add_done_callback(self._end_turn)  # it may fail before its page is begun
        latest = time.monotonic() + LONGEST_TURN
        await _let_messages_pass()
        while scheduler.is_answering and time.monotonic() < latest:
            await asyncio.sleep(0.005)
        await _let_messages_pass()

    def modify_document(self, doc: Document) -> None:
        try:
            super().modify_document(doc)
            doc.on_event("document_ready", lambda event: self._drawn.set())
        finally:
            # Bokeh 3.10 builds in a thread.
            self._loop.call_soon_threadsafe(self._end_turn, self._request)

    def _end_turn(self, request: asyncio.Task | None) -> None:
        if request is self._request:
            self._request = None
            self._turn.release()

    def after_the_first(self, work: Callable[[], object]) -> None:
        if self._asked.wait(QUIET_MOMENT):
            self._drawn.wait(QUIET_MOMENT)
        work()


async def _let_messages_pass() -> None:
    for _ in range(HOPS):
        await asyncio.sleep(0)


def _is_news(record: logging.LogRecord) -> bool:
    """A page that closes while an update is on its way is no fault."""
    error = record.exc_info[1] if record.exc_info else None
    closed = isinstance(error, WebSocketClosedError | StreamClosedError)
    return not closed and "connection was closed" not in record.getMessage()
