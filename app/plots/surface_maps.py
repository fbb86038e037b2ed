"""A surface over two inputs: linked maps, a slice through them, and the histogram of θ."""

import numpy as np
from bokeh.models import (
    BasicTicker,
    ColorBar,
    ColumnDataSource,
    GlyphRenderer,
    HoverTool,
    LinearColorMapper,
    Range1d,
)
from bokeh.plotting import figure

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
from .style import ACCENT, DIVERGING, NEUTRAL, SEQUENTIAL, plain_label
from .tiles import (
    MAP_BORDERS,
    grid,
    hover,
    short_ticks,
    side_by_side,
    tile,
    tile_figure,
    to_resolve,
    tooltips,
)

SATURATED = 0.005  # the share of cells beyond each end of a colour bar, so that edges hide nothing
_PLACE = ("x", "y", "dw", "dh")
_CELL_ROWS = {
    "error": "mean − truth",
    "sd": "SD",
    "log_theta": "log θ",
    "size": "n(x)",
}


class SurfaceMaps:
    """Shared by all visitors: each method gives a layer of changes for a copy of `blueprint`."""

    def __init__(self) -> None:
        self._ranges = Range1d(), Range1d()
        self._cells = ColumnDataSource({key: [] for key in (*_PLACE, *QUANTITIES)}, name="surface")
        self._location = ColumnDataSource({"x": [], "y": []}, name="surface-location")
        self._cut = ColumnDataSource({"x": [], "y": []})
        self._residuals, self._queries = point_source("residuals"), point_source("queries")
        self._colours = {
            name: LinearColorMapper(DIVERGING if name == "error" else SEQUENTIAL, low=0, high=1)
            for name in QUANTITIES
        }
        self._images: dict[str, GlyphRenderer] = {}
        self._cell_hovers: list[HoverTool] = []
        self._point_hovers: list[tuple[HoverTool, list[tuple[str, str]]]] = []
        self._maps = {name: self._map(name) for name in QUANTITIES}
        self._dots("mean", self._queries, "mean", VALUE_ROWS)
        report_points(
            self._maps["error"], self._dots("error", self._residuals, "residual", RESIDUAL_ROWS)
        )
        self._slice, self._histogram = BandPlot("slice", "Slice"), ThetaHistogram()
        *tiles, self._size_tile = (tile(plot) for plot in self._maps.values())
        self._size_tile.visible = False
        beside = [tile(self._slice.figure), self._size_tile, tile(self._histogram.figure)]
        for later in beside:
            later.tags = ["later"]  # see blueprint.js
        self.blueprint = Blueprint(side_by_side(grid(tiles, 250, 2, grow=2), grid(beside, 250, 2)))

    def frame(self, surface: Surface) -> Changes:
        changes, names = Changes(), surface.axis_names
        for limits, (low, high) in zip(self._ranges, surface.plane.ranges, strict=True):
            changes.span(limits, low, high)
        for plot in self._maps.values():
            changes.label_axes(plot, *(plain_label(name, 24) for name in names))
        response = plain_label(surface.data.response_name, 12)
        changes.set(self._maps["mean"].title, text=f"Mean of {response}")
        changes.set(self._images["error"], visible="error" in surface.values)
        across, up = surface.plane.ranges
        rows = [(names[0], to_resolve("$x", across, 4)), (names[1], to_resolve("$y", up, 4))]
        rows.append(("mean", to_resolve("@mean", surface.data.y, 7)))
        rows += [(text, f"@{name}") for name, text in _CELL_ROWS.items() if name in surface.values]
        for tool in self._cell_hovers:
            changes.set(tool, **tooltips(rows))
        for tool, rows in self._point_hovers:
            changes.set(
                tool, **tooltips([("row", "@row"), (names[0], "@x"), (names[1], "@y"), *rows])
            )
        return changes

    def picture(self, surface: Surface) -> Changes:
        (left, right), (bottom, top) = surface.plane.ranges
        place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        images = {name: [_image(surface, name)] for name in QUANTITIES}
        changes = Changes().set(self._cells, data=place | images)
        for name in QUANTITIES.keys() & surface.values.keys():
            self._fit_colours(changes, name, surface.values[name])
        self._histogram.draw(changes, surface)
        return changes.set(self._size_tile, visible=surface.sizes_vary)

    def points(self, surface: Surface, residuals: Check | None, queries: Check | None) -> Changes:
        changes, axes = Changes(), surface.plane.axes
        changes.set(self._residuals, data=point_columns(residuals, axes))
        changes.set(self._queries, data=point_columns(queries, axes, known_only=False))
        if residuals is not None:
            self._fit_colours(changes, "error", residuals.residuals[residuals.known])
        title = error_title("error" in surface.values, residuals)
        return changes.set(self._maps["error"].title, text=title)

    def marks(self, surface: Surface, x: tuple[float, ...], along: int, share: float) -> Changes:
        """The star at x, and the slice along axis 0 or 1, a `share` of the way up the other."""
        changes, plane = Changes(), surface.plane
        changes.set(self._location, data={"x": [x[plane.axes[0]]], "y": [x[plane.axes[1]]]})
        line = min(int(share * plane.side), plane.side - 1)
        values = {
            name: array.reshape(plane.shape).take(line, axis=along)
            for name, array in surface.values.items()
        }
        # While the picture is coarse, join the cells that are known rather than draw steps.
        known = surface.computed.reshape(plane.shape).any(axis=along)
        values = {name: array[known] for name, array in values.items()}
        names = surface.axis_names[along], surface.data.response_name
        self._slice.draw(changes, plane.centres(along)[known], values, names, surface.method)
        level = float(plane.centres(1 - along)[line])
        held = plain_label(surface.axis_names[1 - along], 14)
        changes.set(
            self._slice.figure.title,
            text=f"Slice at {held} = {plane.rounded(1 - along, level):.12g}",
        )
        ends = [list(plane.ranges[along]), [level, level]]
        return changes.set(self._cut, data={"x": ends[along], "y": ends[1 - along]})

    def _map(self, name: str) -> figure:
        x_range, y_range = self._ranges
        plot = tile_figure(
            f"map-{name}", QUANTITIES[name], x_range=x_range, y_range=y_range, **MAP_BORDERS
        )
        plot.center = []  # no grid
        plot.axis.ticker = BasicTicker(desired_num_ticks=4)
        colours = self._colours[name]
        self._images[name] = image = plot.image(
            name, *_PLACE, source=self._cells, color_mapper=colours
        )
        plot.line("x", "y", source=self._cut, color=ACCENT, line_dash=[4], line_width=1.5)
        star = {"marker": "star", "size": 14, "fill_color": ACCENT, "line_color": "white"}
        plot.scatter("x", "y", source=self._location, level="annotation", **star)
        bar = ColorBar(
            color_mapper=colours,
            ticker=BasicTicker(desired_num_ticks=5, min_interval=int(name == "size")),
            formatter=short_ticks(),
            width=10,
            padding=4,
            label_standoff=3,
            background_fill_alpha=0,
        )
        plot.add_layout(bar, "right")
        self._cell_hovers.append(hover(image, []))
        plot.add_tools(self._cell_hovers[-1])
        report_places(plot, image)
        return plot

    def _dots(
        self, name: str, source: ColumnDataSource, field: str, rows: list[tuple[str, str]]
    ) -> GlyphRenderer:
        fill = {"field": field, "transform": self._colours[name]}
        ring = "white" if name == "mean" else NEUTRAL  # on the mean, a dot matches its ground
        dots = self._maps[name].scatter(
            "x", "y", source=source, size=7, fill_color=fill, line_color=ring, line_width=0.8
        )
        self._point_hovers.append((hover(dots, [], limit=1), rows))
        self._maps[name].add_tools(self._point_hovers[-1][0])
        return dots

    def _fit_colours(self, changes: Changes, name: str, values: np.ndarray) -> None:
        share = 0 if name in ("mean", "size") else SATURATED
        low, high = np.quantile(values, [share, 1 - share]).tolist()
        if name == "error":
            high = max(-low, high)
            low = -high
        pad = 0 if low < high else 1 if name == "size" else (abs(high) or 1) / 100
        changes.set(self._colours[name], low=low - pad, high=high + pad)


def _image(surface: Surface, name: str) -> np.ndarray:
    if name not in surface.values:
        return np.zeros((1, 1), np.float32)
    # A mean may vary only in its late digits; for the rest, half the bytes will do.
    kind = np.float64 if name == "mean" else np.float32
    return surface.values[name].reshape(surface.plane.shape).astype(kind)
