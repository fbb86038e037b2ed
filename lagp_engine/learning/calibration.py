"""Rescale variances so that 95% intervals cover 95% of the leave-one-out errors."""

import numpy as np

from ..arrays import Floats, Integers
from ..results import Prediction
from ..settings import Settings

_LEVEL = 0.95
_MAX_ROWS, _MIN_ROWS = 1500, 100
_FACTOR_RANGE = (1e-4, 1e4)


def calibration_rows(count: int, settings: Settings) -> Integers:
    """A seeded sample; a smaller one where large designs make each row dear."""
    wanted = np.clip(_MAX_ROWS * (50 / settings.n) ** 2, _MIN_ROWS, _MAX_ROWS)
    return np.random.default_rng(settings.seed).choice(
        count, min(count, int(wanted)), replace=False
    )


def variance_factor(left_out: Prediction, actual: Floats) -> float:
    lower, upper = left_out.interval(_LEVEL)
    errors = np.abs(actual - left_out.mean)
    # Where the response is locally constant, error and width are both nil and say nothing.
    telling = (errors > 0) & (upper > lower)
    ratios = np.sort(2 * errors[telling] / (upper - lower)[telling])
    # The conformal rank: a new error exceeds it with a probability of at most 5%.
    rank = int(np.ceil(_LEVEL * (len(ratios) + 1)))
    if rank > len(ratios):
        return 1.0
    return float(np.clip(ratios[rank - 1] ** 2, *_FACTOR_RANGE))
