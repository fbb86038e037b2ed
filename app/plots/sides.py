"""The surfaces in one plot, and which of their predictions a click on it opens."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..analyses.surface import Surface
from ..session.provenance import Opened

Points = Literal["residuals", "queries"]  # the checks of a surface


class Side(NamedTuple):
    """A surface in a plot. In a comparison it has a `label`."""

    surface: Surface
    colour: str
    label: str = ""


Sides = Sequence[Side]


def led_by(leader: Side, sides: Sides) -> Sides:
    return sorted(sides, key=lambda side: side is not leader)


def open_cell(sides: Sides, *position: float) -> Opened:
    cell = sides[0].surface.plane.cell_at(position)
    # In a preview, a cell shows a neighbour's value, and the other side's may be another's.
    shown, *others = (side.surface.provenance(cell, side.label) for side in sides)
    return shown, *(other for other in others if other.x == shown.x)


def open_point(sides: Sides, points: Points, index: int) -> Opened:
    """The first side's point, and the same one of the other side if it has that."""
    checks = [(getattr(side.surface, points), side.label) for side in sides]
    row = checks[0][0].rows[index]
    return tuple(
        check.provenance(place, label)
        for check, label in checks
        for place in (np.flatnonzero(check.rows == row) if check else ())
    )
