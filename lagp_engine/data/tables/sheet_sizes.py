"""Takes out a sheet that is too large, before the workbook library allocates its rectangle.

An .xls sheet needs no check: the format ends at 65,536 rows and 256 columns.
"""

import re
from typing import Any

from ... import limits
from ...errors import InputError

_MAX_SHEET_CELLS = 20_000_000
_LEFT_OUT = "Sheet left out: "
_XLSX_ADDRESS = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*+(?<!/)>"""
)
_ODS_TABLE = re.compile(rb"(<table:table(?:\s[^<>]*+)?>)")
_ODS_TAG = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)([\s/>][^<]*+)")
_ODS_REPEATS = re.compile(rb"""-repeated\s*=\s*["'](\d{1,12})""")
_ODS_VALUE = re.compile(rb"office:(?:\w+-)?value|table:formula")


def without_large_sheets(members: dict[str, bytes]) -> dict[str, bytes]:
    """`members` are the files in an xlsx or ods archive.

    A sheet that is too large gives way to one cell with the refusal, so the others can be read.
    """
    kept = dict(members)
    for name, content in members.items():
        try:
            if b"sheetData" in content:
                _check_xlsx(content)
        except InputError as refusal:
            kept[name] = xlsx_stand_in(refusal)
        if name == "content.xml":
            kept[name] = _without_large_tables(content)
    return kept


def xlsx_stand_in(refusal: InputError) -> bytes:
    cell = f'<c r="A1" t="inlineStr"><is><t>{_LEFT_OUT}{refusal}</t></is></c>'
    return f'<worksheet><sheetData><row r="1">{cell}</row></sheetData></worksheet>'.encode()


def check_not_left_out(rows: list[list[Any]]) -> None:
    match rows:
        case [[str(text)]] if text.startswith(_LEFT_OUT):
            raise InputError(text.removeprefix(_LEFT_OUT)[:300])


def _check_xlsx(content: bytes) -> None:
    letters, rows = set(), 0
    for address in _XLSX_ADDRESS.finditer(content):
        letters.add(address[1])
        rows = max(rows, int(address[2][:12]))
    _check(rows, max(map(_column_number, letters), default=0))


def _column_number(letters: bytes) -> int:
    return sum(26**i * (letter - ord("@")) for i, letter in enumerate(letters[:8].upper()[::-1]))


def _without_large_tables(content: bytes) -> bytes:
    """All sheets of an ods file are loaded together, so they share the limit."""
    parts, cells = _ODS_TABLE.split(content), 0
    for place in range(2, len(parts), 2):
        try:
            cells += _ods_cells(parts[place], cells)
        except InputError as refusal:
            _, end, rest = parts[place].rpartition(b"</table:table>")
            if not end:
                raise
            text = f"<text:p>{_LEFT_OUT}{refusal}</text:p>"
            cell = f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
            parts[place] = f"<table:table-row>{cell}</table:table-row>".encode() + end + rest
    return b"".join(parts)


def _ods_cells(sheet: bytes, cells_above: int) -> int:
    """Equal rows and cells are stored once, with a count."""
    row = column = widest = cells = 0
    for kind, attributes in (tag.groups() for tag in _ODS_TAG.finditer(sheet)):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if _ODS_VALUE.search(attributes):
                widest = max(widest, column)
                cells = row * widest
                _check(row, widest, cells_above)
    return cells


def _check(rows: int, columns: int, cells_above: int = 0) -> None:
    limits.check_rows(rows)
    if cells_above + rows * columns > _MAX_SHEET_CELLS:
        raise InputError(
            f"A sheet spans {rows:,} rows and {columns:,} columns, which passes the limit of "
            f"{_MAX_SHEET_CELLS:,} cells. Delete cells far from the table, or save it as CSV."
        )
