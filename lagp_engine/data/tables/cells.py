"""What one cell of text means: a number in one of two notations, a missing value or a word."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

MISSING_WORDS = ("", "NA", "NaN", "nan", "-nan", "N/A", "n/a", "#N/A", "<NA>", "NULL")
NONE = "none"  # missing among numbers, but a label among words, as for no catalyst
SWAP_MARKS = str.maketrans(",.", ".,")

_MISSING = {word.lower() for word in (*MISSING_WORDS, NONE)}
_PLAIN = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?", re.ASCII)
# Fortran writes D for E, and drops the letter when the exponent needs three digits.
_FORTRAN = re.compile(
    r"([+-]?(?:\d++\.\d*+|\.\d++|\d++(?=[dD][+-])))(?:[dD]([+-]?\d++)|([+-]\d{3}))", re.ASCII
)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*+(?:\.\d*+)?", re.ASCII)
_GROUP_MARKS = str.maketrans("", "", ", '’")
_ACCOUNTING = re.compile(r"\((\d[\d,. ]*+)\)|(\d[\d,. ]*+)-", re.ASCII)
_RUN_TOGETHER = re.compile(r"\.\d++(?:[eEdD][+-]\d\d)?-\d*+\.\d", re.ASCII)
SYMBOLS = "%$€£¥₹"
_FAILURE = re.compile(
    r"(?i)[?.*]++|[+-]?inf(?:inity)?|#[A-Z/0]++[!?]|fail(?:ed)?|crash(?:ed)?|diverged|timeout"
)


def parse_number(cell: str, decimal: str) -> float | None:
    """The cell's value if `decimal` is its decimal mark, or None."""
    text = _in_point_notation(cell, decimal)
    if _PLAIN.fullmatch(text):
        # "0." is a number, but "1," is a number and a separator.
        return None if decimal == "," and text[-1] == "." else float(text)
    if _GROUPED.fullmatch(text):
        return float(text.translate(_GROUP_MARKS))
    if fortran := _FORTRAN.fullmatch(text):
        return float(f"{fortran[1]}e{fortran[2] or fortran[3]}")
    if negative := _ACCOUNTING.fullmatch(text):
        size = parse_number(negative[1] or negative[2], ".")
        return None if size is None else -size
    return None


def tidy(text: str) -> str:
    """Names and labels that look the same become the same."""
    printable = "".join(c for c in text if c.isprintable() or c.isspace())
    return " ".join(unicodedata.normalize("NFC", printable).split())


def is_number(cell: str) -> bool:
    return parse_number(cell, ".") is not None or parse_number(cell, ",") is not None


def unambiguous(number: str, decimal: str) -> str:
    """An extra zero keeps a true 1.234 from ever being taken for a grouped number."""
    is_doubtful = number[-4:-3] == "." and "e" not in number
    return (number + "0" * is_doubtful).replace(".", decimal)


def is_grouped(cell: str, decimal: str) -> bool:
    return _GROUPED.fullmatch(_in_point_notation(cell, decimal)) is not None


def is_failure(cell: str) -> bool:
    """What programs and people write in place of a result."""
    return _FAILURE.fullmatch(cell) is not None


def is_run_together(cell: str) -> bool:
    """In fixed-width columns a minus sign can take the place of the space: 1.25-2.50."""
    return _RUN_TOGETHER.search(cell) is not None and not cell.strip("0123456789.+-eEdD")


def without_symbol(cell: str, symbol: str) -> str:
    """Empty if the cell lacks the symbol: beside 12%, a bare 14 could mean 14% or 1400%."""
    before, found, after = cell.partition(symbol) if symbol else (cell, "", "")
    if symbol and (not found or (before.strip(" +-−(") and after.strip(" )"))):
        return ""
    return before.strip() + after.strip()


def _in_point_notation(cell: str, decimal: str) -> str:
    if not cell.isascii() and not any(c.isdigit() and not c.isdecimal() for c in cell):
        # Full-width digits and no-break spaces; but 10² must not become 102.
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return (cell.translate(SWAP_MARKS) if decimal == "," else cell).strip()


@dataclass(frozen=True)
class Markers:
    """What stands for a missing value: the usual words, and the user's words and numbers."""

    words: frozenset[str]  # the user's
    numbers: tuple[tuple[str, float], ...]  # each with its column's name, or "" for all columns

    @classmethod
    def including(cls, markers: Iterable[str | float]) -> "Markers":
        words, numbers = set(), []
        for marker in map(str, markers):
            column, _, value = marker.rpartition("=")
            number = parse_number(value, ".")
            number = parse_number(value, ",") if number is None else number
            if number is None:
                words |= {marker.strip().lower(), value.strip().lower()}
            else:
                numbers.append((column.strip(), number))
        return cls(frozenset(words), tuple(numbers))

    def is_missing(self, cell: str) -> bool:
        word = cell.strip().lower()
        return word in _MISSING or word in self.words

    def is_marked(self, cell: str) -> bool:
        return cell.strip().lower() in self.words

    def is_label(self, cell: str) -> bool:
        """Whether the cell says something, in a column of text. "Na" is sodium."""
        word = cell.strip().lower()
        is_meant = word not in _MISSING or word == NONE or cell.strip() == "Na"
        return word not in self.words and is_meant

    def is_word(self, cell: str) -> bool:
        return not self.is_missing(cell) and not is_number(cell)

    def holds_numbers(self, cells: Collection[str]) -> bool:
        """Half of the cells do, or half of the distinct ones, as when most runs "failed"."""
        counts = {cell: n for cell, n in Counter(cells).items() if not self.is_missing(cell)}
        numbers = [n for cell, n in counts.items() if is_number(cell)]
        return 2 * sum(numbers) >= sum(counts.values()) or 2 * len(numbers) >= len(counts)

    def symbol_of_numbers(self, cells: Collection[str]) -> str | None:
        """The % or currency sign on a column's numbers: "" for plain numbers, None for text."""
        if self.holds_numbers(cells):
            return ""
        for symbol in filter("".join(cells).__contains__, SYMBOLS):
            present = {cell for cell in cells if not self.is_missing(cell)}
            if sum(is_number(without_symbol(cell, symbol)) for cell in present) * 2 >= len(present):
                return symbol
        return None
