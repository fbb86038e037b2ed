"""The prediction at one point, and along each input through it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction, arrays_of
from ..running.threads import Progress
from .bounds import Bounds, Levels
from .plausibility import bound_warnings
from .region import Region, region_of

MAX_POINTS = 1000
_LOCATIONS = 520  # by default, shared among the curves
_FEWEST_POINTS, _MOST_POINTS = 65, 201


@dataclass(frozen=True, eq=False)
class Profile:
    """Attributes:
    x, prediction: The point, and the prediction there.
    curves: For each input, by position: predictions as it rises and the rest stay at x. The
            rest of a mixture gives way. A category has a prediction for each label.
    """

    x: Floats
    prediction: Prediction
    curves: dict[int, Prediction]
    region: Region
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def profile(
    emulator: Emulator,
    x: ArrayLike,
    bounds: Bounds = None,
    *,
    inputs: Iterable[int] | None = None,
    points: int | None = None,
    levels: Levels = None,
    whole_numbers: bool = True,
    mixtures: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Profile:
    """Vary one input at a time over its bounds, and on to x if that is beyond them.

    Args:
        inputs: Their positions, in the order wanted; all if None.
        points: On each curve. The default is fewer for more inputs.
    """
    region = region_of(emulator, bounds, whole_numbers, levels, mixtures)
    location, dimension = emulator.locations(x, "x"), emulator.X.shape[1]
    if len(location) != 1:
        raise InputError(f"x holds {len(location)} locations. Give one.")
    notes = [f"{region.sum_of(one)}: as one moves, the rest give way." for one in region.mixtures]
    if not region.keeps_sums(location[0]):
        location = region.widened_to(location[0]).balanced(location)
        notes.append("x did not have that sum, and was scaled to it.")
    if any(undefined := emulator.log_inputs & (location[0] <= 0)):
        raise InputError(
            f"The model takes the logarithm of {region.listed(undefined)}. Give x above 0 there."
        )
    axes = [checked_count("inputs", axis, 0, dimension - 1) for axis in _all(inputs, dimension)]
    if points is None:
        points = int(np.clip(_LOCATIONS // max(len(axes), 1), _FEWEST_POINTS, _MOST_POINTS))
    points = checked_count("points", points, 2, MAX_POINTS)

    paths = [location, *(_path(region, location[0], axis, points) for axis in axes)]
    predicted = emulator.predict(np.concatenate(paths), threads, progress=progress, client=client)
    ends = np.cumsum([len(path) for path in paths])
    at_x, *curves = (_part(predicted, rows) for rows in np.split(np.arange(ends[-1]), ends[:-1]))
    by_input, warnings = dict(zip(axes, curves, strict=True)), bound_warnings(emulator, at_x.mean)
    return Profile(location[0], at_x, by_input, region, tuple(notes), tuple(warnings))


def _path(region: Region, x: Floats, axis: int, count: int) -> Floats:
    steps = region.widened_to(x).steps(axis, count)
    path = region.moved(x, axis, steps)
    if axis in region.levels:  # A mixture may leave no room for a level.
        path = path[path[:, axis] == steps]
    path = np.concatenate([x[None], path[region.keeps_sums(path)]])
    return path[np.unique(path[:, axis], return_index=True)[1]]


def _all(inputs: Iterable[int] | None, dimension: int) -> Iterable[int]:
    return range(dimension) if inputs is None else inputs


def _part(prediction: Prediction, rows: np.ndarray) -> Prediction:
    parts = {name: values[rows] for name, values in arrays_of(prediction).items()}
    return replace(prediction, **parts)
