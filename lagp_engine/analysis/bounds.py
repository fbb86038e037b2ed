"""From what the user gives as `bounds=` and `levels=` to numbers for each input."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..categories import Labels, LabelsByInput, listed, positions_in
from ..errors import InputError
from ..frames import position_of

# A (low, high) for every input, or for some by name or position. One number or label holds the
# input there, and None stands for the runs' own limit. A list of labels allows only those.
Bounds: TypeAlias = ArrayLike | Mapping[Any, Any] | None
# The only values or labels that some inputs may take, by name or position.
Levels: TypeAlias = Mapping[Any, Any] | None

MAX_LEVELS = 1000
_LARGEST = 1e150


def number(value: float) -> str:
    """With the digits that tell 1000000.2 from 1000000.4, but not those of rounding errors."""
    return f"{value:.12g}"


def checked_box(
    X: Floats, names: tuple[str, ...], bounds: Bounds, labels: LabelsByInput | None = None
) -> Floats:
    """The lowest and highest value of each input, (d, 2)."""
    return checked_sides(X, names, bounds, labels or {}, None)[0]


def checked_sides(
    X: Floats, names: tuple[str, ...], bounds: Bounds, labels: LabelsByInput, levels: Levels
) -> tuple[Floats, dict[int, Floats]]:
    """The box, and the values left to each category and to each input that has levels."""
    box = np.column_stack([X.min(axis=0), X.max(axis=0)])
    allowed = {axis: np.unique(X[:, axis]) for axis in labels}
    if not isinstance(levels, Mapping | None):
        raise InputError(f"levels must be a dict such as {{{names[0]!r}: [2, 4, 6]}}.")
    for key, given in (levels or {}).items():
        axis = position_of(key, names, len(names), "levels")
        allowed[axis] = _checked_levels(names[axis], given, labels.get(axis))
        box[axis] = allowed[axis][[0, -1]]
    for axis, given in _by_input(bounds, names).items():
        name, known = names[axis], labels.get(axis)
        if known and _names_labels(given, known, name, isinstance(bounds, Mapping)):
            kept = np.intersect1d(allowed[axis], _checked_levels(name, given, known))
        else:
            low, high = box[axis] = _checked_pair(name, given, box[axis], X[:, axis])
            if axis not in allowed:
                continue
            kept = allowed[axis][(low <= allowed[axis]) & (allowed[axis] <= high)]
        if not len(kept):
            shown = [known[int(one)] if known else number(one) for one in allowed[axis]]
            raise InputError(
                f"The bounds of {name} leave it none of its levels ({listed(tuple(shown))}). "
                "Change the bounds or the levels."
            )
        allowed[axis] = kept
    for axis, values in allowed.items():
        box[axis] = values[[0, -1]]
    return box, allowed


def _names_labels(given: Any, labels: Labels, name: str, is_by_name: bool) -> bool:
    """Or else it is a pair of positions, as the rows of a box are."""
    cells = np.ravel(np.array(given, object))
    if len(cells) != 2 or any(isinstance(cell, str) for cell in cells):
        return given is not None
    if is_by_name and _has_numbers(labels):
        raise InputError(f"{name} is a category, which has no range. List its labels in levels.")
    return False


def _has_numbers(labels: Labels) -> bool:
    return any(label.lstrip("-").replace(".", "", 1).isdigit() for label in labels)


def _checked_levels(name: str, given: Any, labels: Labels | None) -> Floats:
    cells = np.ravel(np.array(list(given) if isinstance(given, set) else given, object))
    if labels and (_has_numbers(labels) or any(isinstance(cell, str | bool) for cell in cells)):
        cells = positions_in(cells, labels, repr(name))
    try:
        values = np.unique(cells.astype(float))
    except (TypeError, ValueError, OverflowError):
        values = np.array([np.nan])
    fits = np.isin(values, np.arange(len(labels))) if labels else np.abs(values) <= _LARGEST
    if not (1 <= len(values) <= MAX_LEVELS and fits.all()):
        wanted = f"some of {listed(labels)}" if labels else f"1 to {MAX_LEVELS:,} finite numbers"
        raise InputError(f"The levels of {name} cannot be read. List {wanted}.")
    return values


def _by_input(bounds: Any, names: tuple[str, ...]) -> dict[int, Any]:
    if bounds is None:
        return {}
    if isinstance(bounds, Mapping):
        return {position_of(key, names, len(names), "bounds"): one for key, one in bounds.items()}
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


def _checked_pair(name: str, given: Any, own: Floats, runs: Floats) -> tuple[float, float]:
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
        raise InputError(
            f"The bounds of {name} are {number(low)} and {number(high)}. Give finite numbers."
        )
    if low > high:
        shown = repr if number(low) == number(high) else number
        raise InputError(
            f"The lower bound of {name}, {shown(low)}, is above the upper, {shown(high)}. "
            f"Its runs reach from {number(runs.min())} to {number(runs.max())}."
        )
    return low, high
