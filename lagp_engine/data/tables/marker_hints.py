"""Points out numbers that seem to stand for a missing value. They stay until the user says so."""

import re

import numpy as np

from ...arrays import Floats
from .table import Caution, count_of, list_names

_NINES = re.compile(r"-?9+(?:\.9+)?(?:e\+\d+)?")
_OTHER_MARKERS = (-999.25, -8888, -32767, -32768)
_SHORT_MARKERS = (-1, -9, -9.9, -99)  # which are often real values too
# How many times the largest ordinary value a penalty is: one round number in several rows of a
# response, any value of a response, and any value of an input, whose levels may leap.
_REPEATED_LEAP, _RESPONSE_LEAP, _INPUT_LEAP = 10, 100, 1e6


def marker_hints(name: str, values: Floats, is_response: bool) -> list[str]:
    """A caution for each usual marker that lies far from the other values, or piles up in them."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    places = np.arange(len(distinct))
    outermost_or_common = {*places[:3], *places[-3:], *np.argsort(counts)[-3:]}
    suspects = [i for i in sorted(outermost_or_common) if _is_usual(distinct[i])]
    rest, rest_counts = np.delete(distinct, suspects), np.delete(counts, suspects)
    hints: list[str] = []
    is_left = np.ones(len(distinct), bool)
    for place in suspects:
        value, count = float(distinct[place]), int(counts[place])
        with np.errstate(over="ignore"):
            nearest = (rest / value).max(initial=0)  # as a share of the value
        if value in _SHORT_MARKERS:
            # Among inputs, -1 is a coded level.
            is_likely = (is_response or value == -99) and (value, count) != (-1, 1)
            is_likely = is_likely and len(rest) > 0 and nearest <= 0.1
        else:
            is_likely = nearest <= 0.5 or count > 2 * rest_counts.max()
        if is_likely:
            is_left[place] = False
            seen = f"{list_names([name])} is exactly {value:.12g} in {count_of(count, 'row')}."
            hints.append(
                Caution(f"{seen} If that marks failed runs, name it as the missing marker.")
            )
    return hints + _penalty_hints(name, distinct[is_left], counts[is_left], is_response)


@np.errstate(over="ignore")
def _penalty_hints(name: str, distinct: Floats, counts: np.ndarray, is_response: bool) -> list[str]:
    """A few values beyond a leap that is wider than the span of the ordinary ones explains."""
    order = np.argsort(np.abs(distinct))[int(0 in distinct) :]
    sizes = np.abs(distinct[order])
    leaps = sizes[1:] / sizes[:-1]
    # Penalties are few, or all alike. Below many values, a leap sets rounding errors apart.
    beyond = np.arange(len(leaps), 0, -1)
    leaps[(beyond > max(1, len(sizes) // 3)) & (sizes[-1:] > 2 * sizes[1:])] = 0
    if not len(leaps):
        return []
    first = int(leaps.argmax()) + 1
    far, count = distinct[order[first:]], int(counts[order[first:]].sum())
    least = _INPUT_LEAP
    if is_response and first >= 5:
        is_round = len(far) == 1 and count > 1 and float(f"{far[0]:.1g}") == far[0]
        span = sizes[first - 1] / np.median(sizes[:first])
        least = min(least, max(_REPEATED_LEAP if is_round else _RESPONSE_LEAP, span))
    if leaps[first - 1] < least:
        return []
    value = f"exactly {far[0]:.12g}" if len(far) == 1 else f"{far[0]:.3g} or beyond"
    seen = f"{list_names([name])} is {value} in {count_of(count, 'row')}"
    remedy = "name it as the missing marker" if len(far) == 1 else 'write "failed" in its place'
    rest = f"and no larger than {sizes[first - 1]:.3g} in the others"
    return [Caution(f"{seen}, {rest}. If that marks failed runs, {remedy}.")]


def _is_usual(value: float) -> bool:
    if value in _SHORT_MARKERS + _OTHER_MARKERS:
        return True
    # Single precision holds -999.9999 as -999.99988.
    spellings = (f"{value:.15g}", f"{value:.7g}")
    is_large = value < -9 or value > 100  # 9.99 is a price, and 99.9 a percentage
    return is_large and any(_NINES.fullmatch(text) and text.count("9") > 2 for text in spellings)
