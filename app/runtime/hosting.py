"""What a server needs so that a whole class can arrive at once, and leave no memory behind."""

import gc
import logging
import threading
import warnings
from collections.abc import Callable

from tornado.iostream import StreamClosedError
from tornado.websocket import WebSocketClosedError

SESSION_OPTIONS = {
    # Pages are built one by one, so a browser in a crowd connects long after its page was made.
    # Bokeh would drop that page after 15 s and build it again, which lengthens the queue.
    "unused_session_lifetime_milliseconds": 120_000,
    # A page that has been closed does not wait that long: see `Visitor`.
    "check_unused_sessions_milliseconds": 10_000,
}
QUIET_MOMENT = 3.0  # seconds after the start, when the first browser is busy with its scripts


def prepare(when_quiet: Callable[[], object]) -> None:
    """Call once, after the imports and before the first visitor."""
    # The collector stops every visitor, and by default it spends its time on library objects.
    gc.freeze()
    gc.set_threshold(50_000)
    timer = threading.Timer(QUIET_MOMENT, when_quiet)
    timer.daemon = True
    timer.start()
    for name in ("asyncio", "bokeh.server.views.ws"):
        logging.getLogger(name).addFilter(_is_news)
    # BokehJS repeats a model that reached it after the page when it first names it. No harm done.
    warnings.filterwarnings("ignore", "reference already known")


def _is_news(record: logging.LogRecord) -> bool:
    """A page that closes while an update is on its way is no fault."""
    error = record.exc_info[1] if record.exc_info else None
    closed = isinstance(error, WebSocketClosedError | StreamClosedError)
    return not closed and "connection was closed" not in record.getMessage()
