"""Read the steps that a search recorded, as a `Trace`."""

from typing import cast

import numpy as np

from ..arrays import Floats
from ..kernels.predict import Batch, Workspace
from ..kernels.search_state import STEP_FIELDS
from ..kernels.tree import points_of
from ..results import JointPrediction, Prediction
from ..trace import Trace
from .solver import LOWEST_DF, Request, Solver


def trace_of(
    solver: Solver,
    request: Request,
    batch: Batch,
    work: Workspace,
    prediction: Prediction | JointPrediction,
) -> Trace:
    """Read the steps that the kernel recorded in `work`, and put them in the user's units."""
    size, theta, nugget = int(batch.size[0]), float(request.theta[0]), float(batch.search_nugget[0])
    n0, sites = min(solver.settings.n0, size), batch.sites[0, :size]
    steps = dict(zip(STEP_FIELDS, work.search.steps[n0 : size + 1].T, strict=True))
    sigma2 = solver.signal_variance(steps["psi"], steps["df"])
    doubt = np.mean(solver.doubt(request.locations.reshape(-1, request.locations.shape[-1])) ** 2)

    count = _pool_size(solver, batch)
    pool, squared = work.finder.found.site[:count], work.finder.found.distance[:count]
    order = np.lexsort((pool, squared))
    gains = work.search.gains[n0:size].reshape(size - n0, work.search.pool.gain.size)[:, order]
    pool, distance = pool[order], np.sqrt(squared[order])

    terms = _terms(solver, {name: values[:-1] for name, values in steps.items()}, theta)
    scores = _scores(solver.settings.method, gains / batch.points.shape[1], distance, terms, theta)
    by_site = np.argsort(pool)
    picks = by_site[np.searchsorted(pool, sites[n0:], sorter=by_site)]
    terms |= {"score": scores[np.arange(len(picks)), picks], "distance": distance[picks]}

    weights = np.where(
        sites == batch.held_out[0], batch.rest[0, 3], solver.design.observed[sites, 3]
    )
    matrix = solver.correlations(points_of(solver.design.tree, sites), theta)
    return Trace(
        method=solver.settings.method,
        theta=theta,
        nugget=nugget,
        sites=solver.first_row[sites],
        pool=solver.first_row[pool],
        distance=distance,
        sizes=np.arange(n0, size + 1),
        mean=steps["mean"] * solver.y_unit,
        var=sigma2 * np.maximum(steps["variance"], nugget) + doubt,
        noise_var=sigma2 * nugget,
        df=np.maximum(steps["df"], LOWEST_DF),
        scores=scores,
        terms=terms,
        prediction=prediction,
        _matrix=matrix + np.diag(nugget / weights),
    )


def _pool_size(solver: Solver, batch: Batch) -> int:
    skipped = batch.held_out[0] >= 0 and batch.rest[0, 1] == 0
    return min(cast(int, solver.settings.candidates), len(solver.first_row) - int(skipped))


def _terms(solver: Solver, steps: dict[str, Floats], theta: float) -> dict[str, Floats]:
    """The kernel differentiates in log θ; the paper, and so these, in θ."""
    terms = {
        name: steps[name] for name in ("covariance", "site_variance", "variance", "reduction", "df")
    }
    terms["psi"] = steps["psi"] * solver.y_unit**2
    if solver.uses_slopes:
        terms["mean_slope"] = steps["mean_slope"] * solver.y_unit / theta
        terms |= {
            name: steps[name] / theta / theta for name in ("information", "expected_information")
        }
    return terms


def _scores(
    method: str, gains: Floats, distance: Floats, terms: dict[str, Floats], theta: float
) -> Floats:
    if method == "nn":
        return np.where(np.isnan(gains), np.nan, distance)
    if method == "mspe":
        sigma2 = terms["psi"] / (np.maximum(terms["df"], LOWEST_DF) - 2)
        return sigma2[:, None] * (terms["variance"][:, None] - gains)
    return gains / theta / theta if method == "fisher" else gains
