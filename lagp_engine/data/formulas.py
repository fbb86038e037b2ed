"""A test function from a typed formula and its inputs' ranges."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..errors import InputError
from .checked import Checked
from .expressions import MAX_LENGTH, Expression
from .functions import KnownFunction
from .sampling import sample
from .tokens import NAME, ExpressionError, quoted

MAX_FORMULA_INPUTS = 20
MAX_NAME_LENGTH = 40
LARGEST_END, NARROWEST = 1e50, 1e-50  # squared distances must stay within a float's range
FINEST_SHARE = 1e-9  # of an end's size: a narrower range has too few distinct floats
PROBES = 512
_RANGE = re.compile(rf"\s*({NAME})\s*=([^:,]+):([^:,]+)(?:,\s*|\Z)")
_HOW_RANGES = "Write them as in a=0:1, b=-pi:pi."


def from_formula(formula: str, ranges: Mapping[str, Sequence[float]]) -> KnownFunction:
    """As in `from_formula("sin(3*a) * exp(-b^2)", {"a": (0, 1), "b": (0, 2)})`.

    The inputs are in the order of `ranges`, and the formula need not use them all. Wherever
    the function is not finite, calling it raises an `InputError` that names the point.
    """
    if not isinstance(ranges, Mapping) or not 1 <= len(ranges) <= MAX_FORMULA_INPUTS:
        raise InputError(
            f"A formula needs ranges for 1 to {MAX_FORMULA_INPUTS} inputs, such as {{'a': (0, 1)}}."
        )
    names = tuple(map(_checked_name, ranges))
    ends = tuple(_checked_ends(name, pair) for name, pair in ranges.items())
    expression = Expression(formula, names)
    response = "y"
    while response in names:
        response = "f" if response == "y" else response + "_"
    function = KnownFunction(
        name="formula",
        title=f"Formula ({len(names)} input{'s' * (len(names) > 1)})",
        summary=f"{response} = {' '.join(formula.split())}.",
        formula=Checked(expression, names),
        input_names=names,
        response_name=response,
        interval=(min(low for low, _ in ends), max(high for _, high in ends)),
        ranges=ends,
        size=400 if len(names) == 1 else 4000,
        location=tuple((low + high) / 2 for low, high in ends),
    )
    function(_probes(function))
    return function


def parse_ranges(text: str) -> dict[str, tuple[float, float]]:
    """From text such as "a=0:1, b=-pi:pi"."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"The ranges are too long. Keep to {MAX_LENGTH:,} characters.")
    ranges: dict[str, tuple[float, float]] = {}
    start = 0
    while start < len(text) or not ranges:
        if not (found := _RANGE.match(text, start)):
            raise InputError(f"The ranges cannot be read from position {start + 1}. {_HOW_RANGES}")
        if (name := found[1].strip("`")) in ranges:
            raise InputError(f"{quoted(name)} has two ranges. Remove one.")
        try:
            low, high = (Expression(end, ())(np.empty((1, 0))).item() for end in found.group(2, 3))
        except ExpressionError:
            raise InputError(f"An end of {quoted(name)} is no number. {_HOW_RANGES}") from None
        ranges[name], start = (low, high), found.end()
    if len(ranges) > MAX_FORMULA_INPUTS:
        raise InputError(f"There are {len(ranges)} ranges. Keep to {MAX_FORMULA_INPUTS} inputs.")
    return ranges


def _checked_name(name: object) -> str:
    is_text = isinstance(name, str) and name.isprintable() and name.strip() and "`" not in name
    if not is_text or len(str(name)) > MAX_NAME_LENGTH:
        raise InputError(
            f"{quoted(str(name))} cannot name an input. Use text of 1 to {MAX_NAME_LENGTH} "
            "printable characters, without backticks."
        )
    return str(name)


def _checked_ends(name: str, pair: Sequence[float]) -> tuple[float, float]:
    subject = f"The range of {quoted(name)}"
    try:
        low, high = map(float, np.asarray(pair, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{subject} must be two numbers, such as (0, 1).") from None
    if not -LARGEST_END <= low < high <= LARGEST_END:
        raise InputError(
            f"{subject} is {low:g} to {high:g}. Give the lower end first and a higher one "
            f"second, both within ±{LARGEST_END:g}."
        )
    if high - low < max(NARROWEST, FINEST_SHARE * abs(high)):
        raise InputError(f"{subject} is too narrow to sample. Widen it, or shift the input.")
    return low, high


def _probes(function: KnownFunction) -> np.ndarray:
    """Formulas mostly fail at an edge, the middle or zero, which maps reach and samples miss."""
    low, high = function.bounds.T
    levels = np.array([function.location, low, high, np.clip(0, low, high)])
    mixed = np.random.default_rng(0).integers(len(levels), size=(PROBES, function.dimension))
    inside = sample("lhs", function.bounds, PROBES)
    return np.vstack([levels, np.take_along_axis(levels, mixed, axis=0), inside])
