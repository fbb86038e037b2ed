"""The values that each input may take in a question, and points spread evenly over them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..categories import LabelsByInput
from ..emulator import Emulator
from ..errors import InputError
from .bounds import Bounds, Levels, checked_sides, number
from .mixtures import Mixture, mixtures_in, with_sum

_MOST_NAMED = 5
_MOST_CODED = 2  # a factorial's levels are coded from −1 to 1, or from −2 to 2


@dataclass(frozen=True, eq=False)
class Region:
    """Every array has a value per input. A share is a place from 0 at `low` to 1 at `high`.

    Attributes:
        logged: Shares are even in the logarithm.
        whole: Only whole numbers are taken, as for a count, a switch or a label's position.
        levels: The only values taken, rising, by the input's position. Each category has them.
        mixtures: Sets of inputs that keep their sum.
    """

    names: tuple[str, ...]
    low: Floats
    high: Floats
    logged: Flags
    whole: Flags
    labels: LabelsByInput = field(default_factory=dict)
    levels: Mapping[int, Floats] = field(default_factory=dict)
    mixtures: tuple[Mixture, ...] = ()

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the last fields, which get their defaults."""
        vars(self).update(vars(Region(**fields)))

    @property
    def free(self) -> Integers:
        """The inputs that are not held at one value."""
        return np.flatnonzero(self.high > self.low)

    @property
    def grain(self) -> Floats:
        """The share from one level or whole number to the next; 0 for a continuous input."""
        grain = np.where(self.whole, 1 / (self.high - self.low + 1), 0.0)
        for axis, levels in self.levels.items():
            grain[axis] = 1 / len(levels)
        return grain

    @property
    def notes(self) -> tuple[str, ...]:
        """What was concluded from the runs, and narrows the question."""
        counts = self.whole & (self.high > self.low) & ~self.among(self.levels)
        whole = f"Kept whole, as in the runs: {self.listed(counts)}. If need be, allow fractions."
        return (
            *(
                f"{self.sum_of(mixture)} in the runs, and that is kept."
                for mixture in self.mixtures
            ),
            *[whole] * any(counts),
        )

    def values(self, shares: Floats) -> Floats:
        """Of each input by itself. Shares beyond 0 and 1 give the bounds themselves."""
        start, end = self._ends()
        values = start + np.clip(shares, 0, 1) * (end - start)
        np.exp(values, out=values, where=self.logged)
        values = np.clip(np.where(self.whole, np.rint(values), values), self.low, self.high)
        values = np.where(shares <= 0, self.low, np.where(shares >= 1, self.high, values))
        for axis, levels in self.levels.items():
            place = np.clip(shares[..., axis] * len(levels), 0, len(levels) - 1)
            values[..., axis] = levels[place.astype(int)]
        return values

    def points(self, shares: Floats) -> Floats:
        """`values`, with each mixture brought to its sum."""
        return self.balanced(self.values(shares))

    def shares(self, points: Floats) -> Floats:
        """The inverse of `points`."""
        start, end = self._ends()
        shares = (self._even(points) - start) / np.where(end > start, end - start, 1.0)
        for axis, levels in self.levels.items():
            middles = (np.arange(len(levels)) + 0.5) / len(levels)
            shares[..., axis] = np.interp(points[..., axis], levels, middles)
        return shares

    def balanced(self, points: Floats) -> Floats:
        """With each mixture at its sum, if the bounds and levels allow that."""
        points = np.array(points, float)
        for mixture in self.mixtures:
            self._balance(np.atleast_2d(points), mixture)
        return points

    def keeps_sums(self, points: Floats) -> Flags:
        kept = np.ones(points.shape[:-1], bool)
        for mixture in self.mixtures:
            kept &= mixture.holds(points)
        return kept

    def moved(self, x: Floats, axis: int, value: float | Floats) -> Floats:
        """x with one input at `value`, or a row for each value. The rest of a mixture gives way."""
        points = np.where(np.arange(len(x)) == axis, np.asarray(value, float)[..., None], x)
        for mixture in (one for one in self.mixtures if axis in one.axes):
            rest, rows = [other for other in mixture.axes if other != axis], np.atleast_2d(points)
            reach = self.widened_to(x)
            least, most = (
                mixture.total - reach.high[rest].sum(),
                mixture.total - reach.low[rest].sum(),
            )
            rows[:, axis] = np.clip(rows[:, axis], least, most)
            if (before := x[rest].sum()) > 0:  # The rest keep their ratios, as far as they can.
                rows[:, rest] *= (mixture.total - rows[:, [axis]]) / before
            reach._balance(rows, mixture, kept=axis)
        return points

    def contains(self, points: Floats) -> Flags:
        return np.asarray(self.within(points).all(axis=-1))

    def within(self, points: Floats) -> Flags:
        """For each input of each point."""
        within = (points >= self.low) & (points <= self.high)
        for axis, levels in self.levels.items():
            within[..., axis] &= np.isin(points[..., axis], levels)
        return within

    def widened_to(self, point: Floats) -> "Region":
        return replace(self, low=np.minimum(self.low, point), high=np.maximum(self.high, point))

    def spread(self, count: int, generator: np.random.Generator, copies: int = 1) -> Floats:
        """Shares (copies, count, d) from one scrambled Sobol sequence. `count` is a power of 2."""
        from scipy.stats import qmc  # slow to import

        free = self.free
        drawn = qmc.Sobol(copies * len(free), rng=generator).random(count)
        shares = np.zeros((copies, count, len(self.names)))
        # An input's copies take neighbouring coordinates, which the sequence spreads best together.
        shares[:, :, free] = drawn.reshape(count, len(free), copies).transpose(2, 0, 1)
        for mixture in self.mixtures:
            # As on a simplex. Even shares, once scaled to their sum, would crowd its middle.
            axes = list(mixture.axes)
            spare, room = mixture.total - self.low[axes].sum(), (self.high - self.low)[axes].sum()
            if 0 < spare < room:
                shares[..., axes] = 1 - (1 - shares[..., axes]) ** (spare / (room - spare))
        return shares

    def steps(self, axis: int, count: int) -> Floats:
        """Up to `count` rising values of one input, over its whole range; or all its levels."""
        if axis in self.levels:
            return self.levels[axis]
        shares = np.tile(np.linspace(0, 1, count)[:, None], len(self.names))
        return np.unique(self.values(shares)[:, axis])

    def distribution(self) -> str:
        """What `spread` draws from, in words."""
        varies, listed = self.high > self.low, self.among(self.levels)
        kinds = {
            "Uniform in the logarithm": self.logged & varies & ~listed,
            "Whole numbers only": self.whole & varies & ~listed,
            "Each level equally often": listed & varies,
            "With a constant sum": self.among(axis for one in self.mixtures for axis in one.axes),
            "Held fixed": ~varies,
        }
        exceptions = [
            f"{kind}: {self.listed(which)}." for kind, which in kinds.items() if any(which)
        ]
        assumed = "This assumes independent inputs, uniform between their bounds."
        return " ".join([assumed, *exceptions])

    def text(self, axis: int, value: float) -> str:
        return self.labels[axis][int(value)] if axis in self.labels else number(value)

    def sum_of(self, mixture: Mixture) -> str:
        return f"{self.listed(self.among(mixture.axes))} sum to {number(mixture.total)}"

    def among(self, axes: Iterable[int]) -> Flags:
        return np.isin(np.arange(len(self.names)), list(axes))

    def listed(self, which: Flags) -> str:
        names = [name for name, chosen in zip(self.names, which, strict=True) if chosen]
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        return ", ".join(names[:_MOST_NAMED]) + more

    def _balance(self, rows: Floats, mixture: Mixture, kept: int = -1) -> None:
        """In place. Levels are settled first, then whole numbers, and the rest make up the sum."""
        moving = [axis for axis in mixture.axes if axis != kept]

        def share_out() -> None:
            settled = rows[:, [axis for axis in mixture.axes if axis not in moving]].sum(axis=1)
            low, high = self.low[moving], self.high[moving]
            rows[:, moving] = with_sum(rows[:, moving], mixture.total - settled, low, high)

        share_out()
        for axis in [axis for axis in moving if axis in self.levels]:
            levels = self.levels[axis]
            rows[:, axis] = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, rows[:, axis])]
            moving.remove(axis)
            share_out()
        if whole := [axis for axis in moving if self.whole[axis]]:
            # Rounding the running sum rounds each member, and loses nothing on the way.
            sums = np.floor(rows[:, whole].cumsum(axis=1) + 0.499)
            rows[:, whole] = np.diff(sums, axis=1, prepend=0)
            moving = [axis for axis in moving if axis not in whole]
            share_out()

    def _ends(self) -> tuple[Floats, Floats]:
        # Half a step each way gives the first and last whole number as much room as the rest.
        margin = 0.5 * self.whole
        return self._even(self.low - margin), self._even(self.high + margin)

    def _even(self, values: Floats) -> Floats:
        return np.log(values, out=np.array(values, dtype=float), where=self.logged)


def region_of(
    emulator: Emulator,
    bounds: Bounds = None,
    whole_numbers: bool = True,
    levels: Levels = None,
    mixtures: bool = True,
) -> Region:
    """The runs' own box, with any `bounds` in place of its sides."""
    X, labels = emulator.X, emulator.labels
    names = emulator.input_names or tuple(f"x{i + 1}" for i in range(X.shape[1]))
    logged = np.array(emulator.log_inputs, dtype=bool)
    box, listed = checked_sides(X, names, bounds, labels, levels)
    for axis in np.flatnonzero(logged & (box[:, 0] <= 0)):
        raise InputError(
            f"The model takes the logarithm of {names[axis]}, so its bounds must be above 0, "
            f"not {number(box[axis, 0])}."
        )
    rounded = np.column_stack([np.ceil(box[:, 0]), np.floor(box[:, 1])])
    # Bounds with no whole number between them ask for fractions.
    whole = (rounded[:, 0] <= rounded[:, 1]) & (box[:, 0] < box[:, 1]) & whole_numbers
    for axis in np.flatnonzero(whole):
        whole[axis] = axis not in listed and is_count(X[:, axis])
    whole[list(labels)] = True
    found = mixtures_in(X, labels) if mixtures else ()
    for mixture in found:
        axes = list(mixture.axes)
        logged[axes] = False
        held = box[axes, 0] == box[axes, 1]
        if (mixture.total - box[axes, 0][held].sum()) % 1 and (whole[axes] | held).all():
            whole[axes] = False  # Whole numbers could not make up the rest.
    box[whole] = rounded[whole]
    region = Region(names, box[:, 0], box[:, 1], logged, whole, labels, listed, found)
    for mixture in found:
        least, most = box[list(mixture.axes)].sum(axis=0)
        if not least - mixture.slack <= mixture.total <= most + mixture.slack:
            raise InputError(
                f"{region.sum_of(mixture)} in the runs, but their bounds allow only sums from "
                f"{number(least)} to {number(most)}. Widen the bounds, or let the sum vary."
            )
    return region


def region_to_vary(
    emulator: Emulator, bounds: Bounds, whole_numbers: bool, levels: Levels, mixtures: bool
) -> Region:
    region = region_of(emulator, bounds, whole_numbers, levels, mixtures)
    if not len(region.free):
        raise InputError("Every input is held at one value. Give at least one a range.")
    return region


def is_count(values: Floats) -> bool:
    """Whole numbers; but a few on both sides of 0 are the coded levels of a continuous input."""
    least, most = values.min(), values.max()
    is_coded = -_MOST_CODED <= least < 0 < most <= _MOST_CODED
    return bool(least < most and not is_coded and (values == np.rint(values)).all())
