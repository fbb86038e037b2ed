"""Figures for a tab: HoloViews renders each kind once, and a browser fills in its own copy.

A rendering takes a tenth of a second, and an update through HoloViews a quarter of that. One
server thread answers a whole class, so updates go straight to the data sources instead. A
blueprint's models are named for their roles, and `content` gives their values by those names.
"""

import hashlib
import json
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.properties import field
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import ColorBar, ColorMapper, CustomJS, DataRange1d, HoverTool, Plot

from ..runtime.cache import shared
from .figure import Figure, Layer
from .level_axes import UPRIGHT_ROOM, tip_labels
from .look import MAP_EXCESS

LARGE_ARRAY = 600  # values; such arrays travel as bytes, and again only when one has changed
_COLOURS = ("fill_color", "line_color")
# The glyph's properties that HoloViews fills from the first columns, where it renames them.
_PLACES = {
    hv.Rectangles: ("left", "bottom", "right", "top"),
    hv.Segments: ("x0", "y0", "x1", "y1"),
    hv.HLines: ("y",),
    hv.VLines: ("x",),
    hv.VSpans: ("x0", "x1"),
}
# These call what views/figures.js gives each tile's document.
_REPORT_TAP = "cb_obj.origin.document.tapped(cb_obj)"
_IS_POINTED_AT = (
    "return cb_data.data_source.document.isPointedAt(cb_data.data_source, cb_data.vars)"
)
_REPORT_PLACE = 'cb_obj.origin.document.report("drag", cb_obj.x, cb_obj.y)'
_REPORT_ZOOM = "cb_obj.origin.document.zoomed(cb_obj)"

_rendering = threading.Lock()  # HoloViews keeps every object's options in one unguarded store


@dataclass(frozen=True)
class Frame:
    """All that a browser needs to show some figures. The tiles name the blueprints and arrays."""

    tiles: str
    blueprints: dict[str, str]
    arrays: dict[str, np.ndarray]


def frame_of(figures: Sequence[Figure], serial: int = 0) -> Frame:
    """Call this off the event loop: a new kind must be rendered. A click reports the `serial`."""
    tiles, blueprints, arrays = [], {}, {}

    def encoded(values: np.ndarray) -> Any:
        if values.dtype.kind == "U":
            return values.tolist()
        if values.ndim == 1 and values.size < LARGE_ARRAY:
            return np.ma.masked_invalid(values).tolist()
        values = np.ascontiguousarray(values, None if values.dtype.kind == "f" else float)
        arrays[name := _digest(values.data)] = values
        return {"array": name}

    for figure in figures:
        kind = _digest(repr(_kind(figure)).encode())
        blueprints[kind] = shared.get("blueprint", kind, partial(_blueprint, figure))
        limits = zip(figure.dimensions, (figure.xlim, figure.ylim), strict=False)
        excess = MAP_EXCESS + UPRIGHT_ROOM * figure.has_upright_ticks
        tiles.append(
            {
                "name": figure.name,
                "blueprint": kind,
                "serial": serial,
                "openable": [place for place, one in enumerate(figure.layers) if one.opens],
                "span": figure.span,
                "excess": excess if figure.is_map else None,
                "links": [f"{name} {span}" if span else None for name, span in limits],
                "content": content(figure),
            }
        )
    return Frame(json.dumps(tiles, default=encoded, allow_nan=False), blueprints, arrays)


def content(figure: Figure) -> dict[str, dict[str, Any]]:
    """What may differ between figures of one kind: the properties of each role's models."""
    found: dict[str, dict[str, Any]] = {
        "title": {"text": figure.title},
        "save": {"filename": figure.name},
    }
    for axis, label, limits, ticks in (
        ("x", figure.xlabel, figure.xlim, figure.xticks),
        ("y", figure.ylabel, figure.ylim, figure.yticks),
    ):
        found[f"{axis}axis"] = {"axis_label": label}
        if limits:
            names = ("start", "end", "reset_start", "reset_end")
            found[f"{axis}range"] = dict(zip(names, map(float, 2 * limits), strict=True))
        if ticks:
            found[f"{axis}ticker"] = {"ticks": [float(place) for place, _ in ticks]}
            overrides = [(float(place), text) for place, text in ticks]
            found[f"{axis}axis"]["major_label_overrides"] = overrides
    for axis, labels in figure.levels.items():
        found[f"{axis}levels"] = {"args": tip_labels(labels)}
    if figure.clim:
        found["colours"] = {"low": float(figure.clim[0]), "high": float(figure.clim[1])}
    for place, layer in enumerate(figure.layers):
        found[f"source {place}"] = {"data": _source_columns(layer)}
        found[f"glyph {place}"] = _plain_colours(layer)
        if layer.hover:
            found[f"hover {place}"] = {"tooltips": layer.hover}
    return found


def _kind(figure: Figure) -> list[Any]:
    """All but the `content`."""
    given = [bool(part) for part in (figure.xlim, figure.ylim, figure.xticks, figure.yticks)]
    kind = [given, figure.logx, figure.logy, figure.is_map, figure.reports, figure.options]
    kind += [figure.can_open, any(layer.opens for layer in figure.layers)]
    kind += [list(figure.levels), figure.logc]
    for layer in figure.layers:
        options = layer.options | dict.fromkeys(_plain_colours(layer), "plain")
        names = () if layer.kind is hv.Image else list(layer.columns)
        tip = bool(layer.hover), sorted(layer.formatters)
        kind.append((layer.kind, layer.label, names, options, tip, len(layer) > 0))
    return kind


def _plain_colours(layer: Layer) -> dict[str, str]:
    colours = {name: layer.options.get(name) for name in _COLOURS}
    return {name: one for name, one in colours.items() if one and one not in layer.columns}


def _source_columns(layer: Layer) -> dict[str, Any]:
    if layer.kind is hv.Area:
        x, lower, upper = layer.columns.values()
        return {"x": np.r_[x, x[::-1]], "y": np.r_[upper, lower[::-1]]}
    if layer.kind is hv.Image:
        (_, across), (_, up), *images = layer.columns.items()
        place = {"x": across[:1], "y": up[:1], "dw": np.ptp(across, keepdims=True)}
        place["dh"] = np.ptp(up, keepdims=True)
        return place | {name: [cells] for name, cells in [("image", images[0][1]), *images]}
    return layer.columns


def _render(figure: Figure) -> Any:
    with _rendering:
        return hv.renderer("bokeh").get_plot(figure.holoviews(mesh=False), doc=Document())


def _blueprint(figure: Figure) -> str:
    """The rendered figure as JSON, without its content: other visitors get it too."""
    drawn = _render(figure)
    plot = drawn.state
    plot.update(sizing_mode="stretch_both", width=None, height=None)
    for axis, limits in (("x", figure.xlim), ("y", figure.ylim)):
        if not limits:
            setattr(plot, f"{axis}_range", DataRange1d())
    roles = _roles(plot)
    for place, (layer, part) in enumerate(zip(figure.layers, drawn.subplots.values(), strict=True)):
        renderer = part.handles["glyph_renderer"]
        _read_by_name(renderer, layer)
        roles[f"source {place}"], roles[f"glyph {place}"] = [renderer.data_source], [renderer.glyph]
        roles[f"hover {place}"] = [t for t in plot.select(HoverTool) if renderer in t.renderers]
        for tool in roles[f"hover {place}"] if any(one.opens for one in figure.layers) else ():
            tool.filters = {"$sx": CustomJS(code=_IS_POINTED_AT)}  # it shows what a click opens
    if figure.can_open:
        plot.js_on_event("tap", CustomJS(code=_REPORT_TAP))
    for event in figure.reports:
        plot.js_on_event(event, CustomJS(code=_REPORT_PLACE))
    plot.js_on_event("rangesupdate", CustomJS(code=_REPORT_ZOOM))

    own = content(figure)
    for role, models in roles.items():
        for model in models:
            model.update(name=role, tags=[])
            for name in own.get(role, ()):
                delattr(model, name)
    document = Document()
    document.add_root(plot)
    described = document.to_json(deferred=False)
    described.pop("defs", None)  # of every custom model in the process, though a figure has none
    return serialize_json(described)


def _roles(plot: Plot) -> dict[str, list[Model]]:
    return {
        "plot": [plot],
        "title": [plot.title],
        "save": [tool for tool in plot.tools if hasattr(tool, "filename")],
        "xaxis": plot.xaxis,
        "yaxis": plot.yaxis,
        "xticker": [plot.xaxis[0].ticker],
        "yticker": [plot.yaxis[0].ticker],
        "xrange": [plot.x_range],
        "yrange": [plot.y_range],
        "grid": plot.grid,
        "legend": plot.legend,
        "bar": list(plot.select(ColorBar)),
        "colours": list(plot.select(ColorMapper)),
        **{f"{axis}levels": list(plot.select(name=f"{axis}levels")) for axis in "xy"},
    }


def _read_by_name(renderer: Any, layer: Layer) -> None:
    """HoloViews copies columns under other names, and takes one of equal values for a constant."""
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    varying = {
        name: column
        for name, column in layer.options.items()
        if isinstance(column, str) and column in layer.columns
    }
    varying |= zip(_PLACES.get(layer.kind, ()), layer.columns, strict=False)
    for name, column in varying.items():
        transform = getattr(getattr(renderer.glyph, name), "transform", None)
        setattr(renderer.glyph, name, field(column, transform) if transform else field(column))


def _digest(data: Any) -> str:
    return hashlib.sha1(data, usedforsecurity=False).hexdigest()[:16]
