"""Finished local designs as figures. The Local design tab steps through them in the browser."""

from collections.abc import Mapping

import holoviews as hv
import numpy as np

import lagp_engine as lg

from ..session.dataset import Dataset
from .figure import Figure, Layer, Options
from .style import ACCENT, METHOD_COLOURS, METHOD_LABELS, METHOD_MARKERS, NEUTRAL

MOST_SIZES = 100  # at which to take a condition number; each costs O(size³)
_NUMBERS = [("left", "bottom"), ("right", "top"), ("right", "bottom"), ("left", "top")]


def design_figure(
    data: Dataset,
    x: np.ndarray,
    traces: Mapping[str, lg.Trace],
    axes: tuple[int, ...],
    logs: tuple[bool, ...],
) -> Figure:
    """Each method's sites, numbered in the order chosen. With one input, the response is up."""
    table = np.column_stack([data.X[:, axes], data.y])[:, :2]
    names = [*(data.input_names[axis] for axis in axes), data.response_name]

    def places(rows: np.ndarray) -> dict[str, np.ndarray]:
        return {"across": table[rows, 0], "up": table[rows, 1]}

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
        rows = [(f"{label} pick", "@pick"), ("row", "@row")]
        layers.append(Layer(hv.Points, sites, label, rows, **look))
        numbers = places(trace.sites) | {"text": [f" {pick} " for pick in picks]}
        align, baseline = _NUMBERS[place % len(_NUMBERS)]
        text: Options = {"text_align": align, "text_baseline": baseline, "text_font_size": "10px"}
        layers.append(Layer(hv.Labels, numbers, text_color=colour, **text))
    if len(axes) == 2:
        star: Options = {"marker": "star", "size": 16, "fill_color": None, "line_color": ACCENT}
        layers.append(Layer(hv.Points, {"across": x[[axes[0]]], "up": x[[axes[1]]]}, "x", **star))
    else:
        layers.append(Layer(hv.VLines, {"across": x}, color=ACCENT, line_width=1))
    return Figure(
        "design",
        "Local designs, in the order chosen",
        layers,
        xlabel=names[0],
        ylabel=names[1],
        logx=logs[0],
        logy=len(axes) == 2 and logs[1],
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
