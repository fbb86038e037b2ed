"""Predicting over a plane, coarse first, in pieces that visitors share."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.results import arrays_of

from ..runtime.jobs import Run
from .surface import Canvas, Surface, SurfaceRequest
from .variants import emulator_for

PIECE_WORK = 1024 * 50**2  # cells × n²; the cores wait for each other at the end of every piece
PIECE_CELLS = (64, 2048)
CELLS_DRAWN_PER_SECOND = 6_000  # limits how often a sharpening picture is sent


def sharpen(request: SurfaceRequest, run: Run) -> Iterator[Surface]:
    """Ever better pictures of the surface. The last equals one `predict` over all cells."""
    plane, emulator = request.plane, request.emulator
    canvas, everywhere = Canvas(request, request.data.truth), np.arange(plane.size)
    # Smoothing ties the cells together, so there the pieces are only a preview.
    smooths, raw = request.smooths, request.settings.replace(smooth=None)
    options: dict[str, Any] = {"threads": run.threads, "progress": lambda *_: run.checkpoint()}
    separate = emulator_for(request.data, emulator, raw, **options) if smooths else emulator
    strides = plane.strides()[:-1] if smooths else plane.strides()
    parts: list[tuple[np.ndarray, lg.Prediction]] = []
    done, total = 0, plane.size + smooths * plane.size // 2 ** len(plane.axes)

    def piece(name: tuple, size: int, predict: Callable[..., lg.Prediction]) -> lg.Prediction:
        def compute() -> tuple[lg.Prediction, float]:
            return _timed(predict, run, lambda share: (done + share * size) / total, label)

        if name not in request.pieces:
            settings = raw if name[0] == "lattice" else request.settings
            key = ("surface", settings, plane, request.design_theta, name)
            request.pieces[name] = run.cached(request.data.key, key, compute)
        prediction, seconds = request.pieces[name]
        canvas.seconds += seconds
        return prediction

    def at(model: lg.Emulator, cells: np.ndarray, **options: Any) -> lg.Prediction:
        return model.predict(
            plane.points(cells),
            keep_sites=request.can_grow,
            design_theta=request.design_theta,
            **options,
        )

    def preview(name: tuple, is_milestone: bool = False) -> list[Surface]:
        """What to show while the piece `name` is computed."""
        if name in request.pieces or not canvas.computed.any():
            return []
        if not (is_milestone or pace.is_due(done / total)):
            return []
        run.report(done, total, label)
        return [canvas.surface()]

    label, pace = "Predicting", _Pace(max(plane.size / CELLS_DRAWN_PER_SECOND, 0.5))
    length = int(np.clip(PIECE_WORK // emulator.settings.n**2, *PIECE_CELLS))
    for stride in strides:
        nearest = plane.nearest_on_lattice(stride)
        missing = np.flatnonzero((nearest == everywhere) & ~canvas.computed)
        for start in range(0, len(missing), length):
            name, cells = ("lattice", stride, start), missing[start : start + length]
            if stride != strides[0]:
                yield from preview(name)
            parts.append((cells, piece(name, len(cells), partial(at, separate, cells))))
            canvas.paint(*parts[-1], nearest)
            done += len(cells)

    if smooths:
        yield from preview(("smoothed",))
        label, canvas.seconds = "Smoothing θ", 0.0
        parts = [(everywhere, piece(("smoothed",), plane.size, partial(at, emulator, everywhere)))]
        canvas.paint(*parts[0], everywhere)
        canvas.smoothed = parts[0][1]
    if request.budget:
        label, done, total = "Growing designs", 0, 1
        yield from preview(("grown", request.budget), is_milestone=True)
        grow = partial(emulator.grow, _joined(parts), request.grown_size, request.budget)
        canvas.paint(everywhere, piece(("grown", request.budget), 1, grow), everywhere)
        canvas.is_grown = True
    yield canvas.surface()


class _Pace:
    """When a picture is worth its cost to a browser, which may share the processor with us."""

    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._started, self._shown = time.monotonic(), -math.inf

    def is_due(self, share_done: float) -> bool:
        """The first is. Later ones keep an interval from the one before, and from the end."""
        now = time.monotonic()
        left = (now - self._started) * (1 / share_done - 1) if share_done else math.inf
        is_due = self._shown == -math.inf or min(now - self._shown, left) > self._interval
        self._shown = now if is_due else self._shown
        return is_due


def _timed(
    predict: Callable[..., lg.Prediction], run: Run, overall: Callable[[float], float], label: str
) -> tuple[lg.Prediction, float]:
    """The prediction, and its seconds without those spent waiting for a turn."""
    start = time.perf_counter() - run.waited
    prediction = predict(
        threads=run.threads, progress=lambda done, of: run.progress(overall(done / of), 1, label)
    )
    return prediction, time.perf_counter() - run.waited - start


def _joined(parts: list[tuple[np.ndarray, lg.Prediction]]) -> lg.Prediction:
    """One prediction in the order of the cells."""
    order = np.argsort(np.concatenate([cells for cells, _ in parts]))
    first = parts[0][1]
    names = arrays_of(first)
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(part, name) for _, part in parts])[order] for name in names
    }
    return replace(first, **arrays)
