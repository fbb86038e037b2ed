"""The data on a page: a sample of a test function, or a visitor's own table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.data import KnownFunction, get_function
from lagp_engine.preparation.checks import checked_design

from ..runtime.cache import shared


@dataclass(frozen=True)
class Recipe:
    """All that determines a sample of a test function."""

    function: str
    plan: str
    size: int
    seed: int = 0
    noise: float = 0.0

    @classmethod
    def default(cls, function: str = "gramacy-lee") -> "Recipe":
        known = get_function(function)
        return cls(known.name, known.plan, known.size)

    def sample(self) -> "Dataset":
        return shared.get(self, "dataset", self._sample)

    def _sample(self) -> "Dataset":
        known = get_function(self.function)
        X, y = known.design(self.plan, self.size, self.seed, self.noise)
        return Dataset(
            name=known.title,
            X=X,
            y=y,
            input_names=known.input_names,
            response_name=known.response_name,
            recipe=self,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Runs X (N, d) and y (N,). The names may come from a file: show them as plain text."""

    name: str
    X: np.ndarray
    y: np.ndarray
    input_names: tuple[str, ...]
    response_name: str = "y"
    recipe: Recipe | None = None  # None for a visitor's own data, which is never shared
    design: Any = None  # for an upload, how it was read
    queries: Any = None  # for an upload, the optional query or test points

    @classmethod
    def from_upload(cls, design: Any, queries: Any = None) -> "Dataset":
        return cls(
            name=design.name,
            X=design.X,
            y=design.y,
            input_names=tuple(design.input_names),
            response_name=design.response_name,
            design=design,
            queries=queries,
        )

    @classmethod
    def from_arrays(cls, X: ArrayLike, y: ArrayLike) -> "Dataset":
        inputs, response, names = checked_design(X, y)
        response_name = getattr(y, "columns", [getattr(y, "name", None)])[0]
        return cls(
            name="Your data",
            X=inputs,
            y=response,
            input_names=names or tuple(f"x{i + 1}" for i in range(inputs.shape[1])),
            response_name="y" if response_name is None else str(response_name),
        )

    @property
    def key(self) -> Recipe | None:
        """Names the data in the shared cache; None keeps a visitor's own data out of it."""
        return self.recipe

    @property
    def dimension(self) -> int:
        return self.X.shape[1]

    @property
    def truth(self) -> KnownFunction | None:
        """The noise-free function, where it is known."""
        return get_function(self.recipe.function) if self.recipe else None

    @cached_property
    def bounds(self) -> np.ndarray:
        """Lowest and highest value of each input, (d, 2); never of zero width."""
        if self.truth:
            return self.truth.bounds
        low, high = self.X.min(axis=0), self.X.max(axis=0)
        pad = np.where(low == high, np.maximum(np.abs(low), 1) / 2, 0)
        return np.column_stack([low - pad, high + pad])

    @property
    def opening_location(self) -> tuple[float, ...]:
        return self.truth.location if self.truth else tuple(np.median(self.X, axis=0).tolist())

    @property
    def opening_axes(self) -> tuple[int, ...]:
        return (0, 1)[: self.dimension]
