"""Find out whether the noise varies over the inputs, from replicates and from left-out errors."""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..running.noise import NOISE_KERNEL, NoiseField
from .ascent import Prior, maximise
from .effort import Effort
from .exact import ExactLikelihood
from .hyperparameters import wide_prior
from .spreading import farthest_first, nearest_centres

_CELLS, _DEGREES_PER_CELL, _FEWEST_CELLS = 128, 5, 12
# A left-out error tells of the noise only where the noise is much of it.
_MOSTLY_NOISE = 0.4
_CLEAR_GAIN, _LEAST_RATIO, _GREATEST_RATIO = 5.0, 2.5, 1e4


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
    half = np.bincount(cell, degrees) / 2
    centres = np.column_stack([np.bincount(cell, degrees * x) for x in telling.T]) / (
        2 * half[:, None]
    )
    variances = np.bincount(cell, squares) / (2 * half) / (squares.sum() / degrees.sum())
    # The log of a mean of squares has this bias, and the trigamma function as its variance.
    logs = np.log(np.maximum(variances, 1 / _GREATEST_RATIO)) - digamma(half) + np.log(half)
    cells = np.column_stack([logs, np.ones(count), np.zeros(count), 1 / polygamma(1, half)])

    start = np.append(wide_prior(centres, per_input=True).centre[:-1], 0.0)
    objective = ExactLikelihood(centres, cells, NOISE_KERNEL, start)
    best, height = maximise(objective, Prior(start, 2.0, np.inf), effort)
    constant = objective(np.append(start[:-1], 20.0)).value
    if not height > constant + _CLEAR_GAIN or (gp := objective.solve(best)) is None:
        return None
    field = NoiseField(centres, objective.stretch(best), gp.alpha[:count], gp.mean, (-50.0, 50.0))
    shares = field.shares(points[sites])
    if shares.max() < _LEAST_RATIO * shares.min():
        return None
    average = np.log(shares.mean())
    low, high = np.log([shares.min(), shares.max()]) - average
    return dataclasses.replace(field, level=field.level - average, bounds=(low, high))


def weighted(observed: Floats, shares: Floats) -> Floats:
    """`observed` for sites that have these shares of the noise."""
    return np.column_stack([observed[:, :2], observed[:, 2:] / shares[:, None]])
