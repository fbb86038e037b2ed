"""The model of a pinned surface, and its form in the URL: `pin=method:nn stages:2`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import lagp_engine as lg

from .fields import SETTING_FIELDS, Field, one_of, to_text
from .links import MODELS, nearest_model

GROWTHS = (10, 25, 50, 100)  # percentages of a surface's designs
_PARTS = SETTING_FIELDS | {"model": one_of(MODELS), "grow": one_of([0, *GROWTHS])}


@dataclass(frozen=True)
class Pin:
    """It holds no picture: a pinned surface follows the grid, the axes and x, as its rival does."""

    settings: lg.Settings
    grow: int = 0

    def __str__(self) -> str:
        model, parts = nearest_model(self.settings)
        if self.grow:
            parts["grow"] = self.grow
        if model != "paper" or not parts:
            parts = {"model": model} | parts
        return " ".join(f"{name}:{to_text(value)}" for name, value in parts.items())

    def apart_from(self, other: "Pin") -> dict[str, Any]:
        """This one's value of whatever differs. Two models go by their names alone."""
        (model, own), (other_model, others) = map(nearest_model, (self.settings, other.settings))
        if model == other_model:
            own = {name: getattr(self.settings, name) for name in own | others}
        parts = {name: to for name, to in own.items() if to != getattr(other.settings, name)}
        named = {"model": model} if model != other_model else {}
        return named | parts | ({"grow": self.grow} if self.grow != other.grow else {})


def in_parts(text: str, fields: Mapping[str, Field]) -> tuple[dict[str, Any], str]:
    """The values of the words `name:value` that `fields` knows, and the other words."""
    parts, others = {}, []
    for word in text.split():
        name, _, value = word.partition(":")
        if name in fields:
            parts[name] = fields[name].convert(value)
        else:
            others.append(word)
    return parts, " ".join(others)


def _parse(text: str) -> Pin:
    parts, unknown = in_parts(text, _PARTS)
    if unknown:
        raise ValueError
    model, grow = MODELS[parts.pop("model", "paper")], parts.pop("grow", 0)
    return Pin(model.replace(**parts), grow)


PIN = Field(_parse, "settings that go together, written like “method:nn stages:2”")
