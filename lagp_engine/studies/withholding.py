"""Splits of a table by the engine's one rule for holding out (`fitting.holdout`).

Validation predicts each case without that case's own withheld rows. A baseline cannot be fitted
again for every case, so a split withholds the rows of many cases at once, and all its methods are
fitted on what is left.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..categories import LabelsByInput
from ..checks import checked_groups
from ..errors import InputError
from ..fitting.effort import Effort
from ..fitting.extent import extent_of
from ..fitting.holdout import MOST_CASES, holdout_for
from ..fitting.preparing import prepared
from ..fitting.recipe import Recipe
from ..kernels.tree import points_of, withheld_among
from ..model.data import Data, Runs
from ..model.holdout import Holdout, withheld_words
from ..running.sets import Sets
from ..settings import Settings

FEWEST_FITTED = 8  # rows
_WITHHELD_SHARE = 0.2
# A draw of the rule spreads its cases over the whole table, so it takes about this many draws to
# find a draw's worth in the withheld part.
_DRAWS = round(1 / _WITHHELD_SHARE)


class Rows(NamedTuple):
    """Of the table, in one split."""

    fitted: Integers
    tested: Integers
    sets: Integers  # of those tested: see `Sets`


class TableSplitter:
    """It sees the table as the automatic model does, so all models get the same splits."""

    def __init__(
        self,
        X: Floats,
        y: Floats,
        groups: np.ndarray | None = None,
        labels: LabelsByInput | None = None,
    ) -> None:
        X, y = np.array(X, float), np.array(y, float)
        by_input = tuple(labels.get(axis, ()) for axis in range(X.shape[1])) if labels else None
        self._runs = Runs(X=X, y=y, groups=checked_groups(groups, len(y)), input_labels=by_input)

    @property
    def largest_group(self) -> int:
        """In rows."""
        return 1 if self._runs.groups is None else int(np.bincount(self._runs.groups).max())

    @cached_property
    def withheld_words(self) -> str:
        """Such as "whole runs"."""
        return withheld_words(self._held_out, self._data)

    @property
    def sets_of_rows(self) -> Integers:
        """For a table that is tested whole. Scattered locations each stand alone."""
        sites = self._data.sites.of_row
        return sites if self._held_out == "rows" else self._sets.of_sites[sites]

    def split(self, test_size: int, seed: list[int]) -> Rows:
        """Take cases until there are `test_size`, or about a fifth of the rows are withheld.

        Any further case whose own withheld rows are all among those is tested too.
        """
        data, generator, count = self._data, np.random.default_rng(seed), len(self._runs.y)
        rows_at, is_gone = np.bincount(data.sites.of_row), np.zeros(len(data.sites), bool)
        tested: dict[int, int] = {}  # rows, and their sets
        gone, is_full = 0, False
        for _ in range(_DRAWS * -(-min(test_size, count) // MOST_CASES)):
            holdout = holdout_for(data, int(generator.integers(2**31)))
            for case in np.flatnonzero(~np.isin(holdout.rows, list(tested))).tolist():
                if is_full and not is_gone[holdout.sites[case]]:
                    continue
                sites = self._withheld_sites(holdout, case)
                if more := rows_at[sites[~is_gone[sites]]].sum():
                    if count - gone - more < FEWEST_FITTED:
                        continue
                    # To pass over a large case and go on to smaller ones would favour easy cases.
                    is_full |= gone > 0 and gone + more / 2 > _WITHHELD_SHARE * count
                    if is_full:
                        continue
                    is_gone[sites], gone = True, gone + more
                tested[holdout.rows[case]] = self._sets.of_case(holdout.sites[case], sites)
                if len(tested) == test_size:
                    return self._rows(is_gone, tested)
        return self._rows(is_gone, tested)

    @cached_property
    def _data(self) -> Data:
        return prepared(self._runs, Recipe.of(Settings()), Effort(1))

    @cached_property
    def _held_out(self) -> str:
        return extent_of(self._data, self._first_holdout).held_out

    @cached_property
    def _first_holdout(self) -> Holdout:
        """The one that validates the automatic model."""
        return holdout_for(self._data, Settings().seed)

    @cached_property
    def _sets(self) -> Sets:
        holdout = self._first_holdout
        withheld = (self._withheld_sites(holdout, case) for case in range(len(holdout)))
        return Sets(withheld, self._columns.T)

    @cached_property
    def _columns(self) -> Floats:
        """The sites' points in the index, a row for each axis."""
        return points_of(self._data.design.tree, np.arange(len(self._data.sites))).T.copy()

    def _withheld_sites(self, holdout: Holdout, case: int) -> Integers:
        """Only sites in the boxes round its ellipsoids are asked about: all would take seconds."""
        withheld = holdout.withheld(np.array([case]), self._data.inputs.sides)
        centre = holdout.sites[case]
        if holdout.groups is not None:
            return np.flatnonzero(holdout.groups == holdout.groups[centre])
        is_near = np.zeros(self._columns.shape[1], bool)
        for weights in withheld.ellipsoids[0]:
            is_near |= _in_box(self._columns, centre, weights)
        near = np.flatnonzero(is_near)
        return near[withheld_among(self._data.design.tree, withheld, near)[0]]

    def _rows(self, is_gone: Flags, tested: dict[int, int]) -> Rows:
        if not tested:
            raise InputError(
                f"Holding out a location would leave fewer than {FEWEST_FITTED} rows to fit. "
                "Add runs at other locations."
            )
        fitted = np.flatnonzero(~is_gone[self._data.sites.of_row])
        return Rows(fitted, np.array(list(tested)), np.array(list(tested.values())))


def _in_box(columns: Floats, centre: int, weights: Floats) -> Flags:
    """Round the ellipsoid with these weights, and a little wider for the sake of rounding."""
    is_inside = np.ones(columns.shape[1], bool)
    for axis in np.flatnonzero(weights):
        values, reach = columns[axis], 1.01 * weights[axis] ** -0.5
        is_inside &= (values >= values[centre] - reach) & (values <= values[centre] + reach)
    return is_inside
