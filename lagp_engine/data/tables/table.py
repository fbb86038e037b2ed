"""A table as it was understood, and the wording that its notes share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import InputError

ROW_NAMES = ""  # R's name for its column of row names


DURATION = "duration"  # of a workbook's cells, which are read as seconds


class ColumnNotation(NamedTuple):
    name: str | None  # in the frame; None for an empty column that was passed over
    heading: str  # as written
    decimal: str | None = "."  # None for text
    symbol: str = ""  # the % or currency sign on its numbers, or DURATION
    symbol_leads: bool = False


class Notation(NamedTuple):
    """How a table is written, so that more rows can be written like it."""

    columns: tuple[ColumnNotation, ...]
    kind: str = "text"  # or "gslib" or "workbook"
    separator: str = ","
    encoding: str = "utf-8"
    line_end: str = "\n"

    @classmethod
    def plain(cls, names: Iterable[str]) -> "Notation":
        return cls(tuple(ColumnNotation(name, name) for name in names))


@dataclass(frozen=True, eq=False)
class Table:
    """What `read_table` returns.

    `frame` has float columns, with NaN where a value is missing, and text columns.
    `notes` says how the file was understood and what was skipped.
    """

    frame: pd.DataFrame
    notes: tuple[str, ...]
    lines: NDArray[np.int64]  # where each row stands in the file, from 1
    has_names: bool
    line_word: str = "line"  # "row" in a workbook or an array
    name: str = ""
    sheets: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)  # as given to `read_table`
    notation: Notation | None = None  # None for arrays
    # What lies behind the gaps in columns of numbers, by column and by row of the frame.
    words: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    marked: Mapping[str, list[int]] = field(default_factory=dict)  # by the user's markers

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the last fields, which get their defaults."""
        vars(self).update(vars(Table(**fields)))

    def written(self, **changes: Any) -> "Table":
        """With these changes to its notation."""
        return replace(self, notation=self.notation and self.notation._replace(**changes))

    @property
    def names(self) -> list[str]:
        return list(self.frame.columns)

    @property
    def named_notes(self) -> list[str]:
        """The notes, each led by the file's name, for where there are two files."""
        return [type(note)(f"{self.name}: " * bool(self.name) + note) for note in self.notes]

    @property
    def number_names(self) -> list[str]:
        return [name for name, kind in self.frame.dtypes.items() if kind == np.float64]


class Caution(str):
    """A note about a guess or about lost values, which interfaces set apart from the rest."""


class OptionError(InputError):
    """A refusal that one of `read_table`'s options may settle. Interfaces point to that option."""

    def __init__(self, message: str, option: str = "", sheets: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.option, self.sheets = option, sheets


def unique_names(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """Number the nameless columns and the repeats. Returns the names, and notes."""
    taken = set(names)
    unique: dict[str, None] = {}
    renamed = []
    for position, name in enumerate(names):
        base = name if name or position == 0 else numbered_name(position)
        label, copy = base, 1
        while label in unique or (label != name and label in taken):
            copy += 1
            label = f"{base} ({copy})"
        unique[label] = None
        if name and label != name:
            renamed.append(label)
    notes = [f"Repeated column names were numbered: {list_names(renamed)}."] if renamed else []
    return list(unique), notes


def numbered_name(position: int) -> str:
    return f"column {position + 1}"


def quote(text: str, longest: int = 40) -> str:
    shown = text if len(text) <= longest else f"{text[: longest - 3]}..."
    return '"' + "".join(c if c.isprintable() else " " for c in shown) + '"'


def list_names(names: Iterable[str], most: int = 12) -> str:
    return _shorten([quote(name) if name else "the row names" for name in names], most)


def list_lines(lines: Sequence[int] | NDArray[np.int64], word: str, most: int = 20) -> str:
    """As in "lines 3, 8, 9 and 40 more"."""
    more = f" and {len(lines) - most:,} more" if len(lines) > most else ""
    return f"{word}{'s' * (len(lines) != 1)} {', '.join(map(str, lines[:most]))}{more}"


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _shorten(items: Sequence[str], most: int) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more
