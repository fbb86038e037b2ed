"""The grid under a surface: one or two inputs vary, and the rest are held at a location."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.categories import Labels
from lagp_engine.limits import check_grid_cells

from ..session.dataset import Dataset

COARSE_CELLS = 200  # about as many as the first picture has
CURVE_DETAIL = 5  # a curve gets this many points for each cell along a map's side


@dataclass(frozen=True)
class Plane:
    """Cells are numbered with the first axis running fastest, and predicted at their centres.

    Along an axis in `logs`, the cells are even in the logarithm. A category has a cell for each
    of its `levels`, and any other axis `side` cells.
    """

    axes: tuple[int, ...]
    ranges: tuple[tuple[float, float], ...]
    held: tuple[float, ...]  # a value per input; zero along the axes
    side: int
    logs: tuple[bool, ...]
    levels: tuple[Labels, ...]  # for each axis; empty if it is a number

    @classmethod
    def through(
        cls,
        data: Dataset,
        x: tuple[float, ...],
        axes: tuple[int, ...],
        cells: int,
        log_inputs: ArrayLike = (),
    ) -> "Plane":
        side = cells if len(axes) == 2 else cells * CURVE_DETAIL
        levels = tuple(data.labels.get(axis, ()) for axis in axes)
        check_grid_cells(math.prod(len(labels) or side for labels in levels))
        ranges = tuple(
            (-0.5, len(labels) - 0.5) if labels else (float(low), float(high))
            for labels, (low, high) in zip(levels, data.bounds[list(axes)], strict=True)
        )
        held = tuple(0.0 if index in axes else value for index, value in enumerate(x))
        logged = np.flatnonzero(log_inputs)
        logs = tuple(bool(axis in logged and data.bounds[axis, 0] > 0) for axis in axes)
        return cls(tuple(axes), ranges, held, side, logs, levels)

    @property
    def sides(self) -> tuple[int, ...]:
        """How many cells lie along each axis."""
        return tuple(len(labels) or self.side for labels in self.levels)

    @property
    def size(self) -> int:
        return math.prod(self.sides)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.sides[::-1]

    def at(self, which: int, shares: ArrayLike) -> np.ndarray:
        """The positions at these shares of the first (0) or the second (1) axis."""
        (low, high), shares = self.ranges[which], np.asarray(shares)
        return low * (high / low) ** shares if self.logs[which] else low + shares * (high - low)

    def share(self, which: int, value: float) -> float:
        """From 0 to 1: how far along an axis the nearest position to `value` lies."""
        low, high = self.ranges[which]
        value = min(max(value, low), high)
        if self.logs[which]:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)

    def centres(self, which: int) -> np.ndarray:
        steps = np.arange(self.sides[which], dtype=float)
        return steps if self.levels[which] else self.at(which, (steps + 0.5) / self.side)

    def edges(self, which: int) -> np.ndarray:
        return self.at(which, np.arange(self.sides[which] + 1) / self.sides[which])

    def positions(self, cells: np.ndarray) -> np.ndarray:
        """Where some cells lie along the axes, (m, 1) or (m, 2)."""
        numbers = (cells % self.sides[0], cells // self.sides[0])[: len(self.axes)]
        return np.column_stack([self.centres(which)[at] for which, at in enumerate(numbers)])

    def points(self, cells: np.ndarray | None = None) -> np.ndarray:
        """The full locations, (m, d), of some cells or of all."""
        cells = np.arange(self.size) if cells is None else cells
        points = np.tile(self.held, (len(cells), 1))
        points[:, self.axes] = self.positions(cells)
        return points

    def cell_at(self, position: Sequence[float]) -> int:
        """The nearest to a position along the axes."""
        steps = (self.step_at(k, self.share(k, position[k])) for k in range(len(self.axes)))
        return sum(step * self.sides[0] ** k for k, step in enumerate(steps))

    def step_at(self, which: int, share: float) -> int:
        """The number of the cell at that share of an axis."""
        return min(int(share * self.sides[which]), self.sides[which] - 1)

    def rounded(self, which: int, value: float) -> float:
        """A position within an axis's range, to about a thousandth of that range."""
        low, high = self.ranges[which]
        span = max(value, low) * math.log(high / low) if self.logs[which] else high - low
        return min(max(round(value, 3 - math.floor(math.log10(span))), low), high)

    def strides(self) -> list[int]:
        """Spacings of ever finer lattices, each holding the one before: ..., 4, 2, 1."""
        strides, numbers = [1], self.levels.count(())
        while numbers and self.size / strides[0] ** numbers > COARSE_CELLS:
            strides.insert(0, 2 * strides[0])
        return strides

    def nearest_on_lattice(self, stride: int) -> np.ndarray:
        """For each cell, the nearest of the lattice with this spacing that has its own labels."""
        steps = np.arange(self.side)
        along = np.minimum((steps + stride // 2) // stride, (self.side - 1) // stride) * stride
        return self.cells_over([np.arange(len(one)) if one else along for one in self.levels])

    def cells_over(self, steps: Sequence[np.ndarray]) -> np.ndarray:
        """The cells at all combinations of these steps along each axis."""
        across, *up = steps
        return (up[0][:, None] * self.sides[0] + across).ravel() if up else across
