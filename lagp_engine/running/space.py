"""From the user's units to the space in which distances are measured."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Flags, Floats, Integers

# Inputs in [0, 1] are rounded to this, so that a change of units cannot reorder tied distances.
_GRAIN = 2.0**-40
FARTHEST = 1e60


@dataclass(frozen=True)
class Space:
    columns: Integers  # the inputs that vary
    logged: Flags  # for each of them: whether its natural log stands for it
    low: Floats
    span: Floats
    stretch: Floats | None  # multiplies the inputs once in [0, 1]; None keeps the user's units

    @classmethod
    def unscaled(cls, dimension: int) -> Self:
        zeros = np.zeros(dimension)
        return cls(np.arange(dimension), zeros > 0, zeros, np.ones(dimension), None)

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
