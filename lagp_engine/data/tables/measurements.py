"""From a second table to field data. The inputs of the runs that it lacks are the parameters."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

import numpy as np

from ...arrays import Floats, Integers
from ...errors import InputError
from .design import Design
from .labelled import query_values
from .marker_hints import marker_hints
from .references import column_like, number_column
from .table import Caution, Table, count_of, list_lines, list_names
from .uncertainties import measured_by

_ALIKE = 0.7  # of two names, by difflib's ratio
_COUNTER_NAME = re.compile(
    r"(?i)(?:site|rep(?:eat|licate)?|run|row|test|id|no)(?:[_ .]?(?:id|no))?"
)


class UnmatchedColumns(InputError):
    """The user can settle it: by naming the `measured` column, or else the `parameters`."""

    def __init__(self, message: str, option: str, parameters: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option, self.parameters = option, tuple(parameters)


@dataclass(frozen=True, eq=False)
class Measurements:
    X: Floats  # the inputs that are no parameters, in the design's order
    y: Floats
    parameters: tuple[str, ...]
    columns: tuple[str, ...]  # of the table, that gave X and then y
    locations: Floats  # like X, but each once, and with those of rows that lack a measurement
    conditions: Design  # the runs over the columns of X alone, to match a table of new locations
    lines: Integers
    line_word: str
    notes: tuple[str, ...]

    def name_rows(self, rows: Integers) -> str:
        return list_lines(self.lines[rows], self.line_word)


def select_measurements(
    table: Table,
    design: Design,
    measured: str | None = None,
    parameters: Sequence[str] | None = None,
) -> Measurements:
    """Columns are matched by name. `measured` stands for the response, if it is named otherwise."""
    if not (table.has_names and design.has_names):
        raise InputError(
            f"{design.name if table.has_names else table.name} has no header, so the inputs "
            "cannot be told from the parameters. Give both tables a row of names."
        )
    response = _response(table, design, measured)
    given = {name: column_like(table, name) for name in design.input_names}
    columns = {
        n: c for n, c in given.items() if c not in (None, response) and _has_values(table, c)
    }
    others = [name for name in table.number_names if name not in (*given.values(), response)]
    if parameters is None:
        parameters = [name for name in design.input_names if name not in columns]
        _check_none_is_misnamed(table, design, others, parameters)
    axes = [axis for axis, name in enumerate(design.input_names) if name not in parameters]
    conditions = _narrowed(design, axes)
    _check_roles(table, conditions, parameters, [*columns])

    names = [*(str(columns[name]) for name in conditions.input_names), response]
    values = query_values(table, names, conditions.labels)
    kept = ~np.isnan(values).any(axis=1)
    at = f" at {list_names(names[:-1])}" if axes else ""
    notes = [
        f"{count_of(int(kept.sum()), 'measurement')} of {list_names([response])}{at}. "
        f"The parameters to fit: {list_names(parameters)}."
    ]
    if unused := [name for name in table.names if name and name not in names]:
        notes.append(f"Not used: {list_names(unused)}.")
    if len(lost := table.lines[~kept]):
        what = f"{count_of(len(lost), 'row')} with a missing value"
        notes.append(Caution(f"The fit leaves out {what}: {list_lines(lost, table.line_word)}."))
    for axis, (name, column) in enumerate(zip(names, values[kept].T, strict=True)):
        if len(column) and axis not in conditions.labels:
            notes += marker_hints(name, column, name == response)
    named = tuple(type(note)(f"{table.name}: {note}") for note in notes)
    placed = values[~np.isnan(values[:, :-1]).any(axis=1), :-1]
    return Measurements(
        X=values[kept, :-1],
        y=values[kept, -1],
        parameters=tuple(parameters),
        columns=tuple(names),
        locations=placed[np.sort(np.unique(placed, axis=0, return_index=True)[1])],
        conditions=conditions,
        lines=table.lines[kept],
        line_word=table.line_word,
        notes=named,
    )


def _response(table: Table, design: Design, measured: str | None) -> str:
    if (name := measured or column_like(table, design.response_name)) is None:
        raise UnmatchedColumns(
            f"{table.name} has no column {list_names([design.response_name])}, the response of "
            f"the runs; it has {list_names(table.names)}. Rename the one that was measured, or "
            "choose it.",
            "measured",
        )
    column = number_column(table, name)
    if not _has_values(table, column):
        raise InputError(
            f"Column {list_names([column])} of {table.name} is empty. Fill in the measurements."
        )
    return column


def _has_values(table: Table, name: str | None) -> bool:
    return bool(table.frame[name].notna().any())


def _check_none_is_misnamed(
    table: Table, design: Design, others: list[str], parameters: list[str]
) -> None:
    """An input under another name would pass for a parameter, and give a confident wrong answer."""
    if not parameters:
        return
    runs = design.X[:, [design.input_names.index(name) for name in parameters]]
    doubtful = [
        name
        for name in others
        if name
        and not any(_is_same(name, known) for known in design.table_names)
        and measured_by(table, name) is None
        and (_is_alike(name, parameters) or not _is_counter(table, name, runs))
    ]
    if doubtful:
        raise UnmatchedColumns(
            f"{table.name} has {list_names(doubtful)}, which the runs lack; and it lacks their "
            f"{list_names(parameters)}. If one of these is meant, name it as in the runs. "
            "Otherwise confirm the parameters.",
            "parameters",
            parameters,
        )


def _is_same(name: str, other: str) -> bool:
    return name.casefold().split() == other.casefold().split()


def _is_alike(name: str, parameters: list[str]) -> bool:
    pairs = [(name.casefold(), other.casefold()) for other in parameters]
    return any(SequenceMatcher(None, *pair).ratio() >= _ALIKE for pair in pairs)


def _is_counter(table: Table, name: str, runs: Floats) -> bool:
    """Sites and repeats go 1, 2, 3. So do minutes: it must not fit any column of `runs` too."""
    if not len(values := np.unique(table.frame[name].dropna())):
        return True
    if values[0] not in (0, 1) or (np.diff(values) != 1).any():
        return False
    low, high, margin = runs.min(axis=0), runs.max(axis=0), np.ptp(runs, axis=0) / 4
    fits = (low - margin <= values[0]) & (values[-1] <= high + margin)
    return bool(_COUNTER_NAME.fullmatch(name.strip())) or not fits.any()


def _check_roles(
    table: Table, conditions: Design, parameters: Sequence[str], given: list[str]
) -> None:
    if not parameters:
        raise InputError(
            f"{table.name} has every input of the runs, so there is no parameter to fit. Leave "
            "out the columns whose values are unknown, and check that the tables are not swapped."
        )
    if absent := [name for name in conditions.input_names if name not in given]:
        raise InputError(
            f"{table.name} lacks the input {list_names(absent)}; it has {list_names(table.names)}. "
            "Name its columns as in the runs, or count that input among the parameters."
        )


def _narrowed(design: Design, axes: list[int]) -> Design:
    names = tuple(design.input_names[axis] for axis in axes)
    labels = {k: design.labels[axis] for k, axis in enumerate(axes) if axis in design.labels}
    return replace(
        design,
        X=design.X[:, axes],
        input_names=names,
        labels=labels,
        preset_categories=(),
        failed=None,
        pending=None,
    )
