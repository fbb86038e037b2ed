"""What the browser needs to draw the map of the whole input space."""

from typing import Any

import numpy as np

from lagp_engine.categories import Labels

from ...analyses.designs import Designs
from ...analyses.labelled import scattered, snapped
from ...session.dataset import Dataset
from ..level_axes import are_crowded, level_limits, level_ticks
from ..style import distinct_labels, plain_label
from .message import encode

MAP_CELLS = 96
MAP_POINTS = 2500
CURVE_POINTS = 500
LABEL_LETTERS = 24
CUT_LETTERS = (LABEL_LETTERS, 16, 11, 8, 6)


def overview_key(designs: Designs) -> tuple[object, ...]:
    """All that the map depends on. A click seldom changes it."""
    data, request = designs.data, designs.request
    fixed = [value for axis, value in enumerate(request.x) if axis not in request.axes]
    model = designs.logged.flags.tolist(), designs.emulator.anchors.tolist()
    return data, request.axes, fixed if data.truth else None, model, designs.emulator.log_response


def overview_message(designs: Designs) -> str:
    """The map: the true function on the slice through x where known, and some of the runs."""
    data, x, axes = designs.data, designs.request.x, designs.request.axes
    rows = np.arange(len(data.y))
    if len(rows) > MAP_POINTS:
        rows = np.random.default_rng(0).choice(rows, MAP_POINTS, replace=False)
    response = plain_label(data.response_name, 14)
    thinned = f" ({len(rows):,} of the runs)" if len(rows) < len(data.y) else ""
    title, values, surface = response + thinned, data.y, None
    if data.truth:
        surface = _true_slice(data, x, axes)
        title = f"true {response}" + ", slice through x" * (data.dimension > 2)
        if data.dimension > 1:
            values = surface
            rows = rows[: 0 if data.dimension > 2 or len(data.y) > MAP_POINTS else None]
    shades, is_flat = data.y[rows], data.dimension == 1
    has_truth_below_zero = surface is not None and surface.min() <= 0
    if is_log := designs.emulator.log_response and not has_truth_below_zero:
        title, values, shades = f"log₁₀ {title}", np.log10(values), np.log10(shades)
        surface = surface if is_flat or surface is None else values
    low, high = float(values.min()), float(values.max())
    if low == high:
        low, high = low - max(abs(low), 1) / 2, high + max(abs(high), 1) / 2
    limits = _limits(data, axes)
    if is_flat:
        ends = low - (high - low) / 20, high + (high - low) / 20
        limits.append([10**end if is_log else end for end in ends])
    levels = [*(_levels(data.labels[axis]) if axis in data.labels else None for axis in axes), None]
    height = data.response_name if data.has_response else "in prior SDs"
    names = [*(data.input_names[axis] for axis in axes), height]
    return encode(
        {
            "title": title,
            "labels": distinct_labels(names[:2], 28),
            "coloured": data.dimension > 1 and data.has_response,
            "log": [*designs.logged.flags[list(axes)].tolist(), is_log][:2],
            "levels": levels[:2],
            "anchors": plotted(data, designs.emulator.anchors, axes),
            "flat": is_flat,
            "limits": limits,
            "colourLimits": [low, high],
            "surface": surface,
            "runs": {**plotted(data, rows, axes), "value": shades},
        }
    )


def plotted(data: Dataset, rows: np.ndarray, axes: tuple[int, ...]) -> dict[str, np.ndarray]:
    """With one input, the response takes the place of the second."""
    across, up, *_ = *scattered(data.X, data.labels, rows, axes), data.y[rows]
    return {"x": across, "y": up}


def _limits(data: Dataset, axes: tuple[int, ...]) -> list[list[float]]:
    return [
        list(level_limits(data.labels[axis])) if axis in data.labels else data.bounds[axis].tolist()
        for axis in axes
    ]


def _levels(labels: Labels) -> dict[str, Any]:
    """`ticks` are the map's. A panel takes the longest of the `cuts` that it has room for."""
    return {
        "labels": distinct_labels(labels, LABEL_LETTERS),
        "ticks": [text for _, text in level_ticks(labels)],
        "cuts": [distinct_labels(labels, letters) for letters in CUT_LETTERS],
        "crowded": are_crowded(labels),
    }


def _true_slice(data: Dataset, x: tuple[float, ...], axes: tuple[int, ...]) -> np.ndarray:
    """Values at the centres of the map's cells, first axis fastest."""
    assert data.truth is not None
    cells = MAP_CELLS if len(axes) == 2 else CURVE_POINTS
    centres = (np.arange(cells) + 0.5) / cells
    ticks = [low + centres * (high - low) for low, high in _limits(data, axes)]
    points = np.tile(np.array(x, dtype=float), (cells ** len(axes), 1))
    points[:, list(axes)] = np.column_stack([grid.ravel() for grid in np.meshgrid(*ticks)])
    return data.truth(snapped(points, data.labels))
