"""The histogram of log θ over a surface."""

import numpy as np
from bokeh.models import ColumnDataSource

from ..analyses.surface import Surface
from .blueprint import Changes
from .style import METHOD_COLOURS
from .tiles import hover, tile_figure

BINS = 30


class ThetaHistogram:
    def __init__(self) -> None:
        self.figure = plot = tile_figure(
            "theta-histogram", "Histogram of θ", x_label="log θ", y_label="cells"
        )
        self._source = ColumnDataSource({"left": [], "right": [], "count": []}, name="theta-bins")
        self._bars = plot.quad("left", "right", "count", 0, source=self._source, line_color=None)
        plot.y_range.start = 0
        rows = [("from", "@left"), ("to", "@right"), ("cells", "@count")]
        plot.add_tools(hover(self._bars, rows))

    def draw(self, changes: Changes, surface: Surface) -> None:
        values = surface.values["log_theta"][surface.computed]
        low, high = values.min(), values.max()
        pad = 0.5 if high - low < 1e-6 else 0
        count, edges = np.histogram(values, BINS, (low - pad, high + pad))
        bins = {"left": edges[:-1], "right": edges[1:], "count": count.astype(float)}
        changes.set(self._source, data=bins)
        changes.set(self._bars.glyph, fill_color=METHOD_COLOURS[surface.method])
