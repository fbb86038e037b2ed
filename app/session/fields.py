"""Values as text and back, within bounds: for the URL, the lessons and typed-in settings."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import param

from lagp_engine.data import PLANS
from lagp_engine.errors import InputError
from lagp_engine.limits import MAX_INPUTS, MAX_LABELS
from lagp_engine.setting_rules import (
    CountRule,
    NumberRule,
    PairRule,
    PerInputRule,
    SwitchRule,
    WordRule,
)
from lagp_engine.settings import GUIDES, Settings

MAX_SAMPLE_SIZE = 250_000
MAX_CANDIDATES = 5_000  # a trace keeps a score for each candidate at each step
MAX_STAGES = 5
PAGE_FIELDS = ("theme", "embed")  # they outlast every change of data, and every lesson

Levels = tuple[tuple[int, tuple[float, ...]], ...]  # an input's position, and its values


def url_key(setting: str) -> str:
    """In a URL, `response` is which column of a served table."""
    return "response_scale" if setting == "response" else setting


def changed_settings(old: Settings, new: Settings) -> dict[str, Any]:
    """What `old.replace` needs to give `new`."""
    return {name: value for name, value in asdict(new).items() if value != getattr(old, name)}


def to_text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return ",".join(map(to_text, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "none" if value is None else str(value)


@dataclass(frozen=True)
class Field:
    """`convert` turns text into a value, or raises ValueError; `expects` says what it takes."""

    convert: Callable[[str], Any]
    expects: str
    write: Callable[[Any], str] = to_text

    def parse(self, name: str, text: str) -> Any:
        try:
            return self.convert(text.strip().replace("−", "-"))
        except (ValueError, OverflowError):
            shown = text if len(text) <= 30 else text[:30] + "…"
            raise InputError(f"{name} must be {self.expects}, not “{shown}”.") from None

    def takes(self, text: str) -> bool:
        try:
            self.convert(text)
        except ValueError:
            return False
        return True

    def __or__(self, other: "Field") -> "Field":
        def convert(text: str) -> Any:
            try:
                return self.convert(text)
            except ValueError:
                return other.convert(text)

        return Field(convert, f"{self.expects}, or {other.expects}")


def number(low: float = -1e300, high: float = 1e300, kind: type = float) -> Field:
    def convert(text: str) -> float:
        value = kind(text)
        if not (math.isfinite(value) and low <= value <= high):
            raise ValueError
        return value

    if kind is int:
        return Field(convert, f"a whole number from {low:,.0f} to {high:,.0f}")
    return Field(convert, "a number" if high >= 1e300 else f"a number from {low:g} to {high:g}")


def integer(low: int, high: int) -> Field:
    return number(low, high, int)


def one_of(values: Iterable[Any]) -> Field:
    by_text = {to_text(value): value for value in values}

    def convert(text: str) -> Any:
        if text not in by_text:
            raise ValueError
        return by_text[text]

    *others, last = by_text
    return Field(convert, f"{', '.join(others)} or {last}" if others else last)


def several(item: Field, fewest: int, most: int) -> Field:
    def convert(text: str) -> tuple[Any, ...]:
        parts = text.split(",") if text else []
        if not fewest <= len(parts) <= most:
            raise ValueError
        return tuple(item.convert(part.strip()) for part in parts)

    count = str(most) if fewest == most else f"{fewest} to {most}"
    return Field(convert, f"{count} values with commas between, each {item.expects}")


def point_in(bounds: Sequence[Sequence[float]]) -> Field:
    """A number for each input, within that input's own ends."""
    values = [number(low, high) for low, high in bounds]

    def convert(text: str) -> tuple[float, ...]:
        return tuple(one.convert(part) for one, part in zip(values, text.split(","), strict=True))

    if len({one.expects for one in values}) == 1:
        return Field(convert, several(values[0], len(values), len(values)).expects)
    return Field(convert, f"{len(values)} numbers with commas between, each in its input's range")


def field_for(parameter: param.Parameter) -> Field:
    """The field that takes what a Boolean, Selector or bounded number takes."""
    if isinstance(parameter, param.Boolean):
        return YES_NO
    if isinstance(parameter, param.ListSelector):
        chosen = several(one_of(parameter.objects), 0, len(parameter.objects))
        return Field(lambda text: list(dict.fromkeys(chosen.convert(text))), chosen.expects)
    if isinstance(parameter, param.Selector):
        return one_of(parameter.objects)
    low, high = getattr(parameter, "bounds", None) or (None, None)
    if low is not None and high is not None:
        bounded = number(low, high, int if isinstance(parameter, param.Integer) else float)
        return one_of([None]) | bounded if parameter.allow_None else bounded
    raise TypeError(f"{parameter.name} needs bounds, choices, or a Field of its own.")


YES_NO = one_of([True, False])
_SMALLEST, _LARGEST = 1e-100, 1e100
POSITIVE = number(_SMALLEST, _LARGEST)


def _read_levels(text: str) -> Levels:
    parts = [part.split(":") for part in text.split(";") if part]
    return tuple(
        (integer(1, MAX_INPUTS).convert(axis) - 1, LEVEL_LIST.convert(values))
        for axis, values in parts[:MAX_INPUTS]
    )


def _write_levels(levels: Levels) -> str:
    return ";".join(f"{axis + 1}:{to_text(values)}" for axis, values in levels)


BOUND = one_of([None]) | number()
BOUNDS = several(BOUND, 0, 2 * MAX_INPUTS)
LEVEL_LIST = several(number(), 0, MAX_LABELS)
LEVELS = Field(_read_levels, "inputs' numbers with their values, as 1:2,4,6;3:0,1", _write_levels)
RULE = Field(str, "a rule")  # It is parsed when it is used, and the answer's place says its fault.

SAMPLE_FIELDS = {
    "plan": one_of(PLANS),
    "size": integer(10, MAX_SAMPLE_SIZE),
    "seed": integer(0, 2**31 - 1),
    "noise": number(0, 2),
}

# Where the dashboard allows less than `Settings` does.
_TIGHTER_LIMITS: dict[str, dict[str, Any]] = {
    "candidates": {"high": MAX_CANDIDATES},
    "theta": {"low": _SMALLEST, "high": _LARGEST},
    "nugget": {"high": 1000},
    "stages": {"high": MAX_STAGES},
    "smooth": {"low": 0.001},
    "tolerance": {"low": 1e-12, "high": 0.999},
}


def _setting_field(rule: WordRule) -> Field:
    match rule:
        case SwitchRule():
            field = YES_NO
        case CountRule():
            field = number(rule.low, rule.high, int)
        case NumberRule():
            field = number(rule.low, rule.high)
        case PairRule():
            field = several(POSITIVE, 2, 2)
        case PerInputRule():
            field = several(POSITIVE, 1, MAX_INPUTS)
        case _:
            return one_of(rule.words)
    return one_of(rule.words) | field if rule.words else field


SETTING_FIELDS = {
    name: _setting_field(replace(guide.rule, **_TIGHTER_LIMITS.get(name, {})))
    for name, guide in GUIDES.items()
    if name != "seed"  # in a URL, that is the seed of the sample
}
