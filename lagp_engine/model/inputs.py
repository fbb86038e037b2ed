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
    """The space has an axis for each input that varies, or one idle axis if none does.

    A category has one for each label, which is 1 for that label and else 0; two labels share one.
    """

    columns: Annotated[Integers, Array("varying", numbers="inputs")]
    logged: Annotated[Flags, Array("varying")]  # whether the input's natural log stands for it
    low: Annotated[Floats, Array("varying"), Within(-1e151, 1e151)]
    span: Annotated[Floats, Array("varying"), Within(5e-324, 1e151)]
    # Multiplies the inputs once they are in [0, 1]. None keeps the user's units.
    stretch: Annotated[Floats, Array("varying"), Within(1e-30, 1e30)] | None
    # The position of the label that each axis stands for, or -1. None if there is no category.
    marks: Annotated[Integers, Array("varying"), Within(-1)] | None = None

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
    def is_label(self) -> Flags:
        """For each axis."""
        return np.zeros(self.dimension, bool) if self.marks is None else self.marks >= 0

    @property
    def sides(self) -> Floats:
        """Of the runs' box, in the scaled space."""
        sides = self.span if self.stretch is None else self.stretch
        return sides if len(sides) else np.ones(1)

    def unit(self, X: Floats) -> Floats:
        """With the design in [0, 1]. A value that has no logarithm lies very far below."""
        if not len(self.columns):  # Every row is the same location.
            return np.zeros((*X.shape[:-1], 1))
        points = self._on_axes(X)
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
            points = self._on_axes(X)
        else:
            points = self.unit(X)
            points *= self.stretch
        return np.clip(points, -FARTHEST, FARTHEST, out=points)

    def lengthscales(self, dimension: int) -> Floats:
        return self._by_input(
            np.ones(len(self.columns)) if self.stretch is None else self.span / self.stretch,
            dimension,
        )

    def reaches(self, dimension: int) -> Floats:
        """How far each input's range spans in the scaled space; 0 if it is constant."""
        return 1 / self._by_input(1 / self.sides[: len(self.columns)], dimension)

    def _by_input(self, lengths: Floats, dimension: int) -> Floats:
        """From a length for each axis. A category's is 1 over the usual gap between two labels."""
        found = np.full(dimension, np.inf)
        found[self.columns] = lengths
        for column in np.flatnonzero(np.bincount(self.columns) > 1):
            found[column] = (2 * np.mean(lengths[self.columns == column] ** -2.0)) ** -0.5
        return found

    def _on_axes(self, X: Floats) -> Floats:
        points = np.take(X, self.columns, axis=-1)
        if self.marks is not None:
            points[..., self.is_label] = points[..., self.is_label] == self.marks[self.is_label]
        return points
