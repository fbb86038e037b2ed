"""A page that loses its server says so, and comes back to its view and its upload."""

import re

import numpy as np
from playwright.sync_api import expect

KEEP_SOCKET = """window.WebSocket = class extends WebSocket {
  constructor(...given) { super(...given); window.socket = this }
}"""
# Nothing gets through, and the page's seconds fly. Neither end is told that the other has gone.
SLEEP = """() => {
  const {fetch, setTimeout} = window
  window.wake = () => { window.fetch = fetch }
  window.fetch = () => Promise.reject(new TypeError())
  window.setTimeout = (work, ms, ...rest) => setTimeout(work, ms === 1000 ? 10 : ms, ...rest)
  socket.send = () => {}
}"""
CANCEL_RELOAD = "dispatchEvent(new Event('beforeunload'))"


def test_a_sleeper_comes_back_to_the_upload_and_the_view(visit, server, new_page):
    X = np.random.default_rng(0).random((30, 2))
    text = "\n".join(["a,b,y", *(f"{a!r},{b!r},{a + b * b!r}" for a, b in X.tolist())])
    page = new_page()
    page.add_init_script(KEEP_SOCKET)
    page.goto(f"{server}?size=50&n=10")
    page.get_by_role("button", name="Upload a table").click()
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("button", name="Use this table").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    for name, value in [("a", "0.25"), ("b", "0.5")]:
        page.get_by_role("textbox", name=name, exact=True).fill(value)
        page.keyboard.press("Enter")
    prediction = page.locator(".profile-headline")
    expect(prediction).to_have_text(re.compile(r"= 0\.(5|50\d*|49\d*)$"))
    before, entries = prediction.text_content(), page.evaluate("history.length")
    notice = page.get_by_role("alert").filter(has=page.get_by_role("link"))

    page.evaluate(SLEEP)
    expect(notice).to_be_visible()
    with page.expect_event("load"):
        page.evaluate("wake()")
    expect(prediction).to_have_text(before)
    expect(page.locator(".job-status")).to_have_text("Done")
    expect(notice).to_be_hidden()
    page.wait_for_function("history.state.is_own && !history.state.predecessor")
    assert (page.url, page.evaluate("history.length")) == (server, entries)

    page.evaluate(CANCEL_RELOAD)
    page.evaluate("socket.close()")
    expect(notice).to_be_visible()
