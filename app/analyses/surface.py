"""Predicting over a plane, coarse first, in pieces that visitors share."""

import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target, arrays_of
from lagp_engine.settings import MAX_LOCAL_SIZE
from lagp_engine.studies.metrics import Metrics, score_arrays

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from .checks import Check
from .plane import Plane

Truth = Callable[[np.ndarray], np.ndarray]

PIECE_CELLS = 256
MAX_KEPT_SITES = 5_000_000  # growing needs every cell's design in memory
CELLS_DRAWN_PER_SECOND = 15_000  # limits how often a sharpening picture is sent


@dataclass(frozen=True, eq=False)
class Surface:
    """`values` holds an array over the cells for each quantity.

    A cell that is not `computed` yet shows the values of a neighbour that is.
    """

    request: "SurfaceRequest"
    values: dict[str, np.ndarray]
    computed: np.ndarray
    metrics: Metrics | None  # over the computed cells, where the truth is known
    seconds: float
    residuals: Check | None = None  # off the grid, they stand in for an unknown truth
    queries: Check | None = None  # the second file

    @property
    def scores(self) -> Metrics | None:
        return self.residuals.metrics if self.residuals else self.metrics

    @property
    def complete(self) -> bool:
        return bool(self.computed.all())

    @property
    def plane(self) -> Plane:
        return self.request.plane

    @property
    def data(self) -> Dataset:
        return self.request.data

    @property
    def method(self) -> str:
        return self.request.settings.method

    @property
    def axis_names(self) -> tuple[str, ...]:
        return tuple(self.data.input_names[axis] for axis in self.plane.axes)

    @property
    def sizes_vary(self) -> bool:
        return self.request.settings.tolerance is not None or self.request.budget > 0


@dataclass(frozen=True)
class SurfaceRequest:
    """All that determines a surface. `grow` is the percentage of designs to double in size."""

    data: Dataset
    settings: lg.Settings
    emulator: lg.Emulator
    plane: Plane
    interval: Target = "observation"
    grow: int = 0
    # What has been computed for this emulator, so that Resume and Grow go on from there.
    pieces: dict[Hashable, tuple[lg.Prediction, float]] = field(default_factory=dict, compare=False)

    @property
    def grown_size(self) -> int:
        return min(2 * self.emulator.settings.n, MAX_LOCAL_SIZE, len(self.data.y))

    @property
    def can_grow(self) -> bool:
        n = self.emulator.settings.n
        return n < self.grown_size and self.plane.size * n <= MAX_KEPT_SITES

    @property
    def budget(self) -> int:
        """The extra sites, over all cells, that growing may spend."""
        cells = self.plane.size * self.grow // 100 if self.can_grow else 0
        return cells * (self.grown_size - self.emulator.settings.n)


def at_once(request: SurfaceRequest, truth: Truth | None) -> Surface:
    """The finished surface, for a caller who waits."""
    canvas, everywhere = _Canvas(request, truth), np.arange(request.plane.size)
    canvas.paint(everywhere, request.emulator.predict(request.plane.points()), everywhere)
    return canvas.surface()


def sharpen(request: SurfaceRequest, run: Run) -> Iterator[Surface]:
    """Ever better pictures of the surface. The last equals one `predict` over all cells."""
    plane, emulator = request.plane, request.emulator
    canvas, everywhere = _Canvas(request, request.data.truth), np.arange(plane.size)
    # Smoothing ties the cells together, so there the pieces are only a preview.
    smooths = emulator.settings.smooth is not None
    separate = emulator.replace(smooth=None) if smooths else emulator
    strides = plane.strides()[:-1] if smooths else plane.strides()
    parts: list[tuple[np.ndarray, lg.Prediction]] = []
    done, total = 0, plane.size + smooths * plane.size // 2 ** len(plane.axes)

    def piece(name: tuple, size: int, predict: Callable[..., lg.Prediction]) -> lg.Prediction:
        def compute() -> tuple[lg.Prediction, float]:
            return _timed(predict, run, lambda share: (done + share * size) / total, label)

        if name not in request.pieces:
            settings = (
                request.settings.replace(smooth=None) if name[0] == "lattice" else request.settings
            )
            key = ("surface", settings, plane, name)
            request.pieces[name] = run.cached(request.data.key, key, compute)
        prediction, seconds = request.pieces[name]
        canvas.seconds += seconds
        return prediction

    def at(model: lg.Emulator, cells: np.ndarray, **options: Any) -> lg.Prediction:
        return model.predict(plane.points(cells), keep_sites=request.can_grow, **options)

    label, shown = "Predicting", time.monotonic()
    for stride in strides:
        nearest = plane.nearest_on_lattice(stride)
        missing = np.flatnonzero((nearest == everywhere) & ~canvas.computed)
        for start in range(0, len(missing), PIECE_CELLS):
            cells = missing[start : start + PIECE_CELLS]
            parts.append(
                (cells, piece(("lattice", stride, start), len(cells), partial(at, separate, cells)))
            )
            canvas.paint(*parts[-1], nearest)
            done += len(cells)
            first = stride == strides[0] and start + PIECE_CELLS >= len(missing)
            due = time.monotonic() - shown > max(plane.size / CELLS_DRAWN_PER_SECOND, 0.5)
            if first or due:
                run.report(done, total, label)
                yield canvas.surface()
                shown = time.monotonic()

    if smooths:
        label, canvas.seconds = "Smoothing θ", 0.0
        parts = [(everywhere, piece(("smoothed",), plane.size, partial(at, emulator, everywhere)))]
        canvas.paint(*parts[0], everywhere)
    if request.budget:
        yield canvas.surface()
        label, done, total = "Growing designs", 0, 1
        grow = partial(emulator.grow, _joined(parts), request.grown_size, request.budget)
        canvas.paint(everywhere, piece(("grown", request.budget), 1, grow), everywhere)
    yield canvas.surface()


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


class _Canvas:
    """The values found so far, and for each cell the computed one that stands in for it."""

    def __init__(self, request: SurfaceRequest, truth: Truth | None) -> None:
        self._request, self._truth = request, truth
        self._values: dict[str, np.ndarray] = {}
        self._source = np.zeros(request.plane.size, dtype=int)
        self.computed = np.zeros(request.plane.size, dtype=bool)
        self.seconds = 0.0

    def paint(self, cells: np.ndarray, prediction: lg.Prediction, nearest: np.ndarray) -> None:
        lower, upper = prediction.interval(0.95, of=self._request.interval)
        found = {name: getattr(prediction, name) for name in ("mean", "sd", "theta", "size")}
        found |= {"lower": lower, "upper": upper}
        if self._truth:
            found["truth"] = self._truth(self._request.plane.points(cells))
        for name, values in found.items():
            if name not in self._values:
                self._values[name] = np.zeros(len(self.computed), dtype=values.dtype)
            self._values[name][cells] = values
        self.computed[cells] = True
        self._source = np.where(self.computed[nearest], nearest, self._source)

    def surface(self) -> Surface:
        values = {name: array[self._source] for name, array in self._values.items()}
        values["log_theta"] = np.log(values["theta"])
        metrics = None
        if "truth" in values:
            scored = ("truth", "mean", "sd", "lower", "upper")
            metrics = score_arrays(*(values[name][self.computed] for name in scored))
            values["error"] = values["mean"] - values["truth"]
        return Surface(self._request, values, self.computed.copy(), metrics, self.seconds)
