"""The paper's Figure 2: error and predicted SD against the design size, with 90% bands."""

import holoviews as hv
import numpy as np

from lagp_engine.studies.convergence import Convergence, band

from .figure import Figure, Layer, Options
from .style import METHOD_COLOURS, METHOD_LABELS, NEUTRAL

MOST_SINGLE_CURVES = 25
_HEADROOM = 8  # the axis ends at this many times the reach of the final bands


def convergence_figures(study: Convergence) -> list[Figure]:
    return [
        _figure(study, "error", "Error", "predicted − actual"),
        _figure(study, "sd", "Predicted standard deviation", "SD"),
    ]


def _figure(study: Convergence, quantity: str, title: str, ylabel: str) -> Figure:
    """Faint single repetitions, under each method's mean and band."""
    rows = [("j", "@j"), ("mean", f"@{quantity}"), ("5%", "@lower"), ("95%", "@upper")]
    under, over, bands = [], [], []
    for method, curves in study.curves.items():
        j, values = curves.sizes, getattr(curves, quantity)
        label, colour = METHOD_LABELS[method], METHOD_COLOURS[method]
        bands.append(band(values))
        lower, mean, upper = bands[-1]
        edges = {"lower": lower, "upper": upper}
        singles = _steps(j, values[:MOST_SINGLE_CURVES], quantity)
        under.append(Layer(hv.Segments, singles, label, color=colour, alpha=0.1))
        under.append(Layer(hv.Area, {"j": j} | edges, label, color=colour, alpha=0.1, line_width=0))
        dashed = {"j": np.r_[j, np.nan, j], quantity: np.r_[lower, np.nan, upper]}
        over.append(Layer(hv.Curve, dashed, label, color=colour, line_dash="4 4", line_width=1))
        means = {"j": j, quantity: mean} | edges
        over.append(Layer(hv.Curve, means, label, rows, color=colour, line_width=2.5))

    # As in the paper, the large design stands just beyond the last size.
    first = min(curves.sizes[0] for curves in study.curves.values())
    beyond = 1.04 * max(curves.sizes[-1] for curves in study.curves.values())
    bands.append(band(getattr(study.reference, quantity)))
    lower, mean, upper = bands[-1]
    label = f"NN of {study.reference.sizes[0]}"
    line: Options = {"color": NEUTRAL, "line_width": 2}
    whisker = {"j": [beyond], quantity: lower, "next_j": [beyond], "upper": upper}
    circle = {"j": [beyond], quantity: mean, "lower": lower, "upper": upper}
    over.append(Layer(hv.Segments, whisker, **line))
    over.append(Layer(hv.Scatter, circle, label, rows[1:], size=9, fill_alpha=0, **line))
    over.append(Layer(hv.HLines, {quantity: [0]}, color=NEUTRAL, line_width=1))

    # The first few sites can be so much worse that they would flatten all the rest.
    limit = _HEADROOM * max(np.abs(one[:, -1]).max() for one in bands)
    low, high = np.clip([min(0, *map(np.min, bands)), max(0, *map(np.max, bands))], -limit, limit)
    margin = (high - low) / 12 or 1
    return Figure(
        f"{quantity}-against-j",
        title,
        under + over,
        xlabel="design size j",
        ylabel=ylabel,
        xlim=(first - 1, 1.03 * beyond),
        ylim=(low - margin * (low < 0), high + margin),
    )


def _steps(j: np.ndarray, curves: np.ndarray, quantity: str) -> dict[str, np.ndarray]:
    """The segments of several curves over j."""
    sizes = np.broadcast_to(j, curves.shape)
    ends = sizes[:, :-1], curves[:, :-1], sizes[:, 1:], curves[:, 1:]
    return dict(zip(("j", quantity, "next_j", "next"), map(np.ravel, ends), strict=True))
