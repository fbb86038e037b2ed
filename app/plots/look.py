"""The HoloViews options that all figures share, and the few touches that it has no option for."""

from typing import Any

from bokeh.models import (
    ColorBar,
    CustomJSTicker,
    CustomJSTickFormatter,
    HoverTool,
    LogAxis,
    LogColorMapper,
    LogTicker,
    NoOverlap,
    SaveTool,
)

from .style import FONT, ROUND_TICKS, SHORT_TICKS

TOOLS = ["save", "box_zoom", "reset"]
LOOK: dict[str, Any] = {
    "width": 380,
    "height": 280,
    "show_grid": True,
    "fontsize": {"title": "13px", "labels": "12px", "ticks": "11px", "legend": "11px"},
    "default_tools": TOOLS,
    "active_tools": [],
    "toolbar": "above",  # in the title's row, so that all of the frame can be clicked
    "autohide_toolbar": True,
    "legend_position": "top",
    "legend_opts": {
        "location": "center",
        "click_policy": "hide",
        "label_text_font": FONT,
        "glyph_height": 10,
        "glyph_width": 14,
        "label_height": 10,
        "label_standoff": 3,
        "spacing": 6,
        "padding": 2,
        "margin": 0,
        "border_line_color": None,
        "background_fill_alpha": 0,
    },
}
MAP_BORDERS = {"left": 54, "right": 12, "top": 58, "bottom": 40}
# By how many pixels a map is higher than wide, if its frame is square.
MAP_EXCESS = MAP_BORDERS["top"] + MAP_BORDERS["bottom"] - MAP_BORDERS["left"] - MAP_BORDERS["right"]
MAP_LOOK: dict[str, Any] = {"width": 300, "height": 300 + MAP_EXCESS, "show_grid": False}
COLOUR_BAR: dict[str, Any] = {
    "colorbar_position": "top",
    "clabel": "",
    "colorbar_opts": {
        "height": 8,
        "padding": 4,
        "title": None,
        "label_standoff": 2,
        "major_label_text_font": FONT,
        "major_label_text_font_size": "11px",
        "bar_line_color": None,
        "background_fill_alpha": 0,
    },
}
_AXIS = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_standoff": 3,
    "major_label_text_font": FONT,
    "major_tick_in": 0,
    "major_tick_out": 3,
    "minor_tick_line_color": None,
}


def polish(plot: Any, element: Any) -> None:
    figure = plot.state
    figure.update(output_backend="canvas", min_border_left=54, min_border_right=12)
    figure.toolbar.logo = None
    figure.title.text_font = FONT
    for axis in figure.axis:
        axis.update(**_AXIS)
    figure.xaxis[0].major_label_policy = NoOverlap()
    _space_ticks(figure.xaxis[0], 5)
    _space_ticks(figure.yaxis[0], 6)
    # Not as options: a Bokeh model serves one rendering, and a plot may be shown and then saved.
    for axis, own in ((figure.xaxis[0], plot.xformatter), (figure.yaxis[0], plot.yformatter)):
        if own is None:
            axis.formatter = _short_ticks(isinstance(axis, LogAxis))
    for bar in figure.select(ColorBar):
        is_log = isinstance(bar.color_mapper, LogColorMapper)
        bar.formatter, bar.ticker.desired_num_ticks = _short_ticks(is_log), 4
    for tool in figure.tools:
        if isinstance(tool, HoverTool):
            tool.update(visible=False, limit=1)
        elif isinstance(tool, SaveTool):
            tool.filename = "lagp-plot"  # without a name, Bokeh asks for one


def polish_map(plot: Any, element: Any) -> None:
    figure = plot.state
    figure.update(**{f"min_border_{side}": width for side, width in MAP_BORDERS.items()})
    for axis in figure.axis:
        _space_ticks(axis, 4)


def _space_ticks(axis: Any, count: int) -> None:
    """Bokeh's own are even on a log axis of under two decades, which leaves most of it bare."""
    if isinstance(axis.ticker, LogTicker | CustomJSTicker):
        ends = "const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b)"
        arguments = {"count": count, "log": True}
        axis.ticker = CustomJSTicker(args=arguments, major_code=ends + ROUND_TICKS)
    else:
        axis.ticker.desired_num_ticks = count


def _short_ticks(log: bool) -> CustomJSTickFormatter:
    """On a log axis, each tick is written without regard to the others."""
    alone = f"return ((ticks) => {{{SHORT_TICKS}}})([tick])"
    return CustomJSTickFormatter(code=alone if log else SHORT_TICKS)
