"""The box of inputs that a question is about, and points spread evenly over it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats, Integers
from ..emulator import Emulator
from ..errors import InputError

# A (low, high) for every input, or for some by name or position. One number holds the input
# there, and None stands for the runs' own limit.
Bounds: TypeAlias = ArrayLike | Mapping[Any, Any] | None

_LARGEST = 1e150
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Region:
    """Every array has a value per input. A share is a place from 0 at `low` to 1 at `high`.

    Attributes:
        logged: Shares are even in the logarithm.
        whole: Only whole numbers are taken, as for a count or a switch.
    """

    names: tuple[str, ...]
    low: Floats
    high: Floats
    logged: NDArray[np.bool_]
    whole: NDArray[np.bool_]

    @property
    def free(self) -> Integers:
        """The inputs that are not held at one value."""
        return np.flatnonzero(self.high > self.low)

    def points(self, shares: Floats) -> Floats:
        """In the user's units. Shares beyond 0 and 1 give the bounds themselves."""
        start, end = self._ends()
        values = start + np.clip(shares, 0, 1) * (end - start)
        np.exp(values, out=values, where=self.logged)
        values = np.clip(np.where(self.whole, np.rint(values), values), self.low, self.high)
        return np.where(shares <= 0, self.low, np.where(shares >= 1, self.high, values))

    def shares(self, points: Floats) -> Floats:
        """The inverse of `points`."""
        start, end = self._ends()
        return (self._even(points) - start) / np.where(end > start, end - start, 1.0)

    def contains(self, points: Floats) -> NDArray[np.bool_]:
        return np.asarray(((points >= self.low) & (points <= self.high)).all(axis=-1))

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
        return shares

    def steps(self, axis: int, count: int) -> Floats:
        """Up to `count` rising values of one input, from its lowest to its highest."""
        shares = np.tile(np.linspace(0, 1, count)[:, None], len(self.names))
        return np.unique(self.points(shares)[:, axis])

    def distribution(self) -> str:
        """What `spread` draws from, in words."""
        varies = self.high > self.low
        kinds = {
            "Uniform in the logarithm": self.logged & varies,
            "Whole numbers only": self.whole & varies,
            "Held fixed": ~varies,
        }
        exceptions = [
            f"{kind}: {self.listed(which)}." for kind, which in kinds.items() if any(which)
        ]
        assumed = "This assumes independent inputs, uniform between their bounds."
        return " ".join([assumed, *exceptions])

    def listed(self, which: NDArray[np.bool_]) -> str:
        names = [name for name, chosen in zip(self.names, which, strict=True) if chosen]
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        return ", ".join(names[:_MOST_NAMED]) + more

    def _ends(self) -> tuple[Floats, Floats]:
        # Half a step each way gives the first and last whole number as much room as the rest.
        margin = 0.5 * self.whole
        return self._even(self.low - margin), self._even(self.high + margin)

    def _even(self, values: Floats) -> Floats:
        return np.log(values, out=np.array(values, dtype=float), where=self.logged)


def region_of(emulator: Emulator, bounds: Bounds = None, whole_numbers: bool = True) -> Region:
    """The runs' own box, with any `bounds` in place of its sides."""
    X = emulator.X
    names = emulator.input_names or tuple(f"x{i + 1}" for i in range(X.shape[1]))
    logged = np.asarray(emulator.log_inputs, dtype=bool)
    box = checked_box(X, names, bounds)
    for axis in np.flatnonzero(logged & (box[:, 0] <= 0)):
        raise InputError(
            f"The model takes the logarithm of {names[axis]}, so its bounds must be above 0, "
            f"not {box[axis, 0]:g}."
        )
    rounded = np.column_stack([np.ceil(box[:, 0]), np.floor(box[:, 1])])
    # Bounds with no whole number between them ask for fractions.
    whole = (rounded[:, 0] <= rounded[:, 1]) & (box[:, 0] < box[:, 1]) & whole_numbers
    for axis in np.flatnonzero(whole):
        whole[axis] = is_count(X[:, axis])
    box[whole] = rounded[whole]
    return Region(names, box[:, 0], box[:, 1], logged, whole)


def region_to_vary(emulator: Emulator, bounds: Bounds, whole_numbers: bool) -> Region:
    region = region_of(emulator, bounds, whole_numbers)
    if not len(region.free):
        raise InputError("Every input is held at one value. Give at least one a range.")
    return region


def checked_box(X: Floats, names: tuple[str, ...], bounds: Bounds) -> Floats:
    """The lowest and highest value of each input, (d, 2)."""
    box = np.column_stack([X.min(axis=0), X.max(axis=0)])
    for axis, given in _by_input(bounds, names).items():
        box[axis] = _checked_pair(names[axis], given, box[axis])
    return box


def is_count(values: Floats) -> bool:
    """Whole numbers, some of them consecutive. Negative ones are a factorial's coded levels."""
    if values.min() < 0 or (values != np.rint(values)).any():
        return False
    return bool((np.diff(np.unique(values)) == 1).any())


def _by_input(bounds: Any, names: tuple[str, ...]) -> dict[int, Any]:
    if bounds is None:
        return {}
    if isinstance(bounds, Mapping):
        return {_position(key, names): given for key, given in bounds.items()}
    try:
        rows = list(np.asarray(bounds) if hasattr(bounds, "columns") else bounds)
    except TypeError:
        rows = []
    if len(names) == 1 and len(rows) == 2:
        return {0: rows}
    # With two inputs, (0, 1) could hold both or bound both: so a list must give pairs.
    if len(rows) != len(names) or all(np.isscalar(row) for row in rows):
        raise InputError(
            f"bounds must give a pair (low, high) for each of the {len(names)} input(s), or be "
            f"a dict such as {{{names[0]!r}: (low, high)}}."
        )
    return dict(enumerate(rows))


def _position(key: Any, names: tuple[str, ...]) -> int:
    if isinstance(key, str) and names.count(key) == 1:
        return names.index(key)
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < len(names):
        return int(key)
    raise InputError(
        f"bounds names {key!r}, which is not one input. Use a name from {list(names)}, or a "
        f"position from 0 to {len(names) - 1}."
    )


def _checked_pair(name: str, given: Any, own: Floats) -> tuple[float, float]:
    try:
        pair = given if np.ndim(given) else (given, given)
        low, high = (
            float(limit if end is None else end) for end, limit in zip(pair, own, strict=True)
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"The bounds of {name} cannot be read. Give (low, high), or one number to hold it at."
        ) from None
    if not (abs(low) <= _LARGEST and abs(high) <= _LARGEST):
        raise InputError(f"The bounds of {name} are {low:g} and {high:g}. Give finite numbers.")
    if low > high:
        raise InputError(
            f"The lower bound of {name}, {low:g}, is above the upper, {high:g}. "
            f"Its runs reach from {own[0]:g} to {own[1]:g}."
        )
    return low, high
