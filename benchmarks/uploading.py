"""How long another visitor's clicks wait while a new server takes its first large upload.

One visitor uploads in Chromium. The other is a script, which clicks one location after another.
`uploading PATH` serves the code of another checkout instead, with this one's libraries.
"""

import argparse
import asyncio
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count, pairwise
from pathlib import Path
from threading import Event
from typing import NamedTuple

import numpy as np
import openpyxl
from playwright.sync_api import Browser, Page

from lagp_engine.data import get_function
from lagp_engine.data.csv_output import csv_bytes

from .browsing import PATIENCE, chromium, wait_until_drawn
from .serving import serving
from .timing import print_header, print_row
from .visitor import Visitor

ROWS = 50_000
PAUSE = 0.05  # seconds between an answer and the next click
AFTERWARDS = 2000  # ms, in which the usual wait is measured
WARM_UP = "import lagp_engine as lg; lg.warm_up(lg.Settings())"
PHASES = ("Opening the dialog", "Reading", "Fitting", "Explore", "Afterwards")


class Wait(NamedTuple):
    start: float
    end: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path, metavar="PATH")
    other = parser.parse_args().other
    print_header(f"Longest wait during an upload of {ROWS:,} rows", *PHASES, "Whole upload")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        if other is not None:
            _serve_code_of(other.resolve(), Path(folder))
        # A server's first start on a computer compiles, which is not what is measured here.
        subprocess.run([sys.executable, "-c", WARM_UP], cwd=folder, check=True)
        for file in _files(Path(folder)):
            moments, waits = _first_upload(browser, file)
            cells = [f"{_longest(waits, *phase):.2f} s" for phase in pairwise(moments)]
            print_row(f"First {file.suffix}", *cells, f"{moments[-2] - moments[0]:.1f} s")


def _longest(waits: list[Wait], start: float, end: float) -> float:
    return max(wait.end - wait.start for wait in waits if wait.start < end and wait.end > start)


def _serve_code_of(checkout: Path, folder: Path) -> None:
    for package, source in {"lagp_app": "app", "lagp_engine": "lagp_engine"}.items():
        (folder / package).symlink_to(checkout / source)
    os.environ["PYTHONPATH"] = str(folder)


def _files(folder: Path) -> list[Path]:
    function = get_function("borehole")
    X, y = function.design("uniform", ROWS)
    names, values = [*function.input_names, "y"], np.column_stack([X, y])
    (folder / "runs.csv").write_bytes(csv_bytes(dict(zip(names, values.T, strict=True))))
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [names, *values.tolist()]:
        sheet.append(row)
    book.save(folder / "runs.xlsx")
    return [folder / "runs.csv", folder / "runs.xlsx"]


def _first_upload(browser: Browser, file: Path) -> tuple[list[float], list[Wait]]:
    """The moments at which each phase begins and the last ends, and the other visitor's waits."""
    is_clicking, is_over = Event(), Event()
    with serving() as server, ThreadPoolExecutor() as threads:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(PATIENCE)
        page.goto(server.address)
        wait_until_drawn(page)
        waits = threads.submit(asyncio.run, _click(server.address, is_clicking, is_over))
        try:
            is_clicking.wait(PATIENCE / 1000)
            moments = [time.perf_counter() for _ in _upload(page, file)]
        finally:
            is_over.set()
            page.close()
        return moments, waits.result()


def _upload(page: Page, file: Path) -> Iterator[None]:
    """Yields before each phase, and after the last."""
    yield
    page.get_by_role("button", name="Upload a table").click()
    page.get_by_label("Table of runs").wait_for()
    yield
    page.get_by_label("Table of runs").set_input_files(file)
    page.locator(".upload-choice", has_text=f"{ROWS:,} rows").wait_for()
    yield
    page.get_by_role("button", name="Use this table").click()
    page.get_by_role("dialog").wait_for(state="hidden")
    yield
    page.locator(".profile-headline", has_text="y = ").wait_for()
    page.locator(".tab-explore .blueprint[aria-busy=false]").nth(1).wait_for()
    yield
    page.wait_for_timeout(AFTERWARDS)
    yield


async def _click(address: str, is_clicking: Event, is_over: Event) -> list[Wait]:
    waits, rng = [], np.random.default_rng(0)
    async with Visitor(address) as page:
        stepper = await page.until(lambda: page.having("scene"))
        for serial in count(1):
            before, start = stepper["scene"], time.perf_counter()
            page.set(stepper, "action", [serial, "move", *rng.uniform(-2, 2, 2).round(3)])
            await page.until(lambda before=before: stepper["scene"] != before)  # type: ignore[misc]
            waits.append(Wait(start, time.perf_counter()))
            is_clicking.set()
            if is_over.is_set():
                break
            await asyncio.sleep(PAUSE)
    return waits


if __name__ == "__main__":
    main()
