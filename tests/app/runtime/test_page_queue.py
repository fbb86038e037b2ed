"""New pages are built one by one, and a click that comes meanwhile goes first."""

import asyncio
import threading

from bokeh.document import Document
from lagp_app.runtime import hosting
from lagp_app.runtime.jobs import Job
from lagp_app.session.course import Course
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.page import prepare_page

import lagp_engine as lg


def test_a_click_is_answered_before_the_next_page_is_built(monkeypatch):
    monkeypatch.setattr(hosting, "LONGEST_TURN", 60)
    monkeypatch.setattr("lagp_app.runtime.scheduler.LONGEST_TURN", 60)
    order, began, job = [], threading.Event(), Job()

    def answer(run):
        began.set()
        threading.Event().wait(0.1)
        return "click"

    def open_page(document):
        order.append("page")
        if len(order) == 1:
            job.start(answer, order.append, urgent=True)
            began.wait()

    async def three_visitors():
        pages = hosting.PageQueue(open_page)

        async def arrive():
            await pages.on_session_created(None)
            pages.modify_document(Document())

        await asyncio.gather(arrive(), arrive(), arrive())

    # In a thread of its own: Playwright may hold this one's event loop.
    visitors = threading.Thread(target=asyncio.run, args=[three_visitors()])
    visitors.start()
    visitors.join()
    assert order == ["page", "click", "page", "page"]


def test_a_request_that_fails_before_its_page_is_begun_gives_up_its_turn():
    opened = []

    async def two_visitors():
        pages = hosting.PageQueue(opened.append)

        async def arrive(is_malformed):
            await pages.on_session_created(None)
            if is_malformed:
                raise UnicodeError
            pages.modify_document(Document())

        await asyncio.wait_for(
            asyncio.gather(arrive(True), arrive(False), return_exceptions=True), 30
        )

    visitors = threading.Thread(target=asyncio.run, args=[two_visitors()])
    visitors.start()
    visitors.join()
    assert len(opened) == 1


def test_a_page_finds_the_model_that_was_prepared_for_it(monkeypatch):
    lg.warm_up(lg.Settings.paper())
    fields = {"plan": "lhs", "size": "123", "seed": "77", "n": "11"}
    prepare_page({key: [text.encode()] for key, text in fields.items()}, Course())
    monkeypatch.setattr(Dataset, "fit", None)
    assert State(fields).emulator.settings.n == 11
