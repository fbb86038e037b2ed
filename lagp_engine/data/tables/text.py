"""Reads a table from UTF-8 text, and says how it was understood."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError
from ..csv_output import without_guard
from .body import find_rows
from .cells import Markers, parse_number, tidy, without_symbol
from .columns import Column, fill_columns
from .layout import Layout, find_layout
from .non_runs import find_runs
from .notation import decimal_marks
from .plain_numbers import with_spaces_before_signs
from .records import Indices, Records, split_cells
from .table import (
    Caution,
    ColumnNotation,
    Notation,
    Table,
    count_of,
    list_lines,
    list_names,
    numbered_name,
    quote,
    unique_names,
)

_SAMPLE_CELLS = 20_000


def read_text(
    data: bytes,
    markers: Markers,
    decimal: str | None,
    has_header: bool | None,
    *,
    separator: str | None = None,
    word: str = "line",
) -> Table:
    data = with_spaces_before_signs(data)
    layout = find_layout(data, markers, has_header, separator, word)
    records, row_notes = find_rows(data, layout, word)
    sample, sample_lines = _sample(records, layout)
    places = [f"{word} {line}" for line in sample_lines]
    columns, notation_notes = _empty_columns(sample, places, len(records), layout, markers, decimal)
    try:
        fill_columns(columns, records, layout.separator, markers)
    except ValueError as error:
        raise InputError(f"The table could not be parsed ({error}). Save it as CSV.") from None

    given = layout.header.names
    is_run, skip_notes = find_runs(columns, given, records.lines, word)
    labels = [tidy(without_guard(name)) for name in given] if given else [""] * len(columns)
    kept = [
        i
        for i, column in enumerate(columns)
        if labels[i] or any(sample[i]) or column.strays or not pd.isna(column.values).all()
    ]
    names, name_notes = unique_names(
        [labels[i] if given else numbered_name(position) for position, i in enumerate(kept)]
    )
    notes = [*layout.notes, *_header_notes(layout, names, len(columns), word), *name_notes]
    if not given and has_header is None:
        notes += _numbers_as_names_note([columns[i] for i in kept], places[0])
    notes += [*row_notes, *notation_notes, *skip_notes]

    values = {}
    for name, i in zip(names, kept, strict=True):
        notes += _finish(name, columns[i], is_run, records.lines, word)
        values[name] = columns[i].values if is_run.all() else columns[i].values[is_run]
    frame = pd.DataFrame(values, copy=False)
    named = dict(zip(kept, names, strict=True))
    notation = _notation(layout, named, columns, sample)
    table = Table(frame, tuple(notes), records.lines[is_run], given is not None, word)
    numeric = {name: columns[i] for i, name in named.items() if name in table.number_names}
    words, marked = _behind_gaps(numeric, is_run)
    return replace(table, notation=notation, words=words, marked=marked)


def _notation(
    layout: Layout, names: dict[int, str], columns: Sequence[Column], sample: Sequence[list[str]]
) -> Notation:
    headings = layout.header.names or [""] * len(columns)
    written = []
    for i, column in enumerate(columns):
        leads = bool(column.symbol) and any(cell.startswith(column.symbol) for cell in sample[i])
        decimal = column.decimal if column.values.dtype == float else None
        heading = without_guard(headings[i])
        written.append(ColumnNotation(names.get(i), heading, decimal, column.symbol, leads))
    is_gslib = layout.header.names is not None and layout.header.line is None
    return Notation(tuple(written), "gslib" if is_gslib else "text", layout.separator)


def _behind_gaps(
    columns: dict[str, Column], is_run: NDArray[np.bool_]
) -> tuple[dict[str, dict[int, str]], dict[str, list[int]]]:
    """The words and the marked cells, by the rows that are left."""
    place = np.cumsum(is_run) - 1
    words = {
        name: {int(place[row]): w for row, w in (one.strays | one.nones).items() if is_run[row]}
        for name, one in columns.items()
    }
    marked = {
        name: [int(place[row]) for row in one.marked if is_run[row]]
        for name, one in columns.items()
    }
    return words, marked


def _sample(records: Records, layout: Layout) -> tuple[list[list[str]], Indices]:
    """Each column's cells in rows spread over the whole file, and those rows' lines."""
    width = layout.header.width
    count = min(len(records), max(50, _SAMPLE_CELLS // width))
    sample = records[np.linspace(0, len(records) - 1, count).astype(np.int64)]
    rows = [
        cells + [""] * width for _, cells in split_cells(sample.text().decode(), layout.separator)
    ]
    return [[row[i] for row in rows] for i in range(width)], sample.lines


def _empty_columns(
    sample: Sequence[list[str]],
    places: Sequence[str],
    length: int,
    layout: Layout,
    markers: Markers,
    decimal: str | None,
) -> tuple[list[Column], list[str]]:
    """The sample decides which columns hold numbers, and in which notation."""
    symbols = [markers.symbol_of_numbers(cells) for cells in sample]
    marks, notes = [decimal or "."] * len(sample), list[str]()
    if decimal is None:
        numbers = [
            [] if symbol is None else [without_symbol(cell, symbol) for cell in cells]
            for cells, symbol in zip(sample, symbols, strict=True)
        ]
        marks, notes = decimal_marks(numbers, places, layout.separator)
    decimals = [None if s is None else mark for mark, s in zip(marks, symbols, strict=True)]
    if "," in decimals:
        notes.append(f"The decimal mark is a comma{' in some columns' * ('.' in decimals)}.")
    return [Column.empty(d, s or "", length) for d, s in zip(decimals, symbols, strict=True)], notes


def _header_notes(layout: Layout, names: Sequence[str], width: int, word: str) -> list[str]:
    header = layout.header
    if header.names is None:
        empty = f", passing over {count_of(width - len(names), 'empty column')}"
        return [f"There is no header, so the columns are numbered{empty * (width > len(names))}."]
    notes = [f"The column names are on {word} {header.line}."] if header.line else []
    return notes + ["The first column has no name: row names."] * (not names[0])


def _numbers_as_names_note(columns: Sequence[Column], place: str) -> list[str]:
    """Years or wavelengths as names look like a first run, but for being round."""
    numbers = [column.values[:100] for column in columns if column.decimal]
    first = [values[0] for values in numbers if values[0] > 1 and values[0].is_integer()]
    if len(set(first)) < max(2, len(numbers) - 1):
        return []
    if sum(len(values) > 3 and np.mean(values[1:] % 1 > 0) > 0.8 for values in numbers) < 2:
        return []
    remedy = "if it holds names, say that there is a header."
    return [Caution(f"Only {place} is all whole numbers. It was read as a run; {remedy}")]


def _finish(
    name: str, column: Column, is_run: NDArray[np.bool_], lines: Indices, word: str
) -> list[str]:
    """Report the words among a column's numbers. If it has no numbers, it is text after all."""
    label, notes = f"Column {list_names([name])}", []
    if column.symbol == "%":
        notes.append(f"{label} holds percentages: 50% is read as 0.5.")
    elif column.symbol:
        notes.append(f"{label} is in {column.symbol}.")
    if column.grouped and column.decimal:
        value = parse_number(column.grouped, column.decimal)
        notes.append(f"{label} has thousands separators: {quote(column.grouped)} is {value:.15g}.")
    rows = np.fromiter(column.strays, np.int64, len(column.strays))
    rows = rows[is_run[rows]]
    if len(rows) and np.isnan(column.values).all():
        cells = {row: without_guard(cell) for row, cell in (column.strays | column.nones).items()}
        column.values = np.array([cells.get(row) for row in range(len(lines))], object)
    elif len(rows):
        words = list_names(dict.fromkeys(map(column.strays.__getitem__, rows.tolist())), 3)
        what = f"{count_of(len(rows), 'cell')} with no finite number, read as missing"
        notes.append(Caution(f"{label} has {what}: {words} on {list_lines(lines[rows], word)}."))
    return notes
