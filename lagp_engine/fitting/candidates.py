"""A candidate for the automatic model, and its held-out errors."""

import copy
import dataclasses
import math
from collections.abc import Hashable
from typing import NamedTuple, Self

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..kernels.problem import RESPONSE, WEIGHT
from ..kernels.tree import points_of, stretched
from ..model.data import Data
from ..model.fitted import Hyperparameters
from ..model.holdout import NUGGET, THETAS, Holdout
from ..model.inputs import Inputs
from ..model.noise import NoiseField
from ..running.cases import request_at
from ..running.solver import Solver
from ..settings import LOCAL_FACTOR_PRIOR, LOCAL_FACTOR_RANGE, Settings
from .anchor_fit import anchors_at
from .ascent import rounded
from .effort import Effort
from .noise import weighted
from .resolve import extra_candidates
from .spreading import seeded_sample
from .trials import tried

# Candidates are tried at the usual settings, so that all methods and sizes share one model.
USUAL = Settings(
    candidates=500, theta=1.0, theta_range=LOCAL_FACTOR_RANGE, theta_prior=LOCAL_FACTOR_PRIOR
)
# Quicker designs, for questions that the search has no say in: the noise, and the anchors' scale.
NEAREST = USUAL.replace(method="nn", n=29, fit_theta=False)
ANCHORS_ALONE = NEAREST.replace(n0=3, n=3)
# All are tried on the same cases, so this many tell a difference of 5% in the RMSE, and so in the
# loss. A smaller gain is taken for chance.
_TRIED, CLEAR_GAIN = 400, 0.05
_SCREENED, _HARDEST = 5000, 100  # sites: a tenth of a second, and a quarter of those tried
# Of the error between the runs. Beside them, errors far below this are of no interest.
_FLOOR = 0.3
# The median error of lone rows, over that of the cases. On a random design it stays above this.
_ALIKE = 0.7
_MOST_STEPS = 5  # of a rescaling: further from the likelihood's answer, the cases would overfit


class Candidate(NamedTuple):
    kernel: str
    logs: Floats  # of one θ or a θ per input, for inputs in [0, 1]; then of η
    anchors: Integers
    noise: NoiseField | None = None

    @property
    def nugget(self) -> float:
        return float(np.exp(self.logs[NUGGET]))

    @property
    def stretch(self) -> Floats:
        return np.exp(-0.5 * self.logs[THETAS])


class Errors(NamedTuple):
    """The RMSE of rows that are left out alone, and of the holdout's cases."""

    near: float
    far: float
    noise: float  # the SD that the candidate takes for noise, which no model could predict
    has_gaps: bool  # whether the cases are, as a rule, clearly harder than the lone rows

    @property
    def loss(self) -> float:
        """Users predict both beside their runs and between them, so the two count equally."""
        return (math.log(self.far) + math.log(self.near + _FLOOR * self.far)) / 2


def adopted(
    data: Data, chosen: Candidate, is_stretched: bool, error_ratio: float | None
) -> tuple[Data, Hyperparameters]:
    """The data in the candidate's lengthscales and weighted by its noise; and the rest of it."""
    inputs, sites = data.inputs, data.sites
    if chosen.noise:
        shares = chosen.noise.shares(inputs.unit(data.locations()))
        sites = dataclasses.replace(sites, observed=weighted(sites.observed, shares))
    if is_stretched and len(inputs.columns):
        inputs = dataclasses.replace(inputs, stretch=chosen.stretch)
    if inputs is not data.inputs or sites is not data.sites:  # Otherwise its index still serves.
        data = dataclasses.replace(data, inputs=inputs, sites=sites)
    return data, Hyperparameters(
        kernel=chosen.kernel,
        nugget=chosen.nugget,
        noise=chosen.noise,
        anchors=chosen.anchors,
        error_ratio=error_ratio,
    )


class Judge:
    """Tries candidates on data whose lengthscales are not yet learned."""

    def __init__(self, data: Data, holdout: Holdout, seed: int, effort: Effort) -> None:
        self.design, self.holdout, self.seed, self.effort = data.design, holdout, seed, effort
        self.points = points_of(self.design.tree, np.arange(len(data.sites)))
        self.observed, self.columns = data.sites.observed, data.inputs.columns
        self._errors: dict[Hashable, Errors] = {}
        # The sites that are left out alone, and how many of all the sites each stands for.
        self._lone = seeded_sample(len(self.points), _TRIED, seed)
        self._lone_weights = np.ones(len(self._lone))
        self._tries_cases = True

    def focused(self, candidate: Candidate) -> Self:
        """A judge that tries the sites that are hardest for `candidate`, and a sample of others.

        A sharp feature makes most of the RMSE with a few sites, which a plain sample would miss.
        """
        screened = seeded_sample(len(self.points), _SCREENED, self.seed)
        misses = self._misses(self.predicted(candidate, NEAREST, screened))
        hardest, others = np.split(np.argsort(-misses, kind="stable"), [_HARDEST])
        sample = np.sort(others)[: _TRIED - _HARDEST]
        judge = copy.copy(self)
        judge._errors, judge._lone = {}, screened[np.append(hardest, sample)]
        judge._lone_weights = np.repeat([1, len(others) / len(sample)], [len(hardest), len(sample)])
        # Without gaps the cases are one more plain sample, which would only add its chance.
        judge._tries_cases = self.errors(candidate).has_gaps
        return judge

    def errors(self, candidate: Candidate, settings: Settings = USUAL) -> Errors:
        key = (candidate.kernel, candidate.logs.tobytes(), len(candidate.anchors), candidate.noise)
        if (key, settings) not in self._errors:
            self._errors[key, settings] = self._tried(candidate, settings)
        return self._errors[key, settings]

    def predicted(
        self,
        candidate: Candidate,
        settings: Settings,
        sites: Integers,
        cases: Integers | None = None,
    ) -> Batch:
        solver = self._solver(candidate, settings)
        request = request_at(solver, self.points[sites], sites, candidate.nugget, cases)
        return tried(solver, request, self.effort, 0.04)

    def rescaled(self, candidate: Candidate, settings: Settings, *steps: float) -> Candidate:
        """Move all log θ together, by one of these `steps`, for as long as that lowers the loss.

        The likelihood weighs close pairs most, and every site alike. The errors that matter are in
        the wide gaps, or at a sharp feature.
        """

        def moved(shift: float) -> Candidate:
            logs = candidate.logs.copy()
            logs[THETAS] += shift
            return candidate._replace(logs=rounded(logs))

        def loss(shift: float) -> float:
            return self.errors(moved(shift), settings).loss

        for step in steps:
            k = 0
            while k < _MOST_STEPS and loss((k + 1) * step) < loss(k * step):
                k += 1
            if loss(k * step) < loss(0.0) - CLEAR_GAIN:
                # To the bottom of the parabola through the last three.
                before, after = (max(loss(j * step) - loss(k * step), 0.0) for j in (k - 1, k + 1))
                onward = (before - after) / (2 * (before + after))
                return moved((k + (onward if math.isfinite(onward) else 0.0)) * step)
        return candidate

    def _tried(self, candidate: Candidate, settings: Settings) -> Errors:
        lone = self.predicted(candidate, settings, self._lone)
        noise = lone.psi / np.maximum(lone.df, 1) * lone.nugget / self.observed[self._lone, WEIGHT]
        of_lone, noise_sd = self._misses(lone), float(np.sqrt(noise.mean()))
        near = math.sqrt(np.average(of_lone**2, weights=self._lone_weights))
        if not self._tries_cases:
            return Errors(near=near, far=near, noise=noise_sd, has_gaps=False)
        cases = np.arange(min(len(self.holdout), _TRIED))
        of_cases = self._misses(
            self.predicted(candidate, settings, self.holdout.sites[cases], cases)
        )
        has_gaps = bool(np.median(of_lone) < _ALIKE * np.median(of_cases))
        return Errors(
            near=near, far=math.sqrt(np.mean(of_cases**2)), noise=noise_sd, has_gaps=has_gaps
        )

    def _misses(self, batch: Batch) -> Floats:
        misses = np.abs(self.observed[batch.held_out, RESPONSE] - batch.mean[:, 0])
        return np.clip(np.nan_to_num(misses, nan=np.inf), 1e-100, 1e100)  # so that they have logs

    def _solver(self, candidate: Candidate, settings: Settings) -> Solver:
        """It takes locations in [0, 1]."""
        (count, dimension), design = self.points.shape, self.design
        design = design._replace(tree=stretched(design.tree, candidate.stretch))
        if candidate.noise:
            observed = weighted(self.observed, candidate.noise.shares(self.points))
            design = design._replace(observed=observed, is_weighted=True)
        n = min(settings.n, max(count, 3))
        pool = min(int(settings.candidates), n + extra_candidates(len(candidate.anchors)), count)
        solver = Solver(
            inputs=dataclasses.replace(Inputs.unscaled(dimension), stretch=candidate.stretch),
            design=design,
            settings=settings.replace(
                kernel=candidate.kernel, n0=min(settings.n0, n), n=n, candidates=max(n, pool)
            ),
            holdout=self.holdout,
        )
        has_anchors = len(candidate.anchors) > 0
        return solver.with_anchors(
            anchors_at(candidate.anchors, candidate.nugget) if has_anchors else None
        )
