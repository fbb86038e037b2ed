"""Turn what the caller gave into checked float64 copies."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from . import limits
from .arrays import Floats, Integers
from .categories import LabelsByInput, check_positions
from .errors import InputError
from .frames import Declared, unlabelled, with_positions

Names = tuple[str, ...] | None


class LabelledDesign(NamedTuple):
    X: Floats
    y: Floats
    names: Names
    labels: LabelsByInput
    notes: tuple[str, ...]


def checked_design(X: Any, y: Any, names: Any = None) -> tuple[Floats, Floats, Names]:
    """Read-only copies of shapes (N, d) and (N,), and the column names if X has any."""
    inputs, response = _numbers("X", X), _numbers("y", y)
    if inputs.ndim == 1:
        inputs = inputs[:, None]
    if inputs.ndim != 2 or inputs.shape[1] == 0:
        raise InputError(f"X has shape {inputs.shape}. Give a row per run and a column per input.")
    if response.ndim == 2 and response.shape[1] == 1:
        response = response[:, 0]
    if response.ndim != 1:
        raise InputError(
            f"y has shape {response.shape}. Give one response per row of X; for several "
            "responses, build an emulator for each."
        )
    if len(inputs) != len(response):
        raise InputError(
            f"X has {len(inputs)} rows but y has {len(response)} values. Give one response per "
            "row, and check that X is not transposed."
        )
    if len(inputs) < 2:
        raise InputError(f"The design has {len(inputs)} row(s). Give at least 2, and better many.")
    limits.check_rows(len(inputs))
    limits.check_inputs(inputs.shape[1])
    for name, values in (("X", inputs), ("y", response)):
        _refuse_gaps(name, values)
        if max(-values.min(), values.max()) > limits.LARGEST_VALUE:
            raise InputError(f"{name} holds values beyond 1e150, too large to square. Rescale it.")
        values.flags.writeable = False
    if names is None:
        return inputs, response, _column_names(X)
    if isinstance(names, str) or not hasattr(names, "__len__") or len(names) != inputs.shape[1]:
        raise InputError(f"names = {names!r} does not fit X. Give a name for each of its columns.")
    return inputs, response, tuple(map(str, names))


def checked_labelled_design(
    X: Any, y: Any, names: Any = None, categories: Declared = None, by_type: bool = True
) -> LabelledDesign:
    """As `checked_design`, for an X that may hold labels. See `frames.unlabelled`."""
    names = _column_names(X) if names is None else names
    is_list = hasattr(names, "__len__") and not isinstance(names, str)
    plain = unlabelled(X, tuple(map(str, names)) if is_list else None, categories, by_type)
    inputs, response, names = checked_design(plain.X, y, names)
    check_positions(inputs, plain.labels, names)
    return LabelledDesign(inputs, response, names, plain.labels, plain.notes)


def checked_errors(errors: Any, count: int) -> Floats | None:
    if errors is None:
        return None
    sds = _numbers("errors", errors)
    if sds.shape not in ((), (count,), (count, 1)):
        raise InputError(
            f"errors has shape {sds.shape}. Give one SD for each of the {count:,} rows, or for all."
        )
    sds = np.broadcast_to(sds.ravel(), count).copy()
    _refuse_gaps("errors", sds)
    if len(wrong := np.flatnonzero((sds < 0) | (sds > limits.LARGEST_VALUE))):
        raise InputError(
            f"errors is {sds[wrong[0]]:g} in row {wrong[0]} (counting from 0). Give each row the "
            "standard deviation of its noise: 0 or more, and below 1e150."
        )
    return sds


def check_spread(y: Floats) -> None:
    if 0 < np.ptp(y) < 1 / limits.LARGEST_VALUE:
        raise InputError(
            f"y varies by only {np.ptp(y):.1g}, so its variances would round to 0. Rescale it."
        )


def checked_groups(labels: Any, count: int) -> Integers | None:
    """A number for each label, which does not depend on the order of the rows."""
    if labels is None:
        return None
    import pandas as pd  # slow to import, and not always needed

    if isinstance(labels, str) or np.shape(labels := np.asarray(labels, object)) != (count,):
        raise InputError(f"groups does not fit X. Give one label for each of its {count:,} rows.")
    try:
        numbers, distinct = pd.factorize(labels)
    except TypeError as error:
        raise InputError(f"groups holds {error}. Give numbers or text.") from error
    if (numbers < 0).any():
        raise InputError(
            f"groups has no label in row {numbers.argmin()} (counting from 0). Give that row its "
            "group's label, or one of its own."
        )
    if len(distinct) < 2:
        raise InputError(
            "All rows are in one group, so none is left to predict it from. Give two or more "
            "groups, or none."
        )
    ranks = np.argsort(np.argsort([repr(label) for label in distinct], kind="stable"))
    return ranks[numbers].astype(np.int64)


def checked_locations(
    Q: Any, dimension: int, names: Names, name: str = "Q", labels: LabelsByInput | None = None
) -> Floats:
    """A copy of shape (count, d). Where both sides have column names, those are matched."""
    if names is not None:
        Q = _in_order(Q, names, name)
    points = _numbers(name, with_positions(Q, labels or {}, names, dimension))
    if points.ndim < 2 and (dimension == 1 or points.size in (0, dimension)):
        points = points.reshape(-1, dimension)
    if points.ndim != 2 or points.shape[1] != dimension:
        raise InputError(
            f"{name} has shape {points.shape}, but the design has {dimension} input(s). "
            f"Give a row of {dimension} value(s) for each location."
        )
    _refuse_gaps(name, points)
    check_positions(points, labels or {}, names)
    return points


def checked_rows(rows: Any, count: int, name: str = "rows") -> Integers:
    numbers = np.atleast_1d(np.asarray(rows))
    if numbers.dtype == bool and numbers.shape == (count,):
        return np.flatnonzero(numbers)
    if numbers.ndim != 1 or (numbers.size and numbers.dtype.kind not in "iu"):
        raise InputError(f"{name} is not a list of whole numbers. Give row numbers of X.")
    if (outside := numbers[(numbers < 0) | (numbers >= count)]).size:
        raise InputError(f"{name} holds {outside[0]}, not a row of X. Use 0 to {count - 1}.")
    return numbers.astype(np.int64)


def checked_thetas(theta: Any, count: int | None = None) -> Floats:
    values = _numbers("theta", theta)
    if not np.all((values >= 1e-300) & (values <= 1e300)):
        raise InputError("theta holds a value that is not positive and finite. Correct it.")
    if count is None:
        return values
    if values.shape not in ((), (count,)):
        raise InputError(
            f"theta has shape {values.shape}. Give one value, or one per location; "
            'a θ for each input needs local_theta="per_input".'
        )
    return np.broadcast_to(values, count)


def checked_input_thetas(theta: Any, count: int, inputs: int) -> Floats:
    """As `checked_thetas`, or with a column for each input."""
    values = checked_thetas(theta)
    if values.shape == (count,) == (inputs,) and np.ptp(values):
        raise InputError(
            f"theta could hold a value for each of the {count} locations, or of the {inputs} "
            f"inputs. Give it the shape ({count}, 1) or (1, {inputs})."
        )
    if values.shape in ((), (count,)):
        return np.broadcast_to(values, count)
    if values.shape not in ((inputs,), (1, inputs), (count, 1), (count, inputs)):
        raise InputError(
            f"theta has shape {values.shape}. Give one value, one per location, one per input, "
            f"or an array of shape ({count}, {inputs})."
        )
    return np.broadcast_to(values, (count, inputs))


def _column_names(table: Any) -> Names:
    if hasattr(table, "columns"):
        return tuple(str(column) for column in table.columns)
    return None


def _in_order(Q: Any, names: Sequence[str], name: str) -> Any:
    if hasattr(Q, "to_frame") and set(names) <= set(map(str, getattr(Q, "index", ()))):
        Q = Q.to_frame().T  # one row of a DataFrame
    given = _column_names(Q)
    if given is None or given == tuple(names):
        return Q
    for wanted in names:
        if given.count(wanted) != 1 or names.count(wanted) != 1:
            fault = "more than one column" if wanted in given else "no column"
            raise InputError(
                f"There is {fault} {wanted!r} to match in {name}. Give it the columns "
                f"{list(names)}, or pass a plain array in that order."
            )
    return Q[[Q.columns[given.index(wanted)] for wanted in names]]


def unmasked(values: Any) -> Any:
    """With NaN for what a NumPy mask hides, also in a list of masked rows."""
    if isinstance(values, list | tuple) and any(map(np.ma.isMaskedArray, values)):
        values = np.ma.array(values)
    return np.ma.filled(values.astype(np.float64), np.nan) if np.ma.is_masked(values) else values


def _numbers(name: str, values: Any) -> Floats:
    try:
        array = np.asarray(unmasked(values))
        if array.dtype.kind in "cmM":
            raise TypeError(f"it holds {array.dtype} values")
        return np.array(array, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} is not a table of real numbers ({error}). Give rows of equal length, and "
            "leave out or encode text, dates and missing values."
        ) from error


def _refuse_gaps(name: str, values: Floats) -> None:
    if not np.isfinite(values).all():
        rows = np.unique(np.nonzero(~np.isfinite(values))[0])
        raise InputError(
            f"{name} has NaN, masked or infinite values in {len(rows)} row(s), first in row "
            f"{rows[0]} (counting from 0). Drop those rows or fill them in."
        )
