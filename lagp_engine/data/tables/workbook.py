"""Reads one sheet of an xlsx, xls or ods workbook, by the same rules as text."""

import csv
import dataclasses
import io
import re
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from ...errors import InputError
from .cells import Markers, unambiguous
from .table import OptionError, Table, list_names, quote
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
        chosen = _choose(sheets, sheet)
        rows = workbook.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(
            f"The workbook could not be read ({quote(str(error), 80)}). Save it again, without "
            "a password."
        ) from None

    text = io.StringIO()
    cells = ([_as_text(value, decimal or ".") for value in row] for row in rows)
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(cells)
    others = [name for name in sheets if name != chosen]
    note = f"Sheet {quote(chosen)} was read" + (
        f"; the workbook also has {list_names(others)}." if others else "."
    )
    try:
        data = f"{text.getvalue()}\n".encode(errors="replace")
        table = read_text(data, markers, decimal, has_header, separator="\t", word="row")
    except InputError as error:
        option = error.option if isinstance(error, OptionError) else "sheet" * bool(others)
        raise OptionError(f"{error} {note}", option, sheets) from None
    return dataclasses.replace(
        table.written(kind="workbook"), notes=(note, *table.notes), sheets=sheets
    )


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
    if not isinstance(value, float):
        return " ".join(str(value).replace("\x00", " ").split())
    return unambiguous(repr(value).removesuffix(".0"), decimal)
