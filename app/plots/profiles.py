"""A curve and band along each input, or a point and bar for each label, on one response axis."""

from __future__ import annotations

from dataclasses import replace

import holoviews as hv
import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target

from ..analyses.digits import resolving
from .figure import Figure, Layer, Limits, Ticks, to_resolve
from .hatching import hatched_stretches
from .level_axes import are_crowded
from .style import ACCENT, METHOD_COLOURS, NEUTRAL, distinct_labels

_FEW_STEPS = 6
# That fit the narrowest figure in a row of so many.
_TITLE_LETTERS, _AXIS_LETTERS = {4: 21, 5: 15}, {4: 26, 5: 20}
_TICK_LETTERS = {4: 26, 5: 18}
_FEWEST_LETTERS = 5  # of a name that is cut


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
    marks = [] if level is None else [level]
    limits, columns = _response_limits(profile, y, of, marks), profile_columns(profile)
    names = distinct_labels(profile.region.names, _AXIS_LETTERS.get(columns, 36))
    figures = [
        replace(
            (_points if axis in profile.region.labels else _curve)(profile, axis, limits, of),
            title=_title(profile, axis),
            xlabel=names[axis],
            ylabel=response_name if place % columns == 0 else "",
            ylim=limits,
            logy=profile.prediction.log_response,
            reports=("tap", "pan"),
        )
        for place, axis in enumerate(profile.curves)
    ]
    line = Layer(hv.HLines, {"mean": marks}, color=NEUTRAL, line_dash="dashed", line_width=1.5)
    return [replace(figure, layers=[*figure.layers, line]) for figure in figures]


def has_upright_ticks(profile: lg.Profile) -> bool:
    labels = (profile.region.labels.get(axis) for axis in profile.curves)
    return any(are_crowded(one, _tick_letters(profile)) for one in labels if one)


def title_has_name(profile: lg.Profile, axis: int) -> bool:
    """Whether all of it has room beside any value that may come."""
    longest = max(_values(profile, axis), key=len)
    return len(profile.region.names[axis]) <= _name_room(profile, axis, longest)


def _title(profile: lg.Profile, axis: int) -> str:
    """The value is whole, and the name gives way: it also stands on the axis."""
    values, names = _values(profile, axis), profile.region.names
    # A curve's title keeps its form during a drag.
    beside = values[0] if axis in profile.region.labels else max(values, key=len)
    if len(name := names[axis]) > (room := _name_room(profile, axis, beside)):
        name = distinct_labels(names, room)[axis] if room >= _FEWEST_LETTERS else "…"
    return f"{name} = {values[0]}"


def _name_room(profile: lg.Profile, axis: int, value: str) -> int:
    """In the name's own letters. They are weighed in bytes, since many scripts are wide."""
    name, spare = profile.region.names[axis], _title_letters(profile) - len(f" = {value}".encode())
    return spare * len(name) // max(len(name.encode()), 1)


def _tick_letters(profile: lg.Profile) -> int:
    return _TICK_LETTERS.get(profile_columns(profile), 40)


def _title_letters(profile: lg.Profile) -> int:
    return _TITLE_LETTERS.get(profile_columns(profile), 28)


def _values(profile: lg.Profile, axis: int) -> list[str]:
    """Of an input as written: at x, and then others that it may take."""
    at, x = profile.x[axis], profile.curves[axis].locations[:, axis]
    if labels := profile.region.labels.get(axis):
        texts = distinct_labels(labels, _title_letters(profile) - len("… = "))
        return [texts[int(at)], *texts]
    others = (x[0], x[-1]) if profile.region.whole[axis] else np.linspace(x[0], x[-1], 8)
    return [short(value, x) for value in (at, *others)]


def _curve(profile: lg.Profile, axis: int, limits: Limits, of: Target) -> Figure:
    curve, logged = profile.curves[axis], bool(profile.region.logged[axis])
    x, colour = curve.locations[:, axis], METHOD_COLOURS[curve.settings.method]
    lower, upper = _drawn_interval(curve, limits, of)
    band = {"x": x, "lower": lower, "upper": upper}
    return Figure(
        f"input {axis}",
        "",
        [
            Layer(hv.Curve, {"x": x, "mean": curve.mean}, line_color=colour, line_width=2.5),
            Layer(hv.Area, band, fill_color=colour, fill_alpha=0.2, line_alpha=0),
            hatched_stretches("x", x, curve.extrapolated, (x[0], x[-1])),
            *_at_x(profile, axis, limits),
        ],
        xlim=_padded(x[0], x[-1], logged),
        logx=logged,
        xticks=_whole_ticks(profile, axis) or _long_ticks(x[0], x[-1]),
    )


def _points(profile: lg.Profile, axis: int, limits: Limits, of: Target) -> Figure:
    """Nothing lies between a category's labels."""
    curve = profile.curves[axis]
    x, colour = curve.locations[:, axis], METHOD_COLOURS[curve.settings.method]
    lower, upper = curve.interval(of=of)
    points = {"x": x, "mean": curve.mean, "lower": lower, "upper": upper}
    hover = [(profile.region.names[axis], "@x")] + [
        (word, to_resolve(f"@{name}", limits, 4))
        for word, name in [("predicted", "mean"), ("from", "lower"), ("to", "upper")]
    ]
    foot, head = _drawn_interval(curve, limits, of)
    bars = {"x": x, "lower": foot, "same": x, "upper": head}
    return Figure(
        f"input {axis}",
        "",
        [
            Layer(hv.Scatter, points, "", hover, fill_color=colour, line_color=colour, size=7),
            Layer(hv.Segments, bars, line_color=colour, line_width=5, line_alpha=0.35),
            hatched_stretches("x", x, curve.extrapolated, (x[0] - 0.5, x[-1] + 0.5)),
            *_at_x(profile, axis, limits, line_width=1),
        ],
        xlevels=profile.region.labels[axis],
        letters_across=_tick_letters(profile),
    )


def _at_x(profile: lg.Profile, axis: int, limits: Limits, line_width: int = 2) -> list[Layer]:
    at = profile.x[axis]
    here = {"x": np.array([at]), "mean": profile.prediction.mean}
    return [
        Layer(hv.Curve, {"x": [at, at], "mean": limits}, line_color=ACCENT, line_width=line_width),
        Layer(hv.Scatter, here, fill_color=ACCENT, line_color=ACCENT, size=10),
    ]


def _drawn_interval(curve: lg.Prediction, limits: Limits, of: Target) -> np.ndarray:
    """Far from the runs, a lopsided one may reach 0 or infinity, which a log axis cannot draw."""
    ends = np.array(curve.interval(of=of))
    return np.clip(ends, limits[0] / 1e6, limits[1] * 1e6) if curve.log_response else ends


def _whole_ticks(profile: lg.Profile, axis: int) -> Ticks | None:
    """A count with few values would otherwise get ticks between them."""
    region = profile.region
    if not region.whole[axis] or region.high[axis] - region.low[axis] > _FEW_STEPS:
        return None
    return [(value, f"{value:.0f}") for value in np.arange(region.low[axis], region.high[axis] + 1)]


def _long_ticks(low: float, high: float) -> Ticks | None:
    """Numbers such as 1000000.25 have room for two."""
    if not 0 < high - low < abs(high) / 1e4:
        return None
    texts = [short(low + share * (high - low), (low, high), 3) for share in (0.2, 0.8)]
    return [(float(text.replace("−", "-")), text) for text in texts]


def short(value: float, among: np.ndarray | Limits, digits: int = 4) -> str:
    """`value`, with `digits` beyond those that everything `among` shares."""
    text = format(value, resolving(among, digits))
    return (f"{value:.0f}" if "e+0" in text else text).replace("-", "−")  # 12345, not 1.234e+04


def written(prediction: lg.Prediction, of: Target) -> list[list[str]]:
    """Each mean and the ends of its interval, to the second digit of the interval's width."""
    rows = []
    for mean, lower, upper in zip(prediction.mean, *prediction.interval(of=of), strict=True):
        values, width = (mean, lower, upper), upper - lower
        if prediction.log_response and width > lower:  # the ends may be decades apart
            rows.append([_to_width(value, value, value / 10) for value in values])
        else:
            rows.append([_to_width(value, max(map(abs, values)), width) for value in values])
    return rows


def _to_width(value: float, size: float, width: float) -> str:
    if not np.isfinite(size):
        return "∞"
    place = int(np.floor(np.log10(max(width, 1e-9 * size) or 1.0))) - 1
    digits = int(np.floor(np.log10(size or 1.0))) - place
    style = f".{max(-place, 0)}f" if 1e-3 <= size < 1e9 else f".{max(digits, 0)}e"
    return f"{value:z{style}}".replace("-", "−")


def _response_limits(profile: lg.Profile, y: np.ndarray, of: Target, marks: list[float]) -> Limits:
    """Most of the runs' responses, so that the axis stands still during a drag, and the curves."""
    shown = [np.quantile(y, [0.02, 0.98], method="nearest"), np.array(marks)]
    for curve in profile.curves.values():
        shown += [curve.mean, *(end[~curve.extrapolated] for end in curve.interval(of=of))]
    values, logged = np.concatenate(shown), profile.prediction.log_response
    values = values[np.isfinite(values) & ((values > 0) | (not logged))]
    return _padded(values.min(), values.max(), logged)


def _padded(low: float, high: float, logged: bool) -> Limits:
    if logged:
        start, end = _padded(np.log(low), np.log(high), logged=False)
        return float(np.exp(start)), float(np.exp(end))
    margin = 0.04 * (high - low) or max(abs(low), 1) / 2
    return float(low - margin), float(high + margin)
