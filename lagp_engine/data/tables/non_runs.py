"""Finds the rows of a table that are no runs: its header again, and totals at its end."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..csv_output import without_guard
from .cells import is_failure
from .columns import Column
from .records import Indices
from .table import Caution, list_lines, list_names

_MOST_SUMMARY_ROWS = 12
_MOST_APPENDED = 2000
_SUMMARY = re.compile(
    r"(?i)(?:(?:grand )?totals?|sum|summe|gesamt|somme|mean|average|avg|mittelwert|moyenne"
    r"|sd|std|st(?:d|andard)?\.? ?dev(?:iation)?|variance)[.:]?"
)
# These also name real runs, so they count only beside one of the above.
_STATISTIC = re.compile(r"(?i)(?:min|max)(?:imum)?[.:]?|(?:median|range|count|n|cv|sem?):?|\d\d%")


def find_runs(
    columns: Sequence[Column], header: Sequence[str] | None, lines: Indices, word: str
) -> tuple[NDArray[np.bool_], list[str]]:
    """Which rows to keep, and notes."""
    keep, notes = np.ones(len(lines), bool), []
    if header and (repeats := _repeated_headers(columns, header, lines, word)):
        keep[repeats] = False
        notes.append(f"Skipped as the column names again: {list_lines(lines[repeats], word)}.")
    if count := _count_labelled(columns, len(lines)) or int(_ends_in_sums(columns)):
        keep[-count:] = False
        where = list_lines(lines[-count:], word)
        notes.append(Caution(f"Skipped as totals or statistics: {where}."))
    if len(inner := _overtaken_summaries(columns, keep)):
        keep[inner] = False
        notes.append(Caution(f"Skipped as totals or statistics: {list_lines(lines[inner], word)}."))
    return keep, notes


@np.errstate(over="ignore", invalid="ignore")
def _overtaken_summaries(columns: Sequence[Column], keep: NDArray[np.bool_]) -> list[int]:
    """Runs were appended below them. Here a label counts only if a sum or a mean bears it out."""
    first = max(3, len(keep) - _MOST_APPENDED)
    labelled = {row for column in columns for row in _summary_labels(column, first) if keep[row]}
    for row in sorted(labelled)[:1]:
        block = [*takewhile(labelled.__contains__, range(row, row + _MOST_SUMMARY_ROWS))]
        for values in (column.values for column in columns if column.decimal):
            above = values[:row][keep[:row] & ~np.isnan(values[:row])]
            if (
                len(set(above[:100])) > 2
                and np.isclose(
                    values[block, None], [above.sum(), above.mean()], rtol=1e-3, atol=0
                ).any()
            ):
                return block
    return []


def _summary_labels(column: Column, first: int) -> list[int]:
    """The rows from `first` whose word names a statistic, and is no label of a category."""
    words = column.strays if column.decimal else dict(enumerate(column.values[first:], first))
    found = {
        row: word
        for row, word in words.items()
        if row >= first and word and (_SUMMARY.fullmatch(word) or _STATISTIC.fullmatch(word))
    }
    is_category = len(set(found.values())) < len(found) or not any(
        map(_SUMMARY.fullmatch, found.values())
    )
    return [] if is_category else list(found)


def _repeated_headers(
    columns: Sequence[Column], header: Sequence[str], lines: Indices, word: str
) -> list[int]:
    """As in files joined end to end. Under other names, the rows that follow mean other things."""
    numeric = {i: c for i, c in enumerate(columns) if c.decimal and header[i]}
    if len(numeric) < 2:
        return []
    names = tuple(without_guard(header[i]) for i in numeric)
    rows = sorted(set.intersection(*(set(column.strays) for column in numeric.values())))
    words = zip(*(map(column.strays.__getitem__, rows) for column in numeric.values()), strict=True)
    repeats = []
    for row, written in zip(rows, words, strict=True):
        cells = tuple(map(without_guard, written))
        if cells[1:] == names[1:] and cells[0].lstrip("#% ") == names[0].lstrip("#% "):
            repeats.append(row)
        elif len(set(cells)) == len(cells) and 0 < row < len(lines) - 1:
            above = np.array([column.values[row - 1] for column in numeric.values()])
            is_apart = lines[row] > lines[row - 1] + 1 or np.isnan(above).all()
            if (is_apart or set(cells) & set(names)) and not any(map(is_failure, cells)):
                raise InputError(
                    f"{word.capitalize()} {lines[row]} seems to start a second table, with the "
                    f"columns {list_names(cells, 4)}. Keep one table in each file or sheet."
                )
    return repeats


def _count_labelled(columns: Sequence[Column], length: int) -> int:
    first = max(2, length - _MOST_SUMMARY_ROWS)
    for column in columns:
        labels: list[str] = []
        for row in range(length - 1, first - 1, -1):
            label = column.strays.get(row, "") if column.decimal else column.values[row] or ""
            if not (_SUMMARY.fullmatch(label) or _STATISTIC.fullmatch(label)):
                break
            if not column.decimal and label in column.values[:row]:
                break  # a category
            labels.append(label)
        if any(map(_SUMMARY.fullmatch, labels)):
            return len(labels)
    return 0


@np.errstate(over="ignore", invalid="ignore")
def _ends_in_sums(columns: Sequence[Column]) -> bool:
    sums = [c.values for c in columns if c.decimal and len(c.values) > 3 and abs(c.values[-1]) > 0]
    # In a small factorial design the last run can be the sum of the others by chance.
    return (
        len(sums) > 1
        and all(np.isclose(np.nansum(v[:-1]), v[-1], rtol=1e-9, atol=0) for v in sums)
        and any(np.count_nonzero(v[:-1]) > 3 and abs(v[-1]) > np.abs(v[:-1]).max() for v in sums)
    )
