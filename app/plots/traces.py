"""Finished local designs as figures. The Local design tab steps through them in the browser."""

from collections.abc import Mapping
from functools import partial

import holoviews as hv
import numpy as np

import lagp_engine as lg

from ..analyses.labelled import run_places
from ..session.dataset import Dataset
from .figure import Figure, Layer, Options
from .style import ACCENT, METHOD_COLOURS, METHOD_LABELS, METHOD_MARKERS, NEUTRAL, WEIGHT_COLOURS

SMALLEST_DISC, LARGEST_DISC = 3, 34  # pixels across
MOST_SIZES = 100  # at which to take a condition number; each costs O(size³)
_NUMBERS = [("left", "bottom"), ("right", "top"), ("right", "bottom"), ("left", "top")]


def design_figure(
    data: Dataset,
    x: np.ndarray,
    traces: Mapping[str, lg.Trace],
    axes: tuple[int, ...],
    logs: tuple[bool, ...],
) -> Figure:
    """Each method's sites, numbered in the order chosen."""
    places = partial(run_places, data, axes=axes)
    pool = np.unique(np.concatenate([trace.pool for trace in traces.values()]))
    layers = [Layer(hv.Points, places(pool), "candidates", size=2, color=NEUTRAL, alpha=0.6)]
    for place, (method, trace) in enumerate(traces.items()):
        label, colour = METHOD_LABELS[method], METHOD_COLOURS[method]
        picks = np.arange(1, len(trace.sites) + 1)
        sites = places(trace.sites) | {"pick": picks, "row": trace.sites}
        look: Options = {
            "marker": METHOD_MARKERS[method],
            "color": colour,
            "fill_alpha": 0.35,
            "size": 8,
        }
        rows = [(f"{label} pick", "@pick"), ("row", "@row"), *_label_rows(data, axes)]
        layers.append(Layer(hv.Points, sites, label, rows, **look))
        numbers = places(trace.sites) | {"text": [f" {pick} " for pick in picks]}
        align, baseline = _NUMBERS[place % len(_NUMBERS)]
        text: Options = {"text_align": align, "text_baseline": baseline, "text_font_size": "10px"}
        layers.append(Layer(hv.Labels, numbers, text_color=colour, **text))
    return _around("design", "Local designs, in the order chosen", layers, data, x, axes, logs)


def weights_figure(
    data: Dataset, found: lg.Explanation, axes: tuple[int, ...], logs: tuple[bool, ...]
) -> Figure:
    """Areas are in proportion to the weights, and the heaviest are drawn first."""
    order, layers = found.heaviest, []
    rows, weights = found.rows[order], found.weights[order]
    shares = np.abs(weights) / (np.abs(weights).max() or 1.0)
    columns = run_places(data, rows, axes) | {"weight": weights, "row": rows, "y": data.y[rows]}
    columns["width"] = np.maximum(LARGEST_DISC * np.sqrt(shares), SMALLEST_DISC)
    tip = [("row", "@row"), ("weight", "@weight"), (data.response_name, "@y{%.7g}")]
    tip += _label_rows(data, axes)
    if data.errors is not None:
        columns["known_error"] = data.errors[rows]
        tip.append(("known error", "@known_error"))
    for is_anchor, marker in ((False, "circle"), (True, "diamond")):
        for sign, chosen, alpha in (
            ("positive", weights >= 0, 0.7),
            ("negative", weights < 0, 0.15),
        ):
            part = {
                name: one[chosen & (found.anchor[order] == is_anchor)]
                for name, one in columns.items()
            }
            look: Options = {"marker": marker, "color": WEIGHT_COLOURS[sign], "fill_alpha": alpha}
            layers.append(
                Layer(hv.Points, part, sign + " anchor" * is_anchor, tip, size="width", **look)
            )
    (mean,), heaviest = found.prediction.mean, abs(weights[0])
    made = "the logs in the median" if found.prediction.log_response else "the mean"
    title = f"Weights of {made} {mean:.6g}, by area, up to {heaviest:.2g}"
    return _around("weights", title, layers, data, found.prediction.locations[0], axes, logs)


def _label_rows(data: Dataset, axes: tuple[int, ...]) -> list[tuple[str, str]]:
    """For a tip: the ticks may be cut short."""
    fields = zip(axes, ("@across", "@up"), strict=False)
    return [(data.input_names[axis], field) for axis, field in fields if axis in data.labels]


def _around(
    name: str,
    title: str,
    layers: list[Layer],
    data: Dataset,
    x: np.ndarray,
    axes: tuple[int, ...],
    logs: tuple[bool, ...],
) -> Figure:
    """The layers, with a mark at x."""
    names = [*(data.input_names[axis] for axis in axes), data.response_name]
    if len(axes) == 2:
        star: Options = {"marker": "star", "size": 16, "fill_color": None, "line_color": ACCENT}
        mark = Layer(hv.Points, {"across": x[[axes[0]]], "up": x[[axes[1]]]}, "x", **star)
    else:
        mark = Layer(hv.VLines, {"across": x}, color=ACCENT, line_width=1)
    return Figure(
        name,
        title,
        [*layers, mark],
        xlabel=names[0],
        ylabel=names[1],
        logx=logs[0],
        logy=len(axes) == 2 and logs[1],
        xlevels=data.labels.get(axes[0]),
        ylevels=data.labels.get(axes[1]) if len(axes) == 2 else None,
        options={"width": 640, "height": 660 if len(axes) == 2 else 400, "show_grid": False},
    )


def conditioning_figure(traces: Mapping[str, lg.Trace]) -> Figure:
    """K's eigenvalues lie between 0 and j, so no condition number exceeds 1 + j/η."""
    layers = []
    for method, trace in traces.items():
        j = np.unique(np.linspace(trace.sizes[0], trace.sizes[-1], MOST_SIZES).astype(int))
        columns, label = {"j": j, "condition": trace.condition_at(j)}, METHOD_LABELS[method]
        look: Options = {"color": METHOD_COLOURS[method], "line_width": 2}
        layers.append(Layer(hv.Curve, columns, label, [("j", "@j"), (label, "@condition")], **look))
    longest = max(traces.values(), key=lambda trace: trace.sizes[-1])
    if longest.nugget > 0:
        cap = {"j": longest.sizes, "condition": 1 + longest.sizes / longest.nugget}
        layers.append(Layer(hv.Curve, cap, "cap: 1 + j/η", color=NEUTRAL, line_dash="dashed"))
    return Figure(
        "conditioning",
        "Condition number of K + ηI",
        layers,
        xlabel="design size j",
        ylabel="condition number",
        logy=True,
        options={"width": 520, "height": 360},
    )
