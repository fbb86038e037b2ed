"""What a study runs on: a recipe for one training and one test set per repetition."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..data import KnownFunction, sample
from ..errors import InputError

MIN_ROWS = 10
MAX_TEST_SIZE = 1_000_000
_TABLE_SHARE = 5  # at most one row in this many is held out


class Split(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    Q: np.ndarray
    truth: np.ndarray
    groups: np.ndarray | None = None  # a label for each row of X, as an emulator takes them


@dataclass(frozen=True)
class Problem:
    """`draw(r)` is the split of repetition r, the same each time it is asked for."""

    draw: Callable[[int], Split]
    size: int
    test_size: int
    summary: str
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
        if plan == "grid":
            tests = sample("lhs", function.bounds, test_size, points_seed)
            points = np.vstack([sample(plan, function.bounds, rows), tests])
        else:
            points = sample(plan, function.bounds, rows + test_size, points_seed)
        y = function(points)
        y = y + noise * y.std() * rng.standard_normal(len(y))
        return Split(points[:rows], y[:rows], points[rows:], y[rows:])

    return Problem(draw, rows, test_size, f"{rows:,} runs and {test_size:,} new test points")


def from_table(
    X: np.ndarray,
    y: np.ndarray,
    *,
    groups: np.ndarray | None = None,
    seed: int = 0,
    test_size: int = 500,
) -> Problem:
    """Other rows held out in each repetition: `test_size` of them, or a fifth if that is fewer.

    With `groups`, no row of a tested group is fitted, so `size` is only the most that are.
    """
    _check_sizes(len(y), test_size)
    held = min(test_size, len(y) // _TABLE_SHARE)
    if groups is not None:
        return _from_groups(X, y, groups, held, seed)

    def draw(repetition: int) -> Split:
        order = np.random.default_rng(seed + repetition).permutation(len(y))
        test, train = order[:held], np.sort(order[held:])
        return Split(X[train], y[train], X[test], y[test])

    size = len(y) - held
    return Problem(draw, size, held, f"{size:,} rows to fit and {held:,} held out")


def _from_groups(X: np.ndarray, y: np.ndarray, groups: np.ndarray, held: int, seed: int) -> Problem:
    _, numbers, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    # At worst, the last test row is the first of the largest group.
    if len(y) - (held - 1) - sizes.max() < MIN_ROWS - MIN_ROWS // _TABLE_SHARE:
        raise InputError(
            f"One group has {sizes.max():,} of the {len(y):,} rows, so too few may be left to fit "
            "when it is held out. Use smaller groups, or none."
        )

    def draw(repetition: int) -> Split:
        rng = np.random.default_rng(seed + repetition)
        turns = rng.permutation(len(sizes))[numbers]
        test = np.lexsort([rng.random(len(y)), turns])[:held]
        train = turns > turns[test[-1]]
        # A single group that is left cannot be held out in its turn.
        left = groups[train] if np.ptp(numbers[train]) else None
        return Split(X[train], y[train], X[test], y[test], left)

    size = len(y) - held
    summary = f"at most {size:,} rows to fit, and {held:,} from other groups held out"
    return Problem(draw, size, held, summary)


def from_test_set(split: Split) -> Problem:
    """One given test set. Only the order of its rows changes from one repetition to the next."""
    size, test_size = len(split.y), len(split.truth)
    _check_sizes(size, test_size)

    def draw(repetition: int) -> Split:
        order = np.random.default_rng(repetition).permutation(test_size)
        return split._replace(Q=split.Q[order], truth=split.truth[order])

    summary = f"{size:,} runs and {test_size:,} given test points"
    return Problem(draw, size, test_size, summary, varies=False)


def _check_sizes(rows: int, test_size: int) -> None:
    if rows < MIN_ROWS:
        raise InputError(f"A comparison needs at least {MIN_ROWS} rows, not {rows}. Add runs.")
    if test_size > MAX_TEST_SIZE:
        raise InputError(f"{test_size:,} test points are above {MAX_TEST_SIZE:,}. Use fewer.")
    if test_size < 2:
        raise InputError(f"A comparison needs at least 2 test points, not {test_size}. Add some.")
