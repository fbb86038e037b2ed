"""Where the runs vouch for a prediction. `learning/support.py` measures that."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.problem import Tree
from ..kernels.tree import nearest_distances

# Of an input's range: no move away from a one-at-a-time design's base, and a long one.
_STILL, _FAR_OFF_BASE = 0.02, 0.2
# Of the sides of the design's box. So close to it, the GP's own variance is wide enough.
_NEAR_BOX = 0.1
# Of the step between levels: from there on, a location is between them.
_OFF_LEVEL = 0.05


class Surroundings(NamedTuple):
    """A value for each location."""

    is_extrapolated: Flags
    beyond: Floats  # how far outside the data; not above 0 within them
    remoteness: Floats  # from 0 within reach of a site, to 1 at three times that
    between: Floats  # from 0 on the design's runs or levels, to 1 off them


class Levels(NamedTuple):
    """The few values that some inputs take, in [0, 1]: one input's, or the runs' settings."""

    axes: Integers
    values: Tree
    step: float


@dataclass(frozen=True)
class Support:
    reach: float  # the longest way to the nearest site, in the scaled space
    margin: float  # beyond an input's range, as a share of it
    only_values: Floats  # of each input; NaN if it varies
    base: Floats | None  # of a one-at-a-time design, in [0, 1]
    levels: tuple[Levels, ...]
    in_lengthscales: bool  # whether distances in the scaled space are

    def around(self, locations: Floats, unit: Floats, gap: Floats) -> Surroundings:
        """`unit` has the locations in [0, 1], and `gap` their ways to the nearest site."""
        outside = np.maximum(np.abs(unit - 0.5) - 0.5, 0.0)
        constant = ~np.isnan(self.only_values)
        values = self.only_values[constant]
        lacking = (gap > self.reach) | (outside > self.margin).any(axis=1)
        lacking |= (np.abs(locations[:, constant] - values) > 1e-6 * np.abs(values)).any(axis=1)

        beyond = np.linalg.norm(outside, axis=1) - _NEAR_BOX
        if self.in_lengthscales:
            beyond = np.maximum(beyond, gap - self.reach)
        if self.base is not None:  # An interaction would grow with the two largest moves.
            second, first = np.sort(np.abs(unit - self.base), axis=1)[:, -2:].T
            lacking |= second > _STILL
            beyond = np.maximum(beyond, np.sqrt(first * second) / _FAR_OFF_BASE)
        between = np.zeros(len(unit))
        for axes, values_tree, step in self.levels:
            way = nearest_distances(values_tree, np.take(unit, axes, axis=1))
            between = np.maximum(between, np.minimum(way / (_OFF_LEVEL * step), 1.0))
        remoteness = np.interp(gap, [self.reach, 3 * self.reach], [0.0, 1.0]) * (gap > self.reach)
        return Surroundings(lacking, beyond, remoteness, between)
