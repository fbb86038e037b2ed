"""The prediction at one point, and along each input through it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..checks import checked_locations
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction, arrays_of
from ..running.threads import Progress
from .region import Bounds, Region, region_of

MAX_POINTS = 1000
_LOCATIONS = 520  # by default, shared among the curves
_FEWEST_POINTS, _MOST_POINTS = 65, 201


@dataclass(frozen=True, eq=False)
class Profile:
    """Attributes:
    x, prediction: The point, and the prediction there.
    curves: For each input, by position: predictions as it rises and the rest stay at x.
    """

    x: Floats
    prediction: Prediction
    curves: dict[int, Prediction]
    region: Region


def profile(
    emulator: Emulator,
    x: ArrayLike,
    bounds: Bounds = None,
    *,
    inputs: Iterable[int] | None = None,
    points: int | None = None,
    whole_numbers: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Profile:
    """Vary one input at a time over its bounds, and on to x if that is beyond them.

    Args:
        inputs: Their positions, in the order wanted; all if None.
        points: On each curve. The default is fewer for more inputs.
    """
    region, dimension = region_of(emulator, bounds, whole_numbers), emulator.X.shape[1]
    location = checked_locations(x, dimension, emulator.input_names, "x")
    if len(location) != 1:
        raise InputError(f"x holds {len(location)} locations. Give one.")
    if any(undefined := region.logged & (location[0] <= 0)):
        raise InputError(
            f"The model takes the logarithm of {region.listed(undefined)}. Give x above 0 there."
        )
    axes = [checked_count("inputs", axis, 0, dimension - 1) for axis in _all(inputs, dimension)]
    if points is None:
        points = int(np.clip(_LOCATIONS // max(len(axes), 1), _FEWEST_POINTS, _MOST_POINTS))
    points = checked_count("points", points, 2, MAX_POINTS)

    paths, reach = [location], region.widened_to(location[0])
    for axis in axes:
        values = np.union1d(reach.steps(axis, points), location[:, axis])
        paths.append(np.where(np.arange(dimension) == axis, values[:, None], location))
    predicted = emulator.predict(np.concatenate(paths), threads, progress=progress)
    ends = np.cumsum([len(path) for path in paths])
    at_x, *curves = (_part(predicted, rows) for rows in np.split(np.arange(ends[-1]), ends[:-1]))
    return Profile(location[0], at_x, dict(zip(axes, curves, strict=True)), region)


def _all(inputs: Iterable[int] | None, dimension: int) -> Iterable[int]:
    return range(dimension) if inputs is None else inputs


def _part(prediction: Prediction, rows: np.ndarray) -> Prediction:
    parts = {name: values[rows] for name, values in arrays_of(prediction).items()}
    return replace(prediction, **parts)
