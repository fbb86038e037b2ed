"""Finds the column that a user means by a name or a number."""

import csv
import unicodedata

import numpy as np

from ...errors import InputError
from ..csv_output import without_guard
from .table import Table, list_names, quote


def split_names(table: Table, text: str) -> list[str]:
    """Split "a,b" into column names, some of which may themselves contain commas."""
    pieces = text.split(",") if '"' not in text else next(csv.reader([text], skipinitialspace=True))
    names = []
    while pieces:
        counts = range(len(pieces), 0, -1)
        count = next((n for n in counts if column_like(table, ",".join(pieces[:n])) is not None), 1)
        names.append(",".join(pieces[:count]).strip())
        pieces = pieces[count:]
    return [name for name in names if name]


def column_like(table: Table, name: str) -> str | None:
    """The column of this name, or else the only one that differs just in case or spacing."""
    if name in table.frame:
        return name
    alike = [other for other in table.names if _folded(other) == _folded(name)]
    return alike[0] if len(alike) == 1 else None


def _folded(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", without_guard(name)).casefold().split())


def any_column(table: Table, reference: str) -> str:
    name = column_like(table, reference)
    if name is None:
        name = {str(i): name for i, name in enumerate(table.names, 1)}.get(reference.strip())
    if name is None:
        raise InputError(
            f"{table.name} has no column {quote(reference)}. Choose from "
            f"{list_names(table.names, 30)}, by name or by number from 1."
        )
    return name


def number_column(table: Table, reference: str) -> str:
    name = any_column(table, reference)
    if table.frame[name].dtype != np.float64:
        row = int(table.frame[name].notna().to_numpy().argmax())
        raise InputError(
            f"Column {list_names([name])} of {table.name} holds text, such as "
            f"{quote(str(table.frame[name].iloc[row]))} on {table.line_word} {table.lines[row]}. "
            "Choose a column of plain numbers."
        )
    return name
