"""Works out from a text's first lines how it is laid out: separator, names, first row."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from ... import limits
from ...errors import InputError
from .cells import Markers, is_number
from .header import Header, HeaderSearch, Row
from .records import BLANKS, mask_literal_quotes, split_cells
from .table import OptionError

SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", BLANKS: "spaces"}
# A spreadsheet's #N/A or #DIV/0! in the first column does not start a comment.
COMMENT = r"[ \t]*+(?:[%!]|//|#(?!N/A|NV\b|NAME\?|[A-Z/0]+!|#*+[,;\t](?!\s*+[A-Za-z])))"

_HEAD_BYTES = 4_000_000
_HEAD_LINES = limits.MAX_COLUMNS + 1000
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 100_000


@dataclass(frozen=True)
class Layout:
    separator: str
    header: Header
    has_comments: bool
    notes: list[str]
    skipped: list[int]  # lines above the data that are neither blank nor the names


def find_layout(
    data: bytes, markers: Markers, has_header: bool | None, separator: str | None, word: str
) -> Layout:
    head = data[: data.rfind(b"\n", 0, _HEAD_BYTES) + 1]
    lines = head.decode().split("\n", _HEAD_LINES)[:-1]
    if not lines:
        raise InputError("The first line is too long for a table. Put each run on its own line.")
    if head.isspace():
        raise InputError("The file is empty. Export the table again.")
    if separator is None and (layout := _gslib_layout(lines, markers)):
        return layout
    if re.fullmatch(r'"?sep=[,;\t|]"?', lines[0]):
        separator, lines[0] = lines[0].strip('"')[-1], ""

    # When no other line has numbers, or none starts with one, "#1" and "#2" are labels.
    for has_comments in (True, False):
        searches = [
            HeaderSearch(_rows(lines, candidate, has_comments), candidate, markers, word)
            for candidate in ([separator] if separator else SEPARATORS)
        ]
        searches = [s for s in searches if s.number_columns and (separator or _is_plausible(s))]
        if searches and not any(map(_hides_runs, searches)):
            break
    else:
        if sum(bool(line.strip()) for line in lines) == 1:
            raise InputError(
                "No rows of numbers were found, only one line of names or other text. "
                "Export the table again with its data."
            )
        raise InputError(
            "No rows of numbers were found. A table needs one run per row, with its values "
            "set apart by commas, semicolons, tabs or spaces."
        )
    support = max(len(search.data) for search in searches)
    readings = [(s, s.find(has_header)) for s in searches if len(s.data) * 2 > support]
    search, header = max(readings, key=lambda reading: _merit(*reading))
    limits.check_columns(search.cell_count)
    if header.doubt:
        raise OptionError(header.doubt, "header")
    skipped = [r.line for r in search.rows if header.line != r.line < header.first_data_line]
    notes = []
    if word == "line" and header.width > 1:
        notes.append(f"Values are separated by {SEPARATORS[search.separator]}.")
    return Layout(search.separator, header, has_comments, notes, skipped)


def _rows(lines: list[str], separator: str, has_comments: bool) -> list[Row]:
    """The first rows, up to a fair sample of those that may be data."""
    comments: list[Row] = []
    kept: list[str] = []
    rows = characters = 0
    for number, line in enumerate(lines, 1):
        if has_comments and re.match(COMMENT, line):
            comments.append(Row(number, _split([line], separator)[0][1], line, True))
            line = ""
        kept.append(line)
        rows, characters = rows + bool(re.search(r"\d", line)), characters + len(line)
        if rows >= _SAMPLE_ROWS or (rows >= 5 and characters >= _SAMPLE_CHARACTERS):
            break
    records = [Row(at + 1, cells, kept[at], False) for at, cells in _split(kept, separator)]
    widest = max(len(row.cells) for row in records)
    if widest > 20 * limits.MAX_COLUMNS:
        limits.check_columns(widest)
    return sorted(comments + records, key=lambda row: row.line)


def _split(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    text = mask_literal_quotes("\n".join([*lines, ""]).encode(), separator)
    return split_cells(text.decode(), separator)


def _hides_runs(search: HeaderSearch) -> bool:
    """Among rows that start with a number, "#5" would be a run that was commented out."""
    full = [row for row in search.rows if row.is_comment and len(row.cells) == search.cell_count]
    numbered = [row for row in full if re.fullmatch(r"#\d+", row.cells[0])]
    has_values = any(is_number(row.cells[i]) for row in numbered for i in search.number_columns)
    return has_values and 0 not in search.number_columns


def _is_plausible(search: HeaderSearch) -> bool:
    if search.separator != BLANKS:
        return search.cell_count > 1
    # In "1, 2, 3" the spaces are padding.
    padded = sum(any(cell.endswith((",", ";", "|")) for cell in row.cells) for row in search.data)
    return padded * 2 <= len(search.data)


class _Merit(NamedTuple):
    """Of a separator. The first field that differs decides."""

    fits_the_names: bool
    parts_all_numbers: bool
    is_visible: bool
    digits_in_numbers: int  # fewer if it cuts numbers in two


def _merit(search: HeaderSearch, header: Header) -> _Merit:
    rows = [r for r in search.rows if r.line >= header.first_data_line and not r.is_comment]
    joined = [row for row in rows if any(map(_is_several_numbers, row.cells))]
    # In a few rows of the right width, "3 4" is a slip of the hand.
    joins_numbers = len(joined) * 2 > len(rows) or any(r.filled < header.width for r in joined)
    digits = sum(len(cell) for row in search.data for cell in row.cells if is_number(cell))
    return _Merit(
        fits_the_names=header.names is not None,
        parts_all_numbers=not joins_numbers,
        is_visible=search.separator != BLANKS,
        digits_in_numbers=digits,
    )


def _is_several_numbers(cell: str) -> bool:
    parts = re.split(r"[\s;|]+", cell)
    return len(parts) > 1 and all(map(is_number, parts)) and not is_number(cell)


def _gslib_layout(lines: list[str], markers: Markers) -> Layout | None:
    """GSLIB and GeoEAS: a title, the number of columns, then one name on each line."""
    declared = re.fullmatch(r"\s*+(\d{1,4})(?:\s[-+.\deE\s]*+)?", "".join(lines[1:2]), re.ASCII)
    if not declared or not (count := int(declared[1])):
        return None
    names = [line.strip() for line in lines[2 : 2 + count]]
    first = next((line.split() for line in lines[2 + count :] if line.strip()), [])
    is_named = all(name and not is_number(name.split()[0]) for name in names)
    if not is_named or len(first) != count or not any(map(is_number, first)):
        return None
    if count == 1 and markers.is_missing(names[0].strip('"')):
        return None
    note = f"The format is GSLIB (GeoEAS), with the column names on lines 3 to {count + 2}."
    return Layout(BLANKS, Header(names, None, count + 3, count), True, [note], [])
