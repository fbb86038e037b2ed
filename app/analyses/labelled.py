"""Points that hold the positions of a category's labels: where they lie, and how they read."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.categories import LabelsByInput

from ..session.dataset import Dataset

_SCATTER = 0.56  # of the step from one label to the next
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


def written_value(labels: LabelsByInput, axis: int, value: float, spec: str = ".6g") -> str:
    return labels[axis][round(value)] if axis in labels else format(value, spec)


def written_place(data: Dataset, x: Iterable[float], axes: Iterable[int] | None = None) -> str:
    """As in "heat = 1.5, catalyst = Pd", for some inputs or for all."""
    values = list(x)
    return ", ".join(
        f"{data.input_names[axis]} = {written_value(data.labels, axis, values[axis])}"
        for axis in (range(data.dimension) if axes is None else axes)
    )
