"""Where one method beats another: by region, and test point by test point."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from bokeh.models import (
    BasicTicker,
    ColorBar,
    ColumnDataSource,
    FixedTicker,
    LinearColorMapper,
    Range1d,
)
from bokeh.plotting import figure

from lagp_engine.studies.head_to_head import HeadToHead

from .style import DIVERGING, NEUTRAL, plain_label
from .tiles import (
    MAP_BORDERS,
    TILE_HEIGHT,
    grid,
    hover,
    on_pick,
    short_ticks,
    side_by_side,
    thinned,
    tile,
    tile_figure,
)

_CELL_COLUMNS = ("x0", "x1", "y0", "y1", "count", "ratio", "doublings")
_POINT_COLUMNS = ("index", "x", "y", "gap", "size")
_DOT_SIZES = (3, 9)  # pixels; on a dark page the pale dots of near ties would otherwise stand out
_SATURATION = 0.95  # the quantile at which the colours end, so that outliers do not wash them out


class HeadToHeadMaps:
    """`on_point` gets the position, in the comparison, of a clicked test point."""

    def __init__(self, on_point: Callable[[int], None] | None = None) -> None:
        self._cells = ColumnDataSource(
            {name: [] for name in _CELL_COLUMNS}, name="head-to-head-cells"
        )
        self._points = ColumnDataSource({name: [] for name in _POINT_COLUMNS}, name="head-to-head")
        self._ratio_bar = _colour_bar(FixedTicker(ticks=[]))
        self._gap_bar = _colour_bar(BasicTicker(desired_num_ticks=5))

        self._regions = _map("rmse-ratio", self._ratio_bar)
        fill = {"field": "doublings", "transform": self._ratio_bar.color_mapper}
        quads = self._regions.quad("x0", "x1", "y1", "y0", source=self._cells, color=fill)
        self._regions.add_tools(hover(quads, [("RMSE ratio", "@ratio"), ("points", "@count")]))

        self._singles = _map("error-gap", self._gap_bar)
        fill = {"field": "gap", "transform": self._gap_bar.color_mapper}
        outline = {"line_color": NEUTRAL, "line_width": 0.3}
        dots = self._singles.scatter(
            "x", "y", source=self._points, size="size", fill_color=fill, **outline
        )
        dots.nonselection_glyph = None
        self._singles.add_tools(hover(dots, [("difference", "@gap")], limit=1))
        if on_point:
            on_pick([self._singles], self._points, on_point)
        tiles = [tile(plot, TILE_HEIGHT) for plot in (self._regions, self._singles)]
        self.layout = side_by_side(grid(tiles, 360, 2))

    def show(
        self, pairing: HeadToHead, axes: tuple[int, ...], bounds: np.ndarray, names: Sequence[str]
    ) -> None:
        """With one input, the second axis shows the coloured quantity, in place of its bar."""
        cells, gap = pairing.cells(axes, bounds), pairing.gap
        doublings = np.log2(cells.ratio)
        drawn = thinned(len(gap))
        drawn = drawn[np.argsort(np.abs(gap[drawn]))]
        clear_win = float(np.quantile(np.abs(gap), _SATURATION)) or 1
        is_map = len(axes) == 2
        self._cells.data = {
            "x0": cells.low[:, 0],
            "x1": cells.high[:, 0],
            "y0": cells.low[:, 1] if is_map else np.zeros_like(doublings),
            "y1": cells.high[:, 1] if is_map else doublings,
            "count": cells.points,
            "ratio": cells.ratio,
            "doublings": doublings,
        }
        self._points.data = {
            "index": drawn,
            "x": pairing.locations[drawn, axes[0]],
            "y": pairing.locations[drawn, axes[1]] if is_map else gap[drawn],
            "gap": gap[drawn],
            "size": np.interp(np.abs(gap[drawn]), (0, clear_win), _DOT_SIZES),
        }
        self._gap_bar.color_mapper.update(low=-clear_win, high=clear_win)
        self._fit_ratio_bar(doublings)
        self._ratio_bar.visible = self._gap_bar.visible = is_map
        self._regions.title.text = f"By region: RMSE, {pairing.first} / {pairing.second}"
        self._singles.title.text = f"By point: |error|, {pairing.first} − {pairing.second}"
        for plot, label, values in (
            (self._regions, "log₂ of the ratio", doublings),
            (self._singles, "difference", gap),
        ):
            reach = np.abs(values).max() or 1
            _set_range(plot.x_range, *bounds[axes[0]])
            _set_range(plot.y_range, *(bounds[axes[1]] if is_map else (-reach, reach)))
            plot.xaxis.axis_label = plain_label(names[axes[0]])
            plot.yaxis.axis_label = plain_label(names[axes[1]]) if is_map else label

    def _fit_ratio_bar(self, doublings: np.ndarray) -> None:
        reach = max(math.ceil(np.quantile(np.abs(doublings), _SATURATION)), 1)
        self._ratio_bar.color_mapper.update(low=-reach, high=reach)
        step = math.ceil(reach / 3)
        ticks = [tick for tick in range(-reach, reach + 1) if tick % step == 0]
        self._ratio_bar.ticker.ticks = ticks
        self._ratio_bar.major_label_overrides = {tick: ratio_label(tick) for tick in ticks}


def ratio_label(doublings: int) -> str:
    """2 to that power, short enough for a colour bar: 1/8, 64, 2e−5."""
    if abs(doublings) < 10:
        return f"{'1/' if doublings < 0 else ''}{2 ** abs(doublings)}"
    digit, power = f"{2.0**doublings:.0e}".split("e")
    return f"{digit}e{int(power)}".replace("-", "−")


def _map(name: str, bar: ColorBar) -> figure:
    plot = tile_figure(name, "", x_range=Range1d(), y_range=Range1d(), **MAP_BORDERS)
    plot.grid.visible = False
    plot.add_layout(bar, "right")
    return plot


def _colour_bar(ticker: BasicTicker | FixedTicker) -> ColorBar:
    return ColorBar(
        color_mapper=LinearColorMapper(DIVERGING, low=-1, high=1),
        ticker=ticker,
        formatter=short_ticks(),
        width=10,
        padding=4,
        label_standoff=3,
        background_fill_alpha=0,
    )


def _set_range(span: Range1d, low: float, high: float) -> None:
    margin = (high - low) / 70  # so that dots on the boundary are whole
    start, end = low - margin, high + margin
    if (span.reset_start, span.reset_end) != (start, end):  # or each repetition would undo a zoom
        span.update(start=start, end=end, reset_start=start, reset_end=end)
