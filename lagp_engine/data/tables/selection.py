"""From a table and a choice of columns to the arrays that an emulator takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import limits
from ...arrays import Floats
from ...categories import LabelsByInput
from ...errors import InputError
from .marker_hints import marker_hints
from .presets import Presets, no_response
from .references import column_like, number_column
from .table import Caution, Table, count_of, list_lines, list_names


@dataclass(frozen=True, eq=False)
class Design:
    """Without a response, `y` is NaN and `response_name` is empty."""

    X: Floats
    y: Floats
    input_names: tuple[str, ...]
    response_name: str
    rows: NDArray[np.int64]  # of the table's frame
    notes: tuple[str, ...]
    name: str
    options: Mapping[str, Any]  # for `read_table`
    table_names: tuple[str, ...]
    has_names: bool
    lines: NDArray[np.int64] = field(default_factory=lambda: np.empty(0, np.int64))  # in the file
    line_word: str = "line"
    has_response: bool = True
    labels: LabelsByInput = field(default_factory=dict)  # of categories; X holds their positions
    errors: Floats | None = None  # the known SD of each run's noise
    # The inputs of the runs without a result, as in X.
    failed: Floats | None = None
    pending: Floats | None = None

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the last fields, which get their defaults."""
        vars(self).update(vars(Design(**fields)))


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


def select_design(
    table: Table, inputs: Sequence[str] | None = None, response: str | None = None
) -> Design:
    """Columns are named, or numbered from 1; those not given are preset.

    Rows that lack one of the chosen columns are dropped, with a note.
    """
    [design] = select_designs(table, inputs, None if response is None else [response])
    if not design.has_response:
        raise no_response(table)
    return design


def select_designs(
    table: Table, inputs: Sequence[str] | None = None, responses: Sequence[str] | None = None
) -> list[Design]:
    """`select_design` for each response, on the same inputs. No response is an input.

    If `responses` is empty, or is None and the table holds inputs alone, there is one design
    whose `has_response` is False.
    """
    presets = Presets(table)
    chosen = None if inputs is None else [number_column(table, name) for name in inputs]
    if responses is None:
        preset = presets.response(chosen)
        answers = [] if preset is None else [preset]
    else:
        answers = [number_column(table, name) for name in responses]
    notes = []
    if chosen is None:
        chosen = presets.inputs(answers)
        notes = presets.unused_notes([*chosen, *answers])
    _check_choice(chosen, answers, notes)
    notes += presets.notes
    if responses is None:
        notes += _hints_at_lost_responses(table, [*chosen, *answers])
    elif inputs is None and not presets.knows_inputs:
        notes += _hints_at_results_among_inputs(table, chosen, answers)
    designs = [_design(table, chosen, answer, notes) for answer in answers]
    return designs or [_design(table, chosen, None, notes)]


def _hints_at_results_among_inputs(
    table: Table, inputs: list[str], answers: list[str]
) -> list[str]:
    """Results mostly stand together, so a column beyond the response may be another."""
    first = min(map(table.names.index, answers), default=len(table.names))
    later = [name for name in inputs if table.names.index(name) > first]
    if len(later) in (0, len(inputs)):
        return []
    doubt = f"Taken as input, though standing after the response: {list_names(later)}."
    return [Caution(f"{doubt} A result must not be an input: if it is one, name the inputs.")]


def _design(table: Table, inputs: list[str], response: str | None, remarks: list[str]) -> Design:
    used = inputs if response is None else [*inputs, response]
    values = table.frame[used].to_numpy(float)
    complete = ~np.isnan(values).any(axis=1)
    if not complete.any():
        raise InputError(f"No row has a value in all of {list_names(used)}. Choose other columns.")
    values = values[complete]
    answer = "No response" if response is None else f"Response {list_names([response])}"
    notes = [f"{answer}; inputs {list_names(inputs)}; {count_of(len(values), 'row')}.", *remarks]
    if not complete.all():
        dropped = table.lines[~complete]
        what = f"{count_of(len(dropped), 'row')} with a missing value in a chosen column"
        notes.append(Caution(f"Dropped {what}: {list_lines(dropped, table.line_word)}."))
    for name, column in zip(used, values.T, strict=True):
        notes += marker_hints(name, column, name == response)
    return Design(
        X=np.ascontiguousarray(values[:, : len(inputs)]),
        y=np.full(len(values), np.nan) if response is None else values[:, -1].copy(),
        input_names=tuple(inputs),
        response_name=response or "",
        rows=np.flatnonzero(complete),
        notes=tuple(notes),
        name=table.name,
        options=table.options,
        table_names=tuple(table.names),
        has_names=table.has_names,
        lines=table.lines[complete],
        line_word=table.line_word,
        has_response=response is not None,
    )


def select_queries(table: Table, design: Design) -> Queries:
    """The design's inputs, and its response if present, by name or else by position."""
    notes = []
    if table.has_names and (design.has_names or set(design.input_names) <= set(table.names)):
        matches = {name: column_like(table, name) for name in design.table_names}
    else:
        matches = _match_by_position(table, design)
        notes.append(f"{table.name}: a file has no header, so columns are matched by position.")
    if absent := [name for name in design.input_names if matches.get(name) is None]:
        raise InputError(
            f"{table.name} lacks the input {list_names(absent)}; it has {list_names(table.names)}. "
            "Name its columns as in the design, or choose other inputs."
        )
    names = [number_column(table, str(matches[name])) for name in design.input_names]
    X = table.frame[names].to_numpy(float)
    complete = ~np.isnan(X).any(axis=1)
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
    for name in names if response is None else [*names, response]:
        hints = marker_hints(name, table.frame[name].to_numpy(float), name == response)
        notes += [Caution(f"{table.name}: {hint}") for hint in hints]
    source = table.name, table.options, tuple(names), response, table.lines, table.line_word
    return Queries(X, y, complete, tuple(notes), *source)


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


def _check_choice(inputs: list[str], responses: list[str], unused: list[str]) -> None:
    if not inputs:
        beside = f" beside the response {list_names(responses)}" if responses else ""
        remedy = "Choose at least one column of numbers."
        raise InputError(" ".join([f"There is no input{beside}.", remedy, *unused]))
    limits.check_inputs(len(inputs))
    if both := [name for name in responses if name in inputs]:
        raise InputError(f"{list_names(both[:1])} is the response, so it cannot be an input too.")
    for role, names in (("input", inputs), ("response", responses)):
        if repeated := sorted({name for name in names if names.count(name) > 1}):
            raise InputError(f"The {role} {list_names(repeated)} is given twice. Give it once.")


def _hints_at_lost_responses(table: Table, used: list[str]) -> list[str]:
    """If every run failed, the response is constant, and the preset has taken another column."""
    columns = {n: table.frame[n].to_numpy() for n in table.number_names if n not in used}
    constant = {name: values for name, values in columns.items() if (values == values[0]).all()}
    return [hint for name, values in constant.items() for hint in marker_hints(name, values, True)]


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
