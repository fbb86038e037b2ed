"""Estimate the global lengthscales, the nugget and the kernel, at a cost that N does not raise.

Each kernel is fitted in two passes. The first maximises the likelihood, with each site predicted
from its nearest predecessors in a random order. The second adjusts that fit to the way it will be
used: each site is predicted from the ALC design that it would get if it were left out.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.lanes import WIDTH
from ..kernels.problem import IndexedDesign
from ..kernels.tree import nearest_sites, points_of
from ..running.solver import Request, Solver
from ..running.space import Space
from ..settings import KERNELS, Settings
from .vecchia import Prior, Vecchia, maximise, rounded, scaled_design

MAX_SITES = 10_000
_ORDERED_TARGETS, _LEFT_OUT_TARGETS = 2_000, 1_000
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


@dataclass(frozen=True)
class GlobalFit:
    kernel: str
    thetas: Floats  # one per input
    nugget: float
    # Of the last pass, to choose among kernels.
    log_likelihood: float
    squared_error: float


def fit_globally(
    points: Floats, observed: Floats, kernel: str, per_input: bool, seed: int
) -> GlobalFit:
    """Fit one θ per input, or a common one, and η; for the kernel "auto", the best kernel."""
    order = np.random.default_rng(seed).permutation(len(points))[:MAX_SITES]
    points, observed = points[order], observed[order]
    kernels = KERNELS if kernel == "auto" else (kernel,)
    fits = [_fit_kernel(points, observed, name, per_input) for name in kernels]
    # The likelihood forgives a few wild predictions if their intervals are wide. Users do not.
    worst_allowed = _ERROR_RATIO * min(fit.squared_error for fit in fits)
    return max(fits, key=lambda fit: (fit.squared_error <= worst_allowed, fit.log_likelihood))


def _fit_kernel(points: Floats, observed: Floats, kernel: str, per_input: bool) -> GlobalFit:
    count, dimension = points.shape
    typical = np.log(2 * points.var(axis=0).sum() or 1.0)
    logs = np.append(np.full(dimension if per_input else 1, typical), np.log(_START_NUGGET))
    logs, score, error = rounded(logs), 0.0, 0.0
    if count > 2 and np.ptp(observed[:, 0]) > 0:
        prior = Prior(logs, *_FIRST_SD)
        for _ in range(_ROUNDS if per_input else 1):
            objective = ordered_likelihood(points, observed, kernel, logs)
            logs, score = maximise(objective, prior)
        # With fewer sites a local design is the whole design, and the likelihood suits it as it is.
        if count > _DESIGN_SIZE + 1:
            objective = left_out_likelihood(points, observed, kernel, logs)
            logs, score = _adjusted(objective)
        error = objective.squared_error(logs)
    thetas, nugget = np.exp(logs[:-1]) * np.ones(dimension), float(np.exp(logs[-1]))
    return GlobalFit(kernel, thetas, nugget, score, error)


def _adjusted(objective: Vecchia) -> tuple[Floats, float]:
    """If the model is true, the first fit is the better one. So a gain must pass Akaike's rule."""
    prior = Prior(objective.logs, *_SECOND_SD)
    unchanged = objective(objective.logs, prior).value
    logs, score = maximise(objective, prior)
    return (logs if score > unchanged + len(logs) else objective.logs), score


def ordered_likelihood(points: Floats, observed: Floats, kernel: str, logs: Floats) -> Vecchia:
    design = scaled_design(points, observed, logs)
    targets = np.arange(max(1, len(points) - _ORDERED_TARGETS), len(points))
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
