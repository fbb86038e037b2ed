"""One quantity of a surface over two inputs, as a map."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from ..analyses.checks import Check, in_common
from ..analyses.labelled import scattered, side_by_side
from ..analyses.plane import Plane
from ..analyses.surface import Surface
from .figure import Figure, Layer, Limits, Options, to_resolve
from .points import point_table, thinned
from .sides import Points, Sides, open_cell, open_point
from .style import ACCENT, DIVERGING, NEUTRAL, SEQUENTIAL, centre_word

AXES = ("across", "up")
LABELS = {"error": "mean − truth", "sd": "SD", "log_theta": "log θ", "size": "n(x)"}
SATURATED = 0.005  # the share of cells beyond each end of a colour bar, so that edges hide nothing
FEW_RUNS = 300  # more would hide the map
_CLEARING = 0.065  # of an axis: how far the slice's line stays from x
_HATCHING = {"hatch_pattern": "/", "hatch_color": "#222", "hatch_alpha": 0.55, "hatch_scale": 9}


@dataclass(frozen=True)
class Marks:
    """x; the slice along axis 0 or 1, a `share` of the way up the other; any suggested runs."""

    x: tuple[float, ...]
    along: int = 0
    share: float = 0.5
    next_runs: np.ndarray | None = None

    def line(self, plane: Plane) -> int:
        """The row or the column of cells that the slice takes."""
        return plane.step_at(len(plane.axes) - 1 - self.along, self.share)


def labels_of(surface: Surface) -> dict[str, str]:
    """What each quantity is called on an axis and under the pointer."""
    labels = LABELS | {"error": f"{centre_word(surface.log_response)} − truth"}
    return labels | ({"log_theta": "designs’ own log θ"} if surface.request.design_theta else {})


def is_logged(sides: Sides, quantity: str) -> bool:
    """Whether it is drawn on a logarithmic scale. Under a log response the SD spans decades too."""
    surfaces = [side.surface for side in sides]
    if quantity not in ("mean", "sd") or not any(surface.log_response for surface in surfaces):
        return False
    return all(one.values["lower" if quantity == "mean" else "sd"].min() > 0 for one in surfaces)


def goes_by_ratio(sides: Sides) -> bool:
    """Whether the residuals do. Beside a pinned surface they keep the units that both share."""
    check = sides[0].surface.residuals
    return len(sides) == 1 and check is not None and check.has_logs


def values_of(surface: Surface, quantity: str, by_ratio: bool = False) -> np.ndarray:
    """At the cells; or for the error without a truth, the residuals."""
    if quantity in surface.values:
        return surface.values[quantity]
    check = surface.residuals
    return (check.misses if by_ratio else check.residuals)[check.known] if check else np.empty(0)


def colour_limits(quantity: str, arrays: Iterable[np.ndarray]) -> Limits:
    """One scale for all the `arrays`; about zero for an error or a difference."""
    share = 0 if quantity in ("mean", "size") else SATURATED
    ends = [np.quantile(values, [share, 1 - share]) for values in arrays if len(values)]
    low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0.0, 0.0)
    if quantity in ("error", "difference"):
        low, high = min(low, -high), max(-low, high)
    pad = 0 if low < high else 1 if quantity == "size" else (abs(high) or 1) / 100
    return low - pad, high + pad


def quantity_map(
    name: str, title: str, sides: Sides, quantity: str, clim: Limits, marks: Marks
) -> Figure:
    """Of the first of the `sides`."""
    surface = sides[0].surface
    look: Options = {"cmap": DIVERGING if quantity == "error" else SEQUENTIAL, "colorbar": True}
    if quantity not in surface.values:
        return _map(name, title, sides, [_dots(sides, "residuals", **look)], clim, marks)
    layers = [_cells(surface, quantity, surface.values[quantity], **look), _hatching(surface)]
    if quantity in ("mean", "sd") and len(surface.data.y) <= FEW_RUNS:
        data = surface.data
        places = scattered(data.X, data.labels, np.arange(len(data.y)), surface.plane.axes)
        runs = dict(zip(AXES, places, strict=True))
        look = {"size": 4, "fill_color": "white", "line_color": "black", "line_width": 0.7}
        layers.append(Layer(hv.Points, runs, **look))
    if quantity == "sd" and marks.next_runs is not None:
        layers += _numbered(side_by_side(marks.next_runs, surface.data.labels, surface.plane.axes))
    if quantity == "mean" and surface.queries:
        layers.append(_dots(sides, "queries", cmap=SEQUENTIAL))
    return _map(name, title, sides, layers, clim, marks, is_logged(sides, quantity))


def difference_map(name: str, title: str, sides: Sides, quantity: str, marks: Marks) -> Figure:
    """The first side minus the second. Errors go by their size, so that blue is better."""
    surface, pinned = (side.surface for side in sides)
    look: Options = {"cmap": DIVERGING, "colorbar": True}
    if quantity in surface.values:
        now, before = surface.values[quantity], pinned.values[quantity]
        change = np.abs(now) - np.abs(before) if quantity == "error" else now - before
        layer = _cells(surface, "difference", change, **look)
    else:
        columns = dict.fromkeys((*AXES, "difference", "index"), change := np.empty(0))
        if (own := surface.residuals) and (other := pinned.residuals):
            here, there = in_common(own, other)
            change = np.abs(own.residuals[here]) - np.abs(other.residuals[there])
            drawn = thinned(len(change), np.abs(change))
            index, change = here[drawn], change[drawn]
            columns = _places(surface, own, index) | {"difference": change, "index": index}
            columns |= {
                "mean": own.prediction.mean[index],
                "before": other.prediction.mean[there[drawn]],
            }
        look |= {"size": 7, "fill_color": "difference", "line_color": NEUTRAL, "line_width": 0.8}
        rows = [("now", "@mean{%.7g}"), ("pinned", "@before{%.7g}"), ("difference", "@difference")]
        opens = partial(open_point, sides, "residuals")
        layer = Layer(hv.Points, columns, "", rows, opens, **look)
    return _map(name, title, sides, [layer], colour_limits("difference", [change]), marks)


def _map(
    name: str,
    title: str,
    sides: Sides,
    layers: list[Layer],
    clim: Limits,
    marks: Marks,
    logc: bool = False,
) -> Figure:
    surface = sides[0].surface
    plane = surface.plane
    x = {axis: [marks.x[index]] for axis, index in zip(AXES, plane.axes, strict=True)}
    ring: Options = {"size": 26, "fill_color": None}  # wide and thin, so that what is at x shows
    return Figure(
        name,
        title,
        [
            *layers,
            _cut(plane, marks),
            Layer(hv.Points, x, line_color="white", line_width=2.5, line_alpha=0.8, **ring),
            Layer(hv.Points, x, line_color=ACCENT, line_width=1.3, **ring),
        ],
        xlabel=surface.axis_names[0],
        ylabel=surface.axis_names[1],
        xlim=plane.ranges[0],
        ylim=plane.ranges[1],
        clim=clim,
        logx=plane.logs[0],
        logy=plane.logs[1],
        logc=logc,
        xlevels=plane.levels[0],
        ylevels=plane.levels[1],
        is_map=True,
        opens=partial(open_cell, sides) if layers[0].kind is hv.Image else None,
    )


def _cells(surface: Surface, name: str, coloured: np.ndarray, **look: Any) -> Layer:
    """Coloured by one array. The pointer reads all the quantities."""
    plane, names = surface.plane, surface.axis_names
    values = {name: coloured} | {
        other: surface.values[other] for other in ("mean", *LABELS) if other in surface.values
    }
    # A mean may vary only in its late digits; for the rest, half the bytes will do.
    images = {
        key: cells.reshape(plane.shape).astype(float if key == "mean" else np.float32)
        for key, cells in values.items()
    }
    rows = [
        (names[which], to_resolve(f"${axis}", plane.ranges[which], 4))
        for which, axis in enumerate("xy")
    ]
    rows.append((centre_word(surface.log_response), to_resolve("@mean", surface.data.y, 7)))
    rows += [(labels_of(surface).get(key, key), f"@{key}") for key in images if key != "mean"]
    edges = {axis: plane.edges(which) for which, axis in enumerate(AXES)}
    return Layer(hv.Image, edges | images, "", rows, **look)


def _hatching(surface: Surface) -> Layer:
    """Over the cells that the runs do not support: a box for each stretch of them in a row."""
    plane = surface.plane
    flags = surface.values["extrapolated"].reshape(plane.shape)
    rows, ends = np.nonzero(np.diff(flags, axis=1, prepend=False, append=False))
    across, up, rows = plane.edges(0), plane.edges(1), rows[::2]
    boxes = {"across": across[ends[::2]], "up": up[rows]}
    boxes |= {"right": across[ends[1::2]], "top": up[rows + 1]}
    pattern = {f"glyph.{name}": value for name, value in _HATCHING.items()}
    veil: Options = {"fill_color": "white", "fill_alpha": 0.25, "line_color": None}
    return Layer(hv.Rectangles, boxes, backend_opts=pattern, **veil)


def _cut(plane: Plane, marks: Marks) -> Layer:
    """The slice's dashed line, broken where it would cross the ring."""
    along, other = marks.along, 1 - marks.along
    at_x = [plane.share(which, marks.x[axis]) for which, axis in enumerate(plane.axes)]
    gap = _CLEARING if abs(at_x[other] - marks.share) < _CLEARING else 0
    starts = plane.at(along, [0, min(at_x[along] + gap, 1)])
    stops = plane.at(along, [max(at_x[along] - gap, 0), 1])
    level = np.full(2, plane.centres(other)[marks.line(plane)])
    ends = (level, starts, level, stops) if along else (starts, level, stops, level)
    columns = dict(zip((*AXES, "right", "top"), ends, strict=True))
    return Layer(hv.Segments, columns, color=ACCENT, line_dash="4 4", line_width=1.5)


def _dots(sides: Sides, points: Points, **look: Any) -> Layer:
    """Residuals are coloured as such, and the second file's points by their mean."""
    surface = sides[0].surface
    if (check := getattr(surface, points)) is None:
        return Layer(hv.Points, dict.fromkeys(AXES, np.empty(0)))
    is_mean, names = points == "queries", surface.axis_names
    columns, rows = point_table(check, surface.data, all_points=is_mean)
    sides_named = zip(names, AXES, surface.plane.ranges, strict=True)
    rows[1:1] = [(name, to_resolve(f"@{axis}", ends, 7)) for name, axis, ends in sides_named]
    # On the mean, a dot matches its ground.
    fill, ring = ("mean", "white") if is_mean else ("residual", NEUTRAL)
    if not is_mean and goes_by_ratio(sides):
        fill, columns["log_ratio"] = "log_ratio", check.misses[columns["index"]]
    look |= {"size": 7, "fill_color": fill, "line_color": ring, "line_width": 0.8}
    columns = _places(surface, check, columns["index"]) | columns
    return Layer(hv.Points, columns, "", rows, partial(open_point, sides, points), **look)


def _numbered(places: np.ndarray) -> list[Layer]:
    at = dict(zip(AXES, places.T, strict=True))
    numbers = at | {"text": np.arange(1, len(places) + 1).astype(str)}
    return [
        Layer(hv.Points, at, size=14, fill_color="white", line_color=ACCENT),
        Layer(hv.Labels, numbers, text_color="black", text_font_size="10px"),
    ]


def _places(surface: Surface, check: Check, index: np.ndarray) -> dict[str, np.ndarray]:
    return dict(
        zip(AXES, scattered(check.X, surface.data.labels, index, surface.plane.axes), strict=True)
    )
