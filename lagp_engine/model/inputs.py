"""From the user's units to the space in which distances are measured."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np

from ..arrays import Flags, Floats, Integers
from .parts import Array, Within, part, require

# Inputs in [0, 1] are rounded to this, so that a change of units cannot reorder tied distances.
_GRAIN = 2.0**-40
# Squared distances stay finite up to here.
FARTHEST = 1e60


@part
class Inputs:
    """The space has an axis for each input that varies, or one idle axis if none does."""

    columns: Annotated[Integers, Array("varying", numbers="inputs")]
    logged: Annotated[Flags, Array("varying")]  # whether the input's natural log stands for it
    low: Annotated[Floats, Array("varying"), Within(-1e151, 1e151)]
    span: Annotated[Floats, Array("varying"), Within(5e-324, 1e151)]
    # Multiplies the inputs once they are in [0, 1]. None keeps the user's units.
    stretch: Annotated[Floats, Array("varying"), Within(1e-30, 1e30)] | None

    @classmethod
    def unscaled(cls, dimension: int) -> Self:
        zeros, ones = np.zeros(dimension), np.ones(dimension)
        return cls(
            columns=np.arange(dimension), logged=zeros > 0, low=zeros, span=ones, stretch=None
        )

    def check(self, lengths: Mapping[str, int]) -> None:
        require(lengths.get("axes", self.dimension) == self.dimension, "its axes do not fit X")

    @property
    def dimension(self) -> int:
        return max(len(self.columns), 1)

    @property
    def sides(self) -> Floats:
        """Of the runs' box, in the scaled space."""
        sides = self.span if self.stretch is None else self.stretch
        return sides if len(sides) else np.ones(1)

    def unit(self, X: Floats) -> Floats:
        """With the design in [0, 1]. A value that has no logarithm lies very far below."""
        if not len(self.columns):  # Every row is the same location.
            return np.zeros((*X.shape[:-1], 1))
        points = np.take(X, self.columns, axis=-1)
        with np.errstate(over="ignore", divide="ignore"):
            for axis in np.flatnonzero(self.logged):
                points[..., axis] = np.log(np.maximum(points[..., axis], 0.0))
            points -= self.low
            points /= self.span * _GRAIN
        np.rint(points, out=points)
        points *= _GRAIN
        return np.clip(points, -FARTHEST, FARTHEST, out=points)

    def scaled(self, X: Floats) -> Floats:
        if not len(self.columns):
            return self.unit(X)
        if self.stretch is None:
            points = np.take(X, self.columns, axis=-1)
        else:
            points = self.unit(X)
            points *= self.stretch
        return np.clip(points, -FARTHEST, FARTHEST, out=points)

    def lengthscales(self, dimension: int) -> Floats:
        lengths = np.full(dimension, np.inf)
        lengths[self.columns] = 1.0 if self.stretch is None else self.span / self.stretch
        return lengths
