"""A fault on one visitor's page is shown there, and leaves later visitors their plots."""

import servers
from figures import Figures
from playwright.sync_api import expect

# A server with a fault in one handler, which forgets a closed page at once and then says so.
FAULTY = """
import gc, sys, threading, time, weakref
from lagp_app.runtime import hosting
from lagp_app.session.history import History
from lagp_app.views import page

def collect(finalizer):
    while finalizer.alive:
        time.sleep(0.1)
        gc.collect()

def open_page(document, course, open_page=page.open_page):
    finalizer = weakref.finalize(document, print, "forgotten", file=sys.stderr, flush=True)
    collector = threading.Thread(target=collect, args=[finalizer], daemon=True)
    document.on_session_destroyed(lambda context: collector.start())
    open_page(document, course)

page.open_page, History.return_to = open_page, lambda self, entry: 1 / 0
hosting.SESSION_OPTIONS["check_unused_sessions_milliseconds"] = 100
"""
GO_BACK = "dispatchEvent(new PopStateEvent('popstate', {state: {}}))"
SEND_NONSENSE = """() => {
  const {data} = [...Bokeh.documents[0].all_models].find((model) => model.data?.entry)
  data.setv({narrow: "no truth value"}, {no_validate: true})
}"""


def test_a_later_visitor_gets_plots_after_faults_on_another_page(
    context, new_page, tmp_path, monkeypatch
):
    monkeypatch.setattr(servers, "SERVE", FAULTY + servers.SERVE)
    with servers.started(log := tmp_path / "stderr.txt") as address:
        with context.new_page() as first:
            first.goto(f"{address}?size=50&n=10")
            first.locator(".lagp-stepper").wait_for(timeout=240_000)
            with first.expect_console_message(lambda message: message.type == "error"):
                first.evaluate(SEND_NONSENSE)
            first.evaluate(GO_BACK)
            expect(first.locator(".notices")).to_be_visible()
            first.get_by_role("button", name="OK").click()
            expect(first.locator(".notices")).to_be_hidden()
        second = new_page()
        for _ in range(600):
            if "forgotten" in log.read_text():
                break
            second.wait_for_timeout(50)
        assert "forgotten" in log.read_text()
        assert "ZeroDivisionError" in log.read_text()

        second.goto(f"{address}?size=50&n=10&tab=explore")
        figures = Figures(second)
        figures.element = figures.element.first
        expect(figures.element.locator(".tile, .error:not(:empty)").first).to_be_visible()
        assert figures.element.locator(".error").text_content() == ""
        expect(figures.element.locator(".tile")).to_have_count(2)
        expect(second.locator(".notices")).to_be_hidden()
        second.close()
