"""From tables that may hold labels to plain numbers."""

from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from .categories import (
    Labels,
    LabelsByInput,
    are_labels,
    encoded,
    input_name,
    label_of,
    listed,
    positions_in,
)
from .errors import InputError
from .limits import MAX_LABELS

# For `Emulator`: the inputs to take as categories; or the labels whose positions X holds.
Declared = Sequence[str | int] | Mapping[Any, Sequence[Any]] | None


class Unlabelled(NamedTuple):
    X: Any
    labels: dict[int, Labels]
    notes: tuple[str, ...]


def unlabelled(
    X: Any, names: Sequence[str] | None, declared: Declared, by_type: bool
) -> Unlabelled:
    """Text is a category. With `by_type`, so is an unordered pandas Categorical of numbers."""
    columns = _columns(X) if declared is not None or _may_hold_labels(X) else None
    if columns is None or (names is not None and len(names) != len(columns)):
        return Unlabelled(X, {}, ())  # What is wrong with its shape is told later.
    is_frame, labels, notes = hasattr(X, "iloc"), {}, []
    given = _by_position(declared, names, len(columns))
    for axis, cells in enumerate(columns):
        name, is_text = input_name(names, axis), not _are_numbers(cells)
        is_typed = by_type and getattr(cells.dtype, "ordered", None) is False
        if (known := given.get(axis)) is not None:
            labels[axis] = known
            if is_frame or is_text:
                columns[axis] = _positions_of(cells, known, name)
        elif axis in given or ((is_text or is_typed) and are_labels(cells)):
            columns[axis], labels[axis], more = encoded(cells, name)
            notes += [*more, *_doubts(name, labels[axis], axis in given)]
            if not (is_frame or is_text or np.array_equal(columns[axis], cells)):
                raise InputError(
                    f"Input {name} is to be a category, but a plain array holds the positions of "
                    "labels: 0, 1, 2 and so on. Number them so, or give a DataFrame."
                )
        elif is_text and any(isinstance(cell, str) for cell in cells):
            raise InputError(
                f"Input {name} holds text that hardly repeats, as ids and comments do, or has over "
                f"{MAX_LABELS} labels. Leave it out of X, correct the cells that are no numbers, "
                "or name it in `categories`."
            )
    return Unlabelled(_joined(columns) if labels else X, labels, tuple(notes))


def with_positions(Q: Any, labels: LabelsByInput, names: Sequence[str] | None, width: int) -> Any:
    """Locations as numbers. A DataFrame holds labels; an array may hold their positions."""
    if not (labels and (hasattr(Q, "columns") or _may_hold_labels(Q))):
        return Q
    rows = Q if hasattr(Q, "columns") else np.asarray(Q, object)
    columns = _columns(rows[None] if rows.ndim == 1 and width > 1 else rows)
    if columns is None or len(columns) != width:
        return Q
    for axis, known in labels.items():
        columns[axis] = _positions_of(columns[axis], known, input_name(names, axis))
    return _joined(columns)


def holds_words(X: Any) -> bool:
    """Whether X is a DataFrame with a column that only a category can be."""
    is_frame = hasattr(X, "iloc") and _may_hold_labels(X)
    return is_frame and not all(map(_are_numbers, _columns(X) or ()))


def position_of(key: Any, names: Sequence[str] | None, count: int, what: str) -> int:
    """Of the input that the argument `what` names."""
    if isinstance(key, str) and names and names.count(key) == 1:
        return names.index(key)
    if isinstance(key, Integral) and not isinstance(key, bool) and 0 <= int(key) < count:
        return int(key)
    by_name = f"a name from {list(names)}, or " if names else ""
    raise InputError(
        f"{what} names {key!r}, which is not one input. Use {by_name}a position from 0 to "
        f"{count - 1}."
    )


def _doubts(name: str, labels: Labels, is_declared: bool) -> list[str]:
    """Labels that are numbers can be mistaken, by us and by the user."""
    words = tuple(label for label in labels if not _are_numbers([label]))
    if words and not is_declared and 2 * len(words) < len(labels):
        return [f"Input {name} is a category, as it holds {listed(words)} beside its numbers."]
    places = [str(place) for place in range(len(labels))]
    if any(label in places and label != place for label, place in zip(labels, places, strict=True)):
        return [
            f"In a plain array of numbers, input {name} holds positions: 0 stands for the label "
            f"{listed(labels[:1])}. To give the labels themselves, use a DataFrame."
        ]
    return []


def _by_position(
    declared: Declared, names: Sequence[str] | None, count: int
) -> dict[int, Labels | None]:
    if declared is None:
        return {}
    if not isinstance(declared, Mapping):
        keys = declared if np.ndim(declared) else [declared]
        return {position_of(key, names, count, "categories"): None for key in keys}
    given: dict[int, Labels | None] = {}
    for key, labels in declared.items():
        axis = position_of(key, names, count, "categories")
        is_list = np.ndim(labels) == 1 and len(labels) > 0
        if not is_list or len(encoded(labels, input_name(names, axis)).labels) < len(labels):
            raise InputError(f"The labels of {key!r} are not possible. List each of them once.")
        given[axis] = tuple(label_of(label).strip() for label in labels)
    return given


def _positions_of(cells: Any, labels: Labels, name: str) -> Any:
    """Numbers that cannot be labels are positions already."""
    if _are_numbers(cells) and not any(_are_numbers([label]) for label in labels):
        return cells
    return positions_in(cells, labels, name)


def _may_hold_labels(X: Any) -> bool:
    try:
        kinds = (
            X.dtypes
            if hasattr(X, "columns")
            else [(X if hasattr(X, "dtype") else np.asarray(X)).dtype]
        )
        return any(kind.kind in "OUT" for kind in kinds)
    except (AttributeError, TypeError, ValueError):
        return False


def _columns(X: Any) -> list[Any] | None:
    if hasattr(X, "iloc"):
        return [X] if X.ndim == 1 else [X.iloc[:, k] for k in range(X.shape[1])]
    rows = np.asarray(X, object)
    return [rows] if rows.ndim == 1 else list(rows.T) if rows.ndim == 2 else None


def _are_numbers(cells: Any) -> bool:
    try:
        np.asarray(cells).astype(float)
    except (TypeError, ValueError, OverflowError):
        return False
    return True


def _joined(columns: list[Any]) -> np.ndarray:
    """Dates are handed on as they are, to be refused: among objects they would pass for numbers."""
    arrays = [np.asarray(cells) for cells in columns]
    dates = [values for values in arrays if values.dtype.kind in "mM"]
    return dates[0] if dates else np.column_stack(arrays)
