"""The memory that a θ for each input needs, beside that of `predict.Workspace`."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, aligned_zeros
from ..lanes import WIDTH
from ..problem import Procedure
from ..search_state import Search
from .information import Information, new_information


class Newton(NamedTuple):
    """Vectors with an entry for each input."""

    thetas: Floats  # the latest that were tried
    logs: Floats  # of the best so far
    slope: Floats  # of the log posterior there
    step: Floats


class PoolSlopes(NamedTuple):
    """The derivatives of `search_state.Pool` in each input's log θ."""

    factor: Floats  # (panels, d, rows, WIDTH): t, see `rescoring.py`
    variance: Floats  # (panels, d, WIDTH)
    mean: Floats  # (panels, d, WIDTH)
    pulls: Floats  # (d, rows): M_ji / D_i, for the new row j
    inverse: Floats  # (d,): of 1 / D_j
    response: Floats  # (d,): of u_j(y) / D_j
    query_mean: Floats  # (d,): of μ(x)
    query_point: Floats  # (d,): x, with each input over its √θ


class PerInput(NamedTuple):
    information: Information
    newton: Newton
    slopes: PoolSlopes
    matrix: Floats  # (d, d)
    root: Floats  # (d, d): see `matrices.inverse_root`


def new_per_input(procedure: Procedure, search: Search) -> PerInput:
    panels, dimension, _ = search.pool.points.shape
    panels *= procedure.input_slopes
    rows = procedure.n + procedure.trend_terms
    variance, mean = aligned_zeros(2, panels, dimension, WIDTH)
    inverse, response, query_mean, query_point = np.zeros((4, dimension))
    slopes = PoolSlopes(
        factor=aligned_zeros(panels, dimension, rows, WIDTH),
        variance=variance,
        mean=mean,
        pulls=np.zeros((dimension, rows)),
        inverse=inverse,
        response=response,
        query_mean=query_mean,
        query_point=query_point,
    )
    newton = Newton(*np.zeros((len(Newton._fields), dimension)))
    matrix, root = np.zeros((2, dimension, dimension))
    return PerInput(new_information(rows, dimension), newton, slopes, matrix, root)
