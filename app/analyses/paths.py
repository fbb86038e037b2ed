"""The points of a path that the visitor has drawn on the map."""

import numpy as np

from ..session.dataset import Dataset
from .labelled import snapped
from .logged import LoggedInputs

PATH_POINTS = 40


def path_points(
    data: Dataset,
    x: tuple[float, ...],
    axes: tuple[int, ...],
    flat_corners: tuple[float, ...],
    logged: LoggedInputs,
) -> np.ndarray:
    """Points (m, d), evenly spaced on the map. The inputs that are not plotted keep x."""
    plotted = list(axes)
    low, high = logged.forward(data.bounds.T)
    count = len(flat_corners) // len(axes)
    given = np.tile(np.array(x, dtype=float), (count + 1, 1))
    given[1:, plotted] = np.reshape(flat_corners[: count * len(axes)], (count, len(axes)))
    shares = (logged.forward(np.clip(given, *data.bounds.T)) - low) / (high - low)
    at_x, corners = shares[0, plotted], shares[1:, plotted]
    corners = corners if len(corners) else _opening_path(at_x)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    even = np.linspace(0, along[-1], PATH_POINTS if along[-1] else 1)
    unit = np.zeros((len(even), data.dimension))
    unit[:, plotted] = np.column_stack([np.interp(even, along, column) for column in corners.T])
    is_plotted = np.isin(np.arange(data.dimension), plotted)
    return snapped(np.where(is_plotted, logged.back(low + unit * (high - low)), x), data.labels)


def _opening_path(start: np.ndarray) -> np.ndarray:
    """A short S-bend from `start` towards the middle of the unit box."""
    t = np.linspace(0, 1, PATH_POINTS)
    bend = np.column_stack([0.2 * t, 0.12 * t + 0.03 * np.sin(2 * np.pi * t)])[:, : len(start)]
    return start + np.where(start > 0.5, -1, 1) * bend
