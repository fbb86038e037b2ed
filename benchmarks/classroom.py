"""A class of thirty on one server: clicks under load, shared work, leaving, and memory.

Run one part alone as `make bench ARGS="classroom clicks"` (or arrivals, sharing, leaving, memory).
"""

import asyncio
import base64
import json
import sys
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.data import get_function

from .serving import Server, serving
from .visitor import Visitor

CLICKING, COMPUTING = 25, 5
LESSON_SECONDS = 30
MEAN_PAUSE = 2.0  # seconds between an answer and that visitor's next click
FIRST_GRID = 50  # small enough that several surfaces end, and are checked, within the lesson
SINGLE_VISITS = 7
VISITS, VISITS_AT_ONCE = 200, 4
FUNCTIONS = ("gramacy-lee", "spike", "borehole")

Rows = list[tuple[str, str]]


@dataclass
class Student:
    """No two have the same data and settings, so that a mix-up would show."""

    number: int
    pause: float = MEAN_PAUSE
    waits: list[float] = field(default_factory=list)
    scenes: list[tuple[np.ndarray, str]] = field(default_factory=list)
    corners: list[tuple[int, float]] = field(default_factory=list)  # (cells, first cell's mean)

    @property
    def fields(self) -> dict[str, Any]:
        return {"function": FUNCTIONS[self.number % 3], "seed": self.number, "n": 50 + self.number}

    async def click(self, page: Visitor, end: asyncio.Future) -> None:
        rng, stepper = np.random.default_rng(self.number), page.having("scene")
        function = get_function(self.fields["function"])
        for serial in count(1):
            await asyncio.wait([end], timeout=rng.exponential(self.pause))
            if end.done():
                return
            x = np.array(function.location)
            x[:2] = rng.uniform(*function.interval, 2).round(3)
            before, start = stepper["scene"], time.perf_counter()
            page.set(stepper, "action", [serial, "move", *x[:2]])
            await page.until(lambda before=before: stepper["scene"] != before)  # type: ignore[misc]
            self.waits.append(time.perf_counter() - start)
            self.scenes.append((x, stepper["scene"]))

    async def compute(self, page: Visitor) -> None:
        """Ask for a new surface as soon as the last is complete."""
        await page.until(lambda: _is_done(page))
        for cells in count(FIRST_GRID + 1):
            page.enter("Grid", str(cells))
            await page.until(lambda: not _is_done(page))
            await page.until(lambda: _is_done(page))
            self.corners.append((cells, _first_mean(page.find(kind="Tiles")["tiles"])))

    def mix_ups(self) -> Iterator[bool]:
        """For each answer, whether it differs from the engine's for this student's settings."""
        function = get_function(self.fields["function"])
        X, y = function.design(seed=self.number)
        emulator = lg.Emulator(X, y, lg.Settings.paper(n=self.fields["n"]))
        for x, text in self.scenes:
            scene = json.loads(text)
            alc = next(design for design in scene["designs"] if design["name"] == "alc")
            shown = _numbers(scene["pool"]["row"])[_numbers(alc["sites"]).astype(int)]
            yield not np.array_equal(shown, emulator.trace(x).sites)
        for cells, mean in self.corners:
            x, (low, high) = np.array([function.location]), function.interval
            x[0, :2] = low + 0.5 / cells * (high - low)
            yield mean != emulator.predict(x).mean[0]


def _numbers(packed: dict[str, str]) -> np.ndarray:
    ((kind, text),) = packed.items()
    return np.frombuffer(base64.b64decode(text), kind)


def _first_mean(tiles: str) -> float:
    """The left end of the slice, which runs along the lowest row."""
    (content,) = (tile["content"] for tile in json.loads(tiles) if tile["name"] == "slice-mean")
    return content["source 1"]["data"]["mean"][0]


def _is_done(page: Visitor) -> bool:
    return page.shows('"words": "Done"') and page.find(kind="Tiles").get("busy") is False


async def _arrive(server: Server, stack: AsyncExitStack, **fields: Any) -> Visitor:
    page = await stack.enter_async_context(Visitor(server.address, **fields))
    if fields.get("tab") == "surfaces":
        await page.until(lambda: page.find(kind="Tiles").get("arrays"))
    else:
        await page.until(lambda: page.having("scene").get("scene"))
    return page


async def _visit(server: Server, **fields: Any) -> None:
    async with AsyncExitStack() as stack:
        page = await _arrive(server, stack, **fields)
        if fields.get("tab") == "surfaces":
            await page.until(lambda: _is_done(page))


async def clicks(server: Server) -> Rows:
    students = [Student(number) for number in range(CLICKING + COMPUTING)]
    tabs = ["design"] * CLICKING + ["surfaces"] * COMPUTING
    async with AsyncExitStack() as stack:
        start = time.monotonic()
        pages = await asyncio.gather(
            *(
                _arrive(server, stack, tab=tab, cells=FIRST_GRID, slice=0, **s.fields)
                for s, tab in zip(students, tabs, strict=True)
            )
        )
        arrived = time.monotonic()
        seats = list(zip(students, pages, strict=True))
        computing = [asyncio.create_task(s.compute(page)) for s, page in seats[CLICKING:]]
        end = asyncio.ensure_future(asyncio.sleep(LESSON_SECONDS))
        await asyncio.gather(*(s.click(page, end) for s, page in seats[:CLICKING]))
        broken = sum(not task.cancel() for task in computing)
    waits = np.concatenate([student.waits for student in students])
    mixed = [wrong for student in students for wrong in student.mix_ups()]
    finished = [len(student.corners) for student in students[CLICKING:]]
    median, p95 = 1000 * np.quantile(waits, [0.5, 0.95])
    return [
        (
            f"{len(students)} pages opened at the same moment: all served",
            f"{arrived - start:.1f} s",
        ),
        (f"Clicks by {CLICKING} visitors in {LESSON_SECONDS} s", f"{len(waits)}"),
        ("Answered within 1 s", f"{np.mean(waits <= 1):.1%}"),
        (
            "Median, 95th percentile, slowest",
            f"{median:.0f}, {p95:.0f}, {1000 * waits.max():.0f} ms",
        ),
        (f"Surfaces finished meanwhile by each of {COMPUTING}", ", ".join(map(str, finished))),
        ("Answers that differ from the engine's", f"{sum(mixed)} of {len(mixed)}"),
        ("Errors", f"{server.errors + broken}"),
    ]


async def arrivals(server: Server) -> Rows:
    """New pages, alone and all at once; meanwhile one visitor who has a page keeps clicking."""
    costs = []
    for _ in range(SINGLE_VISITS):
        before = server.cpu_seconds
        await _visit(server)
        costs.append(server.cpu_seconds - before)
    seated, crowd = Student(0, pause=0.2), map(Student, range(1, CLICKING + COMPUTING + 1))
    async with AsyncExitStack() as stack:
        page = await _arrive(server, stack, **seated.fields)
        start = time.monotonic()
        coming = asyncio.gather(*(_arrive(server, stack, **student.fields) for student in crowd))
        clicking = asyncio.create_task(seated.click(page, coming))
        pages = await coming
        seconds = time.monotonic() - start
        await clicking
    return [
        ("Processor time for a new page with its designs", f"{1000 * np.median(costs):.0f} ms"),
        (f"{len(pages)} design pages opened together: all served", f"{seconds:.1f} s"),
        ("Slowest answer to a click meanwhile", f"{1000 * max(seated.waits):.0f} ms"),
        ("Clicks meanwhile", f"{len(seated.waits)}"),
    ]


async def sharing(server: Server) -> Rows:
    """Ten who ask together should cost one surface more than ten who find it in the cache."""
    rows = []
    cases = {"1 visitor": (1, 1), "10 at once": (10, 2), "10 more, later": (10, 2)}
    for name, (visitors, seed) in cases.items():
        fields = {"tab": "surfaces", "function": "spike", "method": "mspe", "seed": seed}
        before = server.cpu_seconds
        await asyncio.gather(*(_visit(server, **fields) for _ in range(visitors)))
        spent = server.cpu_seconds - before
        rows.append((f"Processor time for the same MSPE surface: {name}", f"{spent:.1f} s"))
    return rows


async def leaving(server: Server) -> Rows:
    async with AsyncExitStack() as stack:
        await _arrive(server, stack, tab="surfaces", method="mspe", cells=500)
        working = await _busy_cores(server, 2.0)
    left = time.monotonic()
    while await _busy_cores(server, 0.1) > 0.2:
        pass
    return [
        ("Cores busy with a 500 × 500 MSPE surface", f"{working:.1f}"),
        ("Server idle after its visitor leaves, within", f"{time.monotonic() - left:.1f} s"),
    ]


async def _busy_cores(server: Server, seconds: float) -> float:
    before = server.cpu_seconds
    await asyncio.sleep(seconds)
    return (server.cpu_seconds - before) / seconds


async def memory(server: Server) -> Rows:
    """Every visit has data of its own, so the cache fills and must evict."""
    tabs, sizes = ("design", "surfaces"), []
    for first in range(0, VISITS, VISITS_AT_ONCE):
        numbers = range(first, first + VISITS_AT_ONCE)
        visits = [{"tab": tabs[n % 2], "method": "nn", "seed": 100 + n} for n in numbers]
        await asyncio.gather(*(_visit(server, **fields) for fields in visits))
        sizes.append(server.megabytes)
    peaks = ", ".join(f"{max(part):.0f}" for part in np.array_split(sizes, 5))
    return [
        (f"Peak memory in each fifth of {VISITS} visits", f"{peaks} MB"),
        ("Errors in those visits", f"{server.errors}"),
    ]


PARTS = {part.__name__: part for part in (arrivals, clicks, sharing, leaving, memory)}


async def _measure(part: str, server: Server) -> Rows:
    await _visit(server)  # waits for the engine, which a first start has to compile
    while await _busy_cores(server, 1.0) > 0.1:  # and for it to load the other tabs
        pass
    return await PARTS[part](server)


def main(parts: tuple[str, ...] = tuple(PARTS)) -> None:
    print("| Classroom | Measured |\n| --- | --- |")
    for part in parts:
        with serving() as server:
            for name, figure in asyncio.run(_measure(part, server)):
                print(f"| {name} | {figure} |", flush=True)


if __name__ == "__main__":
    main(tuple(sys.argv[1:] or PARTS))
