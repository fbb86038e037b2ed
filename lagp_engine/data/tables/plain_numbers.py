"""Rewrites grouped and Fortran numbers as the plain ones that pandas knows, a block at a time."""

import re

import numpy as np
from numpy.typing import NDArray

from .records import BLANKS

Mask = NDArray[np.bool_]

_TOUCHING = re.compile(rb"-(?<=\d[eEdD][+-]\d\d-)(?=\d?\.\d)")
_HEAD_BYTES = 1_000_000


def with_spaces_before_signs(text: bytes) -> bytes:
    """Fixed-width output may leave no space before a minus sign, as in 1.0E+00-2.0E+00."""
    return _TOUCHING.sub(b" -", text) if _TOUCHING.search(text, 0, _HEAD_BYTES) else text


def with_plain_numbers(text: bytes, separator: str) -> bytes:
    """A fast path for `cells.parse_number`: what it leaves alone is parsed cell by cell.

    `text` has decimal points, and ends in a line break.
    """
    for space in ("\u00a0", "\u202f") if separator != BLANKS and not text.isascii() else ():
        text = text.replace(space.encode(), b" ")
    raw = np.frombuffer(text, np.uint8).copy()
    marks = _Marks(raw, separator)
    raw[marks.at[marks.fortran_letters()]] = ord("E")
    dropped, added = marks.at[marks.group_marks()], marks.at[marks.bare_exponent_signs()]
    added -= np.searchsorted(dropped, added)  # their places once the others are gone
    return np.insert(np.delete(raw, dropped), added, ord("E")).tobytes()


class _Marks:
    """The bytes of a text that are no digits. Each array has an entry for each of them."""

    def __init__(self, raw: NDArray[np.uint8], separator: str) -> None:
        self.at = np.flatnonzero((raw < ord("0")) | (raw > ord("9")))
        self.byte = raw[self.at]
        is_quoted = np.logical_xor.accumulate(self.byte == ord('"'))
        self.byte[(self.byte == ord(separator)) & ~is_quoted] = ord("\n")  # no part of a number
        self.digits_before = np.diff(self.at, prepend=-1) - 1
        self.digits_after = _next(self.digits_before)
        self.follows_leading_zero = raw[self.at - self.digits_before] == ord("0")
        self.follows_point = _previous(self.among(b"."))

    def among(self, these: bytes) -> Mask:
        return np.logical_or.reduce([self.byte == one for one in these])

    def fortran_letters(self) -> Mask:
        """The D of 1.5D3 and of 15D+02."""
        touches_sign = _next(self.among(b"+-")) & (self.digits_after == 0)
        return self.among(b"dD") & (self.follows_point | touches_sign)

    def bare_exponent_signs(self) -> Mask:
        """The minus of 1.5-120, where Fortran had no room for the letter."""
        return self.among(b"+-") & self.follows_point & (self.digits_after == 3)

    def group_marks(self) -> Mask:
        """The commas of 1,250,000.5, or the spaces or apostrophes in their place."""
        leads_three_digits = (self.digits_before > 0) & (self.digits_after == 3)
        has_exponent = _next(self.among(b"eEdD+-"))
        may_group = self.among(b", '") & leads_three_digits & ~has_exponent
        fits_first = (self.digits_before <= 3) & ~self.follows_leading_zero & ~self.follows_point
        fits_later = _previous(self.byte) == self.byte
        return may_group & np.where(_previous(may_group), fits_later, fits_first)


def _previous(values: np.ndarray) -> np.ndarray:
    return np.roll(values, 1)


def _next(values: np.ndarray) -> np.ndarray:
    return np.roll(values, -1)
