"""Find combinations of the inputs that the runs hold nearly constant.

Holding out cannot show those. If the runs move one input at a time, no case
has two inputs moved, so none can reveal an interaction. Nor does any case leave the line b ≈ a.
"""

import dataclasses

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ..arrays import Floats, Integers
from ..blas import one_blas_thread
from ..model.data import Data
from ..model.support import Ties

_FULL_SD = 12**-0.5  # of an input that fills its range; a product of two has the square of it
# Of that SD. A combination with less has a correlation of 0.99 or more behind it.
_THIN = 0.1
# The runs support as much again as they span on each side; and, if they span nothing, this share
# of the full SD, which leaves room for rounded locations.
_SLACK = 0.02
# A curve may turn a few times. The runs must fill twice as many stretches of a as it has
# coefficients, or else it would pass through any of them.
_DEGREE, _BINS, _FILLED_BINS = 8, 24, 18
_VALUES_AT_ONCE = 2_000_000  # 16 MB


@one_blas_thread()
def ties_of(data: Data, sample: Integers) -> Ties | None:
    """They are found on a `sample` of the sites, and their ranges on all. Labels have none."""
    if len(axes := np.flatnonzero(~data.inputs.is_label)) < 2:
        return None
    unit = np.take(data.inputs.unit(data.locations(sample)), axes, axis=1)
    centred = unit - unit.mean(axis=0)
    covariance = _moment(centred, centred)
    variances, directions = np.linalg.eigh(covariance)
    directions = directions.T[variances < (_THIN * _FULL_SD) ** 2]
    pairs, slopes, variances = _products(centred, covariance)
    is_thin = variances < (_THIN * _FULL_SD**2) ** 2
    curves, polynomials = _curves(unit)
    full_sd = np.repeat([_FULL_SD, _FULL_SD**2], [len(directions) + len(curves), is_thin.sum()])
    if not len(full_sd):
        return None

    # ab − αa − βb is (a − β)(b − α), but for a constant.
    pivots = unit.mean(axis=0)[pairs] + slopes[:, ::-1]
    ties = Ties(
        directions=directions @ np.eye(data.inputs.dimension)[axes],
        curves=axes[curves],
        polynomials=polynomials,
        pairs=axes[pairs[is_thin]],
        pivots=pivots[is_thin],
        lowest=np.inf * full_sd,
        highest=-np.inf * full_sd,
        full_sd=full_sd,
    )
    low, high, step = ties.lowest, ties.highest, _VALUES_AT_ONCE // len(full_sd)
    for start in range(0, len(data.sites), step):
        values = ties.values(data.inputs.unit(data.locations(slice(start, start + step))))
        low, high = np.minimum(low, values.min(axis=0)), np.maximum(high, values.max(axis=0))
    room = (high - low) / 2 + _SLACK * full_sd
    return dataclasses.replace(ties, lowest=low - room, highest=high + room)


def _curves(unit: Floats) -> tuple[Integers, Floats]:
    """The pairs (a, b) in which a polynomial in a gives b, but no straight line does."""
    curves, polynomials = [], []
    for a, column in enumerate(unit.T):
        if np.count_nonzero(np.histogram(column, _BINS, (0, 1))[0]) < _FILLED_BINS:
            continue
        basis = chebvander(2 * column - 1, _DEGREE)
        line, curve = (np.linalg.lstsq(part, unit)[0] for part in (basis[:, :2], basis))
        is_straight, is_thin = (
            (unit - basis[:, : len(fit)] @ fit).std(axis=0) < _THIN * _FULL_SD
            for fit in (line, curve)
        )
        for b in np.flatnonzero(is_thin & ~is_straight):
            curves.append((a, b))
            polynomials.append(curve[:, b])
    return np.array(curves, np.int64).reshape(-1, 2), np.reshape(polynomials, (-1, _DEGREE + 1))


def _products(centred: Floats, covariance: Floats) -> tuple[Integers, Floats, Floats]:
    """Regress each product ab on a and b. Gives the pairs, the slopes and the variances left."""
    pairs = np.column_stack(np.triu_indices(len(covariance), 1))
    (a, b), squares = pairs.T, centred**2
    third = _moment(squares, centred)
    with_product = np.column_stack([third[a, b], third[b, a]])
    # The ridge settles pairs that are themselves tied.
    normal = covariance[pairs[:, :, None], pairs[:, None, :]] + 1e-9 * np.eye(2)
    slopes = np.linalg.solve(normal, with_product[..., None])[..., 0]
    variances = _moment(squares, squares)[a, b] - covariance[a, b] ** 2
    return pairs, slopes, variances - (slopes * with_product).sum(axis=1)


def _moment(one: Floats, other: Floats) -> Floats:
    return np.einsum("ni,nj->ij", one, other) / len(one)
