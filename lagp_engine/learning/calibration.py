"""Find the factors that make 95% intervals cover 95% of held-out errors, near the data and far."""

import numpy as np

from ..arrays import Floats
from ..results import Prediction
from ..running.uncertainty import SMALLEST_SHARE, Calibration

LEVEL = 0.95
_CASES_PER_BAND = 200
_LOG_FACTOR_RANGE = (np.log(1e-4), np.log(1e12))
# Between two bands of that many cases, chance alone gives a difference of half of this.
_SAME_FACTOR = 0.55


def calibrated(
    held_out: Prediction, actual: Floats, shares: Floats, far_variance: float
) -> Calibration:
    """`shares` holds v(x) of each case. Bands of it get factors of their own where they differ."""
    lower, upper = held_out.interval(LEVEL)
    errors = np.abs(actual - held_out.mean)
    # Where the response is locally constant, error and width are both nil and say nothing.
    telling = np.flatnonzero((errors > 0) & (upper > lower))
    if not len(telling):
        return Calibration(far_variance=far_variance)
    telling = telling[np.argsort(shares[telling], kind="stable")]
    ratios = 2 * errors[telling] / (upper - lower)[telling]
    logs = np.log(np.maximum(shares[telling], SMALLEST_SHARE))

    bands = np.array_split(np.arange(len(ratios)), max(len(ratios) // _CASES_PER_BAND, 1))
    while len(bands) > 1:
        steps = np.abs(np.diff([_log_factor(ratios[band]) for band in bands]))
        steps[np.diff([np.median(logs[band]) for band in bands]) == 0] = 0.0
        if steps[k := int(steps.argmin())] > _SAME_FACTOR:
            break
        bands[k : k + 2] = [np.concatenate(bands[k : k + 2])]
    # A band's factor holds over its middle, and passes smoothly into the next.
    knots = np.concatenate([np.quantile(logs[band], [0.25, 0.75]) for band in bands])
    factors = np.repeat([_log_factor(ratios[band]) for band in bands], 2)
    return Calibration(knots, factors, far_variance)


def _log_factor(ratios: Floats) -> float:
    """At the conformal rank, which a new error exceeds with a probability of at most 5%."""
    rank = int(np.ceil(LEVEL * (len(ratios) + 1)))
    ratio = np.sort(ratios)[rank - 1] if rank <= len(ratios) else max(ratios.max(), 1.0)
    return float(np.clip(2 * np.log(ratio), *_LOG_FACTOR_RANGE))
