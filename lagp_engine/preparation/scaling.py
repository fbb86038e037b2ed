"""Choose the space in which a design's distances are measured."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..running.space import FARTHEST, Space


def space_of(X: Floats, scale: str) -> Space:
    """For a learned scale, this is the range-scaled space in which the learning starts."""
    low, high = X.min(axis=0), X.max(axis=0)
    size = np.maximum(np.abs(low), np.abs(high))
    columns = np.flatnonzero(high - low > 4 * np.finfo(float).eps * size)
    span = (high - low)[columns]
    if (
        scale == "none"
        and len(span)
        and not (span.max() > 1 / FARTHEST and size[columns].max() < FARTHEST)
    ):
        raise InputError(
            "The inputs are too large or too small to use unscaled (beyond 1e±60). "
            'Use scale="range" or "learned".'
        )
    return Space(columns, low[columns], span, None if scale == "none" else np.ones(len(columns)))
