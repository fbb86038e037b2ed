"""How soon Chromium shows a first surface and the whole of it, beside the engine's own time."""

from collections.abc import Callable

import numpy as np
from playwright.sync_api import Page

import lagp_engine as lg
from lagp_engine.data import get_function

from .browsing import chromium, open_dashboard
from .serving import serving
from .timing import print_row, timed

REPETITIONS = 3
SIDE = 99
CASES = {"Gramacy–Lee": "gramacy-lee", "borehole": "borehole"}
# The figures leave a mark on the browser's timeline whenever they have painted a fresh picture.
STOPWATCH = """(event) => {
  const pictures = (window.pictures = [])
  window.firstPicture = new Promise((resolve) => {
    addEventListener(event, ({timeStamp}) => new PerformanceObserver((marks) => {
      for (const mark of marks.getEntriesByName("figures drawn")) {
        pictures.push((mark.startTime - timeStamp) / 1000)
        resolve()
      }
    }).observe({type: "mark"}), {capture: true, once: true})
  })
}"""


def main() -> None:
    print("| 99 × 99 ALC surface | First picture | Slowest | Complete | Engine alone | Ratio |")
    print("| --- | --- | --- | --- | --- | --- |")
    with chromium() as browser, serving() as server:
        for name, function in CASES.items():
            opened, changed, engine = [], [], []
            for seed in range(REPETITIONS):  # new data each time, so that nothing is cached
                page = open_dashboard(browser, f"{server.address}?function={function}&seed={seed}")
                opened.append(
                    _time(page, "pointerup", page.get_by_role("tab", name="Surfaces").click)
                )
                size = page.get_by_role("textbox", name="Size n")
                size.fill("51")
                changed.append(_time(page, "keydown", size.press, "Enter"))
                page.close()
                engine.append(_engine_seconds(function, seed))
            for action, times in {"Opening the tab": opened, "A changed setting": changed}.items():
                first, whole = np.transpose(times)
                complete, alone = np.median(whole), np.median(engine)
                seconds = (
                    f"{one:.2f} s" for one in (np.median(first), first.max(), complete, alone)
                )
                print_row(f"{action}, {name}", *seconds, f"{complete / alone:.2f}")


def _engine_seconds(name: str, seed: int) -> float:
    """One `predict` over the same cells, on all cores, while nothing else runs."""
    function = get_function(name)
    emulator = lg.Emulator(*function.design(seed=seed), lg.Settings.paper())
    low, high = function.interval
    centres = low + (np.arange(SIDE) + 0.5) / SIDE * (high - low)
    Q = np.tile(function.location, (SIDE**2, 1))
    Q[:, :2] = np.stack(np.meshgrid(centres, centres), axis=-1).reshape(-1, 2)
    emulator.predict(Q[:SIDE])
    return timed(emulator.predict, Q)[0]


def _time(page: Page, event: str, act: Callable[..., None], *arguments: str) -> tuple[float, float]:
    page.wait_for_timeout(500)  # the page comes to rest
    page.evaluate(STOPWATCH, event)
    act(*arguments)
    page.evaluate("window.firstPicture")
    page.locator(".job-status").get_by_text("Done").wait_for()
    page.wait_for_selector(".blueprint[aria-busy=false]")
    pictures = page.evaluate("window.pictures")
    return pictures[0], pictures[-1]


if __name__ == "__main__":
    main()
