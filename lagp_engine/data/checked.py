"""A user's own function, held to one finite value for each point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError


@dataclass(frozen=True)
class Checked:
    """The `formula` of a `KnownFunction`, from a function of points (m, d)."""

    function: Callable[[np.ndarray], ArrayLike]
    input_names: tuple[str, ...]

    def __call__(self, *columns: np.ndarray) -> np.ndarray:
        points = np.column_stack(columns)
        values = np.asarray(self.function(points), dtype=float)
        if values.shape not in ((len(points),), (len(points), 1)):
            raise InputError(
                f"For points of shape {points.shape}, the function gave shape {values.shape}. "
                "It must take a row per point, and give one value for each."
            )
        values = values.ravel()
        if len(faulty := np.flatnonzero(~np.isfinite(values))):
            point, value = points[faulty[0]], values[faulty[0]]
            place = ", ".join(f"{n} = {v:g}" for n, v in zip(self.input_names, point, strict=True))
            raise InputError(
                f"The function is {'undefined' if np.isnan(value) else 'infinite'} at {place}. "
                "Change it there, or keep that point out of the ranges."
            )
        return values
