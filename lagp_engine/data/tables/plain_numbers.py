"""Rewrites grouped and Fortran numbers as pandas knows them, a whole block of text at once."""

import re

import numpy as np
from numpy.typing import NDArray

from .records import BLANKS

_TOUCHING = re.compile(rb"-(?<=\d[eEdD][+-]\d\d-)(?=\d?\.\d)")
_HEAD_BYTES = 1_000_000


def parted(text: bytes) -> bytes:
    """Fixed-width output may leave no space before a minus sign, as in 1.0E+00-2.0E+00."""
    return _TOUCHING.sub(b" -", text) if _TOUCHING.search(text, 0, _HEAD_BYTES) else text


def respelled(text: bytes, separator: str) -> bytes:
    """A fast path for `cells.parse_number`: what it leaves alone is parsed cell by cell.

    `text` has decimal points, and ends in a line break.
    """
    for space in ("\u00a0", "\u202f") if separator != BLANKS and not text.isascii() else ():
        text = text.replace(space.encode(), b" ")
    raw = np.frombuffer(text, np.uint8).copy()

    # Everything follows from the bytes that are not digits, and the runs of digits between them.
    at = np.flatnonzero((raw < ord("0")) | (raw > ord("9")))
    mark = raw[at]
    digits_before = np.diff(at, prepend=-1) - 1
    is_quoted = np.logical_xor.accumulate(mark == ord('"'))
    mark[(mark == ord(separator)) & ~is_quoted] = ord("\n")  # a separator is no part of a number
    digits_after, previous, following = _next(digits_before), _previous(mark), _next(mark)

    after_point = previous == ord(".")
    before_sign = _among(following, b"+-") & (digits_after == 0)
    raw[at[_among(mark, b"dD") & (after_point | before_sign)]] = ord("E")
    lacks_letter = _among(mark, b"+-") & after_point & (digits_after == 3)

    groups = _among(mark, b", '") & (digits_before > 0) & (digits_after == 3)
    groups &= ~_among(following, b"eEdD+-")
    is_first = (digits_before <= 3) & (raw[at - digits_before] != ord("0"))
    groups &= np.where(_previous(groups), previous == mark, is_first & ~after_point)

    dropped, added = at[groups], at[lacks_letter]
    raw = np.delete(raw, dropped)
    return np.insert(raw, added - np.searchsorted(dropped, added), ord("E")).tobytes()


def _among(marks: NDArray[np.uint8], these: bytes) -> NDArray[np.bool_]:
    return np.logical_or.reduce([marks == one for one in these])


def _previous(values: np.ndarray) -> np.ndarray:
    return np.roll(values, 1)


def _next(values: np.ndarray) -> np.ndarray:
    return np.roll(values, -1)
