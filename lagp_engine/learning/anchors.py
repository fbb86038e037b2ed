"""Fit the global GP on the anchors. They fill the space, so it sees pairs at all distances."""

from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.estimation import LOWEST_NUGGET
from .ascent import Prior, maximise
from .effort import Effort
from .exact import ExactLikelihood, mean_at
from .folds import Holdout
from .hyperparameters import GlobalFit, wide_prior
from .trials import Errors

# Up to this many sites, all are anchors: no local site then adds to the cost of a location.
ALL_UP_TO, USUAL_COUNT = 640, 480
_MOST_FITTED, _FINER_STEPS, _REFIT_STEPS = 1000, 8, 4
# Of all log θ at once. The likelihood weighs close pairs most, and gaps may want longer scales.
_SHIFTS = (0.0, 0.5, 1.0, 1.5)
_CLEAR_GAIN = 0.05


def anchor_count(wanted: int | str, sites: int) -> int:
    if isinstance(wanted, int):
        return min(wanted, sites)
    return sites if sites <= ALL_UP_TO else USUAL_COUNT


def fitted_count(anchors: int) -> int:
    return max(anchors, _MOST_FITTED)


def fit_on_anchors(points: Floats, observed: Floats, kernel: str, effort: Effort) -> GlobalFit:
    prior = wide_prior(points, per_input=True)
    objective = ExactLikelihood(points, observed, kernel, prior.centre)
    return GlobalFit(kernel, *maximise(objective, prior, effort))


def refined(
    fit: GlobalFit,
    points: Floats,
    observed: Floats,
    order: Integers,
    count: int,
    holdout: Holdout,
    effort: Effort,
) -> GlobalFit:
    """Adjust a fit on the first `count` of `order` to its use: beside local sites, and in gaps."""
    logs, finer, anchors = fit.logs, order[: 2 * count], order[:count]
    if len(finer) > count:
        objective = ExactLikelihood(points[finer], observed[finer], fit.kernel, logs)
        logs, _ = maximise(objective, wide_prior(points[anchors], True), effort, _FINER_STEPS)
    if holdout.folds:
        trials = [logs + np.append(np.full(len(logs) - 1, shift), 0.0) for shift in _SHIFTS]
        losses: list[float] = []
        for trial in trials:
            effort.check()
            losses.append(_loss_of(fit.kernel, trial, points, observed, anchors, holdout))
            if len(losses) > 1 and not losses[-1] < losses[-2] - _CLEAR_GAIN:
                break
            logs = trial
    return fit._replace(logs=logs)


def _loss_of(
    kernel: str, logs: Floats, points: Floats, observed: Floats, anchors: Integers, holdout: Holdout
) -> float:
    """Of the anchors alone, which is quick."""
    errors = []
    for held, targets in holdout.folds:
        kept = anchors[~held[anchors]]
        gp = ExactLikelihood(points[kept], observed[kept], kernel, logs)
        if len(kept) < 2 or (solution := gp.solve(logs)) is None:
            return np.inf
        errors.append(observed[targets, 0] - mean_at(solution, points[targets] * gp.stretch(logs)))
    whole = ExactLikelihood(points[anchors], observed[anchors], kernel, logs)
    return Errors.of(whole.left_out_errors(logs), np.concatenate(errors)).loss


def refit_shifts(
    fit: GlobalFit,
    points: Floats,
    observed: Floats,
    anchors: Integers,
    holdout: Holdout,
    effort: Effort,
) -> list[Floats]:
    """How the logs would have moved, had they been learned without each fold.

    Validation at the very values that the held-out sites helped to choose would flatter them.
    """
    prior = wide_prior(points[anchors], per_input=True)

    def best(kept: Integers, start: Floats, steps: int) -> Floats:
        if len(kept) < 3:
            return start
        objective = ExactLikelihood(points[kept], observed[kept], fit.kernel, start)
        return maximise(objective, prior, effort, steps)[0]

    (whole,) = effort.run([lambda: best(anchors, fit.logs, 3 * _REFIT_STEPS)], 0.05)
    tasks = [
        partial(best, anchors[~held[anchors]], whole, _REFIT_STEPS) for held, _ in holdout.folds
    ]
    return [logs - whole for logs in effort.run(tasks, 0.2)]


def common_theta(
    points: Floats, observed: Floats, kernel: str, nugget: float, effort: Effort
) -> float:
    """The anchors' one θ at a given η, for a space whose lengthscales are not learned."""
    start = np.append(wide_prior(points, False).centre[0], np.log(max(nugget, LOWEST_NUGGET)))
    objective = ExactLikelihood(points, observed, kernel, start)
    return float(np.exp(maximise(objective, Prior(start, 4.0, 1e-4), effort)[0][0]))
