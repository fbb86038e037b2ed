"""A jet is a value with its first and second derivative. These rules carry all three along."""

import math
from typing import Any, TypeAlias

from ..arrays import Floats
from .compiler import inlined

# Three floats, or three Lanes.
Jet: TypeAlias = tuple[Any, Any, Any]


@inlined
def get(array: Floats, i: int) -> Jet:
    """From an array of shape (3, any)."""
    return array[0, i], array[1, i], array[2, i]


@inlined
def put(array: Floats, i: int, a: Jet) -> None:
    array[0, i], array[1, i], array[2, i] = a


@inlined
def plus(a: Jet, b: Jet) -> Jet:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@inlined
def minus(a: Jet, b: Jet) -> Jet:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inlined
def times(a: Jet, b: Jet) -> Jet:
    return a[0] * b[0], a[1] * b[0] + a[0] * b[1], a[2] * b[0] + 2.0 * a[1] * b[1] + a[0] * b[2]


@inlined
def scaled(factor: float, a: Jet) -> Jet:
    return factor * a[0], factor * a[1], factor * a[2]


@inlined
def reciprocal(a: Jet) -> Jet:
    inverse = 1.0 / a[0]
    slope = a[1] * inverse
    return inverse, -slope * inverse, (2.0 * slope * slope - a[2] * inverse) * inverse


@inlined
def log_size(a: Jet) -> Jet:
    """log |a|."""
    slope = a[1] / a[0]
    return math.log(abs(a[0])), slope, a[2] / a[0] - slope * slope
