"""All that the dashboard uses of Panel and of Bokeh's server, but that neither promises to keep.

tests/app/runtime/test_panel_internals.py fails when one of these goes, or is named in another
file. `_esm`, `_stylesheets`, `_handle_msg` and `_send_msg` are documented, and free to use.
"""

import asyncio
import threading
from collections import UserList
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.document.events import MessageSentEvent
from bokeh.io import doc as current_document
from bokeh.model import DataModel
from bokeh.util import callback_manager
from panel.custom import Child, JSComponent
from panel.io import document as writing
from panel.io import handlers, server
from panel.io.application import Application
from panel.io.document import unlocked as in_one_message
from panel.io.handlers import FunctionHandler
from panel.io.server import get_server
from panel.io.state import set_curdoc as as_current
from panel.util import edit_readonly
from tornado.websocket import WebSocketHandler

__all__ = ["Application", "Child", "FunctionHandler", "as_current", "get_server", "in_one_message"]

T = TypeVar("T")
_taught: WeakKeyDictionary[Document, set[type]] = WeakKeyDictionary()

# The same for the browser. A component's script that starts with this can use `bokeh`.
BOKEH_INTERNALS = Path(__file__).with_name("bokeh_internals.js").read_text(encoding="utf-8")
# Panel's own colours for a component's error banner do not follow the Material theme.
_ERROR_BANNER = """.error {
  background: rgb(229 57 45 / 16%); border: 0; border-left: 3px solid rgb(229 57 45);
  color: var(--mui-palette-text-primary); font-size: 14px; }"""


class Component(JSComponent):
    """The base of the dashboard's own components, which may be imported after a page has opened."""

    @classmethod
    @cache  # Panel would dedent the whole script for every instance
    def _render_esm(cls, compiled: Any = True, server: bool = False) -> str:  # type: ignore[override]
        return super()._render_esm(compiled, server)

    def _get_properties(self, doc: Document | None) -> dict[str, Any]:
        # Panel would teach a late class to the first page that uses it, and to no other.
        # BokehJS learns a class from any message that holds it.
        kind = self._data_model  # type: ignore[attr-defined]
        if doc is not None and kind not in (taught := _taught.setdefault(doc, set())):
            taught.add(kind)
            if doc.roots:
                doc.callbacks.trigger_on_change(MessageSentEvent(doc, "class", kind))
        # Unless it is called a bundle, the browser transpiles the script, and for every instance.
        bundle = f"lagp {type(self).__qualname__} {len(str(self._esm))}"
        properties = super()._get_properties(doc)
        stylesheets = [*properties["stylesheets"], _ERROR_BANNER]
        return properties | {"_defs": [], "bundle": bundle, "stylesheets": stylesheets}


def undelayed(component: T) -> T:
    """Panel would sit on each change from the browser for 50 ms. Also decorates a class."""
    component._debounce = 0  # type: ignore[attr-defined]
    return component


def ignore_busy_flag(page: Any) -> None:
    """A Page follows a flag that all visitors share, so each click would update every page."""
    with edit_readonly(page):
        page.busy = False


def send_updates_while_loading(document: Document) -> None:
    """Panel drops updates until the browser has drawn the page, though it fetched it earlier.

    A result that came in between, such as the first designs, would never be shown.
    """
    document.add_next_tick_callback(lambda: pn.state._connected.update({document: True}))


def send_every_queued_update() -> None:
    """Panel 1.9 strands an update that is queued while it writes the one before.

    The first writer clears a flag, without which the second gives up. The page then shows an old
    state, such as a disabled button, until the next update. Panel 1.11 has mended this.
    """
    if not hasattr(writing, "_WRITE_MSGS"):
        return
    dispatch = writing._dispatch_msgs

    async def dispatch_what_is_queued(document: Document) -> None:
        if document in writing._WRITE_MSGS:
            writing._WRITE_BLOCK[document] = True
        await dispatch(document)

    writing._dispatch_msgs = dispatch_what_is_queued  # type: ignore[assignment]


def list_scripts_once() -> None:
    """Panel would search the disk for every component's files on each visit, and list them all."""
    search, found = server.bundle_resources, {}

    def listed(roots: Any, resources: Any) -> Any:
        if resources.absolute:  # a page embedded in another site, whose list is added to
            return search(roots, resources)
        if resources.mode not in found:
            found[resources.mode] = search(roots, resources, enable_mathjax=False)  # 1.8 MB
        return found[resources.mode]

    server.bundle_resources = listed  # type: ignore[assignment]


def ignore_new_modules() -> None:
    """For a reloader that we do not use, Panel looks up each module imported while a page is built.

    If another thread's import has just failed, as optional ones do, that page would fail too.
    """
    handlers.record_modules = lambda *_, **__: nullcontext()  # type: ignore[assignment]


def skip_callback_checks() -> None:
    """Bokeh inspects the signature of each of a page's callbacks, which are all Panel's own."""
    callback_manager._check_callback = lambda *args, **options: None


def describe_classes_once() -> None:
    """Bokeh describes every component class anew for each page: some 150, used or not."""
    metaclass = type(DataModel)
    known: dict[type, Any] = {}
    if (describe := Serializer._encoders.get(metaclass)) is None:
        return

    def described(kind: Any, serializer: Serializer) -> Any:
        if kind in known:
            serializer.add_ref(kind, {"id": kind.__qualified_model__})
            return known[kind]
        description = describe(kind, serializer)
        # One that names a model or a base class depends on what the message holds already.
        if "extends" not in description and "'id'" not in repr(description):
            known[kind] = description
        return description

    Serializer._encoders[metaclass] = described


class _ListPerThread(threading.local, UserList):
    def __init__(self) -> None:
        self.data = []


def keep_documents_apart() -> None:
    """Bokeh 3.9 has one stack of current documents for all threads, and no `finally` to pop it.

    So after an exception, one visitor's document would stay current for everyone, and once it
    was destroyed no figure could be rendered. Bokeh 3.10 has mended both.
    """
    if not isinstance(current_document._PATCHED_CURDOCS, list):
        return
    stack: Any = _ListPerThread()
    patch = current_document.patch_curdoc

    @contextmanager
    def patch_and_restore(document: Any) -> Iterator[None]:
        depth = len(stack)
        try:
            with patch(document):
                yield
        finally:
            del stack[depth:]

    current_document._PATCHED_CURDOCS = stack
    current_document.patch_curdoc = handlers.patch_curdoc = patch_and_restore


def server_loop(document: Document) -> asyncio.AbstractEventLoop:
    return document.session_context.server_context.application_context.io_loop.asyncio_loop


def is_connected(document: Document | None) -> bool:
    """Whether a browser has the served page open."""
    session = getattr(document and document.session_context, "session", None)
    return session is not None and session.connection_count > 0


def sockets_of(document: Document) -> list[WebSocketHandler]:
    session = document.session_context.session
    return [connection._socket for connection in session._subscribed_connections]


def expire_on_closing(document: Document) -> None:
    """Bokeh heeds this only once the socket has closed."""
    document.session_context.session.request_expiration()
