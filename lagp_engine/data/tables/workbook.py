"""Reads one sheet of an xlsx, xls or ods workbook, by the same rules as text."""

import csv
import dataclasses
import io
import re
from datetime import timedelta
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...errors import InputError
from .cells import Markers, unambiguous
from .sheet_sizes import check_not_left_out
from .table import DURATION, OptionError, Table, list_names, quote
from .text import read_text


def read_workbook(
    file: io.BytesIO,
    sheet: str | int | None,
    markers: Markers,
    decimal: str | None,
    has_header: bool | None,
) -> Table:
    try:
        workbook = CalamineWorkbook.from_filelike(file)
        sheets = tuple(workbook.sheet_names)
        chosen = _first_table(workbook) if sheet is None else _choose(sheets, sheet)
    except CalamineError as error:
        raise _unreadable(error) from None

    others = [name for name in sheets if name != chosen]
    note = f"Sheet {quote(chosen)} was read" + (
        f"; the workbook also has {list_names(others)}." if others else "."
    )
    try:
        rows = _rows(workbook, chosen)
        table = read_text(
            _text(rows, decimal), markers, decimal, has_header, separator="\t", word="row"
        )
    except InputError as error:
        option = error.option if isinstance(error, OptionError) else "sheet" * bool(others)
        raise OptionError(f"{error} {note}", option, sheets) from None
    table = _with_durations(table.written(kind="workbook"), rows)
    return dataclasses.replace(table, notes=(note, *table.notes), sheets=sheets)


def _first_table(workbook: CalamineWorkbook) -> str:
    """Hidden sheets, charts and empty sheets are passed over, if there is another."""
    shown = [
        sheet.name
        for sheet in workbook.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    filled = (name for name in shown[:-1] if workbook.get_sheet_by_name(name).height)
    return next(filled, None) or _choose(tuple(shown[-1:] or workbook.sheet_names), 0)


def _rows(workbook: CalamineWorkbook, sheet: str) -> list[list[Any]]:
    try:
        rows = workbook.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise _unreadable(error) from None
    except BaseException as error:
        # The library's panic is no Exception, and its class cannot be imported.
        if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "A cell is formatted as a date or a duration, but its number is too large for one. "
            "Format it as a number."
        ) from None
    check_not_left_out(rows)
    return rows


def _unreadable(error: CalamineError) -> InputError:
    return InputError(
        f"The workbook could not be read ({quote(str(error), 80)}). Save it again, without a "
        "password."
    )


def _text(rows: list[list[Any]], decimal: str | None) -> bytes:
    text = io.StringIO()
    cells = ([_as_text(value, decimal or ".") for value in row] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells)
    return f"{text.getvalue()}\n".encode(errors="replace")


def _with_durations(table: Table, rows: list[list[Any]]) -> Table:
    places = {i for row in rows for i, value in enumerate(row) if isinstance(value, timedelta)}
    columns = tuple(
        one._replace(symbol=DURATION) if i in places and one.decimal else one
        for i, one in enumerate(table.notation.columns if table.notation else ())
    )
    names = [str(one.name) for one in columns if one.symbol == DURATION]
    notes = [f"Durations are read as seconds, in {list_names(names)}."] * bool(names)
    return dataclasses.replace(table.written(columns=columns), notes=(*table.notes, *notes))


def _choose(sheets: tuple[str, ...], sheet: str | int | None) -> str:
    """A name, or a position: from 0 as an integer, as in pandas; from 1 as typed text."""
    if isinstance(sheet, str) and sheet in sheets:
        return sheet
    if isinstance(sheet, str):
        position = int(sheet) - 1 if re.fullmatch(r"[0-9]{1,6}", sheet) else -1
    else:
        position = sheet or 0
    if not 0 <= position < len(sheets):
        raise InputError(
            f"There is no sheet {quote(str(sheet))}. Choose from {list_names(sheets)}."
        )
    return sheets[position]


def _as_text(value: Any, decimal: str) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if not isinstance(value, float):
        return " ".join(str(value).replace("\x00", " ").split())
    return unambiguous(repr(value).removesuffix(".0"), decimal)
