"""From a second table to the locations at which a design's emulator is asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...errors import InputError
from .design import Design
from .labelled import query_values
from .marker_hints import marker_hints
from .references import column_like
from .table import Caution, Table, count_of, list_lines, list_names


@dataclass(frozen=True, eq=False)
class Queries:
    X: Floats  # one row per row of the table, NaN where a value is missing
    y: Floats | None
    complete: NDArray[np.bool_]  # the rows that have every input
    notes: tuple[str, ...]
    name: str
    options: Mapping[str, Any]
    input_names: tuple[str, ...]  # the columns of this table that were matched
    response_name: str | None
    lines: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))  # of each row
    line_word: str = "line"

    @property
    def summary(self) -> str:
        kind = "query point" if self.y is None else "test point"
        return f"{self.name}: {count_of(int(self.complete.sum()), kind)}."


def select_queries(table: Table, design: Design) -> Queries:
    """The design's inputs, and its response if present, by name or else by position."""
    notes = []
    if _goes_by_name(table, design):
        matches = {name: column_like(table, name) for name in design.table_names}
    else:
        matches = _match_by_position(table, design)
        notes.append(f"{table.name}: a file has no header, so columns are matched by position.")
    if absent := [name for name in design.input_names if matches.get(name) is None]:
        raise InputError(
            f"{table.name} lacks the input {list_names(absent)}; it has {list_names(table.names)}. "
            "Name its columns as in the design, or choose other inputs."
        )
    names = [str(matches[name]) for name in design.input_names]
    X = query_values(table, names, design.labels)
    complete = np.asarray(~np.isnan(X).any(axis=1))
    if not complete.all():
        lines = table.lines[~complete]
        what = f"no prediction for {count_of(len(lines), 'row')} with a missing input"
        notes.append(Caution(f"{table.name}: {what}: {list_lines(lines, table.line_word)}."))
    response = matches.get(design.response_name) if design.has_response else None
    y = table.frame[response].to_numpy(float) if response in table.number_names else None
    if y is not None and np.isnan(y[complete]).all():
        y = None
    if y is None and design.has_response:
        notes += _hints_at_unread_response(table, design, matches)
    response = None if y is None else response
    numbers = [name for axis, name in enumerate(names) if axis not in design.labels]
    for name in numbers if response is None else [*numbers, response]:
        hints = marker_hints(name, table.frame[name].to_numpy(float), name == response)
        notes += [Caution(f"{table.name}: {hint}") for hint in hints]
    source = table.name, table.options, tuple(names), response, table.lines, table.line_word
    return Queries(X, y, complete, tuple(notes), *source)


def absent_categories(table: Table, design: Design) -> list[str]:
    """The categories that were merely preset, and that this table of queries does not give."""
    preset = list(design.preset_categories)
    if _goes_by_name(table, design):
        found = {name: column_like(table, name) for name in preset}
        return [name for name, at in found.items() if at is None or table.frame[at].isna().all()]
    # By position, they are absent if the table has none but the columns of numbers.
    count = len(design.input_names) - len(preset)
    is_bare = table.names == table.number_names and len(table.names) in (count, count + 1)
    return preset if is_bare else []


def _goes_by_name(table: Table, design: Design) -> bool:
    needed = set(design.input_names) - set(design.preset_categories)
    return table.has_names and (design.has_names or (bool(needed) and needed <= set(table.names)))


def _hints_at_unread_response(
    table: Table, design: Design, matches: Mapping[str, str | None]
) -> list[str]:
    """A test file without its response passes for query points, and silently gets no scores."""
    wanted, column = list_names([design.response_name]), matches.get(design.response_name)
    strangers = [name for name in table.number_names if name and name not in matches.values()]
    if column is not None and column not in table.number_names:
        doubt = f"column {list_names([column])} holds text. Write its values as plain numbers"
    elif column is not None:
        doubt = f"column {list_names([column])} has no values. To test the model, fill it in"
    elif strangers:
        doubt = f"no column is named {wanted}. If it is among {list_names(strangers)}, rename it"
    else:
        return []
    return [Caution(f"{table.name} gives no scores for {wanted}: {doubt}.")]


def _match_by_position(table: Table, design: Design) -> dict[str, str | None]:
    """The table has the design's columns, or its inputs, or its inputs and then its response."""
    inputs = design.input_names
    for order in (design.table_names, inputs, (*inputs, design.response_name)):
        if len(order) == len(table.names):
            return dict(zip(order, table.names, strict=True))
    raise InputError(
        f"{table.name} has {count_of(len(table.names), 'column')}, which cannot be matched to "
        f"{count_of(len(inputs), 'input')} without names. Give both files a header."
    )
