"""How soon all eight curves of a profile follow a click, in Chromium."""

import numpy as np
from playwright.sync_api import expect

from .browsing import PATIENCE, chromium
from .serving import serving
from .timing import print_header, print_row

CLICKS = 12
CASES = {"the paper's": "paper", "automatic": "auto"}
# From the click to the frame in which every curve is new and painted.
STOPWATCH = """(element) => {
  const tiles = [...element.tiles.values()]
  const curve = (tile) => tile.roles["source 0"][0].data
  window.elapsed = new Promise((resolve) => {
    let started
    addEventListener("pointerup", (e) => (started = e.timeStamp), {capture: true, once: true})
    const painted = tiles.map((tile) => new Promise((done) => {
      const old = curve(tile)
      tile.view.repainted.connect(() => curve(tile) !== old && done())
    }))
    Promise.all(painted).then(() => setTimeout(() => resolve(performance.now() - started)))
  })
}"""


def main() -> None:
    print_header("Model, on borehole with 4000 runs", "Median", "90th percentile", "Server CPU")
    with chromium() as browser, serving() as server:
        for name, model in CASES.items():
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(f"{server.address}?tab=explore&function=borehole&model={model}")
            expect(page.locator(".job-status")).to_have_text("Done", timeout=PATIENCE)
            for figures in page.locator(".blueprint").all():
                expect(figures).to_have_attribute("aria-busy", "false", timeout=PATIENCE)
            before, times = server.cpu_seconds, []
            for across in np.random.default_rng(0).permutation(np.linspace(70, 220, CLICKS)):
                page.locator(".blueprint").first.evaluate(STOPWATCH)
                page.locator(".tile").first.click(position={"x": across, "y": 70})
                times.append(page.evaluate("window.elapsed"))
                page.wait_for_timeout(1500)  # until the finer curves have come too
            cost = (server.cpu_seconds - before) / CLICKS * 1000
            print_row(name, *(f"{ms:.0f} ms" for ms in (*np.percentile(times, [50, 90]), cost)))
            page.close()


if __name__ == "__main__":
    main()
