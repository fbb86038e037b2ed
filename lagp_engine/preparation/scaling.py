"""Choose the space in which a design's distances are measured."""

import dataclasses

import numpy as np

from ..arrays import Flags, Floats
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
    stretch = None if scale == "none" else np.ones(len(columns))
    return Space(columns, np.zeros(len(columns), bool), low[columns], span, stretch)


def with_logs(space: Space, logged: Flags) -> Space:
    """For a space that has none yet, and inputs that are positive."""
    low, span = space.low.copy(), space.span.copy()
    high = np.log(low[logged] + span[logged])
    low[logged] = np.log(low[logged])
    span[logged] = high - low[logged]
    return dataclasses.replace(space, logged=logged, low=low, span=span)
