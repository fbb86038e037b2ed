import asyncio
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import panel as pn
import pytest
from bokeh.client import pull_session
from lagp_app.runtime.jobs import Job
from lagp_app.runtime.scheduler import Scheduler, Ticket, Visitor
from lagp_app.views.progress import JobProgress
from panel.io.server import get_server
from tornado.ioloop import IOLoop

from lagp_engine.errors import InputError

PATIENCE = 30


def endless(started):
    def work(run):
        run.publish("partial")
        started.set()
        while True:
            run.progress(1, 2)

    return work


def test_partial_results_come_before_the_final_one():
    def work(run):
        run.publish("coarse")
        return "sharp"

    job, shown = Job(), []
    job.start(work, shown.append)
    job.wait(PATIENCE)
    assert shown == ["coarse", "sharp"]
    assert (job.status, job.fraction) == ("done", 1.0)


def test_a_result_that_cannot_be_shown_fails_its_job():
    job, deliveries = Job(), []
    job._on_page = deliveries.append  # as on a server, whose loop delivers later
    job.start(lambda run: 0, lambda result: 1 / result)
    job.wait(PATIENCE)
    with pytest.raises(ZeroDivisionError):
        deliveries[0]()
    assert (job.status, bool(job.error)) == ("failed", True)


def test_stop_ends_the_work_and_keeps_what_was_shown():
    job, shown, started = Job(), [], threading.Event()
    job.start(endless(started), shown.append)
    assert started.wait(PATIENCE)
    worker = job._worker
    job.stop()
    job.wait(PATIENCE)
    assert not worker.is_alive()
    assert (job.status, shown) == ("stopped", ["partial"])


def test_only_the_latest_request_is_shown_and_those_between_never_run():
    job, shown, ran = Job(), [], []
    started, release = threading.Event(), threading.Event()

    def slow(run):
        started.set()
        release.wait(PATIENCE)
        return "stale"

    job.start(slow, shown.append)
    assert started.wait(PATIENCE)
    for number in range(5):
        job.start(lambda run, number=number: ran.append(number) or number, shown.append)
    release.set()
    job.wait(PATIENCE)
    assert (ran, shown) == ([4], [4])


def test_a_refusal_is_shown_as_text():
    def work(run):
        raise InputError("Column <b>a</b> is empty.")

    job = Job()
    progress = JobProgress(job)
    job.start(work, print)
    job.wait(PATIENCE)
    assert job.status == "failed"
    assert progress.describe()["items"][0]["words"] == "Column <b>a</b> is empty."


def test_a_fault_is_logged_and_not_shown(caplog):
    job = Job()
    job.start(lambda run: {}["secret"], print)
    job.wait(PATIENCE)
    assert job.status == "failed"
    assert "secret" in caplog.text
    assert "secret" not in job.error


def test_endless_and_stuck_jobs_do_not_starve_another_visitor():
    busy, stuck, short, shown = Job(), Job(), Job(), []
    started, release = threading.Event(), threading.Event()
    stuck.start(lambda run: release.wait(2 * PATIENCE), shown.append)
    busy.start(endless(started), lambda value: None)
    assert started.wait(PATIENCE)
    short.start(lambda run: "answer", shown.append)
    short.wait(PATIENCE)
    assert shown == ["answer"]
    for job in (busy, stuck):
        job.stop()
    release.set()


def test_the_turn_goes_to_the_visitor_served_longest_ago_however_many_jobs_others_have():
    scheduler, greedy, modest = Scheduler(), Visitor(), Visitor()
    first = Ticket(greedy)
    scheduler.take(first)
    scheduler.give_up(first)
    scheduler._waiting = [Ticket(greedy), Ticket(greedy), Ticket(modest)]
    assert [scheduler._is_due(ticket) for ticket in scheduler._waiting] == [False, False, True]


def test_a_job_stops_when_its_visitor_closes_the_page():
    jobs, started, shown = [], threading.Event(), threading.Event()

    def page():
        jobs.append(Job())
        return pn.pane.Str("a page")

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    listening = threading.Event()

    def serve():
        asyncio.set_event_loop(asyncio.new_event_loop())
        servers.append(
            get_server({"/": page}, address="127.0.0.1", port=port, loop=IOLoop.current())
        )
        servers[0].start()
        listening.set()
        servers[0].io_loop.start()

    servers = []
    threading.Thread(target=serve, daemon=True).start()
    assert listening.wait(PATIENCE)

    def visit():
        with pull_session(url=f"http://127.0.0.1:{port}/", io_loop=IOLoop()):
            jobs[0].start(endless(started), lambda value: shown.set())
            assert shown.wait(PATIENCE)
            return jobs[0]._worker

    try:
        with ThreadPoolExecutor(1) as pool:  # the client needs a thread with no event loop
            worker = pool.submit(visit).result()
        worker.join(10)  # Bokeh would destroy the session only after 15 s
        assert not worker.is_alive()
    finally:
        jobs[0].stop()
        servers[0].io_loop.add_callback(servers[0].stop)
        servers[0].io_loop.add_callback(servers[0].io_loop.stop)
