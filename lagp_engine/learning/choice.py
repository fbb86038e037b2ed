"""The automatic model: fit it with anchors and without, and let held-out sites choose."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..running.noise import NoiseField
from ..settings import KERNELS, LOCAL_FACTOR_PRIOR, LOCAL_FACTOR_RANGE, Settings
from . import anchors as anchoring
from .effort import Effort
from .folds import Holdout, thinned
from .hyperparameters import GlobalFit, best_local_fit, fit_locally
from .noise import noise_field, weighted
from .spreading import farthest_first, seeded_sample
from .trials import Errors, fold_by_fold, one_by_one, trial_solver

# The choice is made at the usual settings, so that all methods and sizes share one model.
_USUAL = Settings(
    candidates=500, theta=1.0, theta_range=LOCAL_FACTOR_RANGE, theta_prior=LOCAL_FACTOR_PRIOR
)
_SCREEN = _USUAL.replace(method="nn", n=29, fit_theta=False)
_TRIED, _SCREENED = 400, 3000
# Of the log RMSE. An exact GP is kept unless local designs are clearly better, since those were
# tuned on the very sites that they are tried on. Otherwise anchors have to earn their cost.
_EXACT_ALLOWANCE, _ANCHOR_HANDICAP = 0.1, 0.05
_NOISE_ALLOWANCE = 0.01
# Of the log likelihood for each anchor: a smoother kernel's lead that rules out a rougher one.
_SMOOTHER = 0.5


@dataclass(frozen=True)
class Learned:
    kernel: str
    logs: Floats  # of one θ or a θ per input, for inputs in [0, 1]; then of η
    anchors: Integers = field(default_factory=lambda: np.zeros(0, np.int64))  # sites, rising
    noise: NoiseField | None = None
    error_ratio: float | None = None  # the held-out error with anchors over that without


@dataclass(frozen=True)
class Learner:
    points: Floats  # the sites, in [0, 1]
    observed: Floats
    holdout: Holdout
    seed: int
    effort: Effort

    def learn(self, kernel: str, anchors: int | str, per_input: bool) -> Learned:
        """Each kernel is fitted alone, so that asking for the chosen one gives the same model."""
        count = anchoring.anchor_count(anchors, len(self.points)) if per_input else 0
        has_signal = len(self.points) > 2 and bool(np.ptp(self.observed[:, 0]))
        count *= has_signal or anchors != "auto"
        does_without = not count or (anchors == "auto" and len(self.points) > _USUAL.n)
        rivals = self._rivals(kernel, per_input, count, does_without)
        if len(rivals) == 1:
            return self._with_noise(rivals[0]) if per_input else rivals[0]
        without, with_anchors = (self._errors(rival) for rival in rivals)
        log_ratio = with_anchors.loss - without.loss
        allowance = _EXACT_ALLOWANCE if count == len(self.points) else -_ANCHOR_HANDICAP
        chosen = rivals[log_ratio < allowance and not _costs_nearby(with_anchors, without)]
        return self._with_noise(replace(chosen, error_ratio=float(np.exp(log_ratio))))

    def _rivals(
        self, kernel: str, per_input: bool, count: int, does_without: bool
    ) -> list[Learned]:
        """The best model without anchors, if asked for; then that with `count`, if any."""
        names = KERNELS if kernel == "auto" else (kernel,)
        sites, effort = (self.points, self.observed), self.effort
        local = [partial(fit_locally, *sites, per_input, self.seed, effort, name) for name in names]
        smooth, rough = (local[:2], local[2:]) if does_without else ([], [])
        on_anchors: list[partial[GlobalFit]] = []
        if count:
            order = farthest_first(self.points, anchoring.fitted_count(count), self.seed)
            given = (self.points[order[:count]], self.observed[order[:count]])
            on_anchors = [partial(anchoring.fit_on_anchors, *given, name, effort) for name in names]
        fits = effort.run(smooth + on_anchors, 0.45)
        fits, anchored = fits[: len(smooth)], fits[len(smooth) :]

        later = rough[: _rough_worth_trying(fits, anchored, count)]
        if count:
            best = max(anchored, key=lambda fit: fit.log_likelihood)
            later.append(
                partial(anchoring.refined, best, *sites, order, count, self.holdout, effort)
            )
        fits += effort.run(later, 0.3)
        rivals = [Learned(*fits.pop()[:2], np.sort(order[:count]))] if count else []
        return [Learned(*best_local_fit(fits)[:2]), *rivals] if fits else rivals

    def _errors(self, model: Learned) -> Errors:
        observed, nugget = self.observed, float(np.exp(model.logs[-1]))
        if model.noise:
            observed = weighted(observed, model.noise.shares(self.points))
        anchors = model.anchors if len(model.anchors) else None
        settings = _USUAL.replace(kernel=model.kernel)
        solver = trial_solver(self.points, observed, model.logs, settings, anchors)
        sites = seeded_sample(len(self.points), _TRIED, self.seed)
        near = one_by_one(solver, self.points[sites], sites, nugget, self.effort, 0.08)
        errors = observed[sites, 0] - near.mean[:, 0]
        if not (folds := thinned(self.holdout.folds, _TRIED)):
            return Errors.of(errors)
        far = fold_by_fold(solver, self.points.__getitem__, folds, nugget, self.effort, 0.08)
        targets = np.concatenate([fold.targets for fold in folds])
        return Errors.of(errors, observed[targets, 0] - far.mean[:, 0])

    def _with_noise(self, model: Learned) -> Learned:
        """Let the noise vary if the data show it, and the predictions get no worse."""
        sites = seeded_sample(len(self.points), _SCREENED, self.seed)
        nugget, settings = float(np.exp(model.logs[-1])), _SCREEN.replace(kernel=model.kernel)
        if len(sites) < 3 or (nugget < 1e-8 and not self.observed[:, 2].any()):
            return model
        solver = trial_solver(self.points, self.observed, model.logs, settings, None)
        left_out = one_by_one(solver, self.points[sites], sites, nugget, self.effort, 0.05)
        del solver
        noise = noise_field(self.points, self.observed, sites, left_out, self.seed, self.effort)
        if noise is None:
            return model
        varying = replace(model, noise=noise)
        if len(anchors := model.anchors):
            given = (
                self.points[anchors],
                weighted(self.observed[anchors], noise.shares(self.points[anchors])),
            )
            task = partial(anchoring.fit_on_anchors, *given, model.kernel, self.effort)
            varying = replace(varying, logs=self.effort.run([task], 0.05)[0].logs)
        if np.median(self.observed[:, 1]) > 1:  # Replicates show the noise itself.
            return varying
        is_no_worse = self._errors(varying).loss < self._errors(model).loss + _NOISE_ALLOWANCE
        return varying if is_no_worse else model


def _rough_worth_trying(smooth: list[GlobalFit], anchored: list[GlobalFit], count: int) -> int:
    """Local fits are dear, so a rougher kernel gets one only if nothing speaks against it."""
    if len(smooth) < 2 or best_local_fit(smooth) is smooth[0]:
        return 0
    losses = -np.diff([fit.log_likelihood for fit in anchored[1:]])
    return int(np.argmax([*(losses > _SMOOTHER * count), True])) if anchored else len(KERNELS)


def _costs_nearby(one: Errors, other: Errors) -> bool:
    """Whether a modest gain for new groups is paid for within the known ones, where it shows."""
    if one.far is None or other.far is None:
        return False
    return one.near > max(np.exp(_EXACT_ALLOWANCE) * other.near, one.far / 4) and (
        one.far > other.far / 2
    )
