"""The bridge to the kernels: a chunk of locations in, a `Batch` in scaled units out."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self, cast

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from ..kernels.lanes import WIDTH
from ..kernels.likelihood import new_local_gp
from ..kernels.neighbours import new_finder
from ..kernels.per_input.workspace import new_per_input
from ..kernels.predict import Batch, Workspace, correlate_panels, predict_batch
from ..kernels.problem import PICKS, REPLICATES, STOP, IndexedDesign, Procedure
from ..kernels.search_state import new_search
from ..kernels.template import RADIUS_RANK, new_follower
from ..kernels.withheld import Withheld
from ..model.fitted import Anchors
from ..model.holdout import Holdout
from ..model.inputs import Inputs
from ..settings import KERNELS, METHODS, SLOPE_METHODS, Settings
from .anchoring import Anchoring
from .templates import central_point, template_of


def trend_terms(mean: str, inputs: Inputs) -> int:
    return {"zero": 0, "constant": 1, "linear": 1 + len(inputs.columns)}[mean]


class Request(NamedTuple):
    """Arrays with a row per design to build."""

    locations: Floats  # (count, d), or (count, m, d) for paths; in the user's units
    theta: Floats  # (count,), or (count, d) for a θ for each input
    nugget: Floats
    held_out: Integers | None = None  # see `kernels.problem.Query`
    rest: Floats | None = None
    sites: Integers | None = None  # that each design begins with, then -1
    cases: Integers | None = None  # of the solver's holdout, which says what else to do without
    noise_shares: Floats | None = None  # of runs with known errors that are predicted again

    def part(self, which: slice | Integers) -> "Request":
        return Request._make(None if values is None else values[which] for values in self)


class Pass(NamedTuple):
    """What one pass over the locations does."""

    searches: bool = True  # If not, it predicts from the request's sites, θ and η as they are.
    anchored: bool = True  # If not, the anchors are left aside, and the local θ is used.
    design_theta: bool = False  # Estimate and report the local θ, even if it is not used.


@dataclass(frozen=True, kw_only=True)
class Solver:
    inputs: Inputs
    design: IndexedDesign
    settings: Settings  # with every "auto" worked out
    holdout: Holdout | None = None
    factorised: Anchoring | None = None
    is_exact: bool = False  # whether no site is left for a search to add to the anchors
    this_pass: Pass = field(default_factory=Pass)
    fixed_template: Floats | None = None  # in place of its own
    _templates: dict[float, Floats] = field(default_factory=dict, init=False)  # by η

    def with_anchors(self, anchors: Anchors | None) -> Self:
        model = (self.settings.kernel, self.trend_terms)
        factorised = Anchoring(self.design, anchors, *model) if anchors else None
        is_exact = anchors is not None and len(anchors.sites) == len(self.design.observed)
        return replace(self, factorised=factorised, is_exact=is_exact)

    def for_pass(self, **changes: bool) -> Self:
        """It shares this solver's templates, which are dear."""
        solver = replace(self, this_pass=self.this_pass._replace(**changes))
        object.__setattr__(solver, "_templates", self._templates)
        return solver

    @property
    def anchoring(self) -> Anchoring | None:
        return self.factorised if self.this_pass.anchored else None

    @property
    def trend_terms(self) -> int:
        return trend_terms(self.settings.mean, self.inputs)

    @property
    def fits_locally(self) -> bool:
        """Anchors have one θ and η for all locations, so a local estimate would change nothing."""
        return self.this_pass.searches and (self.this_pass.design_theta or not self.anchoring)

    @property
    def procedure(self) -> Procedure:
        settings = self.settings
        low, high = cast(tuple[float, float], settings.theta_range)
        shape, rate = cast(tuple[float, float], settings.theta_prior or (1.0, 0.0))
        return Procedure(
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
            search=self.this_pass.searches,
            fit_theta=self.fits_locally and settings.fit_theta,
            fit_nugget=self.fits_locally and settings.nugget == "local",
            common_slopes=self.uses_slopes and not settings.per_input,
            input_slopes=self.uses_slopes and settings.per_input,
            template=np.zeros((0, self.dimension)),
        )

    @property
    def dimension(self) -> int:
        """Of the scaled space, which has no constant inputs."""
        return self.design.tree.points.shape[1]

    @property
    def uses_slopes(self) -> bool:
        return self.settings.method in SLOPE_METHODS

    @property
    def _seconds(self) -> tuple[float, float]:
        """Of a location's search, and of the rest: rough guesses, good enough to size chunks."""
        settings, dimension = self.settings, self.dimension
        n, thetas = settings.n, dimension if settings.per_input else 0
        searched = (
            cast(int, settings.candidates) * (settings.method != "nn") * self.this_pass.searches
        )
        search = searched * n * (n + 4 * dimension) * (3 + 2 * thetas if self.uses_slopes else 1)
        fit = (n + self.trend_terms + 20) ** 3 * (25.0 if settings.nugget == "local" else 5.0)
        fit *= 1 + 2 * thetas + thetas**2 / n
        if self.anchoring:
            fit *= self.fits_locally
            own = n * (self.this_pass.searches and not self.is_exact)
            fit += (len(self.anchoring.gp.sites) + own) ** 2 * (own + WIDTH) / 2
        neighbours = 1e-10 * len(self.design.observed) ** 0.75 * dimension**2
        return 3e-11 * search, 3e-11 * fit + neighbours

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
        procedure, tree, count = self.procedure, self.design.tree, len(request.locations)
        batch, withheld = self._new_batch(request), self.withheld(request)
        _, m, dimension = batch.points.shape
        gp = new_local_gp(procedure.n, procedure.trend_terms, dimension, m)
        gp = gp if pulse is None else gp._replace(pulse=pulse)
        if self.settings.method == "template" and procedure.search and count:
            procedure = procedure._replace(
                template=self.template(float(request.nugget[0]), gp.pulse)
            )
        search = new_search(procedure, dimension, m, tracing)
        finder = new_finder(tree, max(procedure.candidates + procedure.n, RADIUS_RANK), withheld)
        work = Workspace(finder, new_follower(tree, procedure), search, gp)
        per_input = new_per_input(procedure, search) if self.settings.per_input else None
        if procedure.search or not self.anchoring:
            predict_batch(self.design, procedure, work, batch, per_input)
        if self.anchoring and not gp.pulse[STOP]:
            self.anchoring.predict(batch, withheld)
        return batch, work

    def solve(self, request: Request, keep_sites: bool, pulse: Integers | None = None) -> Batch:
        """As `run`, but an exact GP does not search unless its picks will be seen."""
        if not self.anchoring or self.needs_search(keep_sites):
            return self.run(request, pulse=pulse)[0]
        batch = self._new_batch(request._replace(sites=None))
        if request.held_out is None:
            self.anchoring.predict_alone(batch)
        else:  # A site that loses one of its replicates comes back with the others.
            batch.sites[:, 0], batch.size[:] = batch.held_out, batch.rest[:, REPLICATES] > 0
            self.anchoring.predict(batch, self.withheld(request))
        is_gone = (batch.held_out >= 0) & (batch.rest[:, REPLICATES] == 0)
        batch.size[:] = np.minimum(self.settings.n, len(self.design.observed) - is_gone)
        return batch

    def needs_search(self, keep_sites: bool) -> bool:
        shows_picks = keep_sites or self.this_pass.design_theta or self.settings.tolerance
        return bool(shows_picks) or not self.is_exact

    def withheld(self, request: Request) -> Withheld | None:
        if request.cases is None or self.holdout is None:
            return None
        return self.holdout.withheld(request.cases, self.inputs.sides)

    def _new_batch(self, request: Request) -> Batch:
        points, count = self.inputs.scaled(request.locations), len(request.locations)
        points = points[:, None] if points.ndim == 2 else points
        sites = np.full((count, self.settings.n), -1)
        if request.sites is not None:
            sites[:, : request.sites.shape[1]] = request.sites
        return Batch(
            points=np.ascontiguousarray(points),
            held_out=np.full(count, -1 if request.held_out is None else request.held_out),
            rest=np.full((count, 4), 0.0 if request.rest is None else request.rest),
            theta=np.zeros(count) if self.settings.per_input else np.array(request.theta),
            input_thetas=self.input_thetas(request.theta),
            nugget=np.array(request.nugget),
            sites=sites,
            size=(sites >= 0).sum(axis=1),
            search_nugget=np.zeros(count),
            mean=np.full(points.shape[:2], np.nan),
            variance=np.zeros(points.shape[:2]),
            psi=np.zeros(count),
            df=np.zeros(count),
            log_posterior=np.zeros(count),
        )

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
        unscaled = Inputs.unscaled(self.dimension)
        solver = replace(self, settings=greedy, inputs=unscaled, factorised=None)
        centre = central_point(tree, cast(int, greedy.candidates))
        batch, _ = solver.run(Request(centre[None], theta, np.array([nugget])), pulse=pulse)
        template = template_of(tree, centre, batch.sites[0], greedy.n0)
        if not pulse[STOP]:
            self._templates[nugget] = template
        return template

    def input_thetas(self, theta: Floats) -> Floats:
        """A request's θ as `Batch.input_thetas`: for the inputs that vary, or for none."""
        if theta.ndim == 2:
            return np.take(theta, self.inputs.columns if len(self.inputs.columns) else [0], axis=1)
        return np.repeat(theta[:, None], self.dimension * self.settings.per_input, axis=1)

    def for_all_inputs(self, theta: Floats, input_thetas: Floats, inputs: int) -> Floats:
        """The inverse. An input that has no θ of its own gets `theta`."""
        thetas = np.repeat(theta[:, None], inputs, axis=1)
        if self.settings.per_input:
            thetas[:, self.inputs.columns] = input_thetas[:, : len(self.inputs.columns)]
        return thetas

    def thetas_of(self, batch: Batch, inputs: int) -> Floats:
        """The θ that the kernel found, as a request takes them."""
        if not self.settings.per_input:
            return batch.theta
        return self.for_all_inputs(batch.theta, batch.input_thetas, inputs)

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
