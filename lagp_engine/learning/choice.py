"""The automatic model: fit it with anchors and without, and let held-out sites choose."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..running.uncertainty import NoiseField
from ..settings import KERNELS, LOCAL_FACTOR_PRIOR, LOCAL_FACTOR_RANGE, Settings
from . import anchors as anchoring
from .effort import Effort
from .folds import Holdout, thinned
from .hyperparameters import GlobalFit, best_local_fit, fit_locally
from .noise import noise_field, weighted
from .spreading import farthest_first, seeded_sample
from .trials import fold_by_fold, loss, one_by_one, trial_solver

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
        has_signal = len(self.points) > 2 and np.ptp(self.observed[:, 0]) > 0
        if not count or (anchors == "auto" and not has_signal):
            fit = self._fit_without_anchors(kernel, per_input, [])[0]
            return (
                self._with_noise(Learned(fit.kernel, fit.logs)) if per_input else Learned(*fit[:2])
            )

        order = farthest_first(self.points, anchoring.fitted_count(count), self.seed)
        given = (self.points[order[:count]], self.observed[order[:count]])
        names = KERNELS if kernel == "auto" else (kernel,)

        def fit_with_anchors() -> GlobalFit:
            fits = [anchoring.fit_on_anchors(*given, name, self.effort) for name in names]
            best = max(fits, key=lambda fit: fit.log_likelihood)
            sites = (self.points, self.observed, order, count)
            return anchoring.refined(best, *sites, self.holdout, self.effort)

        if anchors != "auto" or len(self.points) <= _USUAL.n:
            (fit,) = self.effort.run([fit_with_anchors], 0.5)
            return self._with_noise(Learned(fit.kernel, fit.logs, np.sort(order[:count])))
        local, (fit,) = self._fit_without_anchors(kernel, per_input, [fit_with_anchors])
        rivals = Learned(*local[:2]), Learned(fit.kernel, fit.logs, np.sort(order[:count]))
        without, with_anchors = (self._loss(rival) for rival in rivals)
        allowance = _EXACT_ALLOWANCE if count == len(self.points) else -_ANCHOR_HANDICAP
        chosen = rivals[with_anchors < without + allowance]
        return self._with_noise(replace(chosen, error_ratio=float(np.exp(with_anchors - without))))

    def _fit_without_anchors(
        self, kernel: str, per_input: bool, beside: list[Callable[[], GlobalFit]]
    ) -> tuple[GlobalFit, list[GlobalFit]]:
        """The two rough kernels are tried only if the smoothest loses. Also runs `beside`."""
        fit = partial(fit_locally, self.points, self.observed, per_input, self.seed, self.effort)
        smooth, rough = (KERNELS[:2], KERNELS[2:]) if kernel == "auto" else ((kernel,), ())
        fits = self.effort.run([partial(fit, name) for name in smooth] + beside, 0.45)
        fits, others = fits[: len(smooth)], fits[len(smooth) :]
        if best_local_fit(fits) is not fits[0]:
            fits += self.effort.run([partial(fit, name) for name in rough], 0.4)
        return best_local_fit(fits), others

    def _loss(self, model: Learned) -> float:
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
            return loss(errors, None)
        far = fold_by_fold(solver, self.points.__getitem__, folds, nugget, self.effort, 0.08)
        targets = np.concatenate([fold.targets for fold in folds])
        return loss(errors, observed[targets, 0] - far.mean[:, 0])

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
        return varying if self._loss(varying) < self._loss(model) + _NOISE_ALLOWANCE else model
