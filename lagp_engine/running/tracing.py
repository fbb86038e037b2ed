"""Read the steps that a search recorded, as a `Trace`."""

import dataclasses
from functools import partial
from typing import cast

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch, Workspace
from ..kernels.problem import REPLICATES, WEIGHT
from ..kernels.search_state import STEP_FIELDS
from ..kernels.tree import points_of, withheld_among
from ..model.data import Runs
from ..model.intervals import Moments
from ..results import JointPrediction, Prediction
from ..trace import Trace
from .anchoring import Steps
from .predictor import LOWEST_DF, Predictor
from .solver import Request
from .threads import Progress, completed


def traced(
    solver: Predictor,
    request: Request,
    runs: Runs,
    first_picks: Integers | None = None,
    progress: Progress | None = None,
    final_theta: Floats | None = None,
) -> Trace:
    """For one location. With `final_theta`, its finished design predicts as after smoothing."""
    request, batch, work = traced_run(solver, request, first_picks, progress)
    prediction = solver.prediction_of(batch, request, True)
    if final_theta is not None and not solver.anchoring:
        given = request._replace(
            theta=final_theta, nugget=prediction.nugget, sites=solver.sites_of(prediction)
        )
        final = solver.for_pass(searches=False).predict(given, True)
        prediction = dataclasses.replace(final, raw_theta=prediction.theta)
    prediction = dataclasses.replace(prediction, input_names=runs.names, labels=runs.labels or None)
    return trace_of(solver, request, batch, work, prediction, runs)


def traced_run(
    solver: Predictor,
    request: Request,
    first_picks: Integers | None = None,
    progress: Progress | None = None,
) -> tuple[Request, Batch, Workspace]:
    """Run the stages of one design, and record the last. Returns that stage's request too."""
    stages = solver.settings.stages

    def run_stage(stage: int, request: Request) -> tuple[Batch, Workspace]:
        def underway(share: float) -> None:
            if progress:
                progress((stage + share) / stages, 1)

        is_last = stage == stages - 1
        task = partial(solver.for_pass(anchored=is_last).run, request, is_last)
        (outcome,) = completed(solver, iter([task]), 1, underway)
        return outcome

    for stage in range(stages - 1):
        batch, _ = run_stage(stage, request)
        request = request._replace(theta=solver.thetas_of(batch, request.locations.shape[-1]))
    request = request._replace(sites=first_picks)
    return request, *run_stage(stages - 1, request)


def trace_of(
    solver: Predictor,
    request: Request,
    batch: Batch,
    work: Workspace,
    prediction: Prediction | JointPrediction,
    runs: Runs,
) -> Trace:
    """Read the steps that the kernel recorded in `work`, and put them in the user's units."""
    size, nugget = int(batch.size[0]), float(batch.search_nugget[0])
    theta, input_thetas = _search_thetas(solver, request)
    n0, sites = min(solver.settings.n0, size), batch.sites[0, :size]
    steps = dict(zip(STEP_FIELDS, work.search.steps[n0 : size + 1].T, strict=True))
    shown = Steps(
        steps["mean"], np.maximum(steps["variance"] - nugget, 0), steps["psi"], steps["df"]
    )
    if solver.anchoring:  # The search does without them; what is predicted at each step does not.
        anchored = solver.anchoring.steps(batch, solver.withheld(request))
        shown = Steps._make(part[n0:] for part in anchored)
    path = request.locations.reshape(-1, request.locations.shape[-1])
    mean, share, psi, df = (values[:, None] for values in shown)
    final_nugget = solver.anchoring.gp.nugget if solver.anchoring else nugget
    at = solver.whereabouts(path, batch, request)
    parts = solver.moments(mean, psi, df, share, final_nugget, at)
    parts = Moments._make(np.mean(np.broadcast_arrays(*parts), axis=2)).in_user_units(
        solver.response
    )

    pool, squared = _pool(solver, request, batch, work)
    order = np.lexsort((pool, squared))
    gains = work.search.gains[n0:size].reshape(size - n0, work.search.pool.gain.size)[:, order]
    pool, distance = pool[order], np.sqrt(squared[order])

    terms = _terms(solver, {name: values[:-1] for name, values in steps.items()}, theta)
    if solver.settings.method == "template":
        offsets = points_of(solver.design.tree, pool) - work.follower.aims[n0:size, None]
        scores = np.where(np.isnan(gains), np.nan, np.linalg.norm(offsets, axis=2))
    else:
        scores = _scores(solver, gains / batch.points.shape[1], distance, terms, theta)
    by_site = np.argsort(pool)
    picks = by_site[np.searchsorted(pool, sites[n0:], sorter=by_site)]
    terms |= {"score": scores[np.arange(len(picks)), picks], "distance": distance[picks]}

    weights = np.where(
        sites == batch.held_out[0], batch.rest[0, WEIGHT], solver.design.observed[sites, WEIGHT]
    )
    matrix = solver.correlations(points_of(solver.design.tree, sites), theta, input_thetas)
    rows = solver.sites.row[sites]
    for_all = solver.for_all_inputs(np.array([theta]), input_thetas[None], runs.X.shape[1])
    return Trace(
        method=solver.settings.method,
        theta=theta,
        input_thetas=for_all[0],
        nugget=nugget,
        sites=rows,
        pool=solver.sites.row[pool],
        distance=distance,
        sizes=np.arange(n0, size + 1),
        mean=parts.mean,
        var=parts.total,
        noise_var=parts.noise,
        df=np.maximum(shown.df, LOWEST_DF),
        scores=scores,
        terms=terms,
        prediction=prediction,
        _matrix=matrix + np.diag(nugget / weights),
        _runs=np.column_stack([runs.X[rows], runs.y[rows]]),
        _input_names=runs.names,
        _labels=runs.labels,
        log_response=solver.response.logged,
    )


def _search_thetas(solver: Predictor, request: Request) -> tuple[float, Floats]:
    """As in a `Batch`, before the estimates took their place."""
    (input_thetas,) = solver.input_thetas(request.theta)
    if request.theta.ndim == 1:
        return float(request.theta[0]), input_thetas
    return float(np.exp(np.log(input_thetas).mean())), input_thetas


def _pool(
    solver: Predictor, request: Request, batch: Batch, work: Workspace
) -> tuple[Integers, Floats]:
    """The candidates in the search's order, and their squared distances."""
    lacking = int(batch.held_out[0] >= 0 and batch.rest[0, REPLICATES] == 0)
    if withheld := solver.withheld(request):
        lacking = withheld_among(solver.design.tree, withheld, np.arange(len(solver.sites))).sum()
    count = min(cast(int, solver.settings.candidates), len(solver.sites) - lacking)
    found, sites = work.finder.found, batch.sites[0, : batch.size[0]]
    # A template can reach beyond the nearest. The search put those sites after them, in order.
    beyond = sites[~np.isin(sites, found.site[:count])]
    squared = np.square(points_of(solver.design.tree, beyond) - batch.points[0, 0]).sum(axis=1)
    return np.append(found.site[:count], beyond), np.append(found.distance[:count], squared)


def _terms(solver: Predictor, steps: dict[str, Floats], theta: float) -> dict[str, Floats]:
    """The kernel differentiates in log θ; the paper, and so these, in θ."""
    terms = {
        name: steps[name] for name in ("covariance", "site_variance", "variance", "reduction", "df")
    }
    unit = solver.response.unit
    terms["psi"] = steps["psi"] * unit**2
    if solver.procedure.common_slopes:
        terms["mean_slope"] = steps["mean_slope"] * unit / theta
        terms |= {
            name: steps[name] / theta / theta for name in ("information", "expected_information")
        }
        information = np.where(terms["information"] > 0, terms["information"], np.inf)
        terms["theta_error"] = terms["mean_slope"] ** 2 / information
    if solver.procedure.input_slopes:
        terms["theta_error"] = steps["theta_error"] * unit**2
        of_units = 2 * solver.dimension * np.log(theta)
        terms["log_det_information"] = steps["log_det_information"] - of_units
    return terms


def _scores(
    solver: Predictor, gains: Floats, distance: Floats, terms: dict[str, Floats], theta: float
) -> Floats:
    """Each criterion as the paper has it, from the kernel's gains."""
    method = solver.settings.method
    if method == "nn":
        return np.where(np.isnan(gains), np.nan, distance)
    if method == "mspe":
        sigma2 = terms["psi"] / (np.maximum(terms["df"], LOWEST_DF) - 2)
        return sigma2[:, None] * (terms["variance"][:, None] - gains)
    if method == "fisher" and solver.settings.per_input:
        return terms["log_det_information"][:, None] + np.log(np.maximum(gains, 1.0))
    return gains / theta / theta if method == "fisher" else gains
