"""How good a set of predictions is: the four numbers that the paper reports, and the CRPS."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..results import StudentT

_NORMAL_DF = 1e15  # a Student-t with so many degrees of freedom is a normal, to rounding
_INTERVALS = 100  # whose ends stand for a distribution that has no formula for its CRPS


class Predictive(Protocol):
    """What scoring needs. A `Prediction` has it, and so has a baseline's answer."""

    @property
    def mean(self) -> np.ndarray: ...

    @property
    def sd(self) -> np.ndarray: ...

    @property
    def df(self) -> ArrayLike: ...

    def interval(self, level: float) -> tuple[np.ndarray, np.ndarray]: ...


class Metrics(NamedTuple):
    rmse: float
    relative_rmse: float  # RMSE over the SD of the truth, or NaN if it has none: √(1 − NSE)
    coverage: float  # share of true values inside the 95% intervals
    mean_sd: float


def score(truth: ArrayLike, prediction: Predictive) -> Metrics:
    """Metrics of a prediction against the true values at its locations."""
    return score_arrays(truth, prediction.mean, prediction.sd, *prediction.interval(0.95))


def score_arrays(
    truth: ArrayLike, mean: np.ndarray, sd: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> Metrics:
    """Metrics from a mean, an SD and a 95% interval per location."""
    values = np.asarray(truth, dtype=float)
    if values.shape != mean.shape or values.size == 0:
        raise InputError(
            f"There are {values.size} true values for {mean.size} predictions. "
            "Give one per prediction, and at least one."
        )
    rmse = float(np.sqrt(np.mean((mean - values) ** 2)))
    return Metrics(
        rmse=rmse,
        relative_rmse=rmse / float(values.std()) if np.ptp(values) > 0 else np.nan,
        coverage=float(np.mean((lower <= values) & (values <= upper))),
        mean_sd=float(sd.mean()),
    )


def crps_of(truth: ArrayLike, prediction: StudentT) -> np.ndarray:
    """`crps`, also under a log response.

    The exponential of a Student-t has no mean, and so strictly no finite score. It is scored as its
    200 evenly spaced quantiles are, by twice their mean pinball loss.
    """
    if not prediction.log_response:
        return crps(truth, prediction.mean, prediction.sd, prediction.df)
    values, total = np.asarray(truth, float), np.zeros(len(prediction.mean))
    for level in (np.arange(_INTERVALS) + 0.5) / _INTERVALS:
        lower, upper = prediction.interval(level)
        outside = np.maximum(lower - values, 0) + np.maximum(values - upper, 0)
        total += (1 - level) / 2 * (upper - lower) + outside
    return total / _INTERVALS


def crps(
    truth: ArrayLike, mean: ArrayLike, sd: ArrayLike, df: ArrayLike | None = None
) -> np.ndarray:
    """The continuous ranked probability score of each prediction, in the units of `truth`.

    That is E|Y − truth| − E|Y − Y′| / 2, for independent draws Y and Y′ from a Student-t with
    this mean, SD and degrees of freedom; from a normal if `df` is None. Lower is better, and a
    prediction with no spread scores its absolute error.
    """
    from scipy.special import betaln, stdtr  # slow to import, and not always needed

    given = truth, mean, sd, np.inf if df is None else df
    try:
        truth, mean, sd, df = np.broadcast_arrays(*(np.asarray(one, float) for one in given))
    except ValueError as error:
        raise InputError(
            "truth, mean, sd and df do not fit together. Give each a number for every "
            "prediction, or one for all."
        ) from error
    if (sd < 0).any() or (df <= 2).any():
        raise InputError("No Student-t has such an SD. Give sd of 0 or more, and df above 2.")

    df = np.minimum(df, _NORMAL_DF)
    miss, scale = np.abs(truth - mean), sd * np.sqrt(1 - 2 / df)
    log_beta = betaln(0.5, df / 2)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        z = np.where(scale == 0, np.inf, miss / scale)
        tail = np.exp((1 - df) / 2 * np.log1p(z**2 / df))
    between_draws = np.exp(betaln(0.5, df - 0.5) - log_beta)
    spread = scale * 2 * np.sqrt(df) / (df - 1) * np.exp(-log_beta)
    return miss * (2 * stdtr(df, z) - 1) + spread * (tail - between_draws)
