"""A surface over a single input: linked curves in place of maps."""

import numpy as np
from bokeh.models import ColumnDataSource, LegendItem, Range1d, Span

from ..analyses.checks import Check
from ..analyses.surface import QUANTITIES, Surface
from .band import BandPlot
from .blueprint import Blueprint, Changes
from .histogram import ThetaHistogram
from .points import (
    RESIDUAL_ROWS,
    VALUE_ROWS,
    error_title,
    point_columns,
    point_source,
    report_places,
    report_points,
)
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, plain_label
from .tiles import grid, hover, thinned, tile, tile_figure

HEIGHT = "max(240px, min(50vh - 92px, 33vw))"
_Y_LABELS = {"error": "mean − truth", "sd": "SD", "log_theta": "log θ", "size": "sites"}


class SurfaceCurves:
    """Gives the same layers as `SurfaceMaps`, but has nothing to slice."""

    def __init__(self) -> None:
        self._range = Range1d()
        self._cells = ColumnDataSource({key: [] for key in ("x", *_Y_LABELS)}, name="surface")
        self._runs = ColumnDataSource({"x": [], "y": []})
        self._residuals, self._queries = point_source("residuals"), point_source("queries")
        self._band = BandPlot("curve-mean", QUANTITIES["mean"], x_range=self._range)
        self._plots, self._lines = {"mean": self._band.figure}, {}
        for name, label in _Y_LABELS.items():
            plot = tile_figure(
                f"curve-{name}", QUANTITIES[name], y_label=label, x_range=self._range
            )
            self._plots[name] = plot
            self._lines[name] = line = plot.line("x", name, source=self._cells, line_width=2)
            plot.add_tools(hover(line, [("at", "@x"), (label, f"@{name}")], mode="vline"))
        self._marks = [Span(dimension="height", line_color=ACCENT) for _ in self._plots]
        for plot, mark in zip(self._plots.values(), self._marks, strict=True):
            plot.add_layout(mark)
            report_places(plot, plot.renderers[0])
        self._add_points()
        self._histogram = ThetaHistogram()
        tiles = [tile(plot, HEIGHT) for plot in (*self._plots.values(), self._histogram.figure)]
        tiles[0].styles |= {"grid-column": "span 2"}
        self._size_tile = tiles[-2]
        self._size_tile.visible = False
        self.blueprint = Blueprint(grid(tiles, 250, 3))

    def frame(self, surface: Surface) -> Changes:
        changes, data = Changes().span(self._range, *surface.plane.ranges[0]), surface.data
        for plot in self._plots.values():
            changes.label_axes(plot, plain_label(surface.axis_names[0]))
        has_truth = "error" in surface.values
        changes.set(self._lines["error"], visible=has_truth)
        changes.label_axes(
            self._plots["error"], y=_Y_LABELS["error"] if has_truth else "actual − predicted"
        )
        drawn = thinned(len(data.y))
        return changes.set(self._runs, data={"x": data.X[drawn, 0], "y": data.y[drawn]})

    def picture(self, surface: Surface) -> Changes:
        changes, x = Changes(), surface.plane.centres(0)[surface.computed]
        values = {name: array[surface.computed] for name, array in surface.values.items()}
        unknown = np.full(len(x), np.nan)
        curves = {name: values.get(name, unknown).astype(float) for name in _Y_LABELS}
        changes.set(self._cells, data={"x": x} | curves)
        names = surface.axis_names[0], surface.data.response_name
        self._band.draw(changes, x, values, names, surface.method)
        for line in self._lines.values():
            changes.set(line.glyph, line_color=METHOD_COLOURS[surface.method])
        self._histogram.draw(changes, surface)
        return changes.set(self._size_tile, visible=surface.sizes_vary)

    def points(self, surface: Surface, residuals: Check | None, queries: Check | None) -> Changes:
        changes = Changes().set(self._residuals, data=point_columns(residuals))
        changes.set(self._queries, data=point_columns(queries, known_only=False))
        title = error_title("error" in surface.values, residuals)
        return changes.set(self._plots["error"].title, text=title)

    def marks(self, surface: Surface, x: tuple[float, ...], along: int, share: float) -> Changes:
        changes = Changes()
        for mark in self._marks:
            changes.set(mark, location=x[0])
        return changes

    def _add_points(self) -> None:
        mean, error = self._plots["mean"], self._plots["error"]
        runs = mean.scatter("x", "y", source=self._runs, size=3, color=NEUTRAL, level="underlay")
        self._band.legend.items.append(LegendItem(label="runs", renderers=[runs]))
        asked = mean.scatter("x", "mean", source=self._queries, size=7, marker="x", color=ACCENT)
        dots = error.scatter("x", "residual", source=self._residuals, size=6, color=NEUTRAL)
        place = [("row", "@row"), ("at", "@x")]
        mean.add_tools(hover(asked, place + VALUE_ROWS, limit=1))
        error.add_tools(hover(dots, place + RESIDUAL_ROWS, limit=1))
        report_points(error, dots)
