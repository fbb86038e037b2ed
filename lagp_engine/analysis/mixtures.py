"""Inputs whose sum is the same in all the runs, such as the shares of a recipe."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..blas import one_blas_thread

_FEWEST_ROWS, _MOST_ROWS = 5, 2000
_USUAL = 0.95  # of the runs keep the sum: the rest may hold a slip of the pen
# The sum may stray by this share of what it would, were its members independent.
_MOST_STRAY = 0.15
_ROUNDING = 0.01  # of the total; or more, if the members are written with few digits
_MOST_DECIMALS = 4


class Mixture(NamedTuple):
    axes: tuple[int, ...]
    total: float
    slack: float  # how far rounding takes the runs' sums from the total

    def holds(self, points: Floats) -> Flags:
        return np.abs(points[..., self.axes].sum(axis=-1) - self.total) <= self.slack


def mixtures_in(X: Floats, categories: Collection[int] = ()) -> tuple[Mixture, ...]:
    """Regressed on all other inputs, a member has a slope of −1 on each of its fellows."""
    if len(X) > _MOST_ROWS:
        X = X[np.random.default_rng(0).integers(len(X), size=_MOST_ROWS)]
    may_be = (X.min(axis=0) >= 0) & (X.std(axis=0) > 0)
    may_be[list(categories)] = False
    axes = np.flatnonzero(may_be)
    if len(axes) < 2 or len(np.unique(X[:, axes], axis=0)) < _FEWEST_ROWS:
        return ()
    sds = X[:, axes].std(axis=0)
    with one_blas_thread():
        correlation = np.corrcoef(X[:, axes] / sds, rowvar=False)
        precision = np.linalg.inv(correlation + 1e-10 * np.eye(len(axes)))
    found: list[Mixture] = []
    for pivot in np.argsort(-sds, kind="stable"):
        slopes = precision[pivot] / precision[pivot, pivot] * sds[pivot] / sds
        # With few runs for their inputs the slopes say little, but all may be members.
        for guess in (axes[np.abs(slopes - 1) < 0.5], axes)[: 1 + (pivot == sds.argmax())]:
            taken = {axis for mixture in found for axis in mixture.axes}
            if mixture := _mixture_among(X, [int(axis) for axis in guess if axis not in taken]):
                found.append(mixture)
    return tuple(found)


def with_sum(values: Floats, totals: Floats, low: Floats, high: Floats) -> Floats:
    """Each row, drawn toward `low` or toward `high` until it has its total or is there."""
    values = np.clip(values, low, high)
    excess = (values.sum(axis=1) - totals)[:, None]
    # What is absent stays so, unless the others cannot make up the sum.
    for may_move in (values > low, True):
        room = np.where(excess > 0, values - low, (high - values) * may_move)
        there = room.sum(axis=1, keepdims=True)
        share = np.divide(excess, there, out=np.zeros_like(excess), where=there > 0)
        values = np.clip(values - np.clip(share, -1, 1) * room, low, high)
        excess = (values.sum(axis=1) - totals)[:, None]
        excess[np.abs(excess[:, 0]) <= 1e-14 * np.abs(totals)] = 0
    return values


def _mixture_among(X: Floats, axes: list[int]) -> Mixture | None:
    if len(axes) < 2 or _stray(X, axes) > _MOST_STRAY * np.sqrt(X[:, axes].var(axis=0).sum()):
        return None
    # An input that varies by less than the rounding can pass for a member.
    for axis in sorted(axes, key=lambda axis: X[:, axis].std()):
        fewer = [other for other in axes if other != axis]
        is_mostly_absent = not _stray(X, [axis])
        if len(fewer) > 1 and not is_mostly_absent and _stray(X, fewer) <= 1.2 * _stray(X, axes):
            axes = fewer
    middle, stray = float(np.median(X[:, axes].sum(axis=1))), _stray(X, axes)
    rounding = sum(_last_digit(X[:, axis]) for axis in axes) / 2
    if middle <= 0 or stray > max(_ROUNDING * middle, rounding):
        return None
    slack = stray + 1e-9 * middle
    roundest = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    total = next(one for one in roundest if abs(one - middle) <= slack)
    return Mixture(tuple(axes), total, slack + abs(total - middle))


def _stray(X: Floats, axes: list[int]) -> float:
    sums = X[:, axes].sum(axis=1)
    return float(np.quantile(np.abs(sums - np.median(sums)), _USUAL, method="higher"))


def _last_digit(values: Floats) -> float:
    for decimals in range(_MOST_DECIMALS + 1):
        if np.allclose(values, values.round(decimals), rtol=1e-12, atol=0):
            return 10.0**-decimals
    return 0.0
