"""From what the kernels return to a `Prediction`, in the user's units and rows.

A `Predictor` holds all that this takes, so threads and cluster workers run the same code.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self, cast

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import REPLICATES
from ..kernels.tree import nearest_distances
from ..model.data import Response, Sites
from ..model.fitted import Model
from ..model.intervals import Intervals, Moments
from ..model.noise import NoiseField
from ..model.support import Support, Surroundings
from ..results import Prediction
from ..settings import Settings
from .solver import Request, Solver

# With fewer, the Student-t has no variance. Only designs of a few rows fall below it.
LOWEST_DF = 3.0


class Whereabouts(NamedTuple):
    """What the model says of each location, whatever its local design."""

    around: Surroundings
    noise_share: Floats
    off_levels: Floats


@dataclass(frozen=True, kw_only=True)
class Predictor(Solver):
    """The parts of a model that a prediction needs. The runs themselves are not among them."""

    sites: Sites
    response: Response
    support: Support
    noise: NoiseField | None
    intervals: Intervals | None
    as_fitted: "Predictor | None" = None  # if this is a variant of that, with other lengthscales

    @classmethod
    def of(cls, model: Model) -> Self:
        data, fit = model.data, model.learned.hyperparameters
        return cls(
            inputs=data.inputs,
            design=data.design,
            settings=model.settings,
            holdout=model.learned.holdout,
            sites=data.sites,
            response=data.response,
            support=model.learned.support,
            noise=fit.noise if fit else None,
            intervals=model.intervals,
        ).with_anchors(model.anchors)

    def thetas_used(self, batch: Batch, inputs: int) -> tuple[Floats, Floats]:
        """The θ that made each prediction, and that of each input."""
        if self.anchoring:
            theta = np.full(len(batch.size), self.anchoring.anchors.theta)
            return theta, np.repeat(theta[:, None], inputs, axis=1)
        return batch.theta, self.for_all_inputs(batch.theta, batch.input_thetas, inputs)

    def predict(
        self, request: Request, keep_sites: bool, pulse: Integers | None = None
    ) -> Prediction:
        return self.prediction_of(self.solve(request, keep_sites, pulse), request, keep_sites)

    def prediction_of(self, batch: Batch, request: Request, keep_sites: bool) -> Prediction:
        locations = request.locations
        whereabouts = self.whereabouts(locations, batch, request)
        raw = (batch.mean[:, 0], batch.psi, batch.df, batch.variance[:, 0], batch.nugget)
        parts = self.moments(*raw, whereabouts).in_user_units(self.response)
        theta, input_thetas = self.thetas_used(batch, locations.shape[1])
        return Prediction(
            locations=locations,
            mean=parts.mean,
            var=parts.total,
            df=np.maximum(batch.df, LOWEST_DF),
            noise_var=parts.noise,
            theta=theta,
            raw_theta=theta,
            per_input_thetas=input_thetas if self.settings.per_input else None,
            design_theta=batch.theta if self.this_pass.design_theta else None,
            nugget=batch.nugget,
            size=batch.size,
            extrapolated=whereabouts.around.is_extrapolated,
            sites=self.rows_of(batch) if keep_sites else None,
            settings=self.settings,
            log_response=self.response.logged,
        )

    def rows_of(self, batch: Batch) -> Integers:
        in_use = np.arange(batch.sites.shape[1]) < batch.size[:, None]
        return np.where(in_use, self.sites.row[batch.sites], -1)

    def sites_of(self, prediction: Prediction) -> Integers:
        """The inverse of `rows_of`."""
        rows = cast(Integers, prediction.sites)
        return np.where(rows >= 0, self.sites.of_row[rows], -1)

    def whereabouts(
        self, locations: Floats, batch: Batch | None = None, request: Request | None = None
    ) -> Whereabouts:
        """Without the rows that `batch` left out: its design's for each, or its only one's."""
        if self.as_fitted:
            return self.as_fitted.whereabouts(locations, batch, request)
        if request and request.cases is not None:
            request = request._replace(cases=np.full(len(locations), request.cases))
        skip = -1 if batch is None else np.where(batch.rest[:, REPLICATES] == 0, batch.held_out, -1)
        points, unit = self.inputs.scaled(locations), self.inputs.unit(locations)
        withheld = self.withheld(request) if request else None
        gap = nearest_distances(self.design.tree, points, np.full(len(points), skip), withheld)
        off_levels = np.zeros(len(points))
        if request and request.cases is not None and self.holdout:
            off_levels = self.holdout.off_levels[request.cases]
        elif self.intervals and self.intervals.levels:
            off_levels = self.intervals.levels.off(unit)
        noise_share = self.noise.shares(unit) if self.noise else np.ones(1)
        if request and request.noise_shares is not None:
            noise_share = request.noise_shares
        return Whereabouts(self.support.around(locations, unit, gap), noise_share, off_levels)

    def moments(
        self,
        mean: Floats,
        psi: Floats,
        df: Floats,
        share: Floats,
        nugget: Floats | float,
        at: Whereabouts,
    ) -> Moments:
        """From the share v(x) and σ² = ψ / (df − 2), on the model's scale. All broadcast."""
        unit, zeros = self.response.unit, np.zeros(len(at.off_levels))
        sigma2 = psi / (np.maximum(df, LOWEST_DF) - 2) * unit**2
        noise = sigma2 * (nugget * at.noise_share)
        raw = Moments(mean * unit, sigma2 * share + noise + zeros, noise, sigma2 + zeros, zeros)
        if self.intervals is None:
            return raw
        return self.intervals.moments(raw, share, at.around, at.off_levels, self.response)


def raised_nugget_notes(settings: Settings, nugget: float, used: Floats) -> tuple[str, ...]:
    raised = used[used > nugget]
    if not len(raised) or settings.nugget == "local":
        return ()
    return (
        f"The nugget was raised from {nugget:.3g} to at most {raised.max():.3g} at "
        f"{len(raised):,} of {len(used):,} locations, where the matrix was singular.",
    )
