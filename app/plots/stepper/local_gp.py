"""The local GP itself at each step: its curve over one input, or its SD over two."""

from typing import Any

import numpy as np

from ...analyses.designs import Designs

CURVE_POINTS = 160
CURVE_MARGIN = 0.35  # of the sites' extent, on each side: there the band opens
NORMAL_QUANTILE = 1.96  # without a response, the band is in units of the prior's SD
BACKDROP_CELLS = 36
BACKDROP_REACH = 1.3  # times the distance of the farthest site
BACKDROP_SHADES = 255


def curves(designs: Designs) -> dict[str, Any]:
    """The mean and how far its 95% band reaches up, with a row for each step of each design."""
    data = designs.data
    served, (low, high) = _served_points(designs), designs.logged.forward(data.bounds.T)[:, 0]
    first, last = served.min(), served.max()
    margin = CURVE_MARGIN * np.ptp(served) or (high - low) / 2
    start, end = max(first - margin, min(low, first)), min(last + margin, max(high, last))
    points = designs.logged.back(np.linspace(start, end, CURVE_POINTS)[:, None])
    if designs.request.view == "sandbox":  # it shows the whole range, and the band closes at a run
        whole = designs.logged.back(np.linspace(low, high, 2 * CURVE_POINTS)[:, None])
        points = np.unique(np.vstack([whole, data.X]), axis=0)
    across = points
    if labels := data.labels.get(0):  # a flat stretch for each
        points = np.arange(len(labels), dtype=float).repeat(2)[:, None]
        across = points + np.tile([-0.5, 0.5], len(labels))[:, None]
    found: dict[str, Any] = {}
    for name in _drawn(designs):
        replay = designs.replay(name, points)
        if data.has_response:
            reach = replay.interval(of=designs.request.interval)[1] - replay.mean
        else:
            reach = NORMAL_QUANTILE * np.sqrt(np.maximum(replay.share_left, 0))
        found[name] = {"mean": replay.mean, "margin": reach}
    return {"x": across, "truth": data.truth(points) if data.truth else None, "designs": found}


def sd_backdrops(designs: Designs) -> dict[str, Any] | None:
    """A grid of bytes for each step of each design, on one logarithmic scale.

    It is the SD as a share of the prior's, which the picks alone decide. The response would only
    rescale each picture, and hide that a pick never raises it.
    """
    if designs.data.dimension != 2 or designs.request.backdrop != "sd":
        return None
    axes, served = list(designs.request.axes), _served_points(designs)
    centre = designs.logged.forward(designs.targets).mean(axis=0)
    spans = np.ptp(designs.logged.forward(designs.data.bounds.T), axis=0)
    lengths = np.where(np.isfinite(designs.lengths), designs.lengths, spans)
    reach = np.linalg.norm((served - centre) / lengths, axis=1).max() or 1.0
    half = np.minimum(BACKDROP_REACH * reach * lengths, spans)
    if designs.request.view == "sandbox":
        centre, half = designs.logged.forward(designs.data.bounds.T).mean(axis=0), spans / 2
    evenly = designs.logged.back(np.linspace(centre - half, centre + half, BACKDROP_CELLS)).T[axes]
    ticks = [
        np.arange(len(labels), dtype=float) if (labels := designs.data.labels.get(axis)) else even
        for axis, even in zip(axes, evenly, strict=True)
    ]
    points = np.empty((len(ticks[0]) * len(ticks[1]), 2))
    points[:, axes] = np.column_stack([grid.ravel() for grid in np.meshgrid(*ticks)])
    logs = {
        name: np.log10(np.maximum(designs.replay(name, points).share_left[:-1], 1e-14)) / 2
        for name in _drawn(designs)
    }
    low, high = min(v.min() for v in logs.values()), max(v.max() for v in logs.values())
    scale = BACKDROP_SHADES / ((high - low) or 1)
    return {
        "box": [along[[0, -1]].tolist() for along in ticks],
        "cells": [len(along) for along in ticks],
        "limits": [10**low, 10**high],
        "designs": {name: ((v - low) * scale + 0.5).astype(np.uint8) for name, v in logs.items()},
    }


def _drawn(designs: Designs) -> list[str]:
    return ["you"] if designs.request.view == "game" else list(designs.traces)


def _served_points(designs: Designs) -> np.ndarray:
    """x or the path, and the sites, as logarithms where logged. In the game, all candidates."""
    playing = designs.request.view == "game"
    rows = [trace.pool if playing else trace.sites for trace in designs.traces.values()]
    points = np.vstack([designs.targets, designs.data.X[np.concatenate(rows)]])
    return designs.logged.forward(points)
