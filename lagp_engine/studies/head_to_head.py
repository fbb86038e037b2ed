"""Where in the input space one method beats another, from their errors at the same points."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..categories import LabelsByInput
from ..errors import InputError
from .contenders import ROW_LIMITS, Rules
from .league import League, play
from .problems import Problem

_ROUNDING = 1e-6  # of an error
_POINTS_PER_CELL = 10
_MAX_CELLS_PER_AXIS = 30


class Cells(NamedTuple):
    """The cells that hold test points. `ratio` is the first method's RMSE over the second's."""

    low: np.ndarray  # (cells, axes)
    high: np.ndarray
    points: np.ndarray  # how many
    ratio: np.ndarray


@dataclass(frozen=True)
class HeadToHead:
    """Every array has a row for each test point, repetition after repetition."""

    first: str
    second: str
    locations: np.ndarray
    first_errors: np.ndarray
    second_errors: np.ndarray
    league: League = field(default_factory=lambda: League({}), repr=False)  # that they played in

    @classmethod
    def within(cls, league: League, first: str, second: str) -> "HeadToHead":
        locations, first_errors = league.errors(first)
        return cls(first, second, locations, first_errors, league.errors(second)[1], league)

    @property
    def repetitions(self) -> np.ndarray:
        """The one that each point came from: `problem.draw` gives its split."""
        counts = [len(tests.truth) for tests in self.league.tests]
        return np.repeat(np.arange(len(counts)), counts)

    @property
    def rows(self) -> np.ndarray | None:
        """Each point's row in the table; None if the test points are no rows of it."""
        tested = [tests.rows for tests in self.league.tests if tests.rows is not None]
        return np.concatenate(tested) if tested else None

    @property
    def labels(self) -> LabelsByInput:
        """Of the categories, whose positions the `locations` hold."""
        return (self.league.tests[0].labels if self.league.outcomes else None) or {}

    @property
    def truth(self) -> np.ndarray:
        return np.concatenate([tests.truth for tests in self.league.tests])

    def means(self, name: str) -> np.ndarray:
        """What `first` or `second` predicted."""
        return np.concatenate([outcome.mean for outcome in self.league.outcomes[name]])

    @property
    def gap(self) -> np.ndarray:
        """|first error| − |second error| at each location: below zero where the first wins.

        It is zero where only rounding parts them, as when both designs hold every run.
        """
        first, second = np.abs(self.first_errors), np.abs(self.second_errors)
        return np.where(np.isclose(first, second, rtol=_ROUNDING, atol=0), 0.0, first - second)

    def cells(self, axes: tuple[int, ...], bounds: np.ndarray, logs: Any = False) -> Cells:
        """Pool the locations over the other inputs, in more cells as more points come in.

        `logs` says for each axis whether the cells are even in the logarithm. A category has a cell
        for each label.
        """
        per_axis = (len(self.locations) / _POINTS_PER_CELL) ** (1 / len(axes))
        levels = int(np.clip(per_axis, 2, _MAX_CELLS_PER_AXIS))
        sides = zip(axes, bounds[list(axes)], np.broadcast_to(logs, len(axes)), strict=True)
        edges = [
            np.arange(len(self.labels[axis]) + 1) - 0.5
            if axis in self.labels
            else (np.geomspace if log else np.linspace)(low, high, levels + 1)
            for axis, (low, high), log in sides
        ]
        places = [
            np.digitize(self.locations[:, k], row[1:-1]) for k, row in zip(axes, edges, strict=True)
        ]
        corners, cell, count = np.unique(
            np.transpose(places), axis=0, return_inverse=True, return_counts=True
        )
        first, second = (
            np.sqrt(np.bincount(cell.ravel(), errors**2)) + np.finfo(float).tiny ** 0.25
            for errors in (self.first_errors, self.second_errors)
        )
        low, high = (
            np.column_stack([row[at + end] for row, at in zip(edges, corners.T, strict=True)])
            for end in (0, 1)
        )
        return Cells(low, high, count, first / second)


def contest(
    problem: Problem, first: str, second: str, rules: Rules, repetitions: int, **options: Any
) -> Iterator[HeadToHead]:
    """The comparison so far, after each repetition. The `options` are those of `play`."""
    if first == second:
        raise InputError(f"{first} cannot beat itself. Choose two different methods.")
    for name in (first, second):
        if problem.size > (limit := ROW_LIMITS.get(name, problem.size)):
            raise InputError(
                f"{name} does not run when N is above {limit:,}, and N is {problem.size:,}. "
                "Choose another method, or fewer runs."
            )
    for league in play(problem, (first, second), rules, repetitions, **options):
        if len(league.outcomes) == 2:
            yield HeadToHead.within(league, first, second)
