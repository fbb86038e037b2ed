"""Estimate lengthscales and a nugget for local designs alone, at a cost that N does not raise.

Each kernel is fitted in two passes. The first maximises the likelihood, with each site predicted
from its nearest predecessors in a random order. The second adjusts that fit to the way it will be
used: each site is predicted from the ALC design that it would get if it were left out.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.lanes import WIDTH
from ..kernels.problem import RESPONSE, IndexedDesign
from ..kernels.tree import nearest_sites, points_of
from ..model.holdout import NUGGET
from ..model.inputs import Inputs
from ..running.cases import request_at
from ..running.solver import Solver
from ..settings import Settings
from .ascent import Fit, Prior, likeliest_start, maximise, wide_prior, with_prior
from .effort import Effort
from .vecchia import Vecchia, scaled_design

# Only a sample of the sites takes part, and a sample of those is predicted. That tells each log θ
# to a few percent, which is finer than predictions notice.
_MOST_SITES, _ORDERED_TARGETS, _LEFT_OUT_TARGETS = 10_000, 2_000, 1_000
# The first sites of the order have few predecessors, and so far ones: they tell of long distances.
_COARSE_TARGETS = 300
# With the constant mean, the response and the target, these fill two and three panels.
_PREDECESSORS, _DESIGN_SIZE = 2 * WIDTH - 3, 3 * WIDTH - 3
_DESIGN_CANDIDATES = 300  # a wider search picks much the same sites
# Who is a neighbour depends on the lengthscales, so the two are found in turns. The early rounds
# only have to find the neighbours, and use one target in so many.
_STRIDES = (3, 3, 1)
# Of log θ and log η. Left-out errors are a noisier guide than the likelihood, so the second pass
# is held near the answer of the first.
_THETA_SD, _NUGGET_SD = 1.0, 3.0


def fit_locally(
    points: Floats,
    observed: Floats,
    per_input: bool,
    seed: int,
    effort: Effort,
    columns: Integers,
    kernel: str,
) -> Fit:
    """Fit one θ per input, or a common one, and η."""
    order = np.random.default_rng(seed).permutation(len(points))[:_MOST_SITES]
    points, observed = points[order], observed[order]
    prior = wide_prior(points, per_input, columns)
    logs, score = prior.centre, 0.0
    if len(points) <= 2 or np.ptp(observed[:, RESPONSE]) == 0:
        return Fit(kernel, logs, score)
    given = (points, observed, kernel)
    if per_input:
        logs = likeliest_start(ordered_likelihood(*given, logs, _STRIDES[0]), prior)
    for stride in _STRIDES if per_input else (1,):
        objective = ordered_likelihood(*given, logs, stride)
        logs, score = maximise(objective, prior, effort, sites=len(objective.targets) * per_input)
    # With fewer sites a local design is the whole design, and the likelihood suits it as it is.
    if len(points) > _DESIGN_SIZE + 1:
        objective = left_out_likelihood(*given, logs)
        sites = len(objective.targets) * per_input
        logs, left_out_score = _adjusted(objective, prior, effort, sites)
        score += left_out_score
    return Fit(kernel, logs, score, objective.squared_error(logs))


def _adjusted(objective: Vecchia, wide: Prior, effort: Effort, sites: int) -> tuple[Floats, float]:
    """If the model is true, the first fit is the better one. So a gain must pass Akaike's rule."""
    prior = Prior(objective.logs, _THETA_SD, _NUGGET_SD, wide.lowest_nugget, wide.columns)
    unchanged = with_prior(objective, prior, objective.logs).value
    logs, score = maximise(objective, prior, effort, sites=sites)
    return (logs if score > unchanged + len(logs) else objective.logs), score


def ordered_likelihood(
    points: Floats, observed: Floats, kernel: str, logs: Floats, stride: int = 1
) -> Vecchia:
    design = scaled_design(points, observed, logs)
    targets = np.arange(1, len(points))
    later = targets[_COARSE_TARGETS - _ORDERED_TARGETS :: stride]
    targets = np.union1d(targets[:_COARSE_TARGETS], later)
    predecessors = nearest_sites(
        design.tree, points_of(design.tree, targets), _PREDECESSORS, limit=targets
    )
    return Vecchia(design, logs, kernel, targets, predecessors)


def left_out_likelihood(points: Floats, observed: Floats, kernel: str, logs: Floats) -> Vecchia:
    design = scaled_design(points, observed, logs)
    targets = np.arange(min(len(points), _LEFT_OUT_TARGETS))
    sites = _left_out_designs(design, kernel, float(np.exp(logs[NUGGET])), targets)
    return Vecchia(design, logs, kernel, targets, sites)


def _left_out_designs(
    design: IndexedDesign, kernel: str, nugget: float, targets: Integers
) -> Integers:
    count, locations = len(design.observed), points_of(design.tree, targets)
    settings = Settings(
        n=_DESIGN_SIZE,
        candidates=min(_DESIGN_CANDIDATES, count),
        kernel=kernel,
        theta=1.0,
        fit_theta=False,
        theta_range=(1.0, 1.0),
        theta_prior=None,
    )
    solver = Solver(inputs=Inputs.unscaled(locations.shape[1]), design=design, settings=settings)
    batch, _ = solver.run(request_at(solver, locations, targets, nugget))
    return np.where(np.arange(_DESIGN_SIZE) < batch.size[:, None], batch.sites, -1)
