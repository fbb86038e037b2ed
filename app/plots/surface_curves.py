"""One quantity of a surface along a line: a slice through a map, or all of a single input."""

from collections.abc import Sequence
from typing import NamedTuple

import holoviews as hv
import numpy as np

from ..analyses.surface import Surface
from .figure import Figure, Layer, Options, to_resolve
from .hatching import hatched_stretches
from .points import RESIDUAL_ROWS, VALUE_ROWS, point_columns, thinned
from .style import ACCENT, NEUTRAL
from .surface_maps import AXES, Marks, labels_of

BINS = 30


class Side(NamedTuple):
    """A surface in a plot. In a comparison it has a `label`."""

    surface: Surface
    colour: str
    label: str = ""


def quantity_curves(
    name: str, title: str, sides: Sequence[Side], quantity: str, marks: Marks
) -> Figure:
    """The last of the `sides` is the current surface."""
    surface = sides[-1].surface
    plane, axis = surface.plane, AXES[marks.along]
    ylabel = labels_of(surface).get(quantity, surface.data.response_name)
    if quantity in surface.values:
        layers = [layer for side in sides for layer in _curves(side, quantity, marks)]
        layers.append(_unsupported(surface, marks))
    else:
        layers, ylabel = [_residuals(side, marks) for side in sides], "actual − predicted"
    if quantity == "error":
        zero = {axis: plane.ranges[marks.along], "error": (0.0, 0.0)}
        layers.append(Layer(hv.Curve, zero, color=NEUTRAL, line_width=1))
    if quantity == "mean":
        layers += _context(surface, marks)
    if len(plane.axes) == 1:
        if quantity == "sd" and marks.next_runs is not None:
            dotted: Options = {"color": ACCENT, "line_dash": "dotted", "line_width": 1.5}
            layers.append(Layer(hv.VLines, {axis: marks.next_runs[:, 0]}, **dotted))
        layers.append(Layer(hv.VLines, {axis: marks.x[:1]}, color=ACCENT, line_width=1))
    return Figure(
        name,
        title,
        layers,
        xlabel=surface.axis_names[marks.along],
        ylabel=ylabel,
        xlim=plane.ranges[marks.along],
        logx=plane.logs[marks.along],
        reports=("tap",) if len(plane.axes) == 1 and quantity in surface.values else (),
    )


def theta_histogram(sides: Sequence[Side]) -> Figure:
    samples = [side.surface.values["log_theta"][side.surface.computed] for side in sides]
    low, high = min(map(np.min, samples)), max(map(np.max, samples))
    pad = 0.5 if high - low < 1e-6 else 0
    layers, rows = [], [("from", "@log_theta"), ("to", "@right"), ("cells", "@count")]
    for side, values in zip(sides, samples, strict=True):
        count, edges = np.histogram(values, BINS, (low - pad, high + pad))
        bins = {"log_theta": edges[:-1], "cells": 0 * count, "right": edges[1:], "count": count}
        look: Options = {
            "fill_color": side.colour,
            "fill_alpha": 1 / len(sides),
            "line_color": None,
        }
        layers.append(Layer(hv.Rectangles, bins, side.label, rows, **look))
    xlabel = labels_of(sides[-1].surface)["log_theta"]
    return Figure("theta-histogram", "Histogram of θ", layers, xlabel=xlabel, ylabel="cells")


def _on_line(surface: Surface, marks: Marks) -> dict[str, np.ndarray]:
    """While the picture is coarse, only the cells that are known: the rest would draw steps."""
    plane, along = surface.plane, marks.along
    if len(plane.axes) == 1:
        cells = known = surface.computed
    else:
        known = np.asarray(surface.computed.reshape(plane.shape).any(axis=along))
        numbers = np.arange(plane.size).reshape(plane.shape)
        cells = np.moveaxis(numbers, along, 0)[marks.line(plane), known]
    values = {name: array[cells] for name, array in surface.values.items()}
    return {AXES[along]: plane.centres(along)[known]} | values


def _curves(side: Side, quantity: str, marks: Marks) -> list[Layer]:
    line, axis = _on_line(side.surface, marks), AXES[marks.along]
    rows = [(side.surface.axis_names[marks.along], to_resolve(f"@{axis}", line[axis], 4))]
    names = [quantity]
    if quantity == "mean":
        names += [name for name in ("lower", "upper", "truth") if name in line]
        rows += [(name, to_resolve(f"@{name}", line[name], 7)) for name in names]
    else:
        rows.append((labels_of(side.surface)[quantity], f"@{quantity}"))
    if side.label:
        rows = [(f"{text}, {side.label}", spec) for text, spec in rows[1:2]]
    columns = {name: line[name] for name in (axis, *names)}
    label = side.label or ("mean" if quantity == "mean" else "")
    curve = Layer(hv.Curve, columns, label, rows, line_color=side.colour, line_width=2)
    if quantity != "mean":
        return [curve]
    edges = {axis: line[axis], "mean": line["lower"], "upper": line["upper"]}
    look: Options = {"fill_color": side.colour, "fill_alpha": 0.3, "line_color": None}
    return [Layer(hv.Area, edges, side.label or "95%", **look), curve]


def _context(surface: Surface, marks: Marks) -> list[Layer]:
    """The truth; and over a single input, the runs and the second file's points."""
    line, axis, layers = _on_line(surface, marks), AXES[marks.along], []
    if "truth" in line:
        look: Options = {"color": NEUTRAL, "line_width": 2, "line_dash": "4 4"}
        layers.append(Layer(hv.Curve, {axis: line[axis], "mean": line["truth"]}, "truth", **look))
    if (data := surface.data).dimension == 1:
        drawn = thinned(len(data.y))
        runs = {axis: data.X[drawn, 0], "mean": data.y[drawn]}
        beneath = {"glyph_renderer.level": "underlay"}
        layers.append(Layer(hv.Scatter, runs, "runs", size=3, color=NEUTRAL, backend_opts=beneath))
        if queries := surface.queries:
            points = point_columns(queries, index := thinned(len(queries.rows)))
            asked = {axis: queries.X[index, 0]} | {n: points[n] for n in ("mean", "sd", "row")}
            rows = [("row", "@row"), ("at", f"@{axis}{{%.7g}}"), *VALUE_ROWS]
            layers.append(Layer(hv.Scatter, asked, "", rows, size=7, marker="x", color=ACCENT))
    return layers


def _residuals(side: Side, marks: Marks) -> Layer:
    """All of them, against the input that the line runs along."""
    check, axis = side.surface.residuals, AXES[marks.along]
    if check is None:
        return Layer(hv.Scatter, {axis: [], "residual": []})
    points = point_columns(check)
    at = check.X[points["index"], side.surface.plane.axes[marks.along]]
    rows = [("row", "@row"), ("at", f"@{axis}{{%.7g}}"), *RESIDUAL_ROWS]
    look: Options = {"size": 5, "fill_color": side.colour, "fill_alpha": 0.5, "line_color": None}
    columns = {axis: at, "residual": points["residual"]} | points
    return Layer(hv.Scatter, columns, side.label, rows, **look)


def _unsupported(surface: Surface, marks: Marks) -> Layer:
    """Hatching over the stretches that the runs do not support."""
    line, axis = _on_line(surface, marks), AXES[marks.along]
    flagged = line["extrapolated"]
    return hatched_stretches(axis, line[axis], flagged, surface.plane.ranges[marks.along])
