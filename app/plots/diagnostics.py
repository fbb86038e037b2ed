"""Whether to trust the emulator: its residuals, its intervals, and what each input is worth."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import ColumnDataSource, FixedTicker, Range1d, Slope
from bokeh.plotting import figure

import lagp_engine as lg

from ..analyses.checks import Check
from .blueprint import Blueprint, Changes
from .points import RESIDUAL_ROWS, point_columns, point_source, report_points
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, plain_label
from .tiles import grid, hover, tile, tile_figure

HEIGHT = "max(250px, 50vh - 76px)"
LEVELS = np.arange(0, 101) / 100
SURPRISING = 3  # standardised residuals beyond this are marked
MOST_INPUTS = 12
_GUIDE = {"line_color": NEUTRAL, "line_dash": "dashed"}


class DiagnosticPlots:
    """Shared by all visitors: each method gives a layer of changes for a copy of `blueprint`."""

    def __init__(self) -> None:
        self._points = point_source("checked", "colour", "marker", "size")
        self._levels = ColumnDataSource({"nominal": [], "real": []}, name="coverage")
        self._inputs = ColumnDataSource(
            {"place": [], "relevance": [], "lengthscale": [], "text": []}, name="relevance"
        )
        self._agreement = self._scatter("agreement", "Predicted against actual", "actual", "mean")
        self._agreement.add_layout(Slope(gradient=1, y_intercept=0, **_GUIDE))
        self._residuals = self._scatter(
            "standardised", "Standardised residuals (expect 95% in ±2)", "mean", "standardised"
        )
        self._residuals.yaxis.axis_label = "(actual − predicted) / SD"
        self._residuals.hspan([-2, 2], **_GUIDE)
        plots = [self._agreement, self._residuals, self._coverage(), self._relevance()]
        self.blueprint = Blueprint(grid([tile(plot, HEIGHT) for plot in plots], 300, 2))

    def points(self, check: Check, response_name: str, method: str) -> Changes:
        columns, colour = point_columns(check), METHOD_COLOURS[method]
        order = np.argsort(np.abs(columns["standardised"]))
        columns = {name: values[order] for name, values in columns.items()}
        surprising = np.abs(columns["standardised"]) > SURPRISING
        looks = {
            "colour": np.where(surprising, ACCENT, colour).tolist(),
            "marker": np.where(surprising, "diamond", "circle").tolist(),
            "size": np.where(surprising, 13.0, 5.0),
        }
        changes = Changes().set(self._points, data=columns | looks)
        name = plain_label(response_name, 22)
        changes.label_axes(self._agreement, f"actual {name}", f"predicted {name}")
        changes.label_axes(self._residuals, f"predicted {name}")
        levels = {"nominal": 100 * LEVELS, "real": 100 * check.coverage(LEVELS)}
        changes.set(self._levels, data=levels).set(self._real.glyph, line_color=colour)
        return changes.set(self._bars.glyph, fill_color=colour)

    def picture(self, names: Sequence[str], scaled: lg.Emulator | None) -> Changes:
        """The inputs, ranked by the lengthscales of `scaled`; None while it is being fitted."""
        plot, changes = self._importance, Changes()
        relevance, lengths = (scaled.relevance, scaled.lengthscales) if scaled else np.empty((2, 0))
        top = np.argsort(-relevance, kind="stable")[:MOST_INPUTS]
        places = list(range(len(top)))
        bars = {"place": places, "relevance": relevance[top], "lengthscale": lengths[top]}
        texts = [f"{value:.2g}" for value in relevance[top]]  # a weak input's bar cannot be seen
        changes.set(self._inputs, data=bars | {"text": texts})
        changes.span(plot.y_range, len(top) - 0.4, -0.6)
        labels = {place: plain_label(names[index], 18) for place, index in enumerate(top)}
        changes.set(plot.yaxis[0].ticker, ticks=places)
        changes.set(plot.yaxis[0], major_label_overrides=labels)
        cut = f" (top {len(top)} of {len(names)})" if len(top) < len(names) else ""
        title = f"How much each input matters{cut if scaled else ': learning…'}"
        return changes.set(plot.title, text=title)

    def _scatter(self, name: str, title: str, x: str, y: str) -> figure:
        plot = tile_figure(name, title)
        look = {"color": "colour", "marker": "marker", "size": "size", "fill_alpha": 0.4}
        dots = plot.scatter(x, y, source=self._points, **look)
        report_points(plot, dots)
        rows = [("row", "@row"), *RESIDUAL_ROWS, ("standardised", "@standardised")]
        plot.add_tools(hover(dots, rows, limit=1))
        return plot

    def _coverage(self) -> figure:
        plot = tile_figure(
            "calibration",
            "Coverage (above the line: too cautious)",
            x_label="nominal coverage (%)",
            y_label="real coverage (%)",
            x_range=(0, 100),
            y_range=(0, 103),
        )
        plot.add_layout(Slope(gradient=1, y_intercept=0, **_GUIDE))
        self._real = plot.line("nominal", "real", source=self._levels, line_width=2.5)
        rows = [("nominal %", "@nominal"), ("real %", "@real")]
        plot.add_tools(hover(self._real, rows, mode="vline"))
        return plot

    def _relevance(self) -> figure:
        self._importance = plot = tile_figure(
            "importance",
            "How much each input matters",
            x_label="range / learned lengthscale (largest = 1)",
            y_label="input",
            x_range=(0, 1.1),
            y_range=Range1d(1, 0),
            tools="save",
        )
        plot.yaxis.ticker = FixedTicker(ticks=[])
        plot.ygrid.visible = False
        self._bars = plot.hbar("place", 0.7, "relevance", source=self._inputs, line_color=None)
        beside = {"x_offset": 4, "text_baseline": "middle", "text_font_size": "11px"}
        plot.text("relevance", "place", "text", source=self._inputs, color=NEUTRAL, **beside)
        rows = [("relevance", "@relevance"), ("lengthscale", "@lengthscale")]
        plot.add_tools(hover(self._bars, rows, mode="hline"))
        return plot
