"""The locations that a site holds: centres of a surface's cells, so that both tabs agree there."""

from collections.abc import Callable

import numpy as np

from ..analyses.plane import CURVE_DETAIL, Plane

FEWEST = 2  # locations along an axis


def lattice_cells(plane: Plane, side: int) -> np.ndarray:
    """About evenly spaced, `side` along each axis. A curve gets more, as in its surface."""
    is_map = len(plane.axes) == 2
    count = min(side if is_map else side * CURVE_DETAIL, plane.side)
    along = ((np.arange(count) + 0.5) * plane.side / count).astype(int)
    return (along[:, None] * plane.side + along).ravel() if is_map else along


def side_within(plane: Plane, most: int, room: float, size_of_one: Callable[[], int]) -> int:
    """The largest side, up to `most`, whose locations should fit into `room` bytes."""
    affordable = room / size_of_one()
    sides = range(most, FEWEST, -1)
    return next((side for side in sides if len(lattice_cells(plane, side)) <= affordable), FEWEST)
