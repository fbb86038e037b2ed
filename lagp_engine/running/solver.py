"""The bridge to the kernels: a chunk of locations in, a `Prediction` out.

A `Solver` holds all that this takes, so threads and cluster workers run the same code.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, cast

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from ..kernels.lanes import WIDTH
from ..kernels.likelihood import new_local_gp
from ..kernels.neighbours import new_finder
from ..kernels.predict import Batch, Workspace, correlate_panels, predict_batch
from ..kernels.problem import IndexedDesign, Model
from ..kernels.search_state import new_search
from ..results import Prediction
from ..settings import KERNELS, METHODS, Settings
from .space import Space

# With fewer, the Student-t has no variance. Only designs of a few rows fall below it.
LOWEST_DF = 3.0


class Request(NamedTuple):
    """Arrays with a row per design to build."""

    locations: Floats  # (count, d), or (count, m, d) for paths; in the user's units
    theta: Floats
    nugget: Floats
    held_out: Integers | None = None  # see `kernels.problem.Query`
    rest: Floats | None = None
    sites: Integers | None = None  # that each design begins with, then -1

    def part(self, which: slice | Integers) -> "Request":
        return Request._make(None if values is None else values[which] for values in self)


@dataclass(frozen=True)
class Solver:
    space: Space
    design: IndexedDesign
    first_row: Integers  # of each site
    y_unit: float
    settings: Settings  # resolved
    trend_terms: int
    variance_factor: float = 1.0
    outside_variance: float = 0.0  # added in full far from the design
    searches: bool = True  # If not, it predicts from the request's sites, θ and η as they are.

    @property
    def model(self) -> Model:
        settings = self.settings
        low, high = cast(tuple[float, float], settings.theta_range)
        shape, rate = cast(tuple[float, float], settings.theta_prior or (1.0, 0.0))
        return Model(
            method=METHODS.index(settings.method),
            family=KERNELS.index(settings.kernel),
            trend_terms=self.trend_terms,
            n0=settings.n0,
            n=settings.n,
            candidates=cast(int, settings.candidates),
            tolerance=settings.tolerance or 0.0,
            theta_low=low,
            theta_high=high,
            prior_shape=shape,
            prior_rate=rate,
            search=self.searches,
            fit_theta=self.searches and settings.fit_theta,
            fit_nugget=self.searches and settings.nugget == "local",
        )

    @property
    def uses_slopes(self) -> bool:
        return self.settings.method in ("mspe", "fisher")

    @property
    def seconds_per_location(self) -> float:
        """A rough guess, good enough to size chunks."""
        n, dimension = self.settings.n, self.design.tree.points.shape[1]
        searched = cast(int, self.settings.candidates) * (self.settings.method != "nn")
        search = searched * n * (n + 4 * dimension) * (3 if self.uses_slopes else 1)
        fit = (n + self.trend_terms + 20) ** 3 * (25 if self.settings.nugget == "local" else 5)
        return 3e-11 * (search + fit) + 1e-10 * len(self.first_row) ** 0.75 * dimension**2

    def run(self, request: Request, tracing: bool = False) -> tuple[Batch, Workspace]:
        """Call the kernel. Its results are in scaled units, and number sites rather than rows."""
        model, count = self.model, len(request.locations)
        points = self.space.scaled(request.locations)
        points = points[:, None] if points.ndim == 2 else points
        _, m, dimension = points.shape
        work = Workspace(
            new_finder(self.design.tree, model.candidates + model.n),
            new_search(model, dimension, m, self.uses_slopes, tracing),
            new_local_gp(model.n, model.trend_terms, dimension, m),
        )
        sites = np.full((count, model.n), -1)
        if request.sites is not None:
            sites[:, : request.sites.shape[1]] = request.sites
        batch = Batch(
            points=np.ascontiguousarray(points),
            held_out=np.full(count, -1 if request.held_out is None else request.held_out),
            rest=np.full((count, 4), 0.0 if request.rest is None else request.rest),
            theta=np.array(request.theta),
            nugget=np.array(request.nugget),
            sites=sites,
            size=(sites >= 0).sum(axis=1),
            search_nugget=np.zeros(count),
            mean=np.full((count, m), np.nan),
            variance=np.zeros((count, m)),
            psi=np.zeros(count),
            df=np.zeros(count),
            log_posterior=np.zeros(count),
        )
        predict_batch(self.design, model, work, batch)
        return batch, work

    def predict(self, request: Request, keep_sites: bool) -> Prediction:
        return self.prediction_of(self.run(request)[0], request.locations, keep_sites)

    def prediction_of(self, batch: Batch, locations: Floats, keep_sites: bool) -> Prediction:
        sigma2 = self.signal_variance(batch.psi, batch.df)
        return Prediction(
            locations=locations,
            mean=batch.mean[:, 0] * self.y_unit,
            var=sigma2 * (batch.variance[:, 0] + batch.nugget) + self.doubt(locations) ** 2,
            df=np.maximum(batch.df, LOWEST_DF),
            noise_var=sigma2 * batch.nugget,
            theta=batch.theta,
            raw_theta=batch.theta,
            nugget=batch.nugget,
            size=batch.size,
            sites=self.rows_of(batch) if keep_sites else None,
            settings=self.settings,
        )

    def rows_of(self, batch: Batch) -> Integers:
        in_use = np.arange(batch.sites.shape[1]) < batch.size[:, None]
        return np.where(in_use, self.first_row[batch.sites], -1)

    def sites_of(self, prediction: Prediction) -> Integers:
        """The inverse of `rows_of`."""
        rows = cast(Integers, prediction.sites)
        return np.where(rows >= 0, np.searchsorted(self.first_row, rows), -1)

    def signal_variance(self, psi: Floats, df: Floats) -> Floats:
        """σ² = ψ / (df − 2), calibrated and in the user's units."""
        return psi / (np.maximum(df, LOWEST_DF) - 2) * (self.variance_factor * self.y_unit**2)

    def doubt(self, locations: Floats) -> Floats:
        """An extra standard deviation outside the data: sites on a flat edge would claim none."""
        if not self.outside_variance:
            return np.zeros(len(locations))
        return -math.sqrt(self.outside_variance) * np.expm1(-self.space.outside(locations))

    def correlations(self, points: Floats, theta: float) -> Floats:
        """The matrix of correlations among scaled points."""
        count = len(points)
        panels = aligned_zeros(-(-count * count // WIDTH), WIDTH)
        matrix = panels.ravel()[: count * count].reshape(count, count)
        for column in points.T:
            matrix += (column[:, None] - column) ** 2
        with np.errstate(over="ignore"):
            matrix *= 1 / theta
        correlate_panels(KERNELS.index(self.settings.kernel), panels)
        return matrix
