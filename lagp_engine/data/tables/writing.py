"""Writes runs that are still to be made as more rows of the table that they came from."""

import io
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...categories import check_positions, with_labels
from ...errors import InputError
from ..csv_output import as_inert_text
from .cells import parse_number, unambiguous
from .design import Design
from .records import BLANKS
from .table import DURATION, ColumnNotation, Notation

Cell = float | str | timedelta | None
_DIGITS = 15  # all that a spreadsheet keeps


class TableFile(NamedTuple):
    content: bytes
    suffix: str
    is_text: bool = True


def as_table(design: Design, points: ArrayLike) -> TableFile:
    """`points` (m, d), which are as in `design.X`, in the notation of the design's table.

    Every column has its place, and all but the inputs are left to be filled in.
    """
    X, names = np.asarray(points, float), design.input_names
    if X.ndim != 2 or X.shape[1] != len(names) or not np.isfinite(X).all():
        raise InputError(f"Give the runs as rows of {len(names)} finite numbers, like those of X.")
    check_positions(X, design.labels, names)
    notation = design.notation or Notation.plain(design.table_names)
    given = dict(zip(names, with_labels(X, design.labels), strict=True))
    columns = [
        [_cell(value, column, notation) for value in given[column.name].tolist()]
        if column.name in given
        else [None] * len(X)
        for column in notation.columns
    ]
    rows: list[Sequence[Cell]] = list(zip(*columns, strict=True))
    headings = [as_inert_text(column.heading) for column in notation.columns]
    if notation.kind == "workbook":
        return _workbook([headings] * design.has_names + rows)
    if notation.kind == "gslib":
        head = ["Next runs", str(len(headings)), *headings]
    else:
        head = [_line(headings, notation.separator)] * design.has_names
    lines = [*head, *(_line(row, notation.separator) for row in rows), ""]
    suffix = {BLANKS: ".txt", "\t": ".tsv"}.get(notation.separator, ".csv")
    return TableFile(notation.line_end.join(lines).encode(notation.encoding, "replace"), suffix)


class _Number(str):
    """A number as it is written, which needs no guard."""


def _cell(value: float | str, column: ColumnNotation, notation: Notation) -> Cell:
    number = value if isinstance(value, float) else column.decimal and parse_number(value, ".")
    if not isinstance(number, float):
        return as_inert_text(str(value))
    if column.symbol == DURATION:
        return timedelta(seconds=number) if abs(number) < timedelta.max.total_seconds() else number
    if notation.kind == "workbook" and not column.symbol:
        return number
    size = number * (100 if column.symbol == "%" else 1) + 0.0
    text = unambiguous(f"{size:.{_DIGITS}g}", column.decimal or ".")
    return _Number(column.symbol + text if column.symbol_leads else text + column.symbol)


def _line(cells: Sequence[Cell], separator: str) -> str:
    def written(cell: Cell) -> str:
        if cell is None:
            return "NA" * (separator == BLANKS)
        text = str(cell)
        # Unquoted, a word could start a comment, or be split by another separator into a formula.
        marks = separator if isinstance(cell, _Number) else f'{separator},;\t\r\n"'
        is_comment = text.startswith(("#", "%", "!", "//"))
        if is_comment or any(mark in text for mark in marks) or (not text and separator == BLANKS):
            return '"' + text.replace('"', '""') + '"'
        return text

    return separator.join(map(written, cells))


def _workbook(rows: Sequence[Sequence[Cell]]) -> TableFile:
    import openpyxl  # slow to import, and seldom needed
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet("Next runs")
    for row in rows:
        sheet.append([ILLEGAL_CHARACTERS_RE.sub("", c) if isinstance(c, str) else c for c in row])
    book.save(file)
    return TableFile(file.getvalue(), ".xlsx", is_text=False)
