"""A space in which distance means dissimilarity, also for logged inputs and for labels."""

import numpy as np

from ..arrays import Floats
from ..emulator import Emulator


def places_of(emulator: Emulator, points: Floats, weights: Floats, ranges: Floats) -> Floats:
    """Each input's weight is the distance across its `ranges` (2, d), or between two labels."""
    points, ranges = (
        np.where(emulator.log_inputs, np.log(np.maximum(values, 1e-300)), values)
        for values in (points, ranges)
    )
    spans = np.ptp(ranges, axis=0)
    places = (points - ranges[0]) / np.where(spans > 0, spans, np.inf) * weights
    marks = [
        (points[:, [axis]] == np.arange(len(labels))) * weights[axis] / np.sqrt(2)
        for axis, labels in emulator.labels.items()
    ]
    return np.hstack([np.delete(places, list(emulator.labels), axis=1), *marks])


def box_of(points: Floats) -> Floats:
    return np.array([points.min(axis=0), points.max(axis=0)])
