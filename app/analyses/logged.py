"""Coordinates in which the inputs that a model measures by their logarithm are logarithms."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

import lagp_engine as lg

from ..session.dataset import Dataset


@dataclass(frozen=True)
class LoggedInputs:
    """The last dimension of `points` runs over all the inputs."""

    flags: np.ndarray

    @classmethod
    def of(cls, data: Dataset, emulator: lg.Emulator, x: tuple[float, ...]) -> Self:
        """An input stays linear if its axis, or x, would reach zero."""
        return cls(emulator.log_inputs & (data.bounds[:, 0] > 0) & (np.array(x) > 0))

    def forward(self, points: ArrayLike) -> np.ndarray:
        return np.log(points, out=np.array(points, dtype=float), where=self.flags)

    def back(self, points: ArrayLike) -> np.ndarray:
        return np.exp(points, out=np.array(points, dtype=float), where=self.flags)
