"""Points that hold the positions of a category's labels: where they lie, and how they read."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.categories import LabelsByInput

from ..session.dataset import Dataset
from .digits import resolving

_SCATTER = 0.56  # of the step from one label to the next
_ROW_WIDTH, _ROW_STEP = 0.85, 0.3  # likewise, for marks that stand side by side
_STEPS = (0.7548776662466927, 0.5698402909980532)  # their multiples fill a square evenly


def snapped(points: ArrayLike, labels: LabelsByInput) -> np.ndarray:
    """With each category at its nearest label. The last dimension runs over all the inputs."""
    points = np.array(points, float)
    for axis, known in labels.items():
        points[..., axis] = np.clip(np.rint(points[..., axis]), 0, len(known) - 1) + 0.0
    return points


def scattered(
    X: np.ndarray, labels: LabelsByInput, rows: np.ndarray, axes: Iterable[int]
) -> list[np.ndarray]:
    """These rows of X along one or two axes.

    Those of one label are moved apart, if further inputs would have them hide each other.
    """
    return [
        X[rows, axis] + _SCATTER * ((rows * step + 0.5) % 1 - 0.5)
        if axis in labels and X.shape[1] > 2
        else X[rows, axis]
        for axis, step in zip(axes, _STEPS, strict=False)
    ]


def run_places(data: Dataset, rows: np.ndarray, axes: Iterable[int]) -> dict[str, np.ndarray]:
    """Where these runs are drawn, `across` and `up`. With one axis, the response is up."""
    across, up, *_ = *scattered(data.X, data.labels, rows, axes), data.y[rows]
    return {"across": across, "up": up}


def side_by_side(points: np.ndarray, labels: LabelsByInput, axes: Sequence[int]) -> np.ndarray:
    """A few points along one or two axes. Those of one label stand in a row, in their order."""
    places = np.array(points[:, list(axes)], float)
    if labelled := [which for which, axis in enumerate(axes) if axis in labels]:
        cells = np.unique(places[:, labelled], axis=0, return_inverse=True)[1].ravel()
        for cell in np.unique(cells):
            count = len(rows := np.flatnonzero(cells == cell))
            step = min(_ROW_STEP, _ROW_WIDTH / count)
            places[rows, labelled[0]] += step * (np.arange(count) - (count - 1) / 2)
    return places


def written_value(data: Dataset, axis: int, value: float) -> str:
    if axis in data.labels:
        return data.labels[axis][round(value)]
    return format(value, resolving(data.bounds[axis], 6))


def written_place(data: Dataset, x: Iterable[float], axes: Iterable[int] | None = None) -> str:
    """As in "heat = 1.5, catalyst = Pd", for some inputs or for all."""
    values = list(x)
    return ", ".join(
        f"{data.input_names[axis]} = {written_value(data, axis, values[axis])}"
        for axis in (range(data.dimension) if axes is None else axes)
    )
