"""Estimate lengthscales and a nugget for local designs alone, at a cost that N does not raise.

Each kernel is fitted in two passes. The first maximises the likelihood, with each site predicted
from its nearest predecessors in a random order. The second adjusts that fit to the way it will be
used: each site is predicted from the ALC design that it would get if it were left out.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.lanes import WIDTH
from ..kernels.problem import IndexedDesign
from ..kernels.tree import nearest_sites, points_of
from ..running.solver import Request, Solver
from ..running.space import Space
from ..settings import Settings
from .ascent import Prior, maximise, rounded, with_prior
from .effort import Effort
from .vecchia import Vecchia, scaled_design

MAX_SITES = 10_000
_ORDERED_TARGETS, _COARSE_TARGETS, _LEFT_OUT_TARGETS = 2_000, 300, 1_000
# With the constant mean, the response and the target, these fill two and three panels.
_PREDECESSORS, _DESIGN_SIZE = 2 * WIDTH - 3, 3 * WIDTH - 3
_DESIGN_CANDIDATES = 300
# Who is a neighbour depends on the lengthscales, so the two are found in turns.
_ROUNDS = 3
_START_NUGGET = 0.01
# A wide prior on each log θ settles inputs on which the data are silent.
_FIRST_SD = (4.0, np.inf)
# Leave-one-out errors are a noisier guide than the likelihood, so they start from its answer.
_SECOND_SD = (1.0, 3.0)
_ERROR_RATIO = 2.0


class GlobalFit(NamedTuple):
    kernel: str
    logs: Floats  # of one θ or a θ per input, then of η
    # Of the last pass, to choose among kernels.
    log_likelihood: float
    squared_error: float = 0.0


def wide_prior(points: Floats, per_input: bool) -> Prior:
    """Its centre is also where a fit starts."""
    typical = np.log(2 * points.var(axis=0).sum() or 1.0)
    logs = np.append(np.full(points.shape[1] if per_input else 1, typical), np.log(_START_NUGGET))
    return Prior(rounded(logs), *_FIRST_SD)


def best_local_fit(fits: list[GlobalFit]) -> GlobalFit:
    # The likelihood forgives a few wild predictions if their intervals are wide. Users do not.
    worst_allowed = _ERROR_RATIO * min(fit.squared_error for fit in fits)
    return max(fits, key=lambda fit: (fit.squared_error <= worst_allowed, fit.log_likelihood))


def fit_locally(
    points: Floats, observed: Floats, per_input: bool, seed: int, effort: Effort, kernel: str
) -> GlobalFit:
    """Fit one θ per input, or a common one, and η."""
    order = np.random.default_rng(seed).permutation(len(points))[:MAX_SITES]
    points, observed = points[order], observed[order]
    prior = wide_prior(points, per_input)
    logs, score = prior.centre, 0.0
    if len(points) <= 2 or np.ptp(observed[:, 0]) == 0:
        return GlobalFit(kernel, logs, score)
    for _ in range(_ROUNDS if per_input else 1):
        objective = ordered_likelihood(points, observed, kernel, logs)
        logs, score = maximise(objective, prior, effort)
    # With fewer sites a local design is the whole design, and the likelihood suits it as it is.
    if len(points) > _DESIGN_SIZE + 1:
        objective = left_out_likelihood(points, observed, kernel, logs)
        logs, score = _adjusted(objective, effort)
    return GlobalFit(kernel, logs, score, objective.squared_error(logs))


def _adjusted(objective: Vecchia, effort: Effort) -> tuple[Floats, float]:
    """If the model is true, the first fit is the better one. So a gain must pass Akaike's rule."""
    prior = Prior(objective.logs, *_SECOND_SD)
    unchanged = with_prior(objective, prior, objective.logs).value
    logs, score = maximise(objective, prior, effort)
    return (logs if score > unchanged + len(logs) else objective.logs), score


def ordered_likelihood(points: Floats, observed: Floats, kernel: str, logs: Floats) -> Vecchia:
    design = scaled_design(points, observed, logs)
    # The first sites have few predecessors, and so far ones: they tell of the long distances.
    targets = np.arange(1, len(points))
    targets = np.union1d(targets[:_COARSE_TARGETS], targets[_COARSE_TARGETS - _ORDERED_TARGETS :])
    locations = points_of(design.tree, targets)
    predecessors = nearest_sites(design.tree, locations, _PREDECESSORS, limit=targets)
    return Vecchia(design, logs, kernel, targets, predecessors)


def left_out_likelihood(points: Floats, observed: Floats, kernel: str, logs: Floats) -> Vecchia:
    design = scaled_design(points, observed, logs)
    targets = np.arange(min(len(points), _LEFT_OUT_TARGETS))
    sites = _left_out_designs(design, kernel, float(np.exp(logs[-1])), targets)
    return Vecchia(design, logs, kernel, targets, sites)


def _left_out_designs(
    design: IndexedDesign, kernel: str, nugget: float, targets: Integers
) -> Integers:
    count, locations = len(design.observed), points_of(design.tree, targets)
    settings = Settings(
        n=_DESIGN_SIZE,
        candidates=min(_DESIGN_CANDIDATES, count),
        kernel=kernel,
        fit_theta=False,
        theta_range=(1.0, 1.0),
        theta_prior=None,
    )
    solver = Solver(Space.unscaled(locations.shape[1]), design, np.arange(count), 1.0, settings, 1)
    ones = np.ones(len(targets))
    batch, _ = solver.run(Request(locations, ones, nugget * ones, held_out=targets))
    return solver.rows_of(batch)
