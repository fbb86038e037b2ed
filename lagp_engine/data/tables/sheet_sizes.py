"""Refuses a sheet that is too large before the workbook library allocates its whole rectangle.

An .xls sheet needs no check: the format ends at 65,536 rows and 256 columns.
"""

import re

from ... import limits
from ...errors import InputError

_MAX_SHEET_CELLS = 20_000_000
_XLSX_ADDRESS = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*+(?<!/)>"""
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)([\s/>][^<]*+)")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,12})""")
_ODS_VALUE = re.compile(rb"office:(?:\w+-)?value|table:formula")


def check_sheet_sizes(members: dict[str, bytes]) -> None:
    """`members` are the files in an xlsx or ods archive."""
    for name, content in members.items():
        if b"sheetData" in content:
            _check_xlsx(content)
        if name == "content.xml":
            _check_ods(content)


def _check_xlsx(content: bytes) -> None:
    letters, rows = set(), 0
    for address in _XLSX_ADDRESS.finditer(content):
        letters.add(address[1])
        rows = max(rows, int(address[2][:12]))
    _check(rows, max(map(_column_number, letters), default=0))


def _column_number(letters: bytes) -> int:
    return sum(26**i * (letter - ord("@")) for i, letter in enumerate(letters[:8].upper()[::-1]))


def _check_ods(content: bytes) -> None:
    """Equal rows and cells are stored once, with a count. All sheets are loaded together."""
    row = column = widest = cells_above = cells = 0
    for kind, attributes in (tag.groups() for tag in _ODS_TAG.finditer(content)):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table":
            row, widest, cells_above = 0, 0, cells
        elif kind == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if _ODS_VALUE.search(attributes):
                widest = max(widest, column)
                cells = cells_above + row * widest
                _check(row, widest, cells_above)


def _check(rows: int, columns: int, cells_above: int = 0) -> None:
    limits.check_rows(rows)
    if cells_above + rows * columns > _MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, which passes the limit of "
            f"{_MAX_SHEET_CELLS:,} cells. Delete cells far from the table, or save it as CSV."
        )
