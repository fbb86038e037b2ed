"""The automatic model: fit it with anchors and without, and let held-out errors choose."""

import dataclasses
import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER
from ..kernels.tree import points_of, stretched
from ..model.data import Data
from ..model.fitted import Hyperparameters
from ..model.holdout import Holdout
from ..model.inputs import Inputs
from ..model.noise import NoiseField
from ..running.solver import Solver
from ..settings import LOCAL_FACTOR_PRIOR, LOCAL_FACTOR_RANGE, Settings
from .anchor_fit import USUAL_COUNT, anchor_count, anchors_at, fit_exactly
from .ascent import NUGGET, THETAS, rounded
from .effort import Effort
from .noise import noise_field, weighted
from .recipe import Recipe
from .resolve import extra_candidates
from .rivals import rival_fits
from .spreading import farthest_first, seeded_sample
from .trials import request_at, tried

# The choice is made at the usual settings, so that all methods and sizes share one model.
_USUAL = Settings(
    candidates=500, theta=1.0, theta_range=LOCAL_FACTOR_RANGE, theta_prior=LOCAL_FACTOR_PRIOR
)
# Quicker designs, for questions that the search has no say in: the noise, and the anchors' scale.
_NEAREST = _USUAL.replace(method="nn", n=29, fit_theta=False)
_ANCHORS_ALONE = _NEAREST.replace(n0=3, n=3)
# Rivals are compared on the same cases, so this many tell a difference of about 5%.
_TRIED = 400
_NOISE_SITES = 3000  # two dozen for each cell of the noise field
# Differences in the log of an RMSE, and so about shares of it: the noise of a comparison, and that
# among left-out rows alone, where the rivals' errors are much alike.
_CLEAR_GAIN, _SAME_NEARBY = 0.05, 0.02
# The RMSE beside the runs, over that between them. Below the first it matters to nobody, and above
# the second it is the same thing, which the loss has already weighed.
_NEGLIGIBLE, _ALIKE = 0.1, 0.7
# Varying noise has passed a test of its own, and mostly serves the intervals: it need not gain.
_NOISE_ALLOWANCE = 0.01
_NO_NOISE = 1e-8  # a nugget below this is the rounding of a deterministic code
# Of the error at new locations. Beside the runs, errors far below this are of no interest.
_FLOOR = 0.3
# Of all log θ at once, and so up to 3.5 times the lengthscales.
_STEP, _MOST_STEPS = 0.5, 5


class Candidate(NamedTuple):
    kernel: str
    logs: Floats  # of one θ or a θ per input, for inputs in [0, 1]; then of η
    anchors: Integers
    noise: NoiseField | None = None


class Errors(NamedTuple):
    """The RMSE of rows that are left out alone, and of the holdout's cases."""

    near: float
    far: float

    @property
    def loss(self) -> float:
        """Users predict both beside their runs and between them, so the two count equally."""
        return (math.log(self.far) + math.log(self.near + _FLOOR * self.far)) / 2


def selected(
    data: Data, holdout: Holdout, recipe: Recipe, effort: Effort
) -> tuple[Data, Hyperparameters]:
    """The data in the chosen lengthscales, and weighted by the chosen noise."""
    chosen, error_ratio = _Selection(data, holdout, recipe, effort).best()
    return with_choice(data, chosen, recipe.scale == "learned", error_ratio)


def with_choice(
    data: Data, chosen: Candidate, is_stretched: bool, error_ratio: float | None
) -> tuple[Data, Hyperparameters]:
    inputs, sites = data.inputs, data.sites
    if chosen.noise:
        shares = chosen.noise.shares(inputs.unit(data.locations()))
        sites = dataclasses.replace(sites, observed=weighted(sites.observed, shares))
    if is_stretched and len(inputs.columns):
        inputs = dataclasses.replace(inputs, stretch=np.exp(-0.5 * chosen.logs[THETAS]))
    return dataclasses.replace(data, inputs=inputs, sites=sites), Hyperparameters(
        kernel=chosen.kernel,
        nugget=float(np.exp(chosen.logs[NUGGET])),
        noise=chosen.noise,
        anchors=chosen.anchors,
        error_ratio=error_ratio,
    )


class _Selection:
    def __init__(self, data: Data, holdout: Holdout, recipe: Recipe, effort: Effort) -> None:
        self.data, self.holdout, self.recipe, self.effort = data, holdout, recipe, effort
        self.points = points_of(data.design.tree, np.arange(len(data.sites)))
        self.observed = data.sites.observed

    def best(self) -> tuple[Candidate, float | None]:
        """Also the error with anchors over that without, if both were tried."""
        candidates = self._candidates()
        if self.recipe.scale != "learned":
            return candidates[0], None
        if len(candidates) == 1:
            return self._finished(candidates[0]), None
        local, exact = candidates
        errors = self._errors(local), self._errors(exact)
        log_ratio = errors[1].loss - errors[0].loss
        chosen = self._finished(exact if self._prefers(exact, *errors) else local)
        return chosen, None if len(local.anchors) else math.exp(np.clip(log_ratio, -700, 700))

    def _finished(self, candidate: Candidate) -> Candidate:
        if len(candidate.anchors) < USUAL_COUNT < len(self.points):
            candidate = self._rescaled(candidate, _USUAL, (-_STEP / 2, _STEP / 2))
        return self._with_noise(candidate)

    def _prefers(self, candidate: Candidate, of_local: Errors, own: Errors) -> bool:
        """Whether it lowers the loss, and is no worse for rows like those of the table."""
        # The local fit was tuned on the very rows that it is tried on. This is Akaike's allowance.
        flattery = 2 * (len(candidate.logs) + 1) / len(self.points)
        # Anchors beside a search cost time, and have to earn it.
        handicap = _CLEAR_GAIN * (len(candidate.anchors) < len(self.points))
        is_worse_nearby = math.log(own.near / of_local.near) > flattery + _SAME_NEARBY
        nearby_matters = _NEGLIGIBLE < own.near / of_local.far < _ALIKE
        return own.loss < of_local.loss + flattery - handicap and not (
            is_worse_nearby and nearby_matters
        )

    def _candidates(self) -> list[Candidate]:
        """One fitted for local designs, one fitted on spread-out sites, or both in this order."""
        sites, is_free = len(self.points), self.recipe.anchors == "auto"
        has_signal = sites > 2 and bool(np.ptp(self.observed[:, RESPONSE]))
        count = anchor_count(self.recipe.anchors, sites) if has_signal or not is_free else 0
        spread = np.zeros(0, np.int64)
        if count:
            spread = farthest_first(self.points, max(count, 2 * USUAL_COUNT), self.recipe.seed)
        anchors = np.sort(spread[:count])
        # A few anchors change little, so the fit for local designs may still be the better one.
        has_few = count < min(sites, USUAL_COUNT)
        locally = has_few or not has_signal or (is_free and sites > _USUAL.n)
        given = (self.points, self.observed, spread if has_signal else spread[:0], self.recipe)
        local, exact = rival_fits(*given, locally, self.effort)
        found = []
        if local:
            found.append(Candidate(local.kernel, local.logs, anchors[:0] if is_free else anchors))
        if exact:
            found.append(self._suited_to_gaps(Candidate(exact.kernel, exact.logs, anchors)))
        return found

    def _suited_to_gaps(self, candidate: Candidate) -> Candidate:
        """The anchors alone decide in an exact GP, and in gaps that no local design bridges."""
        if len(candidate.anchors) < len(self.points):
            errors = self._errors(candidate, _ANCHORS_ALONE)
            if errors.near > _ALIKE * errors.far:
                return candidate
        return self._rescaled(candidate, _ANCHORS_ALONE, (_STEP,))

    def _rescaled(
        self, candidate: Candidate, settings: Settings, steps: tuple[float, ...]
    ) -> Candidate:
        """Move all log θ together, in one of these `steps`, for as long as that lowers the loss.

        The likelihood weighs close pairs most, and every site alike. The errors that matter are in
        the wide gaps, or at a sharp feature.
        """

        def moved(shift: float) -> Candidate:
            logs = candidate.logs.copy()
            logs[THETAS] += shift
            return candidate._replace(logs=rounded(logs))

        loss = cache(lambda shift: self._errors(moved(shift), settings).loss)
        for step in steps:
            k = 0
            while k < _MOST_STEPS and loss((k + 1) * step) < loss(k * step):
                k += 1
            if loss(k * step) < loss(0.0) - _CLEAR_GAIN:
                before, lowest, after = (loss(j * step) for j in (k - 1, k, k + 1))
                # The bottom of the parabola through the last three.
                rises = before - lowest, max(after - lowest, 0.0)
                return moved((k + np.nan_to_num((rises[0] - rises[1]) / (2 * sum(rises)))) * step)
        return candidate

    def _with_noise(self, candidate: Candidate) -> Candidate:
        """Let the noise vary if the data show it, and the predictions get no worse."""
        points, observed, seed = self.points, self.observed, self.recipe.seed
        sites, nugget = (
            seeded_sample(len(points), _NOISE_SITES, seed),
            math.exp(candidate.logs[NUGGET]),
        )
        if len(sites) < 3 or (nugget < _NO_NOISE and not observed[:, SCATTER].any()):
            return candidate
        solver = self._solver(candidate._replace(anchors=sites[:0]), _NEAREST)
        left_out = tried(
            solver, request_at(solver, points[sites], sites, nugget), self.effort, 0.05
        )
        del solver
        if (noise := noise_field(points, observed, sites, left_out, seed, self.effort)) is None:
            return candidate
        varying = candidate._replace(noise=noise)
        if len(anchors := candidate.anchors) >= min(len(points), USUAL_COUNT):
            given = (points[anchors], weighted(observed[anchors], noise.shares(points[anchors])))
            (fit,) = self.effort.run(
                [lambda: fit_exactly(*given, candidate.kernel, self.effort)], 0.05
            )
            varying = varying._replace(logs=fit.logs)
        if np.median(observed[:, REPLICATES]) > 1:  # Replicates show the noise itself.
            return varying
        loss, plain_loss = (self._errors(one).loss for one in (varying, candidate))
        return varying if loss < plain_loss + _NOISE_ALLOWANCE else candidate

    def _errors(self, candidate: Candidate, settings: Settings = _USUAL) -> Errors:
        solver, nugget = self._solver(candidate, settings), math.exp(candidate.logs[NUGGET])

        def rmse(sites: Integers, cases: Integers | None) -> float:
            request = request_at(solver, self.points[sites], sites, nugget, cases)
            errors = (
                self.observed[sites, RESPONSE]
                - tried(solver, request, self.effort, 0.05).mean[:, 0]
            )
            return float(np.nan_to_num(np.sqrt(np.mean(errors**2)), nan=np.inf)) + 1e-300

        cases = np.arange(min(len(self.holdout), _TRIED))
        alone = seeded_sample(len(self.points), _TRIED, self.recipe.seed)
        return Errors(near=rmse(alone, None), far=rmse(self.holdout.sites[cases], cases))

    def _solver(self, candidate: Candidate, settings: Settings) -> Solver:
        """It takes locations in [0, 1]."""
        (count, dimension), design = self.points.shape, self.data.design
        stretch, observed = np.exp(-0.5 * candidate.logs[THETAS]), self.observed
        if candidate.noise:
            observed = weighted(observed, candidate.noise.shares(self.points))
        n = min(settings.n, max(count, 3))
        pool = min(int(settings.candidates), n + extra_candidates(len(candidate.anchors)), count)
        solver = Solver(
            inputs=dataclasses.replace(Inputs.unscaled(dimension), stretch=stretch),
            design=design._replace(
                tree=stretched(design.tree, stretch), observed=observed, is_weighted=True
            ),
            settings=settings.replace(
                kernel=candidate.kernel, n0=min(settings.n0, n), n=n, candidates=max(n, pool)
            ),
            holdout=self.holdout,
        )
        if not len(candidate.anchors):
            return solver
        return solver.with_anchors(anchors_at(candidate.anchors, math.exp(candidate.logs[NUGGET])))
