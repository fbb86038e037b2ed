"""Find the factors that make 95% intervals cover 95% of held-out errors, near the data and far."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..results import Prediction
from ..running.calibration import SMALLEST_SHARE, Curve

LEVEL = 0.95
# From the farthest cases inward. Those are few, and new locations are often like them.
_FIRST_BANDS, _CASES_PER_BAND = (60, 120), 200
_LOG_FACTOR_RANGE = (np.log(1e-4), np.log(1e12))
# Between two full bands, chance alone gives a difference of half of this.
_SAME_FACTOR = 0.55
# The errors of a group rise and fall together, so G groups tell their size only to 1 / √G.
_GROUP_DOUBT = 1.5


class Misses(NamedTuple):
    """A value for each held-out case."""

    ratios: Floats  # of the error to half the interval
    log_shares: Floats  # of v(x)


def misses_of(held_out: Prediction, actual: Floats, shares: Floats, groups: int = 0) -> Misses:
    """With a count of `groups`, the function's part of each error is taken at its upper end."""
    lower, upper = held_out.interval(LEVEL)
    errors = np.abs(actual - held_out.mean)
    # Where the response is locally constant, error and width are both nil and say nothing.
    telling = (errors > 0) & (upper > lower)
    ratios = 2 * errors[telling] / (upper - lower)[telling]
    if groups:
        of_function = 1 - held_out.noise_var[telling] / held_out.var[telling]
        ratios *= 1 + _GROUP_DOUBT / np.sqrt(groups) * of_function
    return Misses(ratios, np.log(np.maximum(shares[telling], SMALLEST_SHARE)))


def curve_of(*misses: Misses, in_bands: bool = True) -> Curve:
    """Bands of v(x) get factors of their own where they differ."""
    ratios, logs = (np.concatenate(values) for values in zip(*misses, strict=True))
    if not len(ratios):
        return Curve()
    order = np.argsort(logs, kind="stable")
    bands = _bands(order) if in_bands else [order]
    while len(bands) > 1:
        chance = np.sqrt(_CASES_PER_BAND / 2 / np.array([len(band) for band in bands]))
        steps = np.abs(np.diff([_log_factor(ratios[band]) for band in bands]))
        steps /= np.maximum(np.hypot(chance[:-1], chance[1:]), 1.0)
        steps[np.diff([np.median(logs[band]) for band in bands]) == 0] = 0.0
        if steps[k := int(steps.argmin())] > _SAME_FACTOR:
            break
        bands[k : k + 2] = [np.concatenate(bands[k : k + 2])]
    # A band's factor holds over its middle, and passes smoothly into the next.
    knots = np.concatenate([np.quantile(logs[band], [0.25, 0.75]) for band in bands])
    knots[-1] = np.quantile(logs[bands[-1]], LEVEL)
    return Curve(knots, np.repeat([_log_factor(ratios[band]) for band in bands], 2))


def _bands(order: np.ndarray) -> list[np.ndarray]:
    far: list[np.ndarray] = []
    for size in _FIRST_BANDS:
        if len(order) >= 3 * size:
            order, band = np.split(order, [-size])
            far.insert(0, band)
    return np.array_split(order, max(len(order) // _CASES_PER_BAND, 1)) + far


def _log_factor(ratios: Floats) -> float:
    """At the conformal rank, which a new error exceeds with a probability of at most 5%."""
    rank = int(np.ceil(LEVEL * (len(ratios) + 1)))
    ratio = np.sort(ratios)[rank - 1] if rank <= len(ratios) else max(ratios.max(), 1.0)
    return float(np.clip(2 * np.log(ratio), *_LOG_FACTOR_RANGE))
