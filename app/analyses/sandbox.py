"""Runs that a visitor places by hand, on a known function of one or two inputs."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import lagp_engine as lg
from lagp_engine.data import sample

from ..session.dataset import Dataset
from .labelled import snapped
from .opening import Subject

FEWEST_RUNS, MOST_RUNS = 3, 200
OPENING_RUNS = {1: 24, 2: 80}  # by the number of inputs
MOST_UNDONE = 100
SPREAD_POINTS = 1000  # at which the function's SD is measured, for the size of the noise

RunInputs = tuple[float, ...]  # the inputs of each run in turn, as in the URL


def has_sandbox(data: Dataset) -> bool:
    """A new run needs its response, and a place that the picture can show."""
    return data.truth is not None and data.dimension in OPENING_RUNS


def placed_runs(data: Dataset, runs: RunInputs) -> np.ndarray:
    """The inputs (N, d): those of `runs` if they can be meant for this function, or else a few."""
    if _suits(data, runs):
        return np.reshape(runs, (-1, data.dimension))
    if len(data.X) <= MOST_RUNS:
        return data.X
    seed = data.recipe.seed if data.recipe else 0
    points = sample("lhs", data.bounds, OPENING_RUNS[data.dimension], seed)
    # Few digits keep the link short.
    digits = 3 - np.floor(np.log10(np.ptp(data.bounds, axis=1))).astype(int)
    rounded = [
        [round(v, k) for v, k in zip(p, digits.tolist(), strict=True)] for p in points.tolist()
    ]
    return _within(data, rounded)


def with_run(
    data: Dataset, runs: RunInputs, point: np.ndarray, row: int | None = None
) -> RunInputs:
    """With one more run at `point`, or with that `row` moved there."""
    X, point = placed_runs(data, runs).copy(), _within(data, point)
    assert data.truth is not None
    data.truth(point[None])  # a formula refuses a point where it has no value
    if row is None:
        if len(X) >= MOST_RUNS:
            raise lg.InputError(f"The sandbox holds {MOST_RUNS} runs at most. Delete one first.")
        X = np.vstack([X, point])
    elif 0 <= row < len(X):
        X[row] = point
    return tuple(X.ravel().tolist())


def without_nearest(data: Dataset, runs: RunInputs, point: np.ndarray) -> RunInputs:
    X = placed_runs(data, runs)
    if len(X) <= FEWEST_RUNS:
        raise lg.InputError(f"A design needs {FEWEST_RUNS} runs at least. Add one first.")
    row = np.square((X - point) / np.ptp(data.bounds, axis=1)).sum(axis=1).argmin()
    return tuple(np.delete(X, row, axis=0).ravel().tolist())


class Edits:
    """One visitor's changes to the runs, which they can take back."""

    def __init__(self) -> None:
        self._earlier: list[RunInputs] = []
        self._latest: RunInputs = ()
        self._dragged: int | None = None

    def after(
        self, kind: str, data: Dataset, runs: RunInputs, point: np.ndarray, row: int | None
    ) -> RunInputs:
        """`kind` is add, drag, delete, undo, or restart: back to what the link or lesson set."""
        if runs != self._latest:  # they came from elsewhere
            self._earlier, self._dragged = [], None
        if kind == "undo":
            changed = self._earlier.pop() if self._earlier else runs
        else:
            if kind == "restart":
                changed = self._earlier[0] if self._earlier and self._earlier[0] != runs else ()
            elif kind == "delete":
                changed = without_nearest(data, runs, point)
            else:
                changed = with_run(data, runs, point, row) if kind in ("add", "drag") else runs
            if row is None or row != self._dragged:  # a whole drag is one change
                self._earlier = [*self._earlier[:1], *self._earlier[1:][-MOST_UNDONE:], runs]
        self._latest, self._dragged = changed, row
        return changed


def sandbox_subject(
    data: Dataset, settings: lg.Settings, runs: RunInputs, **options: Any
) -> Subject:
    """The sidebar's model, fitted to these runs alone. `options` are `threads` and `progress`."""
    assert data.truth is not None
    X = placed_runs(data, runs)
    y = data.truth(X) + _noise(data, X)
    placed = replace(
        data, X=X, y=y, groups=None, errors=None, whole=None, omitted=(), is_redrawn=True
    )
    emulator = placed.fit(settings, **options)
    used = f"θ = {emulator.settings.theta:.3g} and η = {emulator.nugget:.3g}".replace("-", "−")
    remarks = [f"Only the sandbox has these runs. Its search uses {used}."]
    if settings.pool_replicates and len(np.unique(X, axis=0)) < len(X):
        remarks.append("Runs in one place are pooled into one site, with their mean response.")
    if runs and not _suits(data, runs):
        remarks.append("The runs that were placed do not suit this function, and are not used.")
    if len(X) <= settings.n:
        remarks.append("Every site is picked; lower n to make the method choose.")
    return Subject(placed, emulator, remarks=tuple(remarks))


def _within(data: Dataset, points: ArrayLike) -> np.ndarray:
    return snapped(np.clip(points, *data.bounds.T), data.labels)


def _suits(data: Dataset, runs: RunInputs) -> bool:
    count, spare = divmod(len(runs), data.dimension)
    if spare or not FEWEST_RUNS <= count <= MOST_RUNS:
        return False
    X = np.reshape(runs, (count, data.dimension))
    if data.truth is None or np.any(_within(data, X) != X):
        return False
    try:
        data.truth(X)
    except lg.InputError:
        return False
    return True


def _noise(data: Dataset, X: np.ndarray) -> np.ndarray:
    """Seeded by each run's place, so that one run keeps its value while the others change."""
    recipe = data.recipe
    if recipe is None or not recipe.noise:
        return np.zeros(len(X))
    sd = recipe.noise * recipe.known.design("lhs", SPREAD_POINTS)[1].std()
    draws = []
    for row, point in enumerate(X):
        repeat = int((X[:row] == point).all(axis=1).sum())
        place = np.ascontiguousarray(point + 0.0).view(np.uint64).tolist()
        draws.append(np.random.default_rng([recipe.seed, repeat, *place]).standard_normal())
    return sd * np.array(draws)
