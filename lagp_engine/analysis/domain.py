"""The runs that can be made: a region, less what breaks the rule or lies among failed runs."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Flags, Floats, Integers
from ..errors import InputError
from .asker import Asker
from .failures import Failures
from .other_responses import Others, ResponseLimits, checked_others
from .region import Region
from .rules import InputRule, Where, conditions_of

_DRAWS = 16  # for each point wanted, before points that break the rule are mended
_NEARBY, _FEWEST_NEARBY = 0.1, 5  # of the runs stand in for a held value that no run has


class RankedRuns(NamedTuple):
    rows: Integers  # the best first: those that count, then the others
    counted: int  # how many count
    are_near: bool  # they only lie near the held values


class Domain:
    def __init__(
        self, asker: Asker, region: Region, where: Where, others: Others, failed: ArrayLike | None
    ) -> None:
        self.asker, self.region, emulator = asker, region, asker.emulator
        others = checked_others(others, region.names)
        on_inputs, limits = conditions_of(where, region.names, region.labels, list(others))
        self.rule = InputRule(on_inputs, region) if on_inputs else None
        self.limits = ResponseLimits(limits, others, region.names, asker) if limits else None
        self.ruled = self.rule.columns if self.rule else []
        # A run that failed once and worked another time says nothing of the place.
        self.failed = runs_given(asker, failed, "failed")
        self.failed = self.failed[~are_among(self.failed, emulator.X)]
        self._failures = Failures(self.failed, asker) if len(self.failed) else None

    def mended(self, shares: Floats) -> tuple[Floats, Flags]:
        """Shares that keep the rule and the mixtures' sums, and which of them now do."""
        shares = self.rule.mended(shares) if self.rule else np.clip(shares, 0, 1)
        return shares, self._allows(shares)

    def spread(self, count: int, generator: np.random.Generator) -> Floats:
        """Up to `count` shares, evenly over where the rule holds if a sample can find that."""
        is_plain = not (self.rule or self.region.mixtures)
        drawn = self.region.spread(count * (1 if is_plain else _DRAWS), generator)[0]
        allowed = self._allows(drawn)
        shares = drawn[allowed][:count]
        if len(shares) < count:
            mended, allowed = self.mended(drawn[~allowed][: 2 * count])
            shares = np.concatenate([shares, mended[allowed]])[:count]
        if not len(shares):  # It may hold only at some runs.
            runs = self.region.shares(
                self.asker.emulator.X[:: len(self.asker.emulator.X) // count + 1]
            )
            shares = runs[self._allows(runs)]
        if not len(shares):
            raise InputError(self._impossible())
        return shares

    def safety(self, points: Floats) -> Floats:
        """See `Failures.safety`."""
        return self._failures.safety(points) if self._failures else np.ones(len(points))

    def ranked_runs(self, sign: float) -> RankedRuns:
        """By sign × y. Those count that keep the bounds, the rule and the limits."""
        X, region = self.asker.emulator.X, self.region
        order = np.argsort(sign * self.asker.emulator.y, kind="stable")
        within = region.within(X)[order]
        held = (region.low == region.high) & ~region.among(region.labels)
        counts = np.asarray(within[:, ~held].all(axis=1))
        if self.rule:
            counts &= self.rule.holds(X[order])
        if self.limits and counts.any():
            counts[counts] = self.limits.kept_by(X[order[counts]])
        exact = counts & within.all(axis=1)
        if are_near := bool(counts.any() and not exact.any()):
            spans = np.ptp(X[:, held], axis=0)
            away = np.abs(X[order][:, held] - region.low[held]) / np.where(spans > 0, spans, np.inf)
            distances, nearby = away.max(axis=1), max(int(_NEARBY * counts.sum()), _FEWEST_NEARBY)
            exact = counts & (distances <= np.sort(distances[counts])[:nearby].max())
        rows = np.concatenate([order[exact], order[~exact]])
        return RankedRuns(rows, int(exact.sum()), are_near)

    def _allows(self, shares: Floats) -> Flags:
        points = self.region.points(shares)
        allowed = self.region.keeps_sums(points)
        return allowed & self.rule.holds(points) if self.rule else allowed

    def _impossible(self) -> str:
        sums = " and ".join(map(self.region.sum_of, self.region.mixtures))
        if not self.rule:
            return f"With these levels there is no point at which {sums}. Give other levels."
        within = "the bounds" + ", levels and whole numbers" * any(
            self.region.grain[self.region.free]
        )
        return (
            f"Nothing satisfies the rule {self.rule.text} within {within}"
            f"{sums and ', where '}{sums}. Loosen the rule, or widen the bounds: unless given, "
            "they are the runs' own range."
        )


def runs_given(asker: Asker, runs: ArrayLike | None, name: str) -> Floats:
    emulator = asker.emulator
    is_empty = runs is None or not np.asarray(runs, object).size
    return emulator.X[:0] if runs is None or is_empty else emulator.locations(runs, name)


def are_among(points: Floats, runs: Floats) -> Flags:
    alike = runs[np.isin(runs[:, 0], points[:, 0]) & np.isin(runs[:, -1], points[:, -1])]
    known = set(map(tuple, np.unique(alike, axis=0).tolist()))
    return np.array([tuple(point) in known for point in points.tolist()], bool)
