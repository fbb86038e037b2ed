"""Columns of labels: which of them can be inputs, and their values as positions."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Floats
from ...categories import Encoded, Labels, are_labels, encoded, label_of, positions_in
from .cells import parse_number, tidy
from .references import number_column
from .table import Caution, Table, list_names

# Only what a calendar or a clock allows: 70:30 is a ratio, and 0/45/90 a lay-up.
_DAY, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:19|20)?\d\d"
_MONTH = r"(?:0?[1-9]|1[0-2]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*)"
_DATES = ((_YEAR, _MONTH, _DAY), (_DAY, _MONTH, _YEAR), (_MONTH, _DAY, _YEAR))
_DATE = "|".join(r"[-/., ]{1,2}".join(parts) for parts in _DATES)
_MOMENT = re.compile(rf"(?i)(?:{_DATE})(?:[ T].*)?|(?:[01]\d|2[0-3]|[2-9]):[0-5]\d(?::[\d.]+)?")
_MOST_INDICATORS = 60
_FIRST_CELLS = 2000  # enough to rule out an id, whose millions of cells would take long
_ALIKE, _COMPARED = 0.66, 40  # the share of letters that a slip keeps, among so many
_MOST_WORDS = 5  # of a usual label


def category_candidates(table: Table) -> list[str]:
    """The text columns whose labels repeat, and are not all the same."""
    texts = [name for name in table.names if name and name not in table.number_names]
    texts = [name for name in texts if not is_diverse(table.frame[name])]
    repeating = [name for name in texts if are_labels(table.frame[name])]
    return [name for name in repeating if len(encoded(table.frame[name], name).labels) > 1]


def is_diverse(cells: pd.Series) -> bool:
    return bool(cells[:_FIRST_CELLS].nunique() > _FIRST_CELLS / 2)


def is_prose_or_dates(cells: pd.Series) -> bool:
    distinct = cells.dropna().unique()
    prose = sum(len(cell.split()) > _MOST_WORDS for cell in distinct)
    moments = sum(bool(_MOMENT.fullmatch(cell)) for cell in distinct)
    return max(prose / 0.5, moments / 0.8) > len(distinct)


def cells_of(table: Table, name: str) -> NDArray[np.object_]:
    """As labels. A column of numbers gets back the words that stood among them."""
    cells = table.frame[name].to_numpy(object, copy=True)
    words = table.words.get(name, {})
    cells[list(words)] = list(words.values())
    codes, distinct = pd.factorize(cells)
    tidied = [(tidy(cell) or None) if isinstance(cell, str) else cell for cell in distinct]
    return np.array([*tidied, None], object)[codes]


def indicators(table: Table, categories: Sequence[str]) -> NDArray[np.bool_]:
    """A column for each label, up to a limit."""
    found = [encoded(cells_of(table, name), repr(name)) for name in categories]
    columns = (one.positions == k for one in found for k in range(len(one.labels)))
    return np.array([*islice(columns, _MOST_INDICATORS)], bool).reshape(-1, len(table.frame)).T


def hints_at_slips(name: str, found: Encoded) -> list[str]:
    """A label with a single run may be a well-used one, misspelt. Other digits are no slip."""
    counts = np.bincount(found.positions.astype(int), minlength=len(found.labels))
    parts = [_letters_and_digits(label) for label in found.labels]
    usual = [part for part, count in zip(parts, counts, strict=True) if count > 2]
    lone = [
        label
        for label, (letters, digits), count in zip(found.labels, parts, counts, strict=True)
        if count == 1
        and get_close_matches(letters, [a for a, d in usual if d == digits], 1, _ALIKE)
    ]
    doubt = f"In {list_names([name])}, just one run has the label {list_names(lone, 5)}."
    return [Caution(f"{doubt} If that is a slip for a similar one, correct it.")] * bool(lone)


def _letters_and_digits(label: str) -> tuple[str, str]:
    plain = unicodedata.normalize("NFKC", label[:_COMPARED]).casefold()
    return "".join(filter(str.isalpha, plain)), "".join(filter(str.isdigit, plain))


def hints_at_lost_labels(name: str, cells: NDArray[np.object_], labels: Labels) -> list[str]:
    """All the runs of a label may have failed, be still to come, or lack another input."""
    distinct = pd.unique(cells[np.isnan(_known_positions(cells, labels)) & ~pd.isna(cells)])
    lost = list_names(map(label_of, distinct), 5)
    doubt = f"In {list_names([name])}, no complete run with a result has the label {lost}."
    return [Caution(f"{doubt} Nothing is predicted or proposed for it.")] * bool(len(distinct))


def hints_at_labels(table: Table, inputs: Sequence[str]) -> list[str]:
    """Steels 304, 316 and Duplex pass for numbers, and the runs with a word would be dropped."""
    worded = [name for name in inputs if len(table.words.get(name, ())) > 1]
    mixed = [name for name in worded if are_labels(cells_of(table, name))]
    doubt = f"A few numbers and words repeat in {list_names(mixed)}."
    return [Caution(f"{doubt} If they are labels, declare a category.")] * bool(mixed)


def input_values(table: Table, names: Sequence[str], labels: Mapping[int, Labels]) -> Floats:
    """The inputs of every row; NaN where a value is missing, or a label is not among `labels`."""
    X = np.empty((len(table.frame), len(names)))
    for axis, name in enumerate(names):
        if axis in labels:
            X[:, axis] = _known_positions(cells_of(table, name), labels[axis])
        else:
            X[:, axis] = table.frame[name].to_numpy(float)
    return X


def query_values(table: Table, names: Sequence[str], labels: Mapping[int, Labels]) -> Floats:
    """As `input_values`, for a second table, in which an unknown label is a mistake."""
    return np.column_stack(
        [
            _query_positions(table, name, labels[axis])
            if axis in labels
            else table.frame[number_column(table, name)].to_numpy(float)
            for axis, name in enumerate(names)
        ]
    )


def _query_positions(table: Table, name: str, labels: Labels) -> Floats:
    """An unknown label is refused. Among numbers alone, the label "007" was read as 7."""
    spelled = {key: label for label in labels for key in (parse_number(label, "."), tidy(label))}
    spelled.pop(None, None)
    cells = pd.Series(cells_of(table, name), dtype=object).map(lambda c: spelled.get(c, c))
    return positions_in(cells, labels, f"{name!r} of {table.name}")


def _known_positions(cells: NDArray[np.object_], labels: Labels) -> Floats:
    codes, distinct = pd.factorize(cells)
    place = {tidy(label).casefold(): position for position, label in enumerate(labels)}
    found = [place.get(label_of(cell).strip().casefold(), np.nan) for cell in distinct]
    return np.array([*found, np.nan], float)[codes]
