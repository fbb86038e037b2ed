"""What the real system does at new x: the simulator at some draws of u, and the discrepancy."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Flags, Floats, Integers
from ..blas import one_blas_thread
from ..categories import LabelsByInput
from ..columns import frame_of
from ..results import StudentT, Target, from_logs
from ..running.threads import Progress
from .field import InputRoles
from .likelihood import ErrorDraws, FieldLikelihood, smooth_correlation
from .simulations import Simulated

if TYPE_CHECKING:
    import pandas as pd

DRAWS_PER_VALUE = 8  # of the noise and the discrepancy's size, which cost no prediction
_LOCATIONS_AT_ONCE = 2000


@dataclass(frozen=True, kw_only=True, eq=False)
class FieldPrediction(StudentT):
    """The real system. Every array has a row per location.

    Attributes:
        mean, var, df: Of a new measurement; `interval(of="function")` leaves its noise out.
        simulator: The calibrated simulator alone.
        discrepancy, discrepancy_sd: What the real system adds to it. With `log_response`, what
            it adds to its logarithm.
        extrapolated: Whether the runs give the location no support at most draws of u.
    """

    locations: Floats = field(repr=False)
    mean: Floats
    var: Floats
    df: Floats = field(repr=False)
    noise_var: Floats = field(repr=False)
    simulator: Floats = field(repr=False)
    discrepancy: Floats = field(repr=False)
    discrepancy_sd: Floats = field(repr=False)
    extrapolated: Flags = field(repr=False)
    input_names: tuple[str, ...] = field(repr=False)
    labels: LabelsByInput = field(repr=False)
    log_response: bool = field(repr=False)

    def __len__(self) -> int:
        return len(self.mean)

    def columns(self, level: float = 0.95, of: Target = "observation") -> dict[str, Any]:
        return self._summary(level, of) | {"simulator": self.simulator}

    def to_frame(self, level: float = 0.95, of: Target = "observation") -> "pd.DataFrame":
        """A row for each location: its inputs, then the `columns`."""
        columns = self.columns(level, of)
        return frame_of(self.input_names, self.locations, columns, labels=self.labels)


def representatives(shares: Floats, count: int) -> Integers:
    """Rows that stand for the whole sample: each in turn brings their energy distance down most."""
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(shares, rowvar=False)))
    points = shares @ vectors / np.sqrt(np.maximum(values, 1e-12 * values.max()) + 1e-300)
    # A power near 2 also heeds the tails, on which a prediction's variance depends.
    gaps = cdist(points, points) ** 1.5
    to_all, to_chosen, chosen = gaps.mean(axis=1), np.zeros(len(points)), []
    for size in range(1, count + 1):
        chosen.append(row := int(np.argmin(size * to_all - to_chosen)))
        to_chosen += gaps[row]
    for place in [*range(count)] * 3:
        to_chosen -= gaps[chosen[place]]
        chosen[place] = int(np.argmin(count * to_all - to_chosen))
        to_chosen += gaps[chosen[place]]
    return np.array(chosen)


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Values of u that stand for the posterior, and `DRAWS_PER_VALUE` of the errors for each."""

    roles: InputRoles
    likelihood: FieldLikelihood
    u: Floats
    draws: list[ErrorDraws]
    noise_variance: float

    def predict(self, x: Floats, progress: Progress | None, **how: Any) -> FieldPrediction:
        parts, total = [], len(x)
        for start in range(0, max(total, 1), _LOCATIONS_AT_ONCE):

            def report(done: float, _: int, start: int = start) -> None:
                if progress:
                    progress(start + int(done) // len(self.u), total)

            some = x[start : start + _LOCATIONS_AT_ONCE]
            points = self.roles.joined(some, self.u)
            prediction = self.roles.emulator.predict(points, progress=report, **how)
            parts.append(self._moments(some, Simulated.of(prediction, len(self.u))))
        return self._prediction(x, *np.hstack(parts))

    def at_sites(self, simulated: Simulated) -> FieldPrediction:
        """At each field row, from what the emulator said at the sites for `u`."""
        data = self.likelihood.field
        return self._prediction(data.X, *self._moments(data.x, simulated)[:, data.site])

    @one_blas_thread()
    def _moments(self, x: Floats, simulated: Simulated) -> Floats:
        simulator, emulator_sd = simulated.scaled(self.likelihood.field.logged)
        bias, bias_variance = self._discrepancies(x)
        real = np.repeat(simulator, DRAWS_PER_VALUE, axis=0) + bias
        bias_variance = bias_variance.mean(axis=0)
        return np.array(
            [
                real.mean(axis=0),
                real.var(axis=0) + bias_variance + np.mean(emulator_sd**2, axis=0),
                simulator.mean(axis=0),
                np.sqrt(bias.var(axis=0) + bias_variance),
                simulated.extrapolated.mean(axis=0),
            ]
        )

    def _discrepancies(self, x: Floats) -> tuple[Floats, Floats]:
        """Their mean and variance under each draw."""
        mean, variance = np.zeros((2, DRAWS_PER_VALUE * len(self.u), len(x)))
        if (sites := self.likelihood.coordinates) is None:
            return mean, variance
        coordinates, unit = self.roles.coordinates(x), self.likelihood.unit
        for draws in self.draws:
            basis, prior = draws.basis, draws.discrepancy[:, None] ** 2
            links = basis.vectors.T @ smooth_correlation(sites, coordinates, basis.lengthscale)
            mean[draws.places] = unit * prior * (draws.solved @ links)
            explained = prior * (1 / draws.variances @ links**2)
            variance[draws.places] = unit**2 * prior * np.maximum(1 - explained, 0.0)
        return mean, variance

    def _prediction(self, x: Floats, *moments: Floats) -> FieldPrediction:
        mean, variance, simulator, discrepancy_sd, extrapolated = moments
        data, discrepancy = self.likelihood.field, mean - simulator
        if data.logged:
            mean, simulator = from_logs(mean), from_logs(simulator)
        factor = mean**2 if data.logged else np.ones(len(x))
        return FieldPrediction(
            locations=x,
            mean=mean,
            var=(variance + self.noise_variance) * factor,
            df=np.full(len(x), max(data.used.sum() - self.u.shape[1], 5.0)),
            noise_var=self.noise_variance * factor,
            simulator=simulator,
            discrepancy=discrepancy,
            discrepancy_sd=discrepancy_sd,
            extrapolated=extrapolated > 0.5,
            input_names=self.roles.names(self.roles.conditions),
            labels=self.roles.labels,
            log_response=data.logged,
        )
