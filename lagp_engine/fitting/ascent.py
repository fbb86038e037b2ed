"""Maximise a likelihood in the logs of one θ or a θ per input, then of η."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.estimation import HIGHEST_NUGGET, LOWEST_NUGGET
from ..model.holdout import NUGGET, THETAS
from .effort import Effort

_MAX_STEPS = 25  # Fisher scoring needs about ten
_LONGEST_STEP = 3.0  # in a log: the quadratic approximation holds no further
_SMALL_GAIN = 0.05  # in log likelihood: a third of a standard error from the top
_GAIN_PER_SITE = 3e-4  # so little narrows their intervals by 0.03%
_LOG_THETA_REACH = 30.0  # there, an idle input changes a correlation by less than the least η
# That prior settles inputs on which the data are silent: one SD is seven times the lengthscale.
_WIDE_SD = 4.0
# Of a label's log θ about that of its category. So a rare label is taken to differ from the others
# about as much as they do among themselves, and a common one finds its own distance.

_LABEL_SD = 0.6
# With a θ for each input, the likelihood often has a second top that calls the detail noise. The
# ascent misses that one if it starts with little noise, and from the likeliest of these θ.
_START_NUGGET, _START_NUGGET_PER_INPUT = 0.01, 1e-4
# Ten times the smallest pivot that the kernels trust. For a smooth code, η is what limits accuracy.
_LOWEST_PER_INPUT = 2e-12
_START_SHORTENINGS = np.log([1, 8, 64, 512])


class Fit(NamedTuple):
    kernel: str
    logs: Floats
    log_likelihood: float  # of a local fit: the sum over its two passes
    squared_error: float = 0.0  # of a local fit's predictions


@dataclass(frozen=True)
class Prior:
    """Normal on the logs. The θ of one category's labels lie near each other; all else is apart."""

    centre: Floats
    theta_sd: float
    nugget_sd: float
    lowest_nugget: float = LOWEST_NUGGET
    columns: Integers | None = None  # the input of each θ, as in `Inputs`

    @cached_property
    def precision(self) -> Floats:
        sds = np.append(np.full(len(self.centre) - 1, self.theta_sd), self.nugget_sd)
        precision = np.diag(sds**-2.0)
        columns = self.columns if self.columns is not None and len(sds) > 2 else np.zeros(0, int)
        for column in np.flatnonzero(np.bincount(columns) > 1):
            axes = np.flatnonzero(columns == column)
            common = 1 / (len(axes) + (_LABEL_SD / self.theta_sd) ** 2)
            precision[np.ix_(axes, axes)] = (np.eye(len(axes)) - common) / _LABEL_SD**2
        return precision


def wide_prior(points: Floats, per_input: bool, columns: Integers | None = None) -> Prior:
    """Its centre, the mean squared distance, is also where a fit starts."""
    typical = np.log(2 * points.var(axis=0).sum() or 1.0)
    thetas, nugget = (points.shape[1], _START_NUGGET_PER_INPUT) if per_input else (1, _START_NUGGET)
    logs = np.append(np.full(thetas, typical), np.log(nugget))
    lowest = _LOWEST_PER_INPUT if per_input else LOWEST_NUGGET
    return Prior(rounded(logs), _WIDE_SD, np.inf, lowest, columns)


class Slope(NamedTuple):
    value: float
    gradient: Floats
    information: Floats


def spread_of(logs: Floats, dimension: int) -> Floats:
    """The matrix that takes the parameters to a log θ for each input, and log η."""
    return np.eye(len(logs))[[*np.arange(dimension) % (len(logs) - 1), NUGGET]]


class Objective(Protocol):
    logs: Floats  # where the ascent starts

    def __call__(self, logs: Floats) -> Slope:
        """The log likelihood, with σ² profiled out; NaN where a matrix is singular."""


def likeliest_start(objective: Objective, prior: Prior) -> Floats:
    best, height = prior.centre, -np.inf
    for shortening in _START_SHORTENINGS:
        logs = prior.centre.copy()
        logs[THETAS] -= shortening
        if not (value := with_prior(objective, prior, logs).value) > height:
            break
        best, height = logs, value
    return rounded(best)


def with_prior(objective: Objective, prior: Prior, logs: Floats) -> Slope:
    (value, gradient, information), offset = objective(logs), logs - prior.centre
    pull = np.einsum("pq,q->p", prior.precision, offset)
    return Slope(
        value - 0.5 * (pull * offset).sum(), gradient - pull, information + prior.precision
    )


def maximise(
    objective: Objective, prior: Prior, effort: Effort, steps: int = _MAX_STEPS, sites: int = 0
) -> tuple[Floats, float]:
    """Damped Fisher scoring from the objective's own logs. Returns the best logs and value.

    Given the number of `sites` in the likelihood, it also stops once they gain next to nothing.
    """
    low = np.append(prior.centre[THETAS] - _LOG_THETA_REACH, np.log(prior.lowest_nugget))
    high = np.append(prior.centre[THETAS] + _LOG_THETA_REACH, np.log(HIGHEST_NUGGET))
    logs = objective.logs
    here, damping = with_prior(objective, prior, logs), 0.1
    for _ in range(steps):
        effort.check()
        if not np.isfinite(here.value):
            return logs, -np.inf
        free = np.where(here.gradient > 0, logs < high, logs > low)
        curvature = here.information[np.ix_(free, free)] + damping * np.eye(free.sum())
        step = np.zeros(len(logs))
        step[free] = np.linalg.solve(curvature, here.gradient[free])
        if 0.5 * step @ here.gradient < _SMALL_GAIN:
            break
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        trial = np.clip(logs + step, low, high)
        there = with_prior(objective, prior, trial)
        if (gain := there.value - here.value) > 0:
            logs, here, damping = trial, there, damping / 3
            if gain < _GAIN_PER_SITE * sites:
                break
        else:
            damping = max(10 * damping, 1.0)
    return rounded(logs), here.value


def rounded(logs: Floats) -> Floats:
    """So that the last bits of the data, and so their units, do not reach the model."""
    return np.round(logs * 64) / 64
