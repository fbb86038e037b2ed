"""How soon the real dashboard answers in Chromium: a start, a click on the map, and a step."""

import time
from functools import partial

import numpy as np
from playwright.sync_api import Browser, Page

from .browsing import chromium, open_dashboard, until_painted, wait_until_drawn
from .serving import serving

STARTS = 3
CLICKS = 12
CASES = {
    "Gramacy–Lee": "",
    "borehole": "function=borehole",
    "borehole, automatic model": "function=borehole&model=auto",
}


def main() -> None:
    print("| What | Median | 90th percentile | Server CPU |\n| --- | --- | --- | --- |")
    with chromium() as browser:
        _start(browser)  # compiles, if need be
        seconds = [_start(browser) for _ in range(STARTS)]
        print(f"| `lagp serve` to a drawn page | {np.median(seconds):.1f} s | | |")
        with serving() as server:
            for name, query in CASES.items():
                page = open_dashboard(browser, f"{server.address}?{query}")
                before = server.cpu_seconds
                times = _clicks(page)
                cost = (server.cpu_seconds - before) / CLICKS * 1000
                print(f"| Click to new designs, {name} | {_spread(times)} | {cost:.0f} ms |")
                if not query:
                    print(f"| Arrow key to the next step | {_spread(_steps(page))} | |")
                page.close()


def _start(browser: Browser) -> float:
    """A new server process, and a browser with nothing cached."""
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    started = time.perf_counter()
    with serving() as server:
        page.goto(server.address)
        wait_until_drawn(page)
        seconds = time.perf_counter() - started
        page.close()
    return seconds


def _clicks(page: Page) -> list[float]:
    times = []
    for across, down in np.random.default_rng(0).uniform((55, 35), (155, 125), (CLICKS, 2)):
        click = partial(page.locator(".map").click, position={"x": across, "y": down})
        times.append(until_painted(page, "pointerup", click))
        page.wait_for_timeout(350)  # or two clicks would be a double click
    return times


def _steps(page: Page) -> list[float]:
    step_back = partial(page.keyboard.press, "ArrowLeft")
    return [until_painted(page, "keydown", step_back) for _ in range(CLICKS)]


def _spread(times: list[float]) -> str:
    return " | ".join(f"{value:.0f} ms" for value in np.percentile(times, [50, 90]))


if __name__ == "__main__":
    main()
