"""CSV output in which no name or word can run as a spreadsheet formula."""

import csv
import io
import os
from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..atomic import atomic_write
from ..columns import Columns
from ..columns import beside_inputs as beside_inputs

FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")
_ROWS_PER_BLOCK = 10_000  # bounds memory, and the wait for Ctrl-C


def write_csv(path: str | os.PathLike[str], columns: Columns) -> None:
    """Write equally long columns to `path`, whole or not at all."""
    with atomic_write(path) as file:
        stream_csv(file, columns)


def csv_bytes(columns: Columns) -> bytes:
    """The same file in memory, for a download."""
    return b"".join(_blocks(columns))


def stream_csv(file: BinaryIO, columns: Columns) -> None:
    file.writelines(_blocks(columns))


def as_inert_text(text: str) -> str:
    """Put an apostrophe, the spreadsheets' mark for plain text, before what would be a formula."""
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text


def without_guard(text: str) -> str:
    """Undo `as_inert_text`."""
    return text[1:] if text[:1] == "'" and text[1:].lstrip().startswith(FORMULA_STARTS) else text


def _blocks(columns: Columns) -> Iterator[bytes]:
    arrays = [np.asarray(columns[name]) for name in columns]
    yield _encode([[as_inert_text(str(name)) for name in columns]])
    for start in range(0, max(map(len, arrays), default=0), _ROWS_PER_BLOCK):
        cells = [_cells(array[start : start + _ROWS_PER_BLOCK]) for array in arrays]
        yield _encode(list(zip(*cells, strict=True)))


def _cells(values: NDArray[Any]) -> list[Any]:
    """Floats keep every digit; NaN and None are left empty."""
    cells = [None if cell != cell else cell for cell in values.tolist()]
    if values.dtype.kind in "biuf":
        return cells
    return [as_inert_text(cell) if isinstance(cell, str) else cell for cell in cells]


def _encode(rows: Sequence[Sequence[Any]]) -> bytes:
    # A spreadsheet set to another separator would split "a;=1+1" and run the second half.
    splittable = any(
        isinstance(cell, str) and any(mark in cell for mark in ";\t\r")
        for row in rows
        for cell in row
    )
    text = io.StringIO()
    csv.writer(
        text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if splittable else csv.QUOTE_MINIMAL
    ).writerows(rows)
    return text.getvalue().encode("utf-8", "replace")
