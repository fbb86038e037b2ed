"""Accuracy against time: a labelled point for each row of the league table."""

import holoviews as hv
import numpy as np

from lagp_engine.studies.contenders import family
from lagp_engine.studies.league import League

from .figure import Figure, Layer, Options, Ticks
from .point_labels import place_labels
from .style import ACCENT, METHOD_COLOURS, METHOD_MARKERS, NEUTRAL

COLOURS = {**METHOD_COLOURS, "auto": ACCENT, "exact": NEUTRAL, "csc": NEUTRAL}
MARKERS = {**METHOD_MARKERS, "auto": "star", "exact": "hex", "csc": "inverted_triangle"}
_ALIGNMENT = {1: "left", 0: "center", -1: "right"}  # by the side on which a label stands
_FRAME = np.array([350, 320])  # about the size of the frame, in pixels
_MARGINS = np.array([0.2, 0.08])  # as shares of the points' spread
_LEAST_SPREAD = 0.2  # in powers of ten, so that a tie looks like one
_STRIP = 0.22  # its height, as a share of the scale above it
_TEXT: Options = {"text_font_size": "12px"}


def accuracy_figure(league: League) -> Figure:
    """Rows far ahead of the field sit in a strip below the scale, or they would flatten it."""
    rows = sorted(league.standings(), key=lambda row: row.rmse)
    seconds, rmse = np.array([(row.seconds, row.rmse) for row in rows]).T
    ahead = count_far_ahead(rmse)
    logs = np.log10([seconds, np.maximum(rmse, rmse[ahead] if ahead < len(rows) else 1)]).T
    middle = (logs.min(axis=0) + logs.max(axis=0)) / 2
    reach = np.maximum(np.ptp(logs, axis=0), _LEAST_SPREAD) * (0.5 + _MARGINS)
    low, high = middle - reach, middle + reach
    xticks, yticks = map(_round_ticks, 10**low, 10**high)

    strip = []
    if ahead:
        top, depth = 10 ** low[1], _STRIP * (high[1] - low[1])
        low[1] -= depth
        logs[:ahead, 1] = low[1] + depth * np.arange(1, ahead + 1) / (ahead + 1)
        corner = {"seconds": 10 ** low[:1], "height": 10 ** low[1:]}
        box = corner | {"right": 10 ** high[:1], "top": [top]}
        words: Options = {"text_color": NEUTRAL, "text_align": "left", "text_baseline": "bottom"}
        strip = [
            Layer(hv.Rectangles, box, color=NEUTRAL, fill_alpha=0.15, line_alpha=0),
            Layer(hv.Labels, corner | {"text": [" below the scale"]}, **words, **_TEXT),
        ]

    labels = [f"{row.method}: {row.rmse:.3g}" for row in rows[:ahead]]
    labels += [row.method for row in rows[ahead:]]
    pixels = _FRAME / (high - low)
    places = place_labels((logs - low) * pixels, labels, _FRAME)
    anchors = 10 ** (low + places.anchor / pixels)
    starts = 10 ** (low + (places.anchor + places.offset) / pixels)
    at = {"seconds": seconds, "height": 10 ** logs[:, 1]}
    colour = {"colour": [COLOURS[family(row.method)] for row in rows]}
    leads = at | {"to_x": anchors[:, 0], "to_y": anchors[:, 1]} | colour
    points = at | colour | {"rmse": rmse, "method": [row.method for row in rows]}
    points["shape"] = [MARKERS[family(row.method)] for row in rows]
    points["fill"] = [0.1 if row.method.endswith(".nomle") else 0.9 for row in rows]
    names = {"seconds": starts[:, 0], "height": starts[:, 1], "text": labels} | colour
    names["align"] = [_ALIGNMENT[side] for side in places.side[:, 0]]
    look: Options = {
        "fill_color": "colour",
        "line_color": "colour",
        "marker": "shape",
        "fill_alpha": "fill",
    }
    hover = [("method", "@method"), ("seconds", "@seconds"), ("RMSE", "@rmse")]
    return Figure(
        "accuracy-against-time",
        "Accuracy against time: lower left is better",
        [
            *strip,
            Layer(hv.Segments, leads, line_color="colour", alpha=0.5),
            Layer(hv.Scatter, points, hover=hover, size=11, line_width=1.5, **look),
            Layer(hv.Labels, names, text_color="colour", text_align="align", **_TEXT),
        ],
        xlabel="seconds to fit and predict (log scale)",
        ylabel="RMSE (log scale)",
        xlim=(10 ** low[0], 10 ** high[0]),
        ylim=(10 ** low[1], 10 ** high[1]),
        logx=True,
        logy=True,
        xticks=xticks,
        yticks=yticks,
    )


def count_far_ahead(rmse: np.ndarray) -> int:
    """How many of these rising errors are zero, or a minority ten times below all the others."""
    leaps = [count for count in range(1, len(rmse) // 2) if 10 * rmse[count - 1] < rmse[count]]
    return max([int((rmse == 0).sum()), *leaps])


def _round_ticks(start: float, end: float) -> Ticks:
    """For a log axis. Bokeh's own are either whole decades or evenly stepped."""
    decades = 10.0 ** np.arange(np.floor(np.log10(start)), np.ceil(np.log10(end)))
    for steps in ([1], [1, 3], [1, 2, 5], [1, 1.5, 2, 3, 5, 7], [1, 1.2, 1.5, 2.5, *range(2, 10)]):
        ticks = [tick for tick in np.outer(decades, steps).ravel() if start <= tick <= end]
        if len(ticks) >= 4:
            break
    return [(tick, f"{tick:g}".replace("e-0", "e−").replace("e+0", "e")) for tick in sorted(ticks)]
