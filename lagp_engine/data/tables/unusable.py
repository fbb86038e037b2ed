"""Columns that, each taken alone, can be neither an input nor a response."""

import re

import numpy as np

from ...arrays import Floats
from .labelled import category_candidates, is_prose_or_dates
from .outcomes import holds_states
from .plans import is_normalised
from .table import ROW_NAMES, Table
from .tool_exports import export_of, matching
from .uncertainties import measured_by

_ID = re.compile(
    r"(?i:(?:.*[_ .])?id|id[_ .].*|identif.*|unnamed: 0|row[_ .]?names?|#"
    r"|(?:f|run|job|case|sample|trial)id"
    r"|(?:.*[_ .])?file[_ .]?(?:no|nr|num(?:ber)?|index|name|#)?\.?)|.*[a-z]I[dD]"
)
_COUNTER = re.compile(
    r"(?i)(?:run|row|case|sample|trial|obs|record|index|idx|no|nr|number|exp(?:eriment)?|job|entry"
    r"|sim(?:ulation)?|eval(?:uation)?|.*id)(?:[_ .]?(?:no|nr|num(?:ber)?|index|#))?\.?"
)
_AXIS = re.compile(r"(?i)[xyzt]_?\d*|time")
_REMARKS = r"notes?|comments?|remarks?"
_WEIGHTS = r"weights|wts|(?:case|sample|obs|row|fit|freq)[_ .]?weights?|.*declus.*"
WEIGHT = r"w|wt|wgt|weight"  # or a mass


def unusable_columns(table: Table, takes_text: bool) -> dict[str, str]:
    """Each with the reason, in a word or two."""
    export = export_of(table.names)
    marked, records = (matching(one, table.names) for one in (export.inputs, export.records))
    repeating = category_candidates(table) if takes_text else []

    def why(name: str) -> str | None:
        if name == ROW_NAMES:
            return "an id"
        if table.frame[name].dtype == np.float64:
            return _why_no_numbers(table, name, name in marked, name in records, bool(repeating))
        if name not in repeating:
            return "bookkeeping" if name in records else "text"
        if name in marked:
            return None
        return "bookkeeping" if marked or name in records else _why_no_category(table, name)

    return {name: reason for name in table.names if (reason := why(name))}


def _why_no_numbers(
    table: Table, name: str, is_marked: bool, is_record: bool, has_categories: bool
) -> str | None:
    present = table.frame[name].dropna().to_numpy(float)
    if not len(present):
        return "empty"
    if present.min() == present.max():
        return "constant"
    if is_record:
        return "bookkeeping"
    if _is_id(table, name, present, has_categories):
        return "an id"
    if not is_marked and measured_by(table, name) is not None:
        return "an uncertainty"
    # Weights of the runs average 1, or add up to 1, as a mass hardly does.
    may_weigh = matching(rf"(?:.*[_ .])?(?:{WEIGHT})s?", [name])
    return (
        "weights" if matching(_WEIGHTS, [name]) or (may_weigh and is_normalised(present)) else None
    )


def _why_no_category(table: Table, name: str) -> str | None:
    if holds_states(table, name):
        return "the runs' state"
    if _ID.fullmatch(name):
        return "an id"
    return "text" if matching(_REMARKS, [name]) or is_prose_or_dates(table.frame[name]) else None


def _is_id(table: Table, name: str, values: Floats, has_categories: bool) -> bool:
    if (values != np.round(values)).any():
        return False  # "ID" is also an inner diameter
    if _ID.fullmatch(name):
        return True
    numbers = table.number_names
    if len(numbers) + has_categories <= 2:
        return False  # 1, 2, 3, ... may be the only input
    rises = (values[1:] > values[:-1]).all()
    if _COUNTER.fullmatch(name) and rises:
        return True
    if _COUNTER.fullmatch(name) and not name.lower().endswith("id"):
        return len(np.unique(values)) == len(values)
    # Runs that failed or were removed leave gaps.
    counts_rows = 0 <= values[0] <= 2 and rises and np.mean(np.diff(values) == 1) > 0.7
    return bool(counts_rows) and name == numbers[0] and not _AXIS.fullmatch(name)
