"""The values that a setting may take, as data from which flags and URL fields are also made."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from .errors import InputError


@dataclass(frozen=True)
class WordRule:
    """One of `words`. Each subclass takes another kind of value as well."""

    words: tuple[str | None, ...] = ()

    def checked(self, name: str, value: Any) -> Any:
        """The value in plain Python types, so that settings compare, hash and save alike."""
        if isinstance(value, str | None) and value in self.words:
            return value
        if (converted := self._converted(value)) is not None:
            return converted
        raise InputError(f"{name} = {value!r} is not possible. Use {self}.")

    def __str__(self) -> str:
        return " or ".join(filter(None, (self._description(), *map(repr, self.words))))

    def _converted(self, value: Any) -> Any:
        """None if the value is not of this rule's kind, or is out of its range."""
        return None

    def _description(self) -> str:
        return ""


@dataclass(frozen=True)
class SwitchRule(WordRule):
    def _converted(self, value: Any) -> bool | None:
        return bool(value) if isinstance(value, bool | np.bool_) else None

    def _description(self) -> str:
        return "True or False"


@dataclass(frozen=True, kw_only=True)
class CountRule(WordRule):
    low: int
    high: float = math.inf

    def _converted(self, value: Any) -> int | None:
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        return int(value) if is_whole and self.low <= int(value) <= self.high else None

    def _description(self) -> str:
        if self.high == math.inf:
            return f"a whole number of {self.low} or more"
        return f"a whole number from {self.low} to {self.high}"


@dataclass(frozen=True, kw_only=True)
class NumberRule(WordRule):
    """Without limits of its own, any positive number whose reciprocal is finite too."""

    low: float = 1e-300
    high: float = 1e300

    def _converted(self, value: Any) -> float | None:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        return float(value) if is_number and self.low <= value <= self.high else None

    def _description(self) -> str:
        if self.low != NumberRule.low:
            return f"a number from {self.low:g} to {self.high:g}"
        return "a positive number" + f" up to {self.high:g}" * (self.high != NumberRule.high)


@dataclass(frozen=True, kw_only=True)
class PairRule(WordRule):
    """Two positive numbers, called `parts`. If `rising`, the first may not exceed the second."""

    parts: tuple[str, str]
    rising: bool = False

    def _converted(self, value: Any) -> tuple[float, float] | None:
        if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
            return None
        first, second = map(NumberRule()._converted, value)
        if first is None or second is None or (self.rising and first > second):
            return None
        return first, second

    def _description(self) -> str:
        return f"two positive numbers ({', '.join(self.parts)})"


@dataclass(frozen=True)
class PerInputRule(WordRule):
    """A positive number for each input."""

    def _converted(self, value: Any) -> tuple[float, ...] | None:
        if not isinstance(value, tuple | list | np.ndarray) or not np.ndim(np.array(value, object)):
            return None
        numbers = [number for number in map(NumberRule()._converted, value) if number is not None]
        return tuple(numbers) if 0 < len(numbers) == len(value) else None

    def _description(self) -> str:
        return "a positive number for each input"
