"""What the browser needs to draw the map of the whole input space."""

import numpy as np

from ...analyses.designs import Designs
from ...session.dataset import Dataset
from ..style import plain_label
from .message import encode

MAP_CELLS = 96
MAP_POINTS = 2500
CURVE_POINTS = 500


def overview_key(designs: Designs) -> tuple[object, ...]:
    """All that the map depends on. A click seldom changes it."""
    data, request = designs.data, designs.request
    fixed = [value for axis, value in enumerate(request.x) if axis not in request.axes]
    model = designs.logged.flags.tolist(), designs.emulator.anchors.tolist()
    return data, request.axes, fixed if data.truth else None, model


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
    low, high = float(values.min()), float(values.max())
    if low == high:
        low, high = low - max(abs(low), 1) / 2, high + max(abs(high), 1) / 2
    limits = data.bounds[list(axes)].tolist()
    if data.dimension == 1:
        limits.append([low - (high - low) / 20, high + (high - low) / 20])
    height = data.response_name if data.has_response else "in prior SDs"
    names = [*(data.input_names[axis] for axis in axes), height]
    return encode(
        {
            "title": title,
            "labels": [plain_label(name, 28) for name in names[:2]],
            "coloured": data.dimension > 1 and data.has_response,
            "log": [*designs.logged.flags[list(axes)].tolist(), False][:2],
            "anchors": plotted(data, designs.emulator.anchors, axes),
            "flat": data.dimension == 1,
            "limits": limits,
            "colourLimits": [low, high],
            "surface": surface,
            "runs": {**plotted(data, rows, axes), "value": data.y[rows]},
        }
    )


def plotted(data: Dataset, rows: np.ndarray, axes: tuple[int, ...]) -> dict[str, np.ndarray]:
    """With one input, the response takes the place of the second."""
    heights = data.y[rows] if data.dimension == 1 else data.X[rows, axes[1]]
    return {"x": data.X[rows, axes[0]], "y": heights}


def _true_slice(data: Dataset, x: tuple[float, ...], axes: tuple[int, ...]) -> np.ndarray:
    """Values at the centres of the map's cells, first axis fastest."""
    assert data.truth is not None
    cells = MAP_CELLS if len(axes) == 2 else CURVE_POINTS
    centres = (np.arange(cells) + 0.5) / cells
    ticks = [low + centres * (high - low) for low, high in data.bounds[list(axes)]]
    points = np.tile(np.array(x, dtype=float), (cells ** len(axes), 1))
    points[:, list(axes)] = np.column_stack([grid.ravel() for grid in np.meshgrid(*ticks)])
    return data.truth(points)
