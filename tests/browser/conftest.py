"""One real server and one Chromium for all browser tests.

A test fails if its page logs an error or asks an outside host for anything, or if the server
prints a traceback meanwhile.
"""

import os
import shutil
from urllib.parse import urlencode, urlsplit

import pytest
from servers import started

sync_api = pytest.importorskip("playwright.sync_api", reason="pip install playwright")

PATIENCE = 60_000  # ms
COMPILING_PATIENCE = 240_000
NO_BROWSER = "No Chromium found. Install it, or run: .venv/bin/playwright install chromium"
QUIET = [
    "--disable-gpu",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIReloadButton,InitialWebUI",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# Most of the tests' time goes into starting pages, each of which lives for a few seconds.
THRIFTY = [
    "--process-per-site",  # so that a page finds its scripts compiled: see `resident_page`
    # The slowest optimiser does not pay off so soon, and no core is spare for collecting garbage.
    "--js-flags=--no-turbofan --single-threaded-gc",
]

sync_api.expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    with sync_api.sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        try:
            chromium = playwright.chromium.launch(executable_path=found, args=QUIET + THRIFTY)
        except sync_api.Error:
            if os.environ.get("CI"):
                raise
            pytest.skip(NO_BROWSER)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server_log(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "stderr.txt"


@pytest.fixture(scope="session")
def server(browser, server_log):
    """The address of `lagp serve`, started in an empty folder."""
    with started(server_log) as address:
        yield address


@pytest.fixture(scope="session")
def context(browser):
    """The dashboard stores nothing in a browser, so pages can share its cache of scripts."""
    with browser.new_context() as shared:
        yield shared


@pytest.fixture(scope="session")
def resident_page(server, context):
    """Keeps the browser's process for the server's pages alive from one test to the next."""
    context.new_page().goto(f"{server}static/js/bokeh-api.min.js")


@pytest.fixture
def new_page(context):
    """Makes a watched, empty page."""
    pages, faults = [], []

    def on_console(message):
        if message.type == "error":
            faults.append(f"console: {message.text}")

    def on_request(request):
        url = urlsplit(request.url)
        if url.scheme in ("http", "https") and url.hostname != "127.0.0.1":
            faults.append(f"outside request: {request.url}")

    def make(width=1280, height=720):
        pages.append(page := context.new_page())
        # Animations, drawn without a GPU, would take a third of the tests' time.
        context.new_cdp_session(page).send("Animation.setPlaybackRate", {"playbackRate": 1000})
        page.set_viewport_size({"width": width, "height": height})
        page.set_default_timeout(PATIENCE)
        page.on("console", on_console)
        page.on("pageerror", lambda error: faults.append(f"script: {error.stack or error}"))
        page.on("request", on_request)
        return page

    yield make
    seen = list(faults)
    for page in pages:
        page.close()
    context.set_offline(False)
    assert not seen


@pytest.fixture
def visit(server, server_log, resident_page, new_page):
    """`visit(function="borehole", tab="surfaces")` opens the dashboard at those URL fields."""
    logged_before = len(server_log.read_text())

    def open_dashboard(width=1280, height=720, **fields):
        page = new_page(width, height)
        page.goto(f"{server}?{urlencode(fields)}")
        page.get_by_role("tab", name="Local design").wait_for()
        page.get_by_text("First start").wait_for(state="hidden", timeout=COMPILING_PATIENCE)
        return page

    yield open_dashboard
    logged = server_log.read_text()[logged_before:]
    assert "Traceback" not in logged, logged
