"""Axes whose values are the positions of a category's labels: their ticks, and their tips."""

from collections.abc import Mapping
from typing import Any

from bokeh.models import CustomJSHover, HoverTool, NoOverlap

from lagp_engine.categories import Labels

from .style import distinct_labels

TICK_LETTERS, TIP_LETTERS = 11, 60
UPRIGHT_ROOM = 56  # pixels that upright ticks take, beyond those of level ones
LETTERS_ACROSS = 30  # that fit side by side under the smallest frame
_FEWEST_LETTERS = 6  # to which a label is cut, to save it from standing upright
_NAME = "return labels[Math.min(Math.max(Math.round(value), 0), labels.length - 1)]"


def level_ticks(labels: Labels, letters: int = LETTERS_ACROSS) -> list[tuple[float, str]]:
    """They share so many `letters` side by side, or else each has a line of its own."""
    longest = TICK_LETTERS if are_crowded(labels, letters) else _room(labels, letters)
    return list(enumerate(distinct_labels(labels, longest)))


def level_limits(labels: Labels) -> tuple[float, float]:
    return -0.5, len(labels) - 0.5


def are_crowded(labels: Labels, letters: int = LETTERS_ACROSS) -> bool:
    """Whether, along the foot, they have to stand upright."""
    return _room(labels, letters) < min(max(map(len, labels)), _FEWEST_LETTERS)


def _room(labels: Labels, letters: int) -> int:
    """In letters, for each of them side by side."""
    return letters // len(labels) - 1


def tip_labels(labels: Labels) -> dict[str, list[str]]:
    """The `args` of an axis's formatter."""
    return {"labels": distinct_labels(labels, TIP_LETTERS)}


def name_levels(levels: Mapping[str, Labels], plot: Any, element: Any) -> None:
    """A hook. Of the tips' fields, it gives labels to those whose format is an axis's letter."""
    for letter, labels in levels.items():
        getattr(plot.state, f"{letter}axis")[0].major_label_policy = NoOverlap()
        formatter = CustomJSHover(args=tip_labels(labels), code=_NAME, name=f"{letter}levels")
        for tool in plot.state.select(HoverTool):
            specs = (spec.partition("{") for _, spec in tool.tooltips)
            named = {field: formatter for field, _, form in specs if form == letter + "}"}
            tool.formatters = {**tool.formatters, **named}
