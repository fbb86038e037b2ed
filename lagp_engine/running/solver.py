"""The bridge to the kernels: a chunk of locations in, a `Prediction` out.

A `Solver` holds all that this takes, so threads and cluster workers run the same code.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, cast

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from ..kernels.anchored import Anchors
from ..kernels.lanes import WIDTH
from ..kernels.likelihood import new_local_gp
from ..kernels.neighbours import new_finder
from ..kernels.per_input.workspace import new_per_input
from ..kernels.predict import Batch, Workspace, correlate_panels, predict_batch
from ..kernels.problem import PICKS, STOP, IndexedDesign, Model
from ..kernels.search_state import new_search
from ..kernels.template import RADIUS_RANK, new_follower
from ..kernels.tree import nearest_distances
from ..results import Prediction
from ..settings import KERNELS, METHODS, SLOPE_METHODS, Settings
from .anchoring import anchor
from .calibration import Calibration, Moments
from .noise import NoiseField
from .space import Space
from .support import Support, Surroundings
from .templates import central_point, template_of

# With fewer, the Student-t has no variance. Only designs of a few rows fall below it.
LOWEST_DF = 3.0


class Request(NamedTuple):
    """Arrays with a row per design to build."""

    locations: Floats  # (count, d), or (count, m, d) for paths; in the user's units
    theta: Floats  # (count,), or (count, d) for a θ for each input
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
    anchors: Anchors | None = None
    support: Support | None = None
    noise: NoiseField | None = None
    calibration: Calibration = field(default_factory=Calibration)
    fixed_template: Floats | None = None  # in place of its own
    searches: bool = True  # If not, it predicts from the request's sites, θ and η as they are.
    _templates: dict[float, Floats] = field(default_factory=dict, init=False)  # by η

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
            common_slopes=self.uses_slopes and not settings.per_input,
            input_slopes=self.uses_slopes and settings.per_input,
            template=np.zeros((0, self.dimension)),
        )

    @property
    def dimension(self) -> int:
        """Of the scaled space, which has no constant inputs."""
        return self.design.tree.points.shape[1]

    @property
    def is_exact(self) -> bool:
        """Whether every site is an anchor."""
        return self.anchors is not None and len(self.anchors.sites) == len(self.first_row) > 3

    @property
    def uses_slopes(self) -> bool:
        return self.settings.method in SLOPE_METHODS

    @property
    def _seconds(self) -> tuple[float, float]:
        """Of a location's search, and of the rest: rough guesses, good enough to size chunks."""
        settings, dimension = self.settings, self.dimension
        n, thetas = settings.n, dimension if settings.per_input else 0
        searched = cast(int, settings.candidates) * (settings.method != "nn")
        search = searched * n * (n + 4 * dimension) * (3 + 2 * thetas if self.uses_slopes else 1)
        fit = (n + self.trend_terms + 20) ** 3 * (25.0 if settings.nugget == "local" else 5.0)
        fit *= 1 + 2 * thetas + thetas**2 / n
        if self.anchors:
            fit += (len(self.anchors.sites) + n) ** 2 * (n + 2 * WIDTH) / 2
        return 3e-11 * search, 3e-11 * fit + 1e-10 * len(self.first_row) ** 0.75 * dimension**2

    @property
    def seconds_per_location(self) -> float:
        return sum(self._seconds)

    def share_done(self, pulse: Integers) -> float:
        """Of the one location that a call with this pulse is working on."""
        return float((pulse[PICKS] / self.settings.n) ** 2 * self._seconds[0] / sum(self._seconds))

    def run(
        self, request: Request, tracing: bool = False, pulse: Integers | None = None
    ) -> tuple[Batch, Workspace]:
        """Call the kernel. Its results are in scaled units, and number sites rather than rows.

        Another thread can follow and stop the call through `pulse`: see `kernels.problem.PICKS`.
        """
        model, tree, count = self.model, self.design.tree, len(request.locations)
        points = self.space.scaled(request.locations)
        points = points[:, None] if points.ndim == 2 else points
        _, m, dimension = points.shape
        gp = new_local_gp(model.n, model.trend_terms, dimension, m)
        gp = gp if pulse is None else gp._replace(pulse=pulse)
        if self.settings.method == "template" and self.searches and count:
            model = model._replace(template=self.template(float(request.nugget[0]), gp.pulse))
        search = new_search(model, dimension, m, tracing)
        finder = new_finder(tree, max(model.candidates + model.n, RADIUS_RANK))
        work = Workspace(finder, new_follower(tree, model), search, gp)
        sites = np.full((count, model.n), -1)
        if request.sites is not None:
            sites[:, : request.sites.shape[1]] = request.sites
        batch = Batch(
            points=np.ascontiguousarray(points),
            held_out=np.full(count, -1 if request.held_out is None else request.held_out),
            rest=np.full((count, 4), 0.0 if request.rest is None else request.rest),
            theta=np.zeros(count) if self.settings.per_input else np.array(request.theta),
            input_thetas=self.input_thetas(request.theta),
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
        per_input = new_per_input(model, search) if self.settings.per_input else None
        predict_batch(self.design, model, work, batch, per_input)
        if self.anchors and not gp.pulse[STOP]:
            anchor(self.design, self.anchors, batch)
        return batch, work

    def template(self, nugget: float, pulse: Integers) -> Floats:
        """The shape of the ALC design at a central point. It depends on no location asked for."""
        if self.fixed_template is not None:
            return self.fixed_template
        if nugget in self._templates:
            return self._templates[nugget]
        tree, theta = self.design.tree, np.array([self.settings.theta])
        greedy = self.settings.replace(
            method="alc", fit_theta=False, local_theta="common", nugget=nugget, tolerance=None
        )
        solver = replace(self, settings=greedy, space=Space.unscaled(self.dimension), anchors=None)
        centre = central_point(tree, cast(int, greedy.candidates))
        batch, _ = solver.run(Request(centre[None], theta, np.array([nugget])), pulse=pulse)
        template = template_of(tree, centre, batch.sites[0], greedy.n0)
        if not pulse[STOP]:
            self._templates[nugget] = template
        return template

    def input_thetas(self, theta: Floats) -> Floats:
        """A request's θ as `Batch.input_thetas`: for the inputs that vary, or for none."""
        if theta.ndim == 2:
            return np.take(theta, self.space.columns if len(self.space.columns) else [0], axis=1)
        return np.repeat(theta[:, None], self.dimension * self.settings.per_input, axis=1)

    def for_all_inputs(self, theta: Floats, input_thetas: Floats, inputs: int) -> Floats:
        """The inverse. An input that has no θ of its own gets `theta`."""
        thetas = np.repeat(theta[:, None], inputs, axis=1)
        if self.settings.per_input:
            thetas[:, self.space.columns] = input_thetas[:, : len(self.space.columns)]
        return thetas

    def thetas_of(self, batch: Batch, inputs: int) -> Floats:
        """The θ that the kernel found, as a request takes them."""
        if not self.settings.per_input:
            return batch.theta
        return self.for_all_inputs(batch.theta, batch.input_thetas, inputs)

    def predict(
        self, request: Request, keep_sites: bool, pulse: Integers | None = None
    ) -> Prediction:
        shows_picks = keep_sites or self.settings.fit_theta or self.settings.tolerance is not None
        if shows_picks or not self.is_exact or not (request.held_out is request.sites is None):
            batch = self.run(request, pulse=pulse)[0]
        else:  # Every pick would be an anchor already, so a search would change nothing.
            nearest = self.settings.replace(method="nn", n0=3, n=3, candidates=3)
            batch = replace(self, settings=nearest).run(request, pulse=pulse)[0]
            batch.size[:] = self.settings.n
        return self.prediction_of(batch, request.locations, keep_sites)

    def prediction_of(self, batch: Batch, locations: Floats, keep_sites: bool) -> Prediction:
        around = self.surroundings(locations, batch)
        raw = (batch.mean[:, 0], batch.psi, batch.df, batch.variance[:, 0], batch.nugget)
        parts = self.moments(*raw, locations, around)
        thetas = self.thetas_of(batch, locations.shape[1])
        return Prediction(
            locations=locations,
            mean=parts.mean,
            var=parts.total,
            df=np.maximum(batch.df, LOWEST_DF),
            noise_var=parts.noise,
            theta=batch.theta,
            raw_theta=batch.theta,
            per_input_thetas=thetas if self.settings.per_input else None,
            nugget=batch.nugget,
            size=batch.size,
            extrapolated=around.is_extrapolated,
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

    def surroundings(self, locations: Floats, batch: Batch | None = None) -> Surroundings:
        """Without the rows that `batch` left out: its design's for each, or its only one's."""
        if self.support is None:
            zeros = np.zeros(len(locations))
            return Surroundings(zeros > 0, zeros, zeros, zeros)
        skip = -1 if batch is None else np.where(batch.rest[:, 1] == 0, batch.held_out, -1)
        points = self.space.scaled(locations)
        gap = nearest_distances(self.design.tree, points, np.full(len(points), skip))
        return self.support.around(locations, self.space.unit(locations), gap)

    def moments(
        self,
        mean: Floats,
        psi: Floats,
        df: Floats,
        share: Floats,
        nugget: Floats | float,
        locations: Floats,
        around: Surroundings,
    ) -> Moments:
        """Calibrated and in the user's units, from v(x) and σ² = ψ / (df − 2). All broadcast."""
        sigma2 = psi / (np.maximum(df, LOWEST_DF) - 2) * self.y_unit**2
        noise = self.noise.shares(self.space.unit(locations)) if self.noise else np.ones(1)
        return self.calibration.moments(mean * self.y_unit, sigma2, share, nugget * noise, around)

    def correlations(self, points: Floats, theta: float, input_thetas: Floats) -> Floats:
        """The matrix of correlations among scaled points, at one design's θ as in a `Batch`."""
        count = len(points)
        if len(input_thetas):
            points = points * np.sqrt(theta / input_thetas)
        panels = aligned_zeros(-(-count * count // WIDTH), WIDTH)
        matrix = panels.ravel()[: count * count].reshape(count, count)
        for column in points.T:
            matrix += (column[:, None] - column) ** 2
        with np.errstate(over="ignore"):
            matrix *= 1 / theta
        correlate_panels(KERNELS.index(self.settings.kernel), panels)
        return matrix
