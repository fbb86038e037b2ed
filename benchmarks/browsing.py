"""A headless Chromium, for the scripts that look at the real dashboard."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from playwright.sync_api import Browser, Page, sync_playwright

FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]
PATIENCE = 240_000  # ms; a first start compiles
DRAWN = """({stepper}) => stepper.panels.every((panel) => panel.drawn) && stepper.details.isPainted
    && document.getElementById("loader").style.display === "none"
"""
# From the next `event` until the frame in which every panel shows the new designs has been painted.
STOPWATCH = """(element, event) => {
  const stepper = element.stepper, [scene, step] = [stepper.scene, stepper.controls.step]
  window.elapsed = new Promise((resolve) => {
    let started
    addEventListener(event, (e) => (started = e.timeStamp), {capture: true, once: true})
    element.addEventListener("designs-drawn", function stop() {
      if (stepper.scene === scene && stepper.controls.step === step) return
      element.removeEventListener("designs-drawn", stop)
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - started)))
    })
  })
}"""


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=found, args=FLAGS)
        try:
            yield browser
        finally:
            browser.close()


def wait_until_drawn(page: Page) -> None:
    stepper = page.wait_for_selector(".lagp-stepper", timeout=PATIENCE)
    page.wait_for_function(DRAWN, arg=stepper, timeout=PATIENCE)


def open_dashboard(browser: Browser, url: str, **options: Any) -> Page:
    """A projector-sized page, once its designs are drawn and its fonts have come."""
    page = browser.new_page(viewport={"width": 1280, "height": 720}, **options)
    page.goto(url)
    wait_until_drawn(page)
    page.wait_for_load_state("networkidle")
    return page


def until_painted(page: Page, event: str, act: Callable[[], None]) -> float:
    """Milliseconds from the `event` that `act` causes until the designs show its effect."""
    page.locator(".lagp-stepper").evaluate(STOPWATCH, event)
    act()
    return page.evaluate("window.elapsed")
