"""Inputs whose values are labels. In an array, each label stands as its position among them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .arrays import Floats
from .errors import InputError
from .limits import MAX_LABELS

Labels = tuple[str, ...]
# The labels of each input that has some, by the input's position.
LabelsByInput = Mapping[int, Labels]

_MOST_LISTED = 40


class Encoded(NamedTuple):
    positions: Floats  # NaN for an empty cell
    labels: Labels
    notes: tuple[str, ...]


def encoded(cells: Any, name: str) -> Encoded:
    """Labels that differ only in case or outer spaces are one, in its commonest spelling.

    They are sorted, so that the order of the rows does not matter; or as a pandas Categorical has
    them. `name` is the input's, as a message should show it.
    """
    codes, spellings = _distinct(cells)
    kinds: dict[str, Counter[str]] = {}
    for spelling, count in zip(spellings, np.bincount(codes[codes >= 0]), strict=True):
        kinds.setdefault(_key(spelling), Counter())[spelling] += count
    kinds.pop("", None)
    if len(kinds) > MAX_LABELS:
        raise InputError(
            f"Input {name} has {len(kinds):,} labels, more than the limit of {MAX_LABELS}. Merge "
            "the rare ones, or leave the column out."
        )
    given = getattr(getattr(cells, "dtype", None), "categories", ())
    ordered = dict.fromkeys([*(_key(label_of(one)) for one in given), *sorted(kinds, key=_natural)])
    used = [kinds[key] for key in ordered if key in kinds]
    labels = tuple(max(sorted(kind), key=kind.__getitem__).strip() for kind in used)
    merged = [" and ".join(map(repr, sorted(kind))) for kind in used if len(kind) > 1]
    note = f"In input {name}, these count as one label: {'; '.join(merged[:5])}"
    notes = (note + "; and more" * (len(merged) > 5) + ".",) if merged else ()
    return Encoded(_positions(codes, spellings, labels, name), labels, notes)


def positions_in(cells: Any, labels: Labels, name: str) -> Floats:
    """Of each cell's label among `labels`; NaN for an empty cell. An unknown label is refused."""
    return _positions(*_distinct(cells), labels, name)


def are_labels(cells: Any) -> bool:
    """Whether most cells repeat another's text, which ids and free text do not."""
    codes, spellings = _distinct(cells)
    keys = np.array([*map(_key, spellings), ""], object)
    counts = Counter(keys[codes])
    counts.pop("", None)
    repeated = sum(count for count in counts.values() if count > 1)
    return 2 * repeated > counts.total() and len(counts) <= MAX_LABELS


def label_of(cell: Any) -> str:
    """A number is written without needless digits, so that 2 and 2.0 are one label."""
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return np.format_float_positional(cell, trim="-") if isinstance(cell, float) else str(cell)
    return str(cell)


def with_labels(X: Any, labels: LabelsByInput | None) -> list[np.ndarray]:
    """The columns of X, with the labels in place of their positions; None in place of NaN."""
    columns = list(np.asarray(X).T)
    for axis, known in (labels or {}).items():
        places = np.nan_to_num(columns[axis].astype(float), nan=len(known)).astype(int)
        columns[axis] = np.array([*known, None], object)[places]
    return columns


def check_positions(X: Floats, labels: LabelsByInput, names: Sequence[str] | None) -> None:
    for axis, known in labels.items():
        if len(wrong := X[~np.isin(X[:, axis], np.arange(len(known))), axis]):
            raise InputError(
                f"Input {input_name(names, axis)} is a category, and {wrong[0]:g} is no position "
                f"among its labels ({listed(known)}). Give a label, or in a plain array a whole "
                f"number from 0 to {len(known) - 1}."
            )


def input_name(names: Sequence[str] | None, column: int) -> str:
    return repr(names[column]) if names else f"{column + 1} (X[:, {column}])"


def listed(labels: Labels) -> str:
    more = f" and {len(labels) - _MOST_LISTED} more" if len(labels) > _MOST_LISTED else ""
    return ", ".join(repr(label[:60]) for label in labels[:_MOST_LISTED]) + more


def _distinct(cells: Any) -> tuple[np.ndarray, list[str]]:
    """For each cell, its place among the distinct ones, or -1 if it is missing; and their text."""
    import pandas as pd  # slow to import, and not always needed

    try:
        codes, distinct = pd.factorize(np.asarray(cells, object))
    except TypeError as error:
        raise InputError(f"A category holds {error}. Give text or numbers.") from error
    return codes, [label_of(cell) for cell in distinct]


def _positions(codes: np.ndarray, spellings: list[str], labels: Labels, name: str) -> Floats:
    place: dict[str, float] = {_key(label): k for k, label in enumerate(labels)} | {"": np.nan}
    for unknown in (one for one in spellings if _key(one) not in place):
        raise InputError(
            f"Input {name} has no label {unknown[:60]!r} in the runs. Use one of {listed(labels)}."
        )
    return np.array([*(place[_key(one)] for one in spellings), np.nan])[codes]


def _key(label: str) -> str:
    return label.strip().casefold()


def _natural(key: str) -> list[Any]:
    """So that "L2" comes before "L10"."""
    parts = re.split(r"([0-9]{1,15}(?:\.[0-9]{1,15})?)", key)
    return [[float(part) if k % 2 else part for k, part in enumerate(parts)], key]
