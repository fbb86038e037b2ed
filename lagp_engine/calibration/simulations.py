"""The emulator's answers at the field sites, for every value of u that was tried."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..results import Prediction, function_variance
from ..running.threads import Progress
from .field import InputRoles

_STEPS = 1000  # of the progress
# Against rounding. More would pass smooth errors off as noise, which many sites average away.
_INDEPENDENT_SHARE = 0.002


class Simulated(NamedTuple):
    """A row for each u and a column for each x. `sd` is the emulator's own, without noise."""

    mean: Floats
    sd: Floats
    extrapolated: Flags

    @classmethod
    def of(cls, prediction: Prediction, rows: int) -> "Simulated":
        sd = np.sqrt(function_variance(prediction))
        return cls._make(
            a.reshape(rows, -1) for a in (prediction.mean, sd, prediction.extrapolated)
        )

    def scaled(self, logged: bool) -> tuple[Floats, Floats]:
        return (np.log(self.mean), self.sd / self.mean) if logged else (self.mean, self.sd)

    def part(self, rows: Any) -> "Simulated":
        return Simulated._make(values[rows] for values in self)

    def followed_by(self, more: "Simulated") -> "Simulated":
        return Simulated._make(map(np.concatenate, zip(self, more, strict=True)))


class Simulator:
    """Asks the emulator. The work is not known ahead, so progress slows beyond what is `usual`."""

    def __init__(
        self, roles: InputRoles, x: Floats, usual: int, progress: Progress | None, **how: Any
    ) -> None:
        self._roles, self._x, self._how = roles, x, how
        self._usual, self._progress, self._asked = usual * len(x), progress, 0

    def at(self, u: Floats) -> Simulated:
        points = self._roles.joined(self._x, u)
        prediction = self._roles.emulator.predict(points, progress=self.report, **self._how)
        self._asked += len(points)
        return Simulated.of(prediction, len(u))

    def error_correlation(self, u: Floats) -> Floats:
        """Between the emulator's errors at the sites: runs that miss one u miss it at every x."""
        joint = self._roles.emulator.predict_joint(self._roles.joined(self._x, u[None]))
        variance = joint.var - joint.noise_var
        sd = np.sqrt(np.where(variance > 0, variance, np.inf))
        correlation = np.clip(joint.cov / np.outer(sd, sd), -1, 1)
        np.fill_diagonal(correlation, 1.0)
        values, vectors = np.linalg.eigh(correlation)
        kept = (1 - _INDEPENDENT_SHARE) * np.maximum(values, 0) + _INDEPENDENT_SHARE
        correlation = (vectors * kept) @ vectors.T
        return correlation / np.sqrt(np.outer(correlation.diagonal(), correlation.diagonal()))

    def report(self, done: float = 0, _: int = 0) -> None:
        """Also a chance to be cancelled."""
        if self._progress:
            share = -math.expm1(-2 * (self._asked + done) / self._usual)
            self._progress(min(int(_STEPS * share), _STEPS - 1), _STEPS)

    def finish(self) -> None:
        if self._progress:
            self._progress(_STEPS, _STEPS)
