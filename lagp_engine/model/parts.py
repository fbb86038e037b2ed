"""Each part of a model declares its own values, so saving and loading are a walk over the parts.

    low: Annotated[Floats, Array("varying")]

declares an array, and names its axes. Axes with one name must be equally long in all parts. An axis
may also be given by its length, or as None for any.
"""

import dataclasses
from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, TypeVar, Union, dataclass_transform, get_args, get_origin

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..settings import Settings

Made = TypeVar("Made")

# Sums and products of a few such values cannot overflow.
_LARGE = 1e30
_ELEMENTS = {Floats: np.float64, Integers: np.int64, Flags: np.bool_}


@dataclass_transform(frozen_default=True, kw_only_default=True)
def part(cls: type[Made]) -> type[Made]:
    return dataclasses.dataclass(frozen=True, kw_only=True, eq=False)(cls)


@dataclasses.dataclass(frozen=True)
class Within:
    low: float = -_LARGE
    high: float = _LARGE
    or_nan: bool = False


class Array:
    """With `numbers`, its values are positions along the axis of that name."""

    def __init__(self, *axes: str | int | None, numbers: str | None = None) -> None:
        self.axes, self.numbers = axes, numbers


def taken_apart(whole: Any, prefix: str = "") -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """What JSON can hold, nested as the parts are; and the arrays, by their dotted paths."""
    values: dict[str, Any] = {}
    arrays: dict[str, np.ndarray] = {}
    for field in dataclasses.fields(whole):
        value = getattr(whole, field.name)
        if isinstance(value, np.ndarray):
            arrays[prefix + field.name] = value
        elif dataclasses.is_dataclass(value):
            values[field.name], inner = taken_apart(value, f"{prefix}{field.name}.")
            arrays |= inner
        else:
            values[field.name] = value
    return values, arrays


def put_together(cls: type[Made], values: Any, arrays: Mapping[str, np.ndarray]) -> Made:
    """The inverse. The kernels check no index, so all that does not fit is a ValueError."""
    reader = _Reader(arrays)
    whole = reader.part(cls, values, "")
    require(reader.used == arrays.keys(), "it holds arrays that belong to no part")
    for path, axis in reader.positions:
        is_inside = (arrays[path] >= 0) & (arrays[path] < reader.lengths[axis])
        require(is_inside.all(), f"its array {path!r} points outside the {axis}")
    for made in reader.parts:
        getattr(made, "check", lambda lengths: None)(reader.lengths)
    return whole


def require(condition: object, fault: str) -> None:
    if not condition:
        raise ValueError(fault)


def _texts(kind: Any, values: Any) -> Any:
    """Text, in tuples as deeply nested as `kind` says."""
    return str(values) if kind is str else tuple(_texts(get_args(kind)[0], one) for one in values)


class _Reader:
    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self.arrays = arrays
        self.used: set[str] = set()
        self.lengths: dict[str, int] = {}
        self.positions: list[tuple[str, str]] = []
        self.parts: list[Any] = []

    def part(self, cls: Any, values: Any, prefix: str) -> Any:
        fields = {
            field.name: self._value(field.type, values, field.name, prefix + field.name)
            for field in dataclasses.fields(cls)
        }
        self.parts.append(made := cls(**fields))
        return made

    def _value(self, kind: Any, values: Any, name: str, path: str) -> Any:
        if get_origin(kind) in (Union, UnionType):
            if name in values and values[name] is None:
                return None
            (kind,) = set(get_args(kind)) - {NoneType}
        kind, *notes = get_args(kind) if get_origin(kind) is Annotated else (kind,)
        limits = next((note for note in notes if isinstance(note, Within)), Within())
        if notes and isinstance(notes[0], Array):
            value = self._array(kind, notes[0], path)
        elif kind is Settings:
            return Settings(**values[name])
        elif dataclasses.is_dataclass(kind):
            return self.part(kind, values[name], f"{path}.")
        elif get_origin(kind) is tuple:
            return _texts(kind, values[name])
        else:
            value = kind(values[name])
        if kind is not str:
            numbers = np.asarray(value, float) if np.ndim(value) == 0 else value
            is_within = (limits.low <= numbers) & (numbers <= limits.high)
            is_within = is_within | np.isnan(numbers) if limits.or_nan else is_within
            require(np.all(is_within), f"{path!r} holds a value that is not possible")
        return value

    def _array(self, kind: Any, declared: Array, path: str) -> np.ndarray:
        array = self.arrays[path]
        fits = array.dtype == _ELEMENTS[kind] and array.ndim == len(declared.axes)
        for axis, length in zip(declared.axes, array.shape, strict=False):
            wanted = self.lengths.setdefault(axis, length) if isinstance(axis, str) else axis
            fits &= wanted in (None, length)
        require(fits, f"its array {path!r} has the wrong type or shape")
        self.used.add(path)
        if declared.numbers:
            self.positions.append((path, declared.numbers))
        return array
