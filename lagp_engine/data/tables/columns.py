"""Turns records into columns of numbers or text. pandas does the bulk, block by block."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..csv_output import without_guard
from .cells import (
    MISSING_WORDS,
    NONE,
    SWAP_MARKS,
    Markers,
    is_grouped,
    parse_number,
    without_symbol,
)
from .plain_numbers import with_plain_numbers
from .records import BLANKS, LITERAL_QUOTE, Indices, Records

_BLOCK_CELLS = 200_000  # a few hundredths of a second, so Ctrl-C and other threads get their turn
_FIRST_BLOCK_ROWS = 500  # enough to learn how numbers are written
_MOST_WORDS = 200
_SWAP_MARKS = bytes.maketrans(b",.", b".,")

# Before 3.1, pandas' default conversion loses the last digits, and all of 0.000000000000000001.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT_FLOATS = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}


@dataclass
class Column:
    """A column being filled. `decimal` is None for text."""

    decimal: str | None
    symbol: str  # the % or currency sign that its numbers carry, if any
    values: NDArray[Any]
    words: set[str] = field(default_factory=set)  # cells that hold no number, as written
    strays: dict[int, str] = field(default_factory=dict)  # those that are no marker, by row
    nones: dict[int, str] = field(default_factory=dict)  # by row, too
    marked: list[int] = field(default_factory=list)  # the rows with one of the user's words
    is_ornate: bool = False  # some numbers are written in a way that pandas does not know
    grouped: str | None = None  # an example of a number with thousands separators

    @classmethod
    def empty(cls, decimal: str | None, symbol: str, length: int) -> "Column":
        return cls(decimal, symbol, np.empty(length, float if decimal else object))

    def fill_from_text(self, rows: Indices, cells: NDArray[Any], markers: Markers) -> None:
        """Each distinct cell is looked at once."""
        codes, distinct = pd.factorize(cells)
        if self.decimal is None:
            words = [without_guard(c.strip()) if markers.is_label(c) else None for c in distinct]
            self.values[rows] = np.array(words, object)[codes]
            return
        numbers = np.array([self._number(cell, self.decimal) for cell in distinct])
        self.values[rows] = numbers[codes] / (100 if self.symbol == "%" else 1)
        is_stray = np.isnan(numbers)
        self.words.update(distinct[is_stray][:_MOST_WORDS])
        for code in np.flatnonzero(is_stray):
            cell = distinct[code].strip()
            if markers.is_marked(cell) and cell not in MISSING_WORDS:
                self.marked += rows[codes == code].tolist()
            elif cell.lower() == NONE:
                self.nones |= dict.fromkeys(rows[codes == code].tolist(), cell)
        is_stray[is_stray] = [not markers.is_missing(cell) for cell in distinct[is_stray]]
        found = is_stray[codes]
        self.strays.update(zip(rows[found].tolist(), map(str.strip, cells[found]), strict=True))

    def _number(self, cell: str, decimal: str) -> float:
        text = without_symbol(cell, self.symbol) if self.symbol else cell
        if "_" not in text and (decimal == "." or "." not in text):
            try:
                if math.isfinite(plain := float(text.replace(decimal, "."))):
                    return plain
            except ValueError:
                pass
        number = parse_number(text, decimal)
        if number is None or math.isinf(number):
            return math.nan
        self.is_ornate = True
        if self.grouped is None and is_grouped(text, decimal):
            self.grouped = text.strip()
        return number


def fill_columns(
    columns: Sequence[Column], records: Records, separator: str, markers: Markers
) -> None:
    """What one block shows about the columns' words and notation makes the next ones quick."""
    decimals = [column.decimal for column in columns]
    usual = "," if decimals.count(",") > decimals.count(".") else "."
    plain = {i: c for i, c in enumerate(columns) if c.decimal == usual and not c.symbol}
    step = max(1, _BLOCK_CELLS // int(records.widths.max()))
    every_row = np.arange(len(records))
    for rows in np.split(every_row, every_row[min(step, _FIRST_BLOCK_ROWS) :: step]):
        text = records[rows].text()
        numbers = _plain_numbers(text, separator, plain, usual)
        for position, values in numbers.items():
            columns[position].values[rows] = values

        # Where pandas was told to pass over a column's words, the gaps are read again.
        gaps = {i: np.isnan(values) for i, values in numbers.items() if columns[i].words}
        if np.any(again := np.any(list(gaps.values()), axis=0)):
            for i, cells in _texts(records[rows[again]].text(), separator, list(gaps)).items():
                columns[i].fill_from_text(rows[gaps[i]], cells[gaps[i][again]], markers)
        others = [i for i in range(len(columns)) if i not in numbers]
        for position, cells in _texts(text, separator, others).items():
            columns[position].fill_from_text(rows, cells, markers)


def _plain_numbers(
    text: bytes, separator: str, columns: dict[int, Column], decimal: str
) -> dict[int, NDArray[np.float64]]:
    """Those of the columns that hold nothing but finite numbers and words seen before."""
    if not columns:
        return {}
    swap = SWAP_MARKS if decimal == "," else {}
    if swap:
        # Told of a decimal comma, pandas would still take the point in 1.234 as decimal.
        text, separator = text.translate(_SWAP_MARKS), separator.translate(swap)
    if any(column.is_ornate for column in columns.values()):
        text = with_plain_numbers(text, separator)
    known = {
        i: [*MISSING_WORDS, *(word.translate(swap) for word in islice(column.words, _MOST_WORDS))]
        for i, column in columns.items()
    }
    frame = _read(text, separator, list(columns), na_values=known, **_EXACT_FLOATS)
    numbers = {i: frame[i].to_numpy(float) for i in columns if frame[i].dtype.kind in "if"}
    return {i: values for i, values in numbers.items() if not np.isinf(values).any()}


def _texts(text: bytes, separator: str, positions: list[int]) -> dict[int, NDArray[Any]]:
    if not positions:
        return {}
    frame = _read(text, separator, positions, dtype=object, na_filter=False)
    if LITERAL_QUOTE.encode() in text:
        frame = frame.map(lambda cell: cell.replace(LITERAL_QUOTE, '"'))
    return {i: frame[i].to_numpy(object) for i in positions}


def _read(text: bytes, separator: str, positions: list[int], **options: Any) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(text),
        sep=r"\s+" if separator == BLANKS else separator,
        header=None,
        usecols=positions,
        skipinitialspace=True,
        skip_blank_lines=False,
        keep_default_na=False,
        low_memory=False,
        **options,
    )
