"""Maximise a likelihood in the logs of one θ or a θ per input, then of η."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Floats
from ..kernels.estimation import HIGHEST_NUGGET, LOWEST_NUGGET
from .effort import Effort

_MAX_STEPS = 25
_LONGEST_STEP = 3.0
_SMALL_GAIN = 0.05
_LOG_THETA_REACH = 20.0


@dataclass(frozen=True)
class Prior:
    """Independent normals on the logs."""

    centre: Floats
    theta_sd: float
    nugget_sd: float

    @property
    def precision(self) -> Floats:
        return np.append(np.full(len(self.centre) - 1, self.theta_sd), self.nugget_sd) ** -2.0


class Slope(NamedTuple):
    value: float
    gradient: Floats
    information: Floats


def spread_of(logs: Floats, dimension: int) -> Floats:
    """The matrix that takes the parameters to a log θ for each input, and log η."""
    return np.eye(len(logs))[[*np.arange(dimension) % (len(logs) - 1), -1]]


class Objective(Protocol):
    logs: Floats  # where the ascent starts

    def __call__(self, logs: Floats) -> Slope:
        """The log likelihood, with σ² profiled out; NaN where a matrix is singular."""


def with_prior(objective: Objective, prior: Prior, logs: Floats) -> Slope:
    (value, gradient, information), offset = objective(logs), logs - prior.centre
    return Slope(
        value - 0.5 * (prior.precision * offset**2).sum(),
        gradient - prior.precision * offset,
        information + np.diag(prior.precision),
    )


def maximise(
    objective: Objective, prior: Prior, effort: Effort, steps: int = _MAX_STEPS
) -> tuple[Floats, float]:
    """Damped Fisher scoring from the objective's own logs. Returns the best logs and value."""
    low = np.append(prior.centre[:-1] - _LOG_THETA_REACH, np.log(LOWEST_NUGGET))
    high = np.append(prior.centre[:-1] + _LOG_THETA_REACH, np.log(HIGHEST_NUGGET))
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
        if there.value > here.value:
            logs, here, damping = trial, there, damping / 3
        else:
            damping = max(10 * damping, 1.0)
    return rounded(logs), here.value


def rounded(logs: Floats) -> Floats:
    """So that the last bits of the data, and so their units, do not reach the model."""
    return np.round(logs * 64) / 64
