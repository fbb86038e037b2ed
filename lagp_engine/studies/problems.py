"""What a study runs on: a recipe for one training and one test set per repetition."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..categories import LabelsByInput
from ..data import KnownFunction, sample
from ..emulator import Emulator
from ..errors import InputError
from ..settings import Settings
from .withholding import FEWEST_FITTED, TableSplitter

MIN_ROWS = 10
MAX_TEST_SIZE = 1_000_000
# Any part of these fills the box, so runs and test points come from one sample, as in the paper.
_SCATTERED_PLANS = ("lhs", "uniform")


class Split(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    Q: np.ndarray
    truth: np.ndarray
    groups: np.ndarray | None = None  # a label for each row of X, as an emulator takes them
    fitted_rows: np.ndarray | None = None  # the table's rows that X holds; None for a test function
    test_rows: np.ndarray | None = None  # the table's rows that Q holds, if it holds any
    withheld: str = ""  # what was left out with those, such as "whole runs"
    # A number for each test point, shared by those that may err alike, in any repetition.
    # None for a test function's, which are drawn independently.
    test_sets: np.ndarray | None = None
    labels: LabelsByInput | None = None  # of the categories, whose positions X and Q hold
    errors: np.ndarray | None = None  # the known SD of the noise of each row of X
    test_errors: np.ndarray | None = None  # and of each test point

    def fit(self, settings: Settings) -> Emulator:
        X, y, labels = self.X, self.y, self.labels or None
        return Emulator(X, y, settings, groups=self.groups, errors=self.errors, categories=labels)


@dataclass(frozen=True)
class Problem:
    """`draw(r)` is the split of repetition r, the same each time it is asked for."""

    draw: Callable[[int], Split]
    size: int  # of the runs; a table's repetitions each fit fewer
    test_size: int  # a table's repetitions may have fewer
    varies: bool = True  # False where a second repetition would only repeat the first


def from_function(
    function: KnownFunction,
    plan: str | None = None,
    size: int | None = None,
    *,
    seed: int = 0,
    noise: float = 0.0,
    test_size: int = 500,
) -> Problem:
    """New runs and test points for each repetition. Both carry the noise, like held-out rows."""
    plan = plan or function.plan
    rows = len(function.design(plan, size, seed, noise)[1])
    _check_sizes(rows, test_size)

    def draw(repetition: int) -> Split:
        rng = np.random.default_rng([seed, repetition])
        points_seed = int(rng.integers(2**63))
        if plan in _SCATTERED_PLANS:
            points = sample(plan, function.bounds, rows + test_size, points_seed)
        else:
            tests = sample("lhs", function.bounds, test_size, points_seed)
            points = np.vstack([sample(plan, function.bounds, rows, points_seed + 1), tests])
        y = function(points)
        y = y + noise * y.std() * rng.standard_normal(len(y))
        return Split(points[:rows], y[:rows], points[rows:], y[rows:])

    return Problem(draw, rows, test_size)


def from_table(
    X: np.ndarray,
    y: np.ndarray,
    *,
    groups: np.ndarray | None = None,
    labels: LabelsByInput | None = None,
    errors: np.ndarray | None = None,
    seed: int = 0,
    test_size: int = 500,
) -> Problem:
    """Each repetition withholds other rows, by the engine's rule, and tests up to `test_size`."""
    _check_sizes(len(y), test_size)
    splitter = TableSplitter(X, y, groups, labels)
    if groups is not None and len(y) - (largest := splitter.largest_group) < FEWEST_FITTED:
        raise InputError(
            f"One group has {largest:,} of the {len(y):,} rows, so too few are left to fit "
            "when it is held out. Use smaller groups, or none."
        )

    def draw(repetition: int) -> Split:
        fitted, tested, sets = splitter.split(test_size, [seed, repetition])
        # A single group that is left cannot be held out in its turn.
        left = None if groups is None or len(set(groups[fitted])) < 2 else groups[fitted]
        return Split(
            X[fitted],
            y[fitted],
            X[tested],
            y[tested],
            left,
            fitted_rows=fitted,
            test_rows=tested,
            withheld=splitter.withheld_words,
            test_sets=sets,
            labels=labels,
            errors=None if errors is None else errors[fitted],
            test_errors=None if errors is None else errors[tested],
        )

    return Problem(draw, len(y), test_size)


def from_test_set(split: Split) -> Problem:
    """One given test set. Only the order of its rows changes from one repetition to the next."""
    size, test_size = len(split.y), len(split.truth)
    _check_sizes(size, test_size)
    # Test points may lie in sweeps or clusters too, and then count for fewer than they are.
    given = TableSplitter(split.Q, split.truth, labels=split.labels)

    def draw(repetition: int) -> Split:
        order = np.random.default_rng(repetition).permutation(test_size)
        Q, truth, sets = split.Q[order], split.truth[order], given.sets_of_rows[order]
        errors = None if split.test_errors is None else split.test_errors[order]
        return split._replace(Q=Q, truth=truth, test_sets=sets, test_errors=errors)

    return Problem(draw, size, test_size, varies=False)


def _check_sizes(rows: int, test_size: int) -> None:
    if rows < MIN_ROWS:
        raise InputError(f"A comparison needs at least {MIN_ROWS} rows, not {rows}. Add runs.")
    if test_size > MAX_TEST_SIZE:
        raise InputError(f"{test_size:,} test points are above {MAX_TEST_SIZE:,}. Use fewer.")
    if test_size < 2:
        raise InputError(f"A comparison needs at least 2 test points, not {test_size}. Add some.")
