"""Fit a GP exactly on sites that fill the space, so that it sees pairs at all distances."""

from typing import cast

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.estimation import LOWEST_NUGGET
from ..kernels.tree import points_of
from ..model.fitted import Anchors, Learned
from ..model.holdout import THETAS
from ..settings import Settings
from .ascent import Fit, Prior, maximise, wide_prior
from .effort import Effort
from .exact_likelihood import ExactLikelihood
from .spreading import farthest_first

# With this many anchors, a location costs about what a search among 1000 candidates does.
USUAL_COUNT = 480
# Up to this many sites, all are anchors: an exact GP needs no search, and is no dearer.
ALL_UP_TO = 1024
# A step on twice the sites costs eight times as much, and starts near the answer.
_REFINING_STEPS = 8
# A location's σ² averages its own sites' errors with the anchors' overall estimate, which counts
# as this many sites. That steadies a design of few sites, and leaves one of fifty its own say.
_SAY = 10.0
# The GPs that try out a choice are small, since there are several; and of middling smoothness.
TRIAL_SITES, TRIAL_KERNEL = 200, "matern52"


def anchor_count(wanted: int | str, sites: int) -> int:
    if isinstance(wanted, int):
        return min(wanted, sites)
    return sites if sites <= ALL_UP_TO else USUAL_COUNT


def anchors_at(sites: Integers, nugget: float, theta: float = 1.0) -> Anchors:
    return Anchors(sites=sites, theta=theta, nugget=nugget, say=_SAY)


def fit_exactly(
    points: Floats, observed: Floats, kernel: str, effort: Effort, columns: Integers | None = None
) -> Fit:
    """`columns` has the input of each axis, as in `Inputs`."""
    prior = wide_prior(points, True, columns)
    return Fit(
        kernel,
        *maximise(
            ExactLikelihood(points, observed, kernel, prior.centre),
            prior,
            effort,
            sites=len(points),
        ),
    )


def small_trial(
    points: Floats, observed: Floats, effort: Effort, columns: Integers
) -> tuple[Fit, Floats]:
    """The fit, and each site's error when it is left out."""
    fit = fit_exactly(points, observed, TRIAL_KERNEL, effort, columns)
    return fit, ExactLikelihood(points, observed, TRIAL_KERNEL, fit.logs).left_out_errors(fit.logs)


def refined(fit: Fit, points: Floats, observed: Floats, effort: Effort, columns: Integers) -> Fit:
    """On more sites than `fit` had. Local designs bring closer pairs than the anchors have."""
    objective = ExactLikelihood(points, observed, fit.kernel, fit.logs)
    return Fit(
        fit.kernel,
        *maximise(
            objective, wide_prior(points, True, columns), effort, _REFINING_STEPS, len(points)
        ),
    )


def anchors_for(
    learned: Learned, settings: Settings, nugget: float, effort: Effort
) -> Anchors | None:
    """Under a learned scale the selection has chosen them, and θ is 1."""
    data, fit, theta = learned.data, learned.hyperparameters, cast(float, settings.theta)
    if not settings.anchors:
        return None
    if fit and len(fit.anchors):
        return anchors_at(fit.anchors, nugget, 1.0 if settings.fit_theta else theta)
    unit = data.inputs.unit(data.locations())
    sites = np.sort(farthest_first(unit, cast(int, settings.anchors), settings.seed, steady=False))
    if settings.fit_theta and len(sites) > 1:
        given = (points_of(data.design.tree, sites), data.sites.observed[sites], settings.kernel)
        (theta,) = effort.run([lambda: _common_theta(*given, nugget, effort)], 0.2)
    return anchors_at(sites, nugget, theta)


def _common_theta(
    points: Floats, observed: Floats, kernel: str, nugget: float, effort: Effort
) -> float:
    wide = wide_prior(points, per_input=False)
    start = np.append(wide.centre[THETAS], np.log(max(nugget, LOWEST_NUGGET)))
    holding_nugget = Prior(start, wide.theta_sd, nugget_sd=1e-4)
    logs, _ = maximise(ExactLikelihood(points, observed, kernel, start), holding_nugget, effort)
    return float(np.exp(logs[THETAS]).item())
