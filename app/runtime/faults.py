"""An exception while answering a visitor is logged and shown to them, and reaches no one else."""

import logging
from collections.abc import Callable
from weakref import WeakKeyDictionary, WeakMethod

import panel as pn
from bokeh.document import Document

from .panel_internals import keep_documents_apart

FAILED = "That failed. Try again; the server's log has the cause."

log = logging.getLogger(__name__)
# Weak on both sides: a page's methods lead back to its document.
_messengers: WeakKeyDictionary[Document, WeakMethod] = WeakKeyDictionary()


def contain_faults() -> None:
    """Call once, before a server's first page."""
    keep_documents_apart()
    pn.config.exception_handler = _report


def show_faults(document: Document, notify: Callable[[str], None]) -> None:
    """`notify` is a method that puts a message on the page of `document`."""
    _messengers[document] = WeakMethod(notify)


def _report(error: Exception) -> None:
    log.error("Answering a visitor failed", exc_info=error)
    document = pn.state.curdoc
    if document in _messengers and (notify := _messengers[document]()):
        # Later, since the handler that failed may have run without the document's lock.
        pn.state.execute(lambda: notify(FAILED), schedule=True)
