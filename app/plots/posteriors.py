"""The posterior of each parameter and pair, the field data beside the simulator, and the bias."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING, Any

import holoviews as hv
import numpy as np

import lagp_engine as lg

from .figure import Figure, Layer, Limits, Options, to_resolve
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, distinct_labels, plain_label

if TYPE_CHECKING:
    from lagp_engine.calibration.results import Posterior

COLOURS = {True: METHOD_COLOURS["alc"], False: METHOD_COLOURS["nn"]}  # by `discrepancy`
_LEGEND = {True: "with discrepancy", False: "without"}
_MARKERS = {True: "circle", False: "square"}
_GUIDE: Options = {"color": NEUTRAL, "line_dash": "dashed", "line_width": 1}
_BINS, _DOTS = 18, 400
_MOST_PAIRS, _MOST_CONDITIONS, _MOST_ROWS = 15, 6, 2000


def calibration_figures(found: lg.Calibration, response_name: str) -> list[Figure]:
    """Of many pairs, the most correlated are drawn. Only the first figure has the legend."""
    free = np.flatnonzero(found.bounds[:, 1] > found.bounds[:, 0]).tolist()
    ties = np.abs(np.atleast_2d(np.corrcoef(found.samples[:, free], rowvar=False)))
    pairs = sorted(combinations(range(len(free)), 2), key=lambda pair: -ties[pair])[:_MOST_PAIRS]
    conditions = range(min(len(found.fitted.input_names), _MOST_CONDITIONS))
    biased = found.with_discrepancy
    return [
        *(_marginal(found, k, has_legend=k == free[0]) for k in free),
        *(_pair(found, free[i], free[j]) for i, j in sorted(pairs)),
        _agreement(found, response_name),
        *(_discrepancy(biased, axis) for axis in conditions if biased),
    ]


def _limits(found: lg.Calibration, k: int) -> Limits:
    """The prior's bounds, unless the posteriors would then be slivers."""
    drawn = np.concatenate([np.quantile(p.samples[:, k], [0.003, 0.997]) for p in found.posteriors])
    (low, high), width = found.bounds[k], np.ptp(drawn)
    if 0 < width < (high - low) / 3:
        low, high = max(low, drawn.min() - width / 4), min(high, drawn.max() + width / 4)
    return float(low), float(high)


def _marginal(found: lg.Calibration, k: int, has_legend: bool) -> Figure:
    layers, limits = [], _limits(found, k)
    for one in _wider_first(found):
        values, colour = one.samples[:, k], COLOURS[one.discrepancy]
        counts, edges = np.histogram(values, _BINS, tuple(np.quantile(values, [0.003, 0.997])))
        x, height = np.repeat(edges, 2), np.pad(np.repeat(counts / counts.max(), 2), 1)
        outline, label = {f"u{k}": x, "height": height}, _LEGEND[one.discrepancy] * has_legend
        area = {f"u{k}": x, "height": height, "floor": 0 * x}
        layers += [
            Layer(hv.Area, area, fill_color=colour, fill_alpha=0.2, line_alpha=0),
            Layer(hv.Curve, outline, label, line_color=colour, line_width=2),
        ]
    return Figure(
        f"parameter {k}",
        f"Posterior of {distinct_labels(found.names, 26)[k]}",
        layers,
        xlabel=found.names[k],
        ylabel="density ÷ its peak",
        xlim=limits,
        ylim=(0, 1.05),
    )


def _pair(found: lg.Calibration, i: int, j: int) -> Figure:
    names = distinct_labels(found.names, 14)
    layers = [
        _dots(one, {f"u{k}": one.samples[:_DOTS, k] for k in (i, j)}, size=3)
        for one in _wider_first(found)
    ]
    return Figure(
        f"pair {i} {j}",
        f"Draws of {names[i]} and {names[j]}",
        layers,
        xlabel=found.names[i],
        ylabel=found.names[j],
        xlim=_limits(found, i),
        ylim=_limits(found, j),
    )


def _agreement(found: lg.Calibration, response_name: str) -> Figure:
    rows, name = _shown_rows(found), plain_label(response_name, 24)
    ends = [found.measured.min(), found.measured.max()]
    layers = [Layer(hv.Curve, {"simulator": ends, "measured": ends}, **_GUIDE)]
    for one in _wider_first(found):
        points = {"simulator": one.fitted.simulator[rows], "measured": one.measured[rows]}
        hover = [(key, to_resolve(f"@{key}", values, 4)) for key, values in points.items()]
        layers.append(_dots(one, points, hover=hover, size=6))
    return Figure(
        "field agreement",
        "Field points against the simulator",
        layers,
        xlabel=f"calibrated simulator's {name}",
        ylabel=f"measured {name}",
        xlim=_padded(
            np.concatenate([ends, *(one.fitted.simulator for one in found.posteriors)]),
            found.fitted.log_response,
        ),
        logx=found.fitted.log_response,
        logy=found.fitted.log_response,
    )


def _discrepancy(biased: Posterior, axis: int) -> Figure:
    """Crosses for what the simulator leaves, and bars for the discrepancy's interval."""
    fitted, rows = biased.fitted, _shown_rows(biased)
    x, name, colour = fitted.locations[rows, axis], fitted.input_names[axis], COLOURS[True]
    scaled = np.log if fitted.log_response else np.asarray
    left = (scaled(biased.measured) - scaled(fitted.simulator))[rows]
    mean, reach = fitted.discrepancy[rows], 1.96 * fitted.discrepancy_sd[rows]
    bars = {f"x{axis}": x, "left": mean - reach, f"end{axis}": x, "upper": mean + reach}
    return Figure(
        f"discrepancy {axis}",
        f"Discrepancy (95%) by {distinct_labels(fitted.input_names, 16)[axis]}",
        [
            Layer(hv.Segments, bars, line_color=colour, line_alpha=0.25, line_width=5),
            Layer(hv.Scatter, {f"x{axis}": x, "left": left}, marker="x", line_color=ACCENT, size=9),
            Layer(hv.HLines, {"left": [0.0]}, **_GUIDE),
        ],
        xlabel=name,
        ylabel="log(measured ÷ simulator)" if fitted.log_response else "measured − simulator",
        xlevels=fitted.labels.get(axis),
    )


def _padded(values: np.ndarray, is_log: bool) -> Limits | None:
    """Left to itself, the axis would end on the guide's ends, and cut the dots there in half."""
    low, high = float(values.min()), float(values.max())
    if low == high:
        return None
    if is_log:
        return low * (low / high) ** 0.05, high * (high / low) ** 0.05
    return low - (high - low) / 20, high + (high - low) / 20


def _wider_first(found: lg.Calibration) -> list[Posterior]:
    return sorted(found.posteriors, key=lambda one: not one.discrepancy)


def _shown_rows(posterior: Posterior) -> slice:
    return slice(None, None, -(-len(posterior.measured) // _MOST_ROWS))


def _dots(posterior: Posterior, columns: dict[str, np.ndarray], **options: Any) -> Layer:
    colour, marker = COLOURS[posterior.discrepancy], _MARKERS[posterior.discrepancy]
    look: Options = {"fill_color": colour, "fill_alpha": 0.6, "line_alpha": 0, "marker": marker}
    return Layer(hv.Scatter, columns, **look | options)
