"""What a page holds for its visitor outlasts a lost connection, for the page that replaces it."""

import secrets
import threading
from collections.abc import Callable
from typing import Any

from bokeh.document import Document
from tornado.websocket import WebSocketHandler

from .panel_internals import sockets_of

KEPT_SECONDS = 300.0  # after the session's end
GOING_AWAY = 1001  # a websocket's last word when its page is closed or left (RFC 6455)

_lockers: dict[str, "Locker"] = {}


class Locker:
    """Holds what `pack` returns, unless that is None. Only its own page may be told the `key`."""

    def __init__(self, document: Document, pack: Callable[[], Any]) -> None:
        self.key = secrets.token_urlsafe()
        self._pack = pack
        self._sockets: list[WebSocketHandler] = []
        _lockers[self.key] = self
        document.on_event("document_ready", lambda _: self._sockets.extend(sockets_of(document)))
        document.on_session_destroyed(self._outlast_page)

    def _outlast_page(self, session_context: object) -> None:
        has_left = any(socket.close_code == GOING_AWAY for socket in self._sockets)
        # The sockets and `pack` lead back to the whole page.
        pack, self._sockets = self._pack, []
        is_claimed = _lockers.pop(self.key, None) is None
        if has_left or is_claimed or (contents := pack()) is None:
            return
        self._pack = lambda: contents
        _lockers[self.key] = self
        expiry = threading.Timer(KEPT_SECONDS, _lockers.pop, [self.key, None])
        expiry.daemon = True
        expiry.start()


def claim(key: str) -> Any:
    """The contents of that locker, once; or None. Its page ends, if that has not happened yet."""
    if (locker := _lockers.pop(key, None)) is None:
        return None
    for socket in locker._sockets:  # the server may not have noticed that nobody listens
        socket.close()
    return locker._pack()
