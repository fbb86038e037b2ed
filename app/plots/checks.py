"""Whether to trust the emulator: its residuals and its intervals."""

from typing import Any

import holoviews as hv
import numpy as np

from ..analyses.checks import SURPRISING, Check
from ..analyses.diagnosis import Diagnosis
from ..session.dataset import Dataset
from .figure import Figure, Layer, Options
from .points import RESIDUAL_ROWS, point_columns
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, plain_label

LEVELS = np.arange(0, 101) / 100
VALIDATED = "validated-"  # begins the names of the validation's figures
_GUIDE: Options = {"color": NEUTRAL, "line_dash": "dashed", "line_width": 1}


def diagnosis_figures(diagnosis: Diagnosis, data: Dataset) -> list[Figure]:
    """A row of three for the validation, if there is one, and one for the check.

    A point's `index` is its place in its check; that of the k-th suspect row is −1 − k.
    """
    check, validated = diagnosis.check, diagnosis.validated
    suspects = diagnosis.suspects if check.left_out else None
    if validated is None:
        return _row(check, data, "", "", suspects)
    plain = "Leave-one-out" if check.left_out else "Test points"
    return [
        *_row(validated, data, VALIDATED, "Validation"),
        *_row(check, data, "", plain, suspects),
    ]


def _row(
    check: Check, data: Dataset, prefix: str, heading: str, suspects: Check | None = None
) -> list[Figure]:
    name, colour = (
        plain_label(data.response_name, 24),
        METHOD_COLOURS[check.prediction.settings.method],
    )
    points, word = _points(check, data), data.line_word if check.left_out else "point"
    surprising = np.abs(points["standardised"]) > SURPRISING

    def dots(x: str, y: str) -> list[Layer]:
        layers = [
            _dots(points, ~surprising, x, y, word, colour, size=5),
            _dots(points, surprising, x, y, word, ACCENT, size=9, marker="diamond"),
        ]
        if suspects is not None:
            marked = _points(suspects, data)
            marked["index"] = -1 - marked["index"]
            ring = {"size": 20, "fill_alpha": 0, "line_width": 2}
            layers.append(_dots(marked, slice(None), x, y, word, ACCENT, **ring))
        return layers

    ends = [points["actual"].min(), points["actual"].max()]
    agreement = Figure(
        f"{prefix}agreement",
        f"{heading}: predicted against actual" if heading else "Predicted against actual",
        [Layer(hv.Curve, {"actual": ends, "mean": ends}, **_GUIDE), *dots("actual", "mean")],
        xlabel=f"actual {name}",
        ylabel=f"predicted {name}",
    )
    residuals = Figure(
        f"{prefix}standardised",
        "Standardised residuals (95% in ±2)",
        [*dots("mean", "standardised"), Layer(hv.HLines, {"standardised": [-2, 2]}, **_GUIDE)],
        xlabel=f"predicted {name}",
        ylabel="(actual − predicted) / SD",
    )
    levels = {"nominal": 100 * LEVELS, "real": 100 * check.coverage(LEVELS)}
    rows = [("nominal %", "@nominal"), ("real %", "@real")]
    curve = Layer(hv.Curve, levels, hover=rows, line_color=colour, line_width=2.5)
    diagonal = Layer(hv.Curve, {"nominal": [0, 100], "real": [0, 100]}, **_GUIDE)
    reading = "above the line: too cautious" if check.tells_coverage else "too few runs to tell"
    coverage = Figure(
        f"{prefix}calibration",
        f"Coverage ({reading})",
        [curve, diagonal] if check.tells_coverage else [diagonal],
        xlabel="nominal coverage (%)",
        ylabel="real coverage (%)",
        xlim=(0, 100),
        ylim=(0, 103),
    )
    return [agreement, residuals, coverage]


def _points(check: Check, data: Dataset) -> dict[str, np.ndarray]:
    """`line` is what the messages call a run. A second file's points count from 1."""
    points = point_columns(check)
    return points | {"line": data.lines[points["row"]] if check.left_out else points["row"] + 1}


def _dots(
    points: dict[str, np.ndarray], chosen: Any, x: str, y: str, word: str, colour: str, **look: Any
) -> Layer:
    columns = {name: points[name][chosen] for name in (x, y, *points)}
    rows = [(word, "@line"), *RESIDUAL_ROWS, ("standardised", "@standardised")]
    usual: dict[str, Any] = {"fill_color": colour, "line_color": colour, "fill_alpha": 0.4}
    return Layer(hv.Scatter, columns, hover=rows, **(usual | look))
