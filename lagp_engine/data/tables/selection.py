"""From a table and a choice of columns to the arrays that an emulator takes."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ... import limits
from ...arrays import Flags, Floats
from ...categories import Labels, LabelsByInput, are_labels, encoded
from ...errors import InputError
from .design import Design as Design  # pickles of earlier releases name this module
from .labelled import cells_of, hints_at_labels, hints_at_lost_labels, hints_at_slips, input_values
from .marker_hints import marker_hints
from .outcomes import Outcomes, check_without_result, find_outcomes, outcome_notes
from .presets import Presets, no_response
from .queries import Queries as Queries
from .references import any_column, number_column
from .table import Caution, Table, count_of, list_lines, list_names
from .uncertainties import measured_by, offered_errors


class _Inputs(NamedTuple):
    names: Sequence[str]
    X: Floats  # of every row of the table
    labels: LabelsByInput


def select_design(
    table: Table,
    inputs: Sequence[str] | None = None,
    response: str | None = None,
    *,
    categories: bool | Sequence[str] = False,
    errors: str | None = None,
    without_result: str = "auto",
) -> Design:
    """Columns are named, or numbered from 1; those not given are preset.

    categories: if True, text with repeated labels can be an input. A list does the same, and
        makes its columns categories, even if they hold numbers.
    errors: the column with the SD of each run's noise.
    without_result: take runs without a result as "failed" or "pending", or "ignore" them. With
        "auto", a word, a marker or a failed state means failed, and a gap at the end pending.

    Rows that lack one of the chosen columns are dropped, with a note.
    """
    [design] = select_designs(
        table,
        inputs,
        None if response is None else [response],
        categories=categories,
        errors=errors,
        without_result=without_result,
    )
    if not design.has_response:
        raise no_response(table)
    return design


def select_designs(
    table: Table,
    inputs: Sequence[str] | None = None,
    responses: Sequence[str] | None = None,
    *,
    categories: bool | Sequence[str] = False,
    errors: str | None = None,
    without_result: str = "auto",
    aside: Collection[str] = (),
) -> list[Design]:
    """`select_design` for each response, on the same inputs and labels. No response is an input.

    If `responses` is empty, or is None and the table holds inputs alone, there is one design
    whose `has_response` is False. The columns in `aside` are never preset. `errors` belong to the
    response that they are named after, or else to the first.
    """
    check_without_result(without_result)
    takes_text = categories is not False
    listed = [categories] if isinstance(categories, str) else categories
    declared = [] if isinstance(listed, bool) else [any_column(table, name) for name in listed]
    sds = None if errors is None else number_column(table, errors)
    presets = Presets(table, takes_text, declared, [*aside, *([] if sds is None else [sds])])
    chosen = (
        None if inputs is None else [_input(table, name, takes_text, declared) for name in inputs]
    )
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
    _check_special_roles(chosen, answers, declared, sds)
    notes += presets.notes
    if idle := [name for name in declared if name not in chosen]:
        notes.append(Caution(f"Declared a category, but not among the inputs: {list_names(idle)}."))
    numbers = [name for name in chosen if name in table.number_names and name not in declared]
    if takes_text:
        notes += hints_at_labels(table, numbers)
    if responses is None:
        notes += _hints_at_lost_responses(table, [*chosen, *answers])
    elif inputs is None and not presets.knows_inputs:
        notes += _hints_at_results_among_inputs(table, numbers, answers)

    outcomes = {name: find_outcomes(table, name, chosen, without_result) for name in answers}
    labels, label_notes = _labels(table, chosen, numbers, outcomes)
    notes += label_notes
    values = _Inputs(chosen, input_values(table, chosen, labels), labels)
    owner = next((n for n in answers if sds and measured_by(table, sds) == n), [*answers, ""][0])
    designs = [
        _design(table, values, name, outcomes[name], sds if name == owner else None, notes)
        for name in answers
    ]
    guessed = [name for name in chosen if inputs is None and name not in (*numbers, *declared)]
    return [
        replace(design, preset_categories=tuple(guessed))
        for design in designs or [_design(table, values, None, None, None, notes)]
    ]


def select_other(table: Table, design: Design, column: str) -> Design:
    """Another column of the design's table as the response, on the same inputs and labels."""
    name, inputs = number_column(table, column), design.input_names
    _check_choice(list(inputs), [name], [])
    values = _Inputs(inputs, input_values(table, inputs, design.labels), design.labels)
    other = _design(table, values, name, find_outcomes(table, name, inputs, "auto"), None, [])
    return replace(other, preset_categories=design.preset_categories)


def _input(table: Table, reference: str, takes_text: bool, declared: list[str]) -> str:
    name = any_column(table, reference)
    if not takes_text or name in table.number_names:
        return number_column(table, reference)
    if name not in declared and not are_labels(table.frame[name]):
        raise InputError(
            f"Column {list_names([name])} of {table.name} holds text that hardly repeats, as ids "
            f"and comments do, or has over {limits.MAX_LABELS} labels. Leave it out."
        )
    return name


def _labels(
    table: Table, inputs: list[str], numbers: list[str], outcomes: dict[str, Outcomes]
) -> tuple[dict[int, Labels], list[str]]:
    """Those of the runs that will be fitted: of any other label, nothing can be learned."""
    cells = {k: cells_of(table, name) for k, name in enumerate(inputs) if name not in numbers}
    if not cells:
        return {}, []
    is_run = table.frame[numbers].notna().all(axis=1).to_numpy()
    is_run = is_run & np.all([~pd.isna(column) for column in cells.values()], axis=0)
    if outcomes:
        is_run &= np.any([_has_result(table, *one) for one in outcomes.items()], axis=0)
    found = {axis: encoded(column[is_run], repr(inputs[axis])) for axis, column in cells.items()}
    counts = [
        f"{list_names([inputs[k]])} ({count_of(len(f.labels), 'label')})" for k, f in found.items()
    ]
    notes = [f"Categories: {', '.join(counts)}.", *(n for one in found.values() for n in one.notes)]
    for axis, one in found.items():
        notes += hints_at_slips(inputs[axis], one)
        notes += hints_at_lost_labels(inputs[axis], cells[axis], one.labels)
    return {axis: one.labels for axis, one in found.items()}, notes


def _has_result(table: Table, response: str, outcomes: Outcomes) -> Flags:
    return table.frame[response].notna().to_numpy() & ~np.any(outcomes, axis=0)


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


def _design(
    table: Table,
    inputs: _Inputs,
    response: str | None,
    outcomes: Outcomes | None,
    errors: str | None,
    remarks: list[str],
) -> Design:
    results = [name for name in (response, errors) if name is not None]
    is_placed = ~np.isnan(inputs.X).any(axis=1)
    outcomes = outcomes or Outcomes(*np.zeros((3, len(table.frame)), np.bool_))
    kept = (
        is_placed & table.frame[results].notna().all(axis=1).to_numpy() & ~np.any(outcomes, axis=0)
    )
    if not kept.any():
        finished = "finished run" if np.any(outcomes) else "row"
        raise InputError(
            f"No {finished} has a value in all of {list_names([*inputs.names, *results])}. "
            "Choose other columns."
        )
    failed, pending = outcomes.failed & is_placed, outcomes.pending & is_placed
    X = inputs.X[kept]
    y = np.full(len(X), np.nan) if response is None else table.frame[response].to_numpy(float)[kept]

    answer = "No response" if response is None else f"Response {list_names([response])}"
    notes = [f"{answer}; inputs {list_names(inputs.names)}; {count_of(len(X), 'row')}.", *remarks]
    if response is not None:
        notes += _errors_notes(table, response, errors)
        notes += outcome_notes(table, response, Outcomes(failed, pending, outcomes.stopped))
    if len(dropped := table.lines[~(kept | failed | pending | outcomes.stopped)]):
        what = f"{count_of(len(dropped), 'row')} with a missing value in a chosen column"
        is_lost = [
            np.isnan(inputs.X[:, k]) & table.frame[inputs.names[k]].notna() for k in inputs.labels
        ]
        what += ", or a label that no finished run has" * bool(np.any(is_lost))
        notes.append(Caution(f"Dropped {what}: {list_lines(dropped, table.line_word)}."))
    for axis, name in enumerate(inputs.names):
        notes += [] if axis in inputs.labels else marker_hints(name, X[:, axis], False)
    notes += [] if response is None else marker_hints(response, y, True)
    return Design(
        X=X,
        y=y,
        input_names=tuple(inputs.names),
        response_name=response or "",
        rows=np.flatnonzero(kept),
        notes=tuple(notes),
        name=table.name,
        options=table.options,
        table_names=tuple(table.names),
        has_names=table.has_names,
        lines=table.lines[kept],
        line_word=table.line_word,
        has_response=response is not None,
        labels=inputs.labels,
        errors=None if errors is None else _errors(table, errors, kept),
        failed=inputs.X[failed] if failed.any() else None,
        pending=inputs.X[pending] if pending.any() else None,
        failed_lines=table.lines[failed],
        pending_lines=table.lines[pending],
        errors_name=errors or "",
        notation=table.notation,
    )


def _errors(table: Table, name: str, kept: Flags) -> Floats:
    sds = table.frame[name].to_numpy(float)
    if len(lines := table.lines[kept & (sds < 0)]):
        raise InputError(
            f"Column {list_names([name])} is negative on {list_lines(lines, table.line_word)}, so "
            "it cannot hold errors. Give each run the standard deviation of its noise."
        )
    return np.asarray(sds[kept])


def _errors_notes(table: Table, response: str, errors: str | None) -> list[str]:
    noise = f"the SD of each run's noise in {list_names([response])}"
    if errors is not None:
        return [f"{list_names([errors])} is taken as {noise}."]
    if offered := offered_errors(table, response):
        return [f"If {list_names([offered])} is {noise}, choose it as the errors."]
    return []


def _check_special_roles(
    inputs: list[str], responses: list[str], categories: list[str], errors: str | None
) -> None:
    if both := [name for name in categories if name in responses]:
        raise InputError(f"{list_names(both[:1])} is the response, so it cannot be a category too.")
    if errors is not None and errors in (*inputs, *responses):
        raise InputError(
            f"{list_names([errors])} holds the errors, so it cannot be an input or a response too."
        )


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
