"""What an expression can do. All work on floats: true is 1, false is 0, and NaN is undecided."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Operation(NamedTuple):
    apply: Callable[..., np.ndarray]
    arity: int


def _comparison(compare: Callable[..., np.ndarray]) -> Operation:
    """NumPy would call a comparison with NaN false, and so hide a value that is undefined."""
    return Operation(lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, compare(a, b)), 2)


def _not(a: np.ndarray) -> np.ndarray:
    return 1 - np.abs(np.sign(a))


def _and(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """One false side decides it, so that `x > 0 and log(x) < 1` has a value for every x."""
    return np.where((a == 0) | (b == 0), 0.0, np.abs(np.sign(a) * np.sign(b)))


def _or(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return _not(_and(_not(a), _not(b)))


def _if(condition: np.ndarray, then: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, then, otherwise))


CONSTANTS = {"pi": np.pi, "e": np.e}
PREFIXES = {
    "-": Operation(np.negative, 1),
    "+": Operation(np.positive, 1),
    "not": Operation(_not, 1),
}
COMPARISONS = {
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
}
INFIXES = COMPARISONS | {
    "or": Operation(_or, 2),
    "and": Operation(_and, 2),
    "+": Operation(np.add, 2),
    "-": Operation(np.subtract, 2),
    "*": Operation(np.multiply, 2),
    "/": Operation(np.divide, 2),
    "^": Operation(np.power, 2),
}
_UFUNCS: dict[str, np.ufunc] = {
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "log2": np.log2,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "round": np.rint,
    "mod": np.mod,
    "min": np.minimum,
    "max": np.maximum,
}
CALLS = {name: Operation(ufunc, ufunc.nin) for name, ufunc in _UFUNCS.items()}
CALLS["if"] = Operation(_if, 3)
OF_ANY_NUMBER = ("min", "max")  # two values or more, taken pair by pair
