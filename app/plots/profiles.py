"""A curve and band along each input, on one response axis."""

from __future__ import annotations

from dataclasses import replace

import holoviews as hv
import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target

from .figure import Figure, Layer, Limits, Ticks, to_resolve
from .hatching import hatched_stretches
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, plain_label

_FEW_STEPS = 6


def profile_columns(profile: lg.Profile) -> int:
    """One row if it can be read, and else rows of about equal length."""
    count = len(profile.curves)
    return count if count <= 5 else min((count + 1) // 2, 4)


def profile_figures(
    profile: lg.Profile, y: np.ndarray, response_name: str, of: Target, level: float | None = None
) -> list[Figure]:
    """Each is named "input" and its position. `y` holds the runs' responses.

    `level` is a response to draw across them all.
    """
    levels = [] if level is None else [level]
    limits, columns = _response_limits(profile, y, of, levels), profile_columns(profile)
    figures = [
        _figure(profile, axis, response_name if place % columns == 0 else "", limits, of)
        for place, axis in enumerate(profile.curves)
    ]
    line = Layer(hv.HLines, {"mean": levels}, color=NEUTRAL, line_dash="dashed", line_width=1.5)
    return [replace(figure, layers=[*figure.layers, line]) for figure in figures]


def _figure(profile: lg.Profile, axis: int, ylabel: str, limits: Limits, of: Target) -> Figure:
    curve, name, at = profile.curves[axis], profile.region.names[axis], profile.x[axis]
    x, logged = curve.locations[:, axis], bool(profile.region.logged[axis])
    lower, upper = curve.interval(of=of)
    colour = METHOD_COLOURS[curve.settings.method]
    here = {"x": np.array([at]), "mean": profile.prediction.mean}
    return Figure(
        f"input {axis}",
        f"{plain_label(name, 26)} = {short(at, x)}",
        [
            Layer(hv.Curve, {"x": x, "mean": curve.mean}, line_color=colour, line_width=2.5),
            Layer(
                hv.Area,
                {"x": x, "lower": lower, "upper": upper},
                fill_color=colour,
                fill_alpha=0.2,
                line_alpha=0,
            ),
            hatched_stretches("x", x, curve.extrapolated, (x[0], x[-1])),
            Layer(hv.Curve, {"x": [at, at], "mean": limits}, line_color=ACCENT, line_width=2),
            Layer(hv.Scatter, here, fill_color=ACCENT, line_color=ACCENT, size=10),
        ],
        xlabel=name,
        ylabel=ylabel,
        xlim=_padded(x[0], x[-1], logged),
        ylim=limits,
        logx=logged,
        xticks=_whole_ticks(profile, axis),
        reports=("tap", "pan"),
    )


def _whole_ticks(profile: lg.Profile, axis: int) -> Ticks | None:
    """A count with few values would otherwise get ticks between them."""
    region = profile.region
    if not region.whole[axis] or region.high[axis] - region.low[axis] > _FEW_STEPS:
        return None
    return [(value, f"{value:.0f}") for value in np.arange(region.low[axis], region.high[axis] + 1)]


def short(value: float, among: np.ndarray | Limits, digits: int = 4) -> str:
    """`value`, with `digits` beyond those that everything `among` shares."""
    return (to_resolve("", among, digits).strip("{}") % value).replace("-", "−")


def written(prediction: lg.Prediction, of: Target) -> list[list[str]]:
    """Each mean and the ends of its interval, to the second digit of the interval's width."""
    rows = []
    for values in zip(prediction.mean, *prediction.interval(of=of), strict=True):
        size, width = max(map(abs, values)), values[2] - values[1]
        place = int(np.floor(np.log10(max(width, 1e-9 * size) or 1.0))) - 1
        digits = int(np.floor(np.log10(size or 1.0))) - place
        style = f".{max(-place, 0)}f" if 1e-3 <= size < 1e9 else f".{max(digits, 0)}e"
        rows.append([f"{value:{style}}".replace("-", "−") for value in values])
    return rows


def _response_limits(profile: lg.Profile, y: np.ndarray, of: Target, levels: list[float]) -> Limits:
    """Most of the runs' responses, so that the axis stands still during a drag, and the curves."""
    shown = [np.quantile(y, [0.02, 0.98], method="nearest"), np.array(levels)]
    for curve in profile.curves.values():
        shown += [curve.mean, *(end[~curve.extrapolated] for end in curve.interval(of=of))]
    values = np.concatenate(shown)
    return _padded(values.min(), values.max(), logged=False)


def _padded(low: float, high: float, logged: bool) -> Limits:
    if logged:
        start, end = _padded(np.log(low), np.log(high), logged=False)
        return float(np.exp(start)), float(np.exp(end))
    margin = 0.04 * (high - low) or max(abs(low), 1) / 2
    return float(low - margin), float(high + margin)
