"""Separates a table's rows from the comments, blank rows and footers among them."""

import re

import numpy as np

from ... import limits
from ...errors import InputError
from .cells import is_number, is_run_together
from .header import ANY_SEPARATORS
from .layout import COMMENT, SEPARATORS, Layout
from .records import BLANKS, Records, find_records, split_cells
from .table import count_of, list_lines, quote

_CHECKED_AT_ONCE = 10_000


def find_rows(data: bytes, layout: Layout, word: str) -> tuple[Records, list[str]]:
    """The records that hold data, each with a value for every column, and notes."""
    first_line = layout.header.first_data_line
    start = 0
    for _ in range(first_line - 1):
        start = data.find(b"\n", start) + 1 or len(data)
    _check_lines_above(data[:start], layout, word)
    data, skipped = data[start:], list(layout.skipped)
    if layout.has_comments and any(mark in data for mark in (b"#", b"%", b"!", b"/")):
        data, comments = _without_comments(data, first_line)
        skipped += comments

    records = _without_blank_rows(find_records(data, layout.separator, first_line), layout)
    limits.check_rows(len(records))
    while len(records) and _is_footer(records[-1:], layout) and len(skipped) < _CHECKED_AT_ONCE:
        skipped.append(int(records.lines[-1]))
        records = records[:-1]
    if not len(records):
        raise InputError("The table has column names but no rows. Export it again with its data.")
    _check_widths(records, layout, word)

    notes = []
    if skipped:
        notes.append(f"Skipped as titles, units or comments: {list_lines(sorted(skipped), word)}.")
    gaps = records.lines[:-1][np.diff(records.lines) > 1] + 1
    if len(gaps := np.setdiff1d(gaps, skipped)):
        notes.append(f"No row starts on {list_lines(gaps, word)}: blank, or part of a quoted cell.")
    return records, notes


def _without_comments(data: bytes, first_line: int) -> tuple[bytes, list[int]]:
    """Comments become empty lines, which keeps the numbering."""
    lines: list[int] = []
    line, counted_to = first_line - 1, 0
    data = b"\n" + data

    def blank(comment: re.Match[bytes]) -> bytes:
        nonlocal line, counted_to
        line += data.count(b"\n", counted_to, comment.end())
        counted_to = comment.end()
        lines.append(line)
        return b"\n"

    return re.sub(rf"\n{COMMENT}.*+".encode(), blank, data)[1:], lines


def _without_blank_rows(records: Records, layout: Layout) -> Records:
    """A row of bare separators is blank. In a single column, "" is a missing value."""
    filler = f" \t\n{layout.separator}{chr(34) * (layout.header.width > 1)}".encode()
    raw = np.frombuffer(records.data, np.uint8)
    is_filler = np.isin(np.arange(256), list(filler))
    probes = records.starts, records.starts + 1, records.ends - 2
    suspects = np.flatnonzero(np.all([is_filler[raw[at]] for at in probes], axis=0))
    blank = re.compile(b"[%b]*+" % re.escape(filler)).fullmatch
    spans = zip(records.starts[suspects].tolist(), records.ends[suspects].tolist(), strict=True)
    keep = np.ones(len(records), bool)
    keep[suspects] = [not blank(records.data, start, end) for start, end in spans]
    return records[keep]


def _is_footer(record: Records, layout: Layout) -> bool:
    cells = _cells(record, layout)[0]
    text = record.text().decode().strip()
    if any(map(is_run_together, cells)) or _other_separator(text, layout) or _is_numbers(text):
        return False
    if layout.separator == BLANKS:
        return len(cells) != layout.header.width and sum(map(is_number, cells)) * 2 < len(cells)
    return len(cells) < layout.header.width and not any(map(is_number, cells))


def _is_numbers(text: str) -> bool:
    words = [word for word in ANY_SEPARATORS.split(text) if word]
    return 4 * sum(map(is_number, words)) > 3 * len(words)


def _other_separator(text: str, layout: Layout, least: int = 1) -> str | None:
    """One that makes the line a row of this table, with at least `least` numbers."""
    width = layout.header.width
    for separator in SEPARATORS:
        cells = text.split(None if separator == BLANKS else separator)
        numbers = sum(map(is_number, cells))
        is_full = len(cells) == width > 1 and numbers >= least
        if separator == BLANKS:  # Any sentence has spaces.
            is_row = is_full and 2 * numbers > width
        else:
            is_row = is_full or (least == 1 and numbers > 1 and len(cells) >= width - 1)
        if is_row and separator != layout.separator:
            return separator
    return None


def _check_lines_above(head: bytes, layout: Layout, word: str) -> None:
    """If most rows were appended with another separator, the first ones pass for titles."""
    lines = head.decode().split("\n")
    texts = {n: lines[n - 1] for n in layout.skipped if not re.match(COMMENT, lines[n - 1])}
    found = {n: _other_separator(text, layout, least=2) for n, text in texts.items()}
    if len(rows := [(n, separator) for n, separator in found.items() if separator]) > 1:
        raise _mixed_separators(*rows[0], layout, word)


def _mixed_separators(line: int, separator: str, layout: Layout, word: str) -> InputError:
    return InputError(
        f"{word.capitalize()} {line} has {SEPARATORS[separator]} between its values, but other "
        f"rows have {SEPARATORS[layout.separator]}. Write all with one separator and decimal mark."
    )


def _check_widths(records: Records, layout: Layout, word: str) -> None:
    """With a value too few or too many, nobody can tell which column each belongs to."""
    width = layout.header.width
    raw = np.frombuffer(records.data, np.uint8)
    one_trailing = (records.widths == width + 1) & (raw[records.ends - 2] == ord(layout.separator))
    odd = records[(records.widths != width) & ~(one_trailing & (layout.separator != BLANKS))]
    limits.check_columns(int(odd.widths.max(initial=0)))
    for start in range(0, len(odd), _CHECKED_AT_ONCE):
        block = odd[start : start + _CHECKED_AT_ONCE]
        for line, cells in zip(block.lines, _cells(block, layout), strict=True):
            if len(cells) < width or any(cells[width:]):
                if other := _other_separator(layout.separator.join(cells), layout):
                    raise _mixed_separators(line, other, layout, word)
                raise InputError(
                    f"{word.capitalize()} {line} has {count_of(len(cells), 'value')} but the "
                    f"table has {count_of(width, 'column')}. {_remedy(cells, width)}"
                )


def _remedy(cells: list[str], width: int) -> str:
    if len(cells) > width:
        return "Remove the extra ones, or quote values that contain the separator."
    if joined := next(filter(is_run_together, cells), None):
        return f"Put a space between the numbers in {quote(joined)}."
    return "Complete or remove it; write NA for a missing value."


def _cells(records: Records, layout: Layout) -> list[list[str]]:
    return [cells for _, cells in split_cells(records.text().decode(), layout.separator)]
