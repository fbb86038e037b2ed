"""Who gets a lost page's belongings, and for how long the server holds them."""

import weakref
from unittest.mock import Mock

import numpy as np
import pytest
from lagp_app.runtime import lockers
from lagp_app.runtime.lockers import GOING_AWAY, Locker, claim


class Page:
    """Stands in for a document that a browser has drawn."""

    def __init__(self, contents):
        self.socket = Mock(close_code=None)
        self.session_context = Mock()
        self.session_context.session._subscribed_connections = [Mock(_socket=self.socket)]
        self.key = Locker(self, lambda: contents).key

    def on_event(self, name, callback):
        callback(None)

    def on_session_destroyed(self, callback):
        self.end = lambda: callback(self.session_context)


@pytest.fixture(autouse=True)
def timer(monkeypatch):
    monkeypatch.setattr(lockers, "_lockers", {})
    monkeypatch.setattr(lockers.threading, "Timer", timer := Mock())
    return timer


@pytest.mark.parametrize("has_ended", [False, True])
def test_a_key_opens_its_own_locker_once(has_ended):
    mine, theirs = Page("my runs"), Page("their runs")
    if has_ended:
        mine.end()
    assert [claim(key) for key in ("", mine.key[:-1], mine.key, mine.key)] == [
        None,
        None,
        "my runs",
        None,
    ]
    assert (mine.socket.close.called, theirs.socket.close.called) == (not has_ended, False)
    mine.end()
    assert list(lockers._lockers) == [theirs.key]


def test_nothing_is_kept_of_a_closed_page_or_of_one_without_an_upload():
    closed, plain = Page("runs"), Page(None)
    closed.socket.close_code = GOING_AWAY
    closed.end()
    plain.end()
    assert lockers._lockers == {}


def test_what_nobody_claims_is_dropped_in_time(timer):
    page = Page(runs := np.zeros(3))
    page.end()
    held = weakref.ref(runs)
    del page.end, runs
    seconds, drop, arguments = timer.call_args.args
    assert seconds > 60
    assert held() is not None
    drop(*arguments)
    assert held() is None
