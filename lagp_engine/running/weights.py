"""Kriging weights, read from the factor that made the prediction.

With K = Uᵀ D⁻¹ U as in `kernels/elimination.py`, the mean is Σ u_j(x) u_j(y) / D_j. That is linear
in y, and its weights w solve (D⁻¹ U) w = D⁻¹ u(x). A smaller design has the first rows alone.
"""

from typing import cast

import numpy as np

from ..arrays import Floats, Integers
from ..blas import one_blas_thread
from ..explanation import Explanation, StepWeights
from ..kernels.problem import REPLICATES, RESPONSE
from ..model.data import Data
from ..results import Prediction
from ..trace import Trace
from .anchoring import back_substituted
from .predictor import Predictor
from .replay import without_search
from .solver import Request

_INDEPENDENT = 1e-10  # as in `kernels/trend.py`


def explanation_of(solver: Predictor, request: Request, trace: Trace, data: Data) -> Explanation:
    runs, found = data.runs, step_weights(solver, request, trace, data, only_finished=True)
    return Explanation(
        rows=found.rows,
        weights=found.weights[0],
        offset=float(found.offset[0]),
        anchor=found.anchor,
        pick=found.pick,
        prediction=cast(Prediction, trace.prediction),
        _runs=np.column_stack([runs.X[found.rows], runs.y[found.rows]]),
    )


def step_weights(
    solver: Predictor, request: Request, trace: Trace, data: Data, only_finished: bool = False
) -> StepWeights:
    """`solver` and `request` are those that made the trace."""
    picked, count = solver.sites.of_row[trace.sites], len(trace.sites)
    steps = slice(-1 if only_finished else 0, None)
    sizes, means = (
        np.append(trace.sizes, count),
        np.append(trace.on_model_scale().mean, trace.prediction.on_model_scale().mean.mean()),
    )
    given, both = without_search(solver, request, trace, trace.prediction.locations, sizes[-1:])
    searched, finished = both.part(slice(1)), both.part(slice(1, 2))
    anchors = np.zeros(0, int)
    if anchoring := solver.anchoring:
        batch, anchors = given.run(finished)[0], anchoring.anchors.sites
        sites, weights = anchoring.weights(batch, given.withheld(finished), sizes[steps])
    else:
        sites, weights = picked, _local_weights(given, finished, sizes[-1:])
        if not only_finished:
            weights = np.vstack([_local_weights(given, searched, trace.sizes), weights])

    rows, place = _rows_at(data, sites, trace.left_out)
    shares = data.shares_of_site(rows)
    weights = weights[:, place] * (shares / np.bincount(place, shares)[place])
    pick = np.zeros(len(sites), int)
    pick[:count] = np.arange(1, count + 1)
    return StepWeights(
        rows=rows,
        weights=weights,
        offset=means[steps] - (weights * data.responses(rows)).sum(axis=1),
        anchor=np.isin(sites, anchors)[place],
        pick=pick[place],
        site=solver.sites.row[sites[place]],
    )


@one_blas_thread()
def _local_weights(solver: Predictor, request: Request, sizes: Integers) -> Floats:
    """The kernel puts the trend after all the sites, so here it is integrated out at each size."""
    batch, work = solver.run(request)
    count, points = int(batch.size[0]), batch.points.shape[1]
    if np.isnan(batch.mean).any():
        return np.full((len(sizes), count), np.nan)
    rows = int(np.count_nonzero(work.gp.inverse[0]))  # the sites, and the terms that they identify
    u, border = (_columns(part, rows, points) for part in (work.gp.factor[:, :, 0], work.gp.border))
    inverse, at_x = work.gp.inverse[0, :count], u[:count, rows + 1 :].mean(axis=1)
    trend, trend_at_x = border[:count, count:rows], border[count:, rows + 1 :].mean(axis=1)

    targets = np.zeros((count, len(sizes)))
    for step, size in enumerate(sizes):
        terms = _independent(trend[:size]) if size < count else list(range(rows - count))
        basis = u[:size, count:rows][:, terms]
        weighed = basis.T * inverse[:size]
        lack = trend_at_x[terms] - weighed @ at_x[:size]
        targets[:size, step] = at_x[:size] + basis @ np.linalg.solve(weighed @ basis, lack)
    scale = inverse[:, None]
    return back_substituted(scale * u[:count, :count], scale * targets).T


def _columns(panels: Floats, rows: int, points: int) -> Floats:
    """Those of the sites, the trend's terms, the response and the points, side by side."""
    count = rows + 1 + points
    return np.concatenate(panels[: -(-count // panels.shape[-1]), :rows], axis=1)[:, -count:]


def _independent(columns: Floats) -> list[int]:
    """Those that the earlier ones do not explain, by Gram–Schmidt."""
    kept: list[int] = []
    basis = np.zeros((len(columns), 0))
    for place, column in enumerate(columns.T):
        rest = column - basis @ (column @ basis)
        if rest @ rest > _INDEPENDENT * (column @ column) and len(kept) < len(columns):
            kept.append(place)
            basis = np.column_stack([basis, rest / np.sqrt(rest @ rest)])
    return kept


def _rows_at(data: Data, sites: Integers, left_out: int | None) -> tuple[Integers, Integers]:
    """The rows whose mean is observed at these sites, and for each its site's place among them."""
    of_row, observed = data.sites.of_row, data.sites.observed
    if len(of_row) == len(observed):
        return data.sites.row[sites], np.arange(len(sites))
    place = np.full(len(observed), -1)
    place[sites] = np.arange(len(sites))
    rows = np.flatnonzero(place[of_row] >= 0)
    there = observed[of_row[rows]]
    # Of rounded copies of one record, the model took the response of the first.
    counts = (there[:, REPLICATES] > 1) | (
        there[:, RESPONSE] == data.responses(rows) / data.response.unit
    )
    rows = rows[counts & (rows != left_out)]
    rows = rows[np.argsort(place[of_row[rows]], kind="stable")]
    return rows, place[of_row[rows]]
