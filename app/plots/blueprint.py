"""Figures that are made once and copied by each browser, which then applies `Changes` to them.

Making and serialising seven Bokeh figures takes the server over half a second, during which it
answers nobody. A class that opens a tab together cannot wait for that thirty times.
"""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar

import param
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import Axis, ColorBar, GlyphRenderer, Grid, Legend, Plot, Title

from ..runtime.panel_internals import Component
from .style import FONT, THEMES

T = TypeVar("T")


class Changes:
    """New values for properties of a blueprint's models, which themselves never change."""

    def __init__(self) -> None:
        self._events: list[dict[str, Any]] = []

    def set(self, model: Model, **values: Any) -> Self:
        for name, value in values.items():
            event = {"kind": "ModelChanged", "model": model.ref, "attr": name}
            self._events.append(event | {"new": Serializer(deferred=False).encode(value)})
        return self

    def label_axes(self, plot: Plot, x: str | None = None, y: str | None = None) -> Self:
        for axis, label in ((plot.xaxis[0], x), (plot.yaxis[0], y)):
            if label is not None:
                self.set(axis, axis_label=label)
        return self

    def span(self, limits: Model, start: float, end: float) -> Self:
        return self.set(limits, start=start, end=end, reset_start=start, reset_end=end)

    def __str__(self) -> str:
        return serialize_json({"events": self._events})


class Blueprint:
    """`layout` as JSON, and the changes that colour it for a light and for a dark page."""

    def __init__(self, layout: Model) -> None:
        models = layout.references()
        for model in models:
            if isinstance(model, GlyphRenderer):
                model.update(nonselection_glyph=None, muted_glyph=None)
        document = Document()
        document.add_root(layout)
        self.json = serialize_json(document.to_json(deferred=False))
        self.themes = {dark: _theme(models, **THEMES[dark]) for dark in (False, True)}


class BlueprintCopy(Component):
    """One browser's copy. Each layer holds `Changes`, and is sent only when it differs."""

    blueprint = param.String()
    theme = param.String()
    frame = param.String(doc="Ranges and labels: sending these again would undo a zoom.")
    picture = param.String()
    points = param.String()
    marks = param.String()
    stale = param.Boolean(False, doc="Fades what answers an earlier request.")
    clicked = param.List(doc='[a count, "place", x, y] or [a count, "point", its index].')

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def draw(self, blueprint: Blueprint, dark: bool, **layers: str) -> None:
        self.param.update(blueprint=blueprint.json, theme=blueprint.themes[dark], **layers)


@cache
def made_once(kind: Callable[[], T]) -> T:
    """The one instance of a class of plots. Ask off the event loop: the first call is slow."""
    return kind()


def _theme(models: set[Model], paper: str, ink: str, muted: str, rule: str) -> str:
    def text(part: str, colour: str, size: int) -> dict[str, str]:
        look = {"color": colour, "font": FONT, "font_size": f"{size}px"}
        return {f"{part}text_{name}": value for name, value in look.items()}

    looks = {
        Plot: {
            "background_fill_color": paper,
            "border_fill_color": paper,
            "outline_line_color": rule,
        },
        Title: text("", ink, 13),
        Axis: text("axis_label_", ink, 12)
        | text("major_label_", muted, 11)
        | {"axis_line_color": rule, "major_tick_line_color": rule},
        Grid: {"grid_line_color": rule},
        ColorBar: text("major_label_", muted, 11),
        Legend: text("label_", ink, 11),
    }
    changes = Changes()
    for kind, look in looks.items():
        for model in models:
            if isinstance(model, kind):
                changes.set(model, **look)
    return str(changes)
