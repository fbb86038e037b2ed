"""Finds, among the first rows of a table, the column names and the first row of data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .cells import Markers, is_failure, is_number, is_run_together
from .records import BLANKS, split_cells
from .table import ROW_NAMES, count_of

ANY_SEPARATORS = re.compile(r'[\s,;|"]+')
_UNIT = re.compile(
    r"[(\[].*[)\]]|.{1,6}/.{1,6}|[-=_%]*|°.?|units?|deg ?[CF]?|rad|ppm|bar|psi|rpm|min|ft|in|mol|dB"
    r"|[kMGcmµμun]?(?:m|g|s|h|K|Pa|N|J|W|V|A|Hz|[lL])\^?[23²³]?"
)
_TECPLOT = re.compile(r"(?i)(?:(variables)|title|zone\s.*?)\s*=(.*)")


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str
    is_comment: bool

    @property
    def filled(self) -> int:
        """The number of cells, without empty ones at the end."""
        return max((i + 1 for i, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Header:
    names: list[str] | None
    line: int | None
    first_data_line: int
    width: int
    doubt: str | None = None  # why this reading must not be used unless the user confirms it


class _Kinds(NamedTuple):
    """What a row has in the columns of numbers."""

    numbers: int
    words: int


class _Merit(NamedTuple):
    """Of a row as the column names. The first field that differs decides."""

    names_most_columns: bool
    is_no_row_of_units: bool
    distinct_names: int
    line: int


class HeaderSearch:
    """One way of splitting the first rows into cells, and what it implies."""

    def __init__(self, rows: Sequence[Row], separator: str, markers: Markers, word: str) -> None:
        self.rows = [row for row in rows if any(row.cells)]
        self.separator, self.markers, self.word = separator, markers, word
        numeric = [r for r in self.rows if not r.is_comment and any(map(is_number, r.cells))]
        # Ties go to the later rows, since the earlier ones may be export details.
        widths = Counter(len(row.cells) for row in reversed(numeric))
        self.cell_count = widths.most_common(1)[0][0] if widths else 0
        self.data = [row for row in numeric if len(row.cells) == self.cell_count]
        self.width = max((row.filled for row in self.data), default=0)
        columns = [[row.cells[i] for row in self.data] for i in range(self.width)]
        self.number_columns = [
            i
            for i, cells in enumerate(columns)
            if any(map(is_number, cells)) and markers.holds_numbers(cells[1:] or cells)
        ]

    def find(self, has_header: bool | None) -> Header:
        """`has_header` is the user's word on the matter, if any."""
        solid = next((row for row in self.data if self._is_solid(row)), self.data[0])
        above = [row for row in self.rows if row.line < solid.line]
        fitting = [(row, names) for row in above if (names := self._names_in(row))]
        if has_header is not False:
            for comments in (False, True):
                wordy = [
                    (row, names)
                    for row, names in fitting
                    if row.is_comment == comments and self._kinds(names).numbers == 0
                ]
                if any(self._is_half(self._kinds(names).words) for _, names in wordy):
                    return self._best_of(wordy, above, solid)

        first = solid
        for row in reversed([row for row in above if not row.is_comment]):
            is_data = len(row.cells) >= self.width and self._may_be_data(row)
            if not (is_data or any(map(is_run_together, row.cells))):
                break
            first = row
        numbers, words = self._kinds(first.cells)
        doubt = None
        if has_header is None:
            whole = all(cell.isdigit() for cell in first.cells if is_number(cell))
            words -= sum(is_failure(cell) or is_run_together(cell) for cell in first.cells)
            has_header = self._counts_columns(first) or (whole and words >= max(numbers, 1))
            if not has_header:
                doubt = self._doubt(first, [row for row in above if row.line < first.line])
        if has_header:
            names = first.cells[: max(first.filled, self.width)]
            return Header(names, first.line, self._line_after(first), len(names))
        return Header(None, None, first.line, self.width, doubt)

    def _kinds(self, cells: Sequence[str]) -> _Kinds:
        cells = [cells[i] for i in self.number_columns if i < len(cells)]
        return _Kinds(sum(map(is_number, cells)), sum(map(self.markers.is_word, cells)))

    def _is_half(self, count: int) -> bool:
        """Whether that is at least half of the columns of numbers."""
        return count * 2 >= len(self.number_columns)

    def _is_solid(self, row: Row) -> bool:
        numbers, words = self._kinds(row.cells)
        return words == 0 and numbers * 2 > len(self.number_columns)

    def _may_be_data(self, row: Row) -> bool:
        numbers, words = self._kinds(row.cells)
        return words == 0 or (numbers > 0 and row.filled * 2 > self.width)

    def _line_after(self, row: Row) -> int:
        return next((other.line for other in self.rows if other.line > row.line), row.line + 1)

    def _names_in(self, row: Row) -> list[str] | None:
        """The row as one name per column, if it can be read so."""
        cells, text = row.cells, row.text.strip()
        if self.separator == BLANKS and (tecplot := _TECPLOT.fullmatch(text)):
            names = [name.strip('"') for name in re.findall(r'"[^"]*"|[^\s,]+', tecplot[2])]
            return names if tecplot[1] and len(names) == self.width else None
        if row.is_comment and not self._is_percent_name(row):
            text = text.lstrip("#%!/").strip(" ")
            cells = split_cells(text + "\n", self.separator)[0][1]
        if not any(map(self.markers.is_word, ANY_SEPARATORS.split(text))):
            return None  # numbers that only look like words when split in the wrong places
        filled = row._replace(cells=cells).filled
        if self.width == 1 and "," in text and any("," in other.cells[0] for other in self.data):
            return None  # "x,y" over "1,5" is not one column with a decimal comma
        if self.width <= len(cells) and 0 < filled <= self.cell_count:
            return cells[: max(filled, self.width)]
        if self.separator == BLANKS:
            # Names with spaces in them, set apart in some other way.
            for gap in (r"\s*\t\s*|\s{2,}", r"\s*[,;]\s*", r"\s++(?![(\[])", r"\n"):
                if len(names := re.split(gap, text[:100_000])) == self.width:
                    return [name.strip('"') for name in names]
        if len(cells) == self.width - 1 and not row.is_comment and self._has_row_names(row):
            return [ROW_NAMES, *cells]
        return None

    def _is_percent_name(self, row: Row) -> bool:
        """In "% solids,x,y" the sign is part of a name, unless more such lines stand above."""
        text = row.text.strip()
        if self.separator == BLANKS or text[0] != "%" or text.startswith("%eval_id"):
            return False
        return not any(other.line < row.line and other.text.startswith("%") for other in self.rows)

    def _has_row_names(self, header: Row) -> bool:
        # Runs that were appended have no name yet.
        rows = [r for r in self.data if r.line > header.line]
        rows = [r for r in rows if not self.markers.is_missing(r.cells[0])] or rows
        labels = [row.cells[0] for row in rows]
        if len(set(labels)) < len(labels):
            return False
        is_quoted = (rows or self.data)[-1].text.lstrip().startswith('"')
        are_labels = 0 not in self.number_columns or all(map(str.isdigit, labels))
        return are_labels and (self.width > 2 or (is_quoted and header.text.startswith('"')))

    def _best_of(self, wordy: list[tuple[Row, list[str]]], above: list[Row], solid: Row) -> Header:
        """Titles and group names stand above the names; units and rules stand below them."""

        def merit(candidate: tuple[Row, list[str]]) -> _Merit:
            row, names = candidate
            share_of_units = sum(bool(_UNIT.fullmatch(name)) for name in names) / len(names)
            follows_names = any(
                0 < row.line - other.line <= 1 and len(set(theirs)) >= len(set(names))
                for other, theirs in wordy
            )
            words = self._kinds(names).words - sum(map(is_failure, names))
            return _Merit(
                names_most_columns=self._is_half(words),
                is_no_row_of_units=not (follows_names and share_of_units > 0.5),
                distinct_names=len(set(names) - {""}),
                line=row.line,
            )

        chosen, names = max(wordy, key=merit)
        below = [row for row in above if row.line > chosen.line and not row.is_comment]
        first = next((row for row in below if self._is_record(row)), solid)
        return Header(names, chosen.line, first.line, len(names))

    def _is_record(self, row: Row) -> bool:
        """Below the names, only units and rules are skipped."""
        numbers, words = self._kinds(row.cells)
        has_numbers = numbers > 0 or any(map(is_run_together, row.cells))
        return has_numbers or words == 0 or self._words_recur(row)

    def _words_recur(self, row: Row) -> bool:
        """A word such as "failed" comes again further down, where a name or a unit does not."""
        words = {row.cells[i] for i in self.number_columns if i < len(row.cells)}
        later = [other.cells for other in self.rows if other.line > row.line]
        seen = {cells[i] for cells in later for i in self.number_columns if i < len(cells)}
        return all(word in seen or is_failure(word) for word in filter(self.markers.is_word, words))

    def _counts_columns(self, row: Row) -> bool:
        """pandas names the columns of a bare array 0, 1, 2, ..."""
        cells = row.cells[1:] if row.cells[0] == "" else row.cells
        later = [other.cells[-2:] for other in self.data if other.line > row.line]
        return (
            len(cells) > 1
            and cells == [str(i) for i in range(len(cells))]
            and bool(later)
            and not any(cell.lstrip("-").isdigit() for pair in later for cell in pair)
        )

    def _doubt(self, first: Row, above: list[Row]) -> str | None:
        where = f"{self.word.capitalize()} {first.line}"
        if not self._words_recur(first):
            return f"{where} mixes words and numbers. Say whether the table has a header."
        if not above or self.separator == BLANKS:
            return None
        last = above[-1]
        if last.is_comment or last.filled < 2 or last.line < first.line - 1:
            return None
        return (
            f"{self.word.capitalize()} {last.line} has {count_of(last.filled, 'name')} but "
            f"{self.word} {first.line} has {count_of(self.width, 'value')}. Give each column a "
            "name and quote values that contain the separator, or say that there is no header."
        )
