"""What the browser needs to draw the local designs at every step, as one message."""

import base64
import json
from typing import Any

import numpy as np

import lagp_engine as lg

from ...analyses.designs import Designs, pool_positions
from ...session.dataset import Dataset
from ..style import DESIGN_COLOURS, DESIGN_LABELS, DESIGN_MARKERS, plain_label
from .charts import charts

MAP_CELLS = 96
MAP_POINTS = 2500
CURVE_POINTS = 500
TAKEN = 255  # in place of a merit
LOWEST_WINS = ("nn", "mspe")


def encode(message: dict[str, Any]) -> str:
    """JSON with the arrays in base64, which is quick to write and keeps NaN."""

    def pack(value: np.ndarray | np.generic) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind = "u1" if value.dtype == np.uint8 else "f8"
        return {kind: base64.b64encode(value.astype(f"<{kind}").tobytes()).decode()}

    return json.dumps(message, default=pack)


def overview_message(data: Dataset, x: tuple[float, ...], axes: tuple[int, ...]) -> str:
    """The map: the true function on the slice through x where known, and some of the runs."""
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
    names = [*(data.input_names[axis] for axis in axes), data.response_name]
    return encode(
        {
            "title": title,
            "labels": [plain_label(name, 28) for name in names[:2]],
            "flat": data.dimension == 1,
            "limits": limits,
            "colourLimits": [low, high],
            "surface": surface,
            "runs": {**_plotted(data, rows, axes), "value": data.y[rows]},
        }
    )


def scene_message(designs: Designs) -> str:
    data, request = designs.data, designs.request
    first = next(iter(designs.traces.values()))
    targets = designs.path if request.view == "path" else np.array([request.x])
    if data.dimension > 1:
        heights = targets[:, request.axes[1]]
    else:
        heights = np.asarray(first.prediction.mean, dtype=float)
    return encode(
        {
            "view": request.view,
            "active": designs.emulator.settings.method,
            "hint": request.hint,
            "n0": first.sizes[0],
            "n": max(len(trace.sites) for trace in designs.traces.values()),
            "target": {"x": targets[:, request.axes[0]], "y": heights},
            "aspect": _aspect(designs),
            "truth": designs.truth,
            # The methods share a pool: the rows nearest to x.
            "pool": {
                **_plotted(data, first.pool, request.axes),
                "row": first.pool,
                "distance": first.distance,
            },
            "designs": [_design(designs, name) for name in designs.traces],
            "charts": charts(designs),
        }
    )


def merits(trace: lg.Trace) -> np.ndarray:
    """Each step's scores from 0 (its worst candidate) to 254 (its best), a byte apiece."""
    scores = -trace.scores if trace.method in LOWEST_WINS else trace.scores
    finite = np.isfinite(scores)
    worst = np.min(scores, axis=1, keepdims=True, where=finite, initial=np.inf)
    best = np.max(scores, axis=1, keepdims=True, where=finite, initial=-np.inf)
    with np.errstate(all="ignore"):
        scaled = (scores - worst) * np.where(best > worst, (TAKEN - 1) / (best - worst), 0)
    return np.where(finite, scaled + 0.5, np.where(np.isnan(scores), TAKEN, 0)).astype(np.uint8)


def _design(designs: Designs, name: str) -> dict[str, Any]:
    trace = designs.traces[name]
    design = {
        "name": name,
        "label": DESIGN_LABELS[name],
        "colour": DESIGN_COLOURS[name],
        "marker": DESIGN_MARKERS[name],
        "sites": pool_positions(trace)[: designs.size(name)],
        "merits": merits(trace),
        "mean": trace.mean,
        "sd": trace.sd,
        "theta": trace.theta,
        "terms": trace.terms,
    }
    if designs.request.view in ("side", "overlay"):
        final = trace.prediction
        lower, upper = final.interval(of=designs.request.interval)
        design["final"] = np.concatenate([final.mean, final.sd, lower, upper, final.theta])
    return design


def _plotted(data: Dataset, rows: np.ndarray, axes: tuple[int, ...]) -> dict[str, np.ndarray]:
    """With one input, the response takes the place of the second."""
    heights = data.y[rows] if data.dimension == 1 else data.X[rows, axes[1]]
    return {"x": data.X[rows, axes[0]], "y": heights}


def _aspect(designs: Designs) -> float | None:
    """How many vertical units are as far as one horizontal, where the plot shows distance."""
    if designs.data.dimension != 2:
        return None
    across, up = designs.emulator.lengthscales[list(designs.request.axes)]
    return float(up / across) if np.isfinite([across, up]).all() else None


def _true_slice(data: Dataset, x: tuple[float, ...], axes: tuple[int, ...]) -> np.ndarray:
    """Values at the centres of the map's cells, first axis fastest."""
    assert data.truth is not None
    cells = MAP_CELLS if len(axes) == 2 else CURVE_POINTS
    centres = (np.arange(cells) + 0.5) / cells
    ticks = [low + centres * (high - low) for low, high in data.bounds[list(axes)]]
    points = np.tile(np.array(x, dtype=float), (cells ** len(axes), 1))
    points[:, list(axes)] = np.column_stack([grid.ravel() for grid in np.meshgrid(*ticks)])
    return data.truth(points)
