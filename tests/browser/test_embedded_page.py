"""`?embed=1` in an iframe, on a page from another origin."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect
from servers import serving_files

MOST_CONTROLS = 15
HOST = """<!doctype html><title>A course</title><link rel="icon" href="data:,">
<p style="height: 300px">Before</p><iframe src="{}" width="1000" height="900"></iframe>
<p style="height: 2000px">After</p>"""
CONTROLS = """button, a[href], input:not([aria-hidden=true]), select, summary, [role=combobox],
    [role=tab], [role=application]"""
OPEN_TAB = "tab => dispatchEvent(new PopStateEvent('popstate', {state: {tab, step: ''}}))"


def count_controls(frame):
    return frame.locator(CONTROLS).locator("visible=true").count()


def test_one_view_leaves_its_host_the_history_and_the_wheel(visit, server, new_page, tmp_path):
    fields = {"embed": "1", "tab": "surfaces", "size": "100", "n": "10", "cells": "5"}
    fields |= {"rows": "nn,alc", "repetitions": "1", "test_size": "50"}
    (tmp_path / "index.html").write_text(HOST.format(f"{server}?{urlencode(fields)}"))
    page = new_page()
    with serving_files(tmp_path) as host:
        page.goto(host)
    frame, entries = page.frames[1], page.evaluate("history.length")
    expect(frame.locator(".blueprint")).to_have_attribute("aria-busy", "false")
    expect(frame.locator("#loader")).to_be_hidden()
    assert 4 < count_controls(frame) <= MOST_CONTROLS
    expect(frame.locator("header, nav").locator("visible=true")).to_have_count(0)

    frame.locator('[data-figure="map-mean"]').click()
    expect(frame.locator(".lagp-stepper .map canvas").first).to_be_visible()
    frame.wait_for_url(lambda url: "x=" in url and "tab=" not in url)
    assert dict(parse_qsl(urlsplit(frame.url).query))["embed"] == "1"
    assert 4 < count_controls(frame) <= MOST_CONTROLS
    assert page.evaluate("[history.length, scrollY]") == [entries, 0]

    frame.locator(".panel").first.hover()
    page.mouse.wheel(0, 100)
    page.wait_for_function("scrollY > 0")
    frame.get_by_role("button", name="Surfaces").click()
    frame.wait_for_url("**tab=surfaces*")

    for tab in ("diagnostics", "compare", "explore"):
        frame.evaluate(OPEN_TAB, tab)
        expect(frame.locator(f".tab-{tab} .blueprint[aria-busy=false]").first).to_be_visible()
        expect(frame.locator(f".tab-{tab} .blueprint[aria-busy=true]")).to_have_count(0)
        assert 2 < count_controls(frame) <= MOST_CONTROLS
    assert page.evaluate("history.length") == entries
