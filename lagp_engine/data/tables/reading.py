"""`read_table`: tells the kind of a file by its content, and applies the missing markers."""

import dataclasses
import io
import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import numpy as np
from numpy.typing import NDArray

from ... import limits
from ...errors import InputError
from .archive import repack, unpack
from .arrays import read_npy, read_npz
from .cells import Markers
from .decoding import to_utf8
from .sheet_sizes import without_large_sheets
from .table import Caution, Table, count_of, list_names, quote
from .text import read_text
from .workbook import read_workbook

GSLIB_MISSING = 1e31

_ZIP, _XLS, _NPY = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x93NUMPY"
_OTHER_FORMATS = {
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5": "a MATLAB file",
    b"\x80\x04\x95": "a pickle",
    b"\x80\x05\x95": "a pickle",
}
_CHUNK_BYTES = 1 << 22
_LINES_BESIDE_ROWS = 10_000  # titles and comments do not count towards the limit


def read_table(
    path: str | os.PathLike[str],
    sheet: str | int | None = None,
    *,
    missing: str | float | Iterable[str | float] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Table:
    """Read delimited text, GSLIB, xlsx, xls, ods, .npy or .npz, whatever the file's extension.

    sheet: of a workbook, by name or from 0 (default: the first); or the arrays of an .npz.
    missing: markers of missing values, beside empty cells, NA, NaN, #N/A and 1E31.
        "y=-1" is a marker for the column y alone.
    decimal ("." or ","), encoding, header: detected unless given.

    Raises InputError when the file is not a table, is ambiguous or is beyond the limits.
    """
    try:
        with open(path, "rb") as file:
            return read_file(
                file,
                Path(path).name,
                sheet,
                missing=missing,
                decimal=decimal,
                encoding=encoding,
                header=header,
            )
    except OSError as error:
        raise InputError(
            f"Cannot open {Path(path).name}: {error.strerror}. Check the path."
        ) from None


def read_file(
    file: IO[bytes],
    name: str,
    sheet: str | int | None = None,
    *,
    missing: str | float | Iterable[str | float] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
) -> Table:
    """`read_table` for an open file. The name is only a label."""
    if decimal not in (None, ".", ","):
        raise InputError(f'The decimal mark must be "." or ",", not {decimal!r}.')
    missing = (
        list(missing)
        if isinstance(missing, Iterable) and not isinstance(missing, str)
        else [missing]
    )
    markers = Markers.including(missing)
    data = _read_bytes(file)

    if data.startswith(_ZIP):
        members = unpack(data)
        if members and all(name.endswith(".npy") for name in members):
            table = read_npz(members, sheet)
        elif "xl/workbook.xml" in members or "content.xml" in members:
            table = read_workbook(
                repack(without_large_sheets(members)), sheet, markers, decimal, header
            )
        else:
            raise InputError(
                "This archive is neither xlsx nor ods nor .npz. Unpack it, or save as CSV."
            )
    elif data.startswith(_XLS):
        table = read_workbook(io.BytesIO(data), sheet, markers, decimal, header)
    elif sheet is not None:
        raise InputError("Only workbooks and .npz files have sheets. Leave the sheet out.")
    elif data.startswith(_NPY):
        table = read_npy(data)
    else:
        data, found, line_end, notes = to_utf8(data, encoding)
        table = read_text(data, markers, decimal, header).written(encoding=found, line_end=line_end)
        table = dataclasses.replace(table, notes=(*notes, *table.notes))

    given = {"sheet": sheet, "missing": missing or None, "decimal": decimal}
    given |= {"encoding": encoding, "header": header}
    marked, notes = _blank_marked_values(table, markers)
    return dataclasses.replace(
        table,
        notes=(*table.notes, *notes),
        marked=marked,
        name=name,
        options={key: value for key, value in given.items() if value is not None},
    )


def _read_bytes(file: IO[bytes]) -> bytes:
    """Lines are counted first, so a text with too many rows is never held. A pipe has to be."""
    chunks: list[bytes] = []
    lines = 0
    while chunk := file.read(_CHUNK_BYTES):
        if not chunks or not file.seekable():
            chunks.append(chunk)
        _refuse_other_formats(chunks[0])
        if not chunks[0].startswith((_ZIP, _XLS, _NPY)):
            lines += _count_filled_lines(chunk)
        if lines > limits.MAX_ROWS + _LINES_BESIDE_ROWS:
            raise InputError(
                f"The file has more than the limit of {limits.MAX_ROWS:,} rows. "
                "Use a sample of the rows."
            )
    if not file.seekable():
        return b"".join(chunks)
    size = file.tell()
    file.seek(0)
    return file.read(size)


def _count_filled_lines(chunk: bytes) -> int:
    raw = np.frombuffer(chunk.replace(b"\x00", b""), np.uint8)  # UTF-16 counts like ASCII
    is_break = (raw == ord("\n")) | (raw == ord("\r"))
    return int(np.count_nonzero(is_break[1:] & ~is_break[:-1]))


def _refuse_other_formats(start: bytes) -> None:
    for magic, kind in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise InputError(f"The file is {kind}. Save the table as CSV, xlsx, .npy or .npz.")


def _blank_marked_values(table: Table, markers: Markers) -> tuple[dict[str, list[int]], list[str]]:
    """Returns the rows in each column that the user's markers stand in, and notes."""
    notes: list[str] = []
    rows = dict(table.marked)
    for column, marker in dict.fromkeys((("", GSLIB_MISSING), *markers.numbers)):
        names = [name for name in table.number_names if column.casefold() in ("", name.casefold())]
        if column and not names:
            notes.append(
                Caution(f"The marker {marker:g} is not used: no numbers are named {quote(column)}.")
            )
        counts = {}
        for name in names:
            values = table.frame[name].to_numpy()
            marked = _is_marker(values, marker)
            if marked.any():
                counts[name] = int(marked.sum())
                table.frame[name] = np.where(marked, np.nan, values)
                if (column, marker) in markers.numbers:
                    rows[name] = [*rows.get(name, []), *np.flatnonzero(marked).tolist()]
        if counts:
            notes.append(
                f"{marker:g} marks {count_of(sum(counts.values()), 'missing value')} "
                f"in {list_names(counts)}."
            )
    return rows, notes


def _is_marker(values: NDArray[np.float64], marker: float) -> NDArray[np.bool_]:
    """Also as single precision holds and prints it: 1E31 is then 9.9999998E+30."""
    with np.errstate(over="ignore"):
        single = float(np.float32(marker))
    forms = {marker, single, *(float(f"{single:.{digits}g}") for digits in (8, 9))}
    is_exact = marker.is_integer() and abs(marker) < 1e15  # 99999999 is not 100000000
    return np.isin(values, [marker] if is_exact else list(forms))
