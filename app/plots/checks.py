"""Whether to trust the emulator: its residuals and its intervals."""

from typing import Any

import holoviews as hv
import numpy as np

from ..analyses.checks import SURPRISING, Check
from .figure import Figure, Layer, Options
from .points import RESIDUAL_ROWS, point_columns
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, plain_label

LEVELS = np.arange(0, 101) / 100
_GUIDE: Options = {"color": NEUTRAL, "line_dash": "dashed", "line_width": 1}


def check_figures(check: Check, response_name: str) -> list[Figure]:
    name, points = plain_label(response_name, 22), point_columns(check)
    colour = METHOD_COLOURS[check.prediction.settings.method]
    ends = [points["actual"].min(), points["actual"].max()]
    agreement = Figure(
        "agreement",
        "Predicted against actual",
        [
            Layer(hv.Curve, {"actual": ends, "mean": ends}, **_GUIDE),
            *_dots(points, "actual", "mean", colour),
        ],
        xlabel=f"actual {name}",
        ylabel=f"predicted {name}",
    )
    residuals = Figure(
        "standardised",
        "Standardised residuals (expect 95% in ±2)",
        [
            *_dots(points, "mean", "standardised", colour),
            Layer(hv.HLines, {"standardised": [-2, 2]}, **_GUIDE),
        ],
        xlabel=f"predicted {name}",
        ylabel="(actual − predicted) / SD",
    )
    return [agreement, residuals, _coverage(check, colour)]


def _dots(points: dict[str, np.ndarray], x: str, y: str, colour: str) -> list[Layer]:
    surprising = np.abs(points["standardised"]) > SURPRISING
    rows = [("row", "@row"), *RESIDUAL_ROWS, ("standardised", "@standardised")]

    def layer(chosen: np.ndarray, colour: str, **look: Any) -> Layer:
        columns = {name: points[name][chosen] for name in (x, y, *points)}
        look |= {"fill_color": colour, "line_color": colour, "fill_alpha": 0.4}
        return Layer(hv.Scatter, columns, "", rows, **look)

    return [
        layer(~surprising, colour, size=5),
        layer(surprising, ACCENT, size=13, marker="diamond"),
    ]


def _coverage(check: Check, colour: str) -> Figure:
    levels = {"nominal": 100 * LEVELS, "real": 100 * check.coverage(LEVELS)}
    rows = [("nominal %", "@nominal"), ("real %", "@real")]
    return Figure(
        "calibration",
        "Coverage (above the line: too cautious)",
        [
            Layer(hv.Curve, levels, hover=rows, line_color=colour, line_width=2.5),
            Layer(hv.Curve, {"nominal": [0, 100], "real": [0, 100]}, **_GUIDE),
        ],
        xlabel="nominal coverage (%)",
        ylabel="real coverage (%)",
        xlim=(0, 100),
        ylim=(0, 103),
    )
