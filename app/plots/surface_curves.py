"""One quantity of a surface along a line: a slice through a map, or all of a single input."""

from functools import partial

import holoviews as hv
import numpy as np

from ..analyses.labelled import scattered
from ..analyses.surface import Surface
from ..session.provenance import NOW, PINNED, Opened
from .figure import Figure, Layer, Options, to_resolve
from .hatching import hatched_stretches
from .points import point_table, thinned
from .sides import Side, Sides, led_by, open_cell, open_point
from .style import ACCENT, NEUTRAL, centre_word
from .surface_maps import AXES, Marks, goes_by_ratio, is_logged, labels_of

BINS = 30
_ASIDE = 0.15  # of the step from one label to the next


def quantity_curves(name: str, title: str, sides: Sides, quantity: str, marks: Marks) -> Figure:
    """The last of the `sides` is the current surface."""
    surface = sides[-1].surface
    plane, axis = surface.plane, AXES[marks.along]
    ylabel = labels_of(surface).get(quantity, surface.data.response_name)
    by_ratio = quantity not in surface.values and goes_by_ratio(sides)
    if quantity in surface.values:
        layers = [layer for side in sides for layer in _curves(side, quantity, marks)]
        layers.append(_unsupported(surface, marks))
    else:
        layers, ylabel = (
            [_residuals(led_by(side, sides), marks) for side in sides],
            "actual ÷ predicted" if by_ratio else "actual − predicted",
        )
    if quantity == "error":
        zero = {axis: plane.ranges[marks.along], "error": (float(by_ratio),) * 2}
        layers.append(Layer(hv.Curve, zero, color=NEUTRAL, line_width=1))
    if quantity == "mean":
        layers += _context(sides[::-1], marks)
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
        logy=by_ratio or is_logged(sides, quantity),
        xlevels=plane.levels[marks.along],
        opens=partial(_open_on_line, sides, quantity, marks)
        if quantity in surface.values
        else None,
    )


def _open_on_line(sides: Sides, quantity: str, marks: Marks, along: float, value: float) -> Opened:
    """Of the curve that is nearer to the click."""
    plane = sides[0].surface.plane
    position = [along] * len(plane.axes)
    if len(plane.axes) == 2:
        position[1 - marks.along] = plane.centres(1 - marks.along)[marks.line(plane)]
    cell = plane.cell_at(position)
    nearest = min(sides[::-1], key=lambda side: abs(side.surface.values[quantity][cell] - value))
    return open_cell(led_by(nearest, sides), *position)


def theta_histogram(sides: Sides) -> Figure:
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
    names, centre = [quantity], centre_word(side.surface.log_response)
    if quantity == "mean":
        names += [name for name in ("lower", "upper", "truth") if name in line]
        texts = [centre, *names[1:]]
        for text, name in zip(texts, names, strict=True):
            rows.append((text, to_resolve(f"@{name}", line[name], 7)))
    else:
        rows.append((labels_of(side.surface)[quantity], f"@{quantity}"))
    if side.label:
        rows = [(f"{text}, {side.label}", spec) for text, spec in rows[1:2]]
    columns = {name: line[name] for name in (axis, *names)}
    label = side.label or (centre if quantity == "mean" else "")
    if side.surface.plane.levels[marks.along]:
        return _at_levels(side, columns, label, rows)
    curve = Layer(hv.Curve, columns, label, rows, line_color=side.colour, line_width=2)
    if quantity != "mean":
        return [curve]
    edges = {axis: line[axis], "mean": line["lower"], "upper": line["upper"]}
    look: Options = {"fill_color": side.colour, "fill_alpha": 0.3, "line_color": None}
    return [Layer(hv.Area, edges, side.label or "95%", **look), curve]


def _at_levels(
    side: Side, columns: dict[str, np.ndarray], label: str, rows: list[tuple[str, str]]
) -> list[Layer]:
    """Labels have no order, so no line joins them. A pinned surface's points stand aside."""
    axis = next(iter(columns))
    at = columns[axis] + {PINNED: -_ASIDE, NOW: _ASIDE}.get(side.label, 0)
    look: Options = {"size": 6, "fill_color": side.colour, "line_color": None}
    layers = [Layer(hv.Scatter, columns | {axis: at}, label, rows, **look)]
    if "lower" in columns:
        ends = {axis: at, "mean": columns["lower"], "right": at, "upper": columns["upper"]}
        look = {"line_color": side.colour, "line_alpha": 0.5, "line_width": 3}
        layers.insert(0, Layer(hv.Segments, ends, side.label or "95%", **look))
    return layers


def _context(sides: Sides, marks: Marks) -> list[Layer]:
    """The truth; and over a single input, the runs and the second file's points."""
    surface = sides[0].surface
    line, axis, layers = _on_line(surface, marks), AXES[marks.along], []
    if "truth" in line:
        look: Options = {"color": NEUTRAL, "line_width": 2, "line_dash": "4 4"}
        kind: type[hv.Element] = hv.Curve
        if surface.plane.levels[marks.along]:
            kind, look = hv.Scatter, {"color": NEUTRAL, "marker": "dash", "size": 14}
        layers.append(Layer(kind, {axis: line[axis], "mean": line["truth"]}, "truth", **look))
    if (data := surface.data).dimension == 1:
        drawn = thinned(len(data.y))
        runs = {axis: data.X[drawn, 0], "mean": data.y[drawn]}
        beneath = {"glyph_renderer.level": "underlay"}
        layers.append(Layer(hv.Scatter, runs, "runs", size=3, color=NEUTRAL, backend_opts=beneath))
        if queries := surface.queries:
            points, rows = point_table(queries, data, all_points=True)
            asked = {axis: queries.X[points["index"], 0], "mean": points["mean"]} | points
            rows.insert(1, ("at", f"@{axis}{{%.7g}}"))
            opens, look = partial(open_point, sides, "queries"), {"marker": "x", "color": ACCENT}
            layers.append(Layer(hv.Scatter, asked, "", rows, opens, size=7, **look))
    return layers


def _residuals(sides: Sides, marks: Marks) -> Layer:
    """All of the first side's, against the input that the line runs along."""
    (surface, colour, label), axis = sides[0], AXES[marks.along]
    if (check := surface.residuals) is None:
        return Layer(hv.Scatter, {axis: [], "residual": []})
    points, rows = point_table(check, surface.data)
    along = [surface.plane.axes[marks.along]]
    [at] = scattered(check.X, surface.data.labels, points["index"], along)
    rows.insert(1, ("at", f"@{axis}{{%.7g}}"))
    look: Options = {"size": 5, "fill_color": colour, "fill_alpha": 0.5, "line_color": None}
    height = "ratio" if goes_by_ratio(sides) else "residual"
    columns = {axis: at, height: points[height]} | points
    return Layer(hv.Scatter, columns, label, rows, partial(open_point, sides, "residuals"), **look)


def _unsupported(surface: Surface, marks: Marks) -> Layer:
    """Hatching over the stretches that the runs do not support."""
    line, axis = _on_line(surface, marks), AXES[marks.along]
    flagged = line["extrapolated"]
    return hatched_stretches(axis, line[axis], flagged, surface.plane.ranges[marks.along])
