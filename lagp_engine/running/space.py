"""From the user's units to the space in which distances are measured."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Integers

# Inputs in [0, 1] are rounded to this, so that a change of units cannot reorder tied distances.
_GRAIN = 2.0**-40
FARTHEST = 1e60


@dataclass(frozen=True)
class Space:
    columns: Integers  # the inputs that vary
    low: Floats  # of each of them
    span: Floats
    stretch: Floats | None  # multiplies the inputs once in [0, 1]; None keeps the user's units

    @classmethod
    def unscaled(cls, dimension: int) -> Self:
        return cls(np.arange(dimension), np.zeros(dimension), np.ones(dimension), None)

    def scaled(self, X: Floats) -> Floats:
        if not len(self.columns):  # Every row is the same location.
            return np.zeros((*X.shape[:-1], 1))
        points = np.take(X, self.columns, axis=-1)
        if self.stretch is not None:
            with np.errstate(over="ignore"):
                points -= self.low
                points /= self.span * _GRAIN
                np.rint(points, out=points)
                points *= self.stretch * _GRAIN
        return np.clip(points, -FARTHEST, FARTHEST, out=points)

    def outside(self, X: Floats) -> Floats:
        """The squared distance from the box around the design, in units of its sides."""
        with np.errstate(over="ignore"):
            share = (np.take(X, self.columns, axis=-1) - self.low) / self.span
        return (np.clip(np.abs(share - 0.5) - 0.5, 0.0, 1e3) ** 2).sum(axis=-1)

    def lengthscales(self, dimension: int) -> Floats:
        lengths = np.full(dimension, np.inf)
        lengths[self.columns] = 1.0 if self.stretch is None else self.span / self.stretch
        return lengths
