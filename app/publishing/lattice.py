"""The locations that a site holds: centres of a surface's cells, so that both tabs agree there."""

from collections.abc import Callable

import numpy as np

from ..analyses.plane import CURVE_DETAIL, Plane

FEWEST = 2  # locations along an axis


def lattice_cells(plane: Plane, side: int) -> np.ndarray:
    """About evenly spaced, `side` along each axis. A curve gets more, as in its surface."""
    most = side if len(plane.axes) == 2 else side * CURVE_DETAIL
    steps = []
    for cells in plane.sides:
        count = min(most, cells)
        steps.append(((np.arange(count) + 0.5) * cells / count).astype(int))
    return plane.cells_over(steps)


def side_within(plane: Plane, most: int, room: float, size_of_one: Callable[[], int]) -> int:
    """The largest side, up to `most`, whose locations should fit into `room` bytes."""
    affordable = room / size_of_one()
    sides = range(most, FEWEST, -1)
    return next((side for side in sides if len(lattice_cells(plane, side)) <= affordable), FEWEST)
