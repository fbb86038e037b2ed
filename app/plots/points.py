"""Checked points as a table for plotting: left-out runs, or the rows of a second file."""

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS, GlyphRenderer, TapTool
from bokeh.plotting import figure

from ..analyses.checks import Check
from .tiles import thinned

COLUMNS = ("index", "row", "x", "y", "actual", "mean", "sd", "residual", "standardised")
VALUE_ROWS = [("predicted", "@mean"), ("SD", "@sd")]
RESIDUAL_ROWS = [("actual", "@actual"), *VALUE_ROWS, ("residual", "@residual")]
_REPORT_POINT = """
const {source} = cb_data
source.document.report("point", source.data.index[Math.max(...source.inspected.indices)])
"""
_REPORT_PLACE = 'if (shown.visible) shown.document.report("place", cb_obj.x, cb_obj.y)'


def point_source(name: str, *more: str) -> ColumnDataSource:
    return ColumnDataSource({column: [] for column in (*COLUMNS, *more)}, name=name)


def point_columns(
    check: Check | None, axes: tuple[int, ...] = (0,), known_only: bool = True
) -> dict[str, np.ndarray]:
    """`index` is a position in `check`; `row` is that of the data, from 0 as in Python."""
    if check is None:
        return {name: np.empty(0) for name in COLUMNS}
    if known_only:
        index = check.known[thinned(len(check.known), np.abs(check.residuals[check.known]))]
    else:
        index = thinned(len(check.rows))
    values = (
        check.rows,
        check.X[:, axes[0]],
        check.X[:, axes[-1]],
        check.actual,
        check.prediction.mean,
        check.prediction.sd,
        check.residuals,
        check.standardised,
    )
    columns = [index, *(column[index] for column in values)]
    return {name: column.astype(float) for name, column in zip(COLUMNS, columns, strict=True)}


def report_points(plot: figure, dots: GlyphRenderer) -> None:
    """Tell the page which point was clicked; of several, the one drawn on top."""
    report = CustomJS(code=_REPORT_POINT)
    plot.add_tools(TapTool(renderers=[dots], behavior="inspect", callback=report, visible=False))


def report_places(plot: figure, shown: GlyphRenderer) -> None:
    """Tell the page where the plot was clicked, for as long as `shown` is visible."""
    plot.js_on_event("tap", CustomJS(args={"shown": shown}, code=_REPORT_PLACE))


def error_title(has_truth: bool, residuals: Check | None) -> str:
    if has_truth:
        return "Error"
    return (
        "Leave-one-out residuals" if residuals is None or residuals.left_out else "Test residuals"
    )
