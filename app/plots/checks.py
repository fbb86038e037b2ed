"""Whether to trust the emulator: its residuals and its intervals."""

from typing import Any

import holoviews as hv
import numpy as np

from ..analyses.checks import SURPRISING, Check
from ..analyses.diagnosis import Diagnosis
from ..analyses.labelled import scattered
from ..session.dataset import Dataset
from .figure import Figure, Layer, Options
from .points import point_table
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, distinct_labels, plain_label

LEVELS = np.arange(0, 101) / 100
VALIDATED = "validated-"  # begins the names of the validation's figures
_GUIDE: Options = {"color": NEUTRAL, "line_dash": "dashed", "line_width": 1}


def diagnosis_figures(diagnosis: Diagnosis) -> list[Figure]:
    """A row of three for the validation, and one for the check."""
    check, data = diagnosis.check, diagnosis.data
    suspects = diagnosis.suspects if check.left_out else None
    return [*_row(diagnosis.validated, data, VALIDATED), *_row(check, data, "", suspects)]


def input_figures(diagnosis: Diagnosis) -> list[Figure]:
    """A pattern in one of these tells where, or along what, the model goes wrong."""
    check, data, figures = diagnosis.focus, diagnosis.data, []
    is_log = check.prediction.log_response
    miss, label = ("ratio", "actual ÷ predicted") if is_log else ("residual", "actual − predicted")
    short_names = distinct_labels(data.input_names, 16)
    for axis in diagnosis.inputs:
        name = data.input_names[axis]
        [at] = scattered(check.X, data.labels, np.arange(len(check.X)), [axis])
        level = Layer(hv.HLines, {miss: [float(is_log)]}, **_GUIDE)
        figure = Figure(
            f"input-{axis + 1}",
            f"{check.title} residuals by {short_names[axis]}",
            [*_dots(check, data, "at", miss, (name, at)), level],
            xlabel=name,
            ylabel=label,
            xlevels=data.labels.get(axis),
            logy=check.has_logs,
            logx=bool(diagnosis.emulator.log_inputs[axis] and at.min() > 0),
        )
        figures.append(figure)
    return figures


def _row(check: Check, data: Dataset, prefix: str, suspects: Check | None = None) -> list[Figure]:
    name, colour = plain_label(data.response_name, 24), METHOD_COLOURS[check.settings.method]

    def dots(x: str, y: str) -> list[Layer]:
        layers = _dots(check, data, x, y)
        if suspects is not None:
            ring: Options = {"size": 20, "fill_alpha": 0, "line_width": 2}
            layers.append(_layer(suspects, *point_table(suspects, data), x, y, ACCENT, **ring))
        return layers

    is_log = check.prediction.log_response
    ends = [np.nanmin(check.actual), np.nanmax(check.actual)]
    agreement = Figure(
        f"{prefix}agreement",
        f"{check.title}: predicted against actual",
        [Layer(hv.Curve, {"actual": ends, "mean": ends}, **_GUIDE), *dots("actual", "mean")],
        xlabel=f"actual {name}",
        ylabel=f"predicted {name}",
        logx=check.has_logs,
        logy=check.has_logs,
    )
    residuals = Figure(
        f"{prefix}standardised",
        f"{check.title}: residuals (95% in ±2)",
        [*dots("mean", "standardised"), Layer(hv.HLines, {"standardised": [-2, 2]}, **_GUIDE)],
        xlabel=f"predicted {name}",
        ylabel="log(actual ÷ predicted) / its SD" if is_log else "(actual − predicted) / SD",
        logx=is_log,
    )
    levels = {"nominal": 100 * LEVELS, "real": 100 * check.coverage(LEVELS)}
    rows = [("nominal %", "@nominal"), ("real %", "@real")]
    curve = Layer(hv.Curve, levels, hover=rows, line_color=colour, line_width=2.5)
    diagonal = Layer(hv.Curve, {"nominal": [0, 100], "real": [0, 100]}, **_GUIDE)
    reading = "above: cautious" if check.tells_coverage else "too few runs"
    coverage = Figure(
        f"{prefix}calibration",
        f"{check.title}: coverage ({reading})",
        [curve, diagonal] if check.tells_coverage else [diagonal],
        xlabel="nominal coverage (%)",
        ylabel="real coverage (%)",
        xlim=(0, 100),
        ylim=(0, 103),
    )
    return [agreement, residuals, coverage]


def _dots(
    check: Check, data: Dataset, x: str, y: str, along: tuple[str, np.ndarray] | None = None
) -> list[Layer]:
    """`along` is an input's name, and its value at each of the check's points: the column x."""
    points, rows = point_table(check, data)
    if along is not None:
        points[x] = along[1][points["index"]]
        rows = [rows[0], (along[0], f"@{x}{{%.7g}}"), *rows[1:]]
    is_far = np.abs(points["standardised"]) > SURPRISING
    near, far = ({name: one[flags] for name, one in points.items()} for flags in (~is_far, is_far))
    return [
        _layer(check, near, rows, x, y, METHOD_COLOURS[check.settings.method], size=5),
        _layer(check, far, rows, x, y, ACCENT, size=9, marker="diamond"),
    ]


def _layer(
    check: Check,
    points: dict[str, np.ndarray],
    rows: list[tuple[str, str]],
    x: str,
    y: str,
    colour: str,
    **look: Any,
) -> Layer:
    columns = {name: points[name] for name in (x, y, *points)}
    rows = [*rows, ("standardised", "@standardised")]
    look = {"fill_color": colour, "line_color": colour, "fill_alpha": 0.4} | look
    return Layer(hv.Scatter, columns, "", rows, lambda index: (check.provenance(index),), **look)
