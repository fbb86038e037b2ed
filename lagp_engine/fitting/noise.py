"""Find out whether the noise varies over the inputs, from replicates and from left-out errors."""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import SCATTER, WEIGHT
from ..model.holdout import THETAS
from ..model.noise import NoiseField
from .ascent import Prior, maximise, wide_prior
from .effort import Effort
from .exact_likelihood import ExactLikelihood
from .spreading import farthest_first, nearest_centres

# Squared errors are averaged in cells, and a GP is fitted to their logs. With fewer degrees of
# freedom a cell's log is too skewed for that, and with fewer cells there is no pattern to see.
_DEGREES_PER_CELL, _FEWEST_CELLS = 5, 12
_CELLS = 128  # noise changes slowly, and each cell adds to the cost of every location
# So that GP is smooth, and its lengthscales are held closer than those of the response.
_KERNEL, _THETA_SD = "matern52", 2.0
_ALL_NOISE = 20.0  # a log η at which it is just a constant
# A left-out error tells of the noise only where the noise is this much of it.
_MOSTLY_NOISE = 0.4
_PATTERN_GAIN = 5.0  # in log likelihood over a constant: p ≈ 0.01 with a few parameters
# Of the noise variances. A smaller ratio would change the intervals by under a quarter each way.
# The greatest keeps a cell whose errors happen to vanish from ruling the fit.
_LEAST_RATIO, _GREATEST_RATIO = 2.5, 1e4


def noise_field(
    points: Floats, observed: Floats, sites: Integers, left_out: Batch, seed: int, effort: Effort
) -> NoiseField | None:
    """`left_out` predicts each of `sites` from the others. None if one level of noise will do."""
    from scipy.special import digamma, polygamma

    response, replicates, scatter, _ = observed[sites].T
    noise = left_out.nugget / replicates
    share = noise / (noise + left_out.variance[:, 0])
    counts = (replicates == 1) * float(np.median(share) > _MOSTLY_NOISE)
    squares = scatter + counts * share * (response - left_out.mean[:, 0]) ** 2
    degrees = replicates - 1 + counts
    telling, squares, degrees = (
        values[degrees > 0] for values in (points[sites], squares, degrees)
    )
    count = min(_CELLS, len(telling), int(degrees.sum()) // _DEGREES_PER_CELL)
    if count < _FEWEST_CELLS or not squares.sum() > 0:
        return None

    cell = nearest_centres(telling, telling[farthest_first(telling, count, seed)])[0]
    # Sites of different groups may coincide, which leaves some centres without a cell.
    filled, cell = np.unique(cell, return_inverse=True)
    if (count := len(filled)) < _FEWEST_CELLS:
        return None
    half = np.bincount(cell, degrees) / 2
    centres = np.column_stack([np.bincount(cell, degrees * x) for x in telling.T]) / (
        2 * half[:, None]
    )
    variances = np.bincount(cell, squares) / (2 * half) / (squares.sum() / degrees.sum())
    # The log of a mean of squares has this bias, and the trigamma function as its variance.
    logs = np.log(np.maximum(variances, 1 / _GREATEST_RATIO)) - digamma(half) + np.log(half)
    cells = np.column_stack([logs, np.ones(count), np.zeros(count), 1 / polygamma(1, half)])

    start = np.append(wide_prior(centres, per_input=True).centre[THETAS], 0.0)
    objective = ExactLikelihood(centres, cells, _KERNEL, start)
    best, height = maximise(objective, Prior(start, _THETA_SD, np.inf), effort)
    constant = objective(np.append(start[THETAS], _ALL_NOISE)).value
    if not height > constant + _PATTERN_GAIN or (gp := objective.solve(best)) is None:
        return None
    field = NoiseField(
        kernel=_KERNEL,
        centres=centres,
        stretch=objective.stretch(best),
        alpha=gp.alpha[:count],
        level=gp.mean,
        lowest=-np.inf,
        highest=np.inf,
    )
    shares = field.shares(points[sites])
    if shares.max() < _LEAST_RATIO * shares.min():
        return None
    average = np.log(shares.mean())
    low, high = np.log([shares.min(), shares.max()]) - average
    return dataclasses.replace(field, level=float(field.level - average), lowest=low, highest=high)


def weighted(observed: Floats, shares: Floats) -> Floats:
    """`observed` for sites that have these shares of the noise."""
    observed = observed.copy()
    observed[:, [SCATTER, WEIGHT]] /= shares[:, None]
    return observed
