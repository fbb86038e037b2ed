"""Find the factors that make 95% intervals cover 95% of held-out errors, near the data and far."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..model.data import Data
from ..model.holdout import Holdout
from ..model.intervals import SMALLEST_SHARE, Curve, Intervals, Levels
from ..results import Prediction
from ..settings import Settings

_LEVEL = 0.95
# A new error exceeds the largest of m others one time in m + 1. So fewer cannot vouch for 95%.
FEWEST_CASES = 19
# A band of v(x) needs ten errors beyond its quantile. The two loneliest bands make do with fewer,
# since such cases are rare, and new locations are often like them.
_CASES_PER_BAND, _LONELIEST_BANDS = 200, (60, 120)
# Of the log factor. Between two full bands, chance alone gives a difference of half of this.
_SAME_FACTOR = 0.55
# A few lucky errors must not shrink an SD more than a hundredfold. The upper end is for overflow.
_LOG_FACTOR_RANGE = (math.log(1e-4), math.log(1e12))
# G independent sets tell the size of the errors only to 1 / √G. This many of those are added.
_DOUBT = 1.5
_USUAL_SET = 4  # rows: so many share their withheld neighbours even on a random design
# So few levels or runs cannot vouch for a factor at all, and twice as many can.
FEWEST_SETS = 6
# Of log v(x): a factor is not trusted where the SD is over 4.5 times that of its loneliest cases.
_FADING = 3.0
# Where no case was validated, a smooth GP's errors proved about twice what it claims.
_REMOTE_FACTOR = 4.0
# From this share of noise on, held-out errors hide those of the function. Its 95% intervals then
# covered about 90%, which twice the variance mends.
_NOISY, _NOISY_FACTOR = 0.8, 2.0
# In SDs. A mean within three of the responses' own may be no more than a swing of the fit.
_SWING = 3.0
# In SDs of the response: new runs rarely pass the old ones' range by more than one; and an unseen
# effect of three is more than all that was seen.
_OVERSHOOT, _MOST_UNSEEN = 1.0, 3.0
_VALUE_STEP = 2.0**-20  # of the inputs' values that are kept: a million for each input at most


class Misses(NamedTuple):
    """A value for each held-out row."""

    rows: Integers
    ratios: Floats  # of the error to half the interval
    log_shares: Floats  # of v(x)
    is_off_levels: Flags

    def where(self, flags: Flags) -> "Misses":
        return Misses._make(values[flags] for values in self)


def misses_of(
    rows: Integers, actual: Floats, held_out: Prediction, shares: Floats, off: Floats, sets: float
) -> Misses:
    """If the rows make up fewer independent `sets`, the function's part of each error is raised."""
    lower, upper = held_out.interval(_LEVEL)
    errors = np.abs(actual - held_out.mean)
    # Where the response is locally constant, error and width are both nil and say nothing.
    telling = (errors > 0) & (upper > lower)
    doubt = _DOUBT * max(sets**-0.5 - (len(rows) / _USUAL_SET) ** -0.5, 0.0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = (
            2 * errors / (upper - lower) * (1 + doubt * (1 - held_out.noise_var / held_out.var))
        )
    return Misses(rows, ratios, np.log(np.maximum(shares, SMALLEST_SHARE)), off > 0.5).where(
        telling
    )


def intervals_of(
    alone: Misses, cases: Misses, data: Data, holdout: Holdout, settings: Settings, sets: float
) -> Intervals:
    has_groups, off = holdout.groups is not None, cases.where(cases.is_off_levels)
    curve, levels = _curve(alone, cases), None
    if has_groups or len(off.rows) >= FEWEST_CASES:
        curve = _curve(alone, cases.where(~cases.is_off_levels))
        levels = Levels(
            values=None if has_groups else _values_of(data),
            weights=holdout.gap_weights,
            curve=_curve(off),
            untried=float(np.clip(2 * FEWEST_SETS / sets - 1, 0.0, 1.0)),
        )
    return Intervals(
        curve=curve,
        levels=levels,
        # Next to the data, errors are noise.
        log_noise_factor=float(curve.at(np.zeros(1))[0][0]),
        remote_factor=_REMOTE_FACTOR,
        # A fitted slope has no mean to return to.
        returns_to_mean=settings.mean == "constant" and data.response.variance > 0,
        noisy=_NOISY,
        noisy_factor=_NOISY_FACTOR,
        swing=_SWING,
        overshoot=_OVERSHOOT,
        most_unseen=_MOST_UNSEEN,
    )


def _values_of(data: Data) -> Floats:
    columns = data.inputs.unit(data.locations()).T
    rounded = (np.unique(np.rint(column / _VALUE_STEP)) * _VALUE_STEP for column in columns)
    return np.concatenate([values + 2 * axis for axis, values in enumerate(rounded)])


def _curve(*parts: Misses) -> Curve:
    """Bands of v(x) get factors of their own, unless those differ by no more than chance."""
    misses = Misses._make(map(np.concatenate, zip(*parts, strict=True)))
    if not len(misses.rows):
        return Curve(knots=np.zeros((1, 2)), fading=_FADING)

    def log_factor(band: Integers) -> float:
        return _log_factor(misses.ratios[band], len(np.unique(misses.rows[band])))

    logs, order = misses.log_shares, np.argsort(misses.log_shares, kind="stable")
    found = _bands(order)
    while len(found) > 1:
        chance = np.sqrt(_CASES_PER_BAND / 2 / np.array([len(band) for band in found]))
        steps = np.abs(np.diff([log_factor(band) for band in found]))
        steps /= np.maximum(np.hypot(chance[:-1], chance[1:]), 1.0)
        steps[np.diff([np.median(logs[band]) for band in found]) == 0] = 0.0
        if steps[k := int(steps.argmin())] > _SAME_FACTOR:
            break
        found[k : k + 2] = [np.concatenate(found[k : k + 2])]
    # A band's factor holds over its middle, and passes smoothly into the next.
    places = np.concatenate([np.quantile(logs[band], [0.25, 0.75]) for band in found])
    places[-1] = np.quantile(logs[found[-1]], _LEVEL)
    factors = np.repeat([log_factor(band) for band in found], 2)
    return Curve(knots=np.column_stack([np.minimum(places, 100.0), factors]), fading=_FADING)


def _bands(order: Integers) -> list[Integers]:
    loneliest: list[Integers] = []
    for size in _LONELIEST_BANDS:
        if len(order) >= 3 * size:
            order, band = np.split(order, [-size])
            loneliest.insert(0, band)
    return np.array_split(order, max(len(order) // _CASES_PER_BAND, 1)) + loneliest


def _log_factor(ratios: Floats, rows: int) -> float:
    """At the conformal rank among so many distinct rows, which a new error passes 5% of the time.

    Too few rows have no such rank. They can then only widen the model's own interval, the more so
    the fewer they are.
    """
    if rows >= FEWEST_CASES:
        level = min(math.ceil(_LEVEL * (rows + 1)) / rows, 1.0)
        ratio = np.quantile(ratios, level, method="inverted_cdf")
    else:
        ratio = max(ratios.max(), 1.0) * (FEWEST_CASES / rows) ** 0.5
    return float(np.clip(2 * np.log(ratio), *_LOG_FACTOR_RANGE))
