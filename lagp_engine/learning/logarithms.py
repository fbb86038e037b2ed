"""Decide which inputs are better measured by their logarithm."""

from functools import partial

import numpy as np

from ..arrays import Flags, Floats
from .anchors import fit_on_anchors
from .effort import Effort
from .exact import ExactLikelihood

_LEAST_RATIO, _SKEWED = 20.0, 0.8
_SAMPLE, LOG_SAMPLE = 5000, 200
_KERNEL = "matern52"
_CLEAR_GAIN = 2.0


def spans_decades(X: Floats) -> Flags:
    """For each input: is it positive, over a wide ratio, and spread more evenly in its log?"""
    low, high = X.min(axis=0), X.max(axis=0)
    wide = (low > 0) & (high / _LEAST_RATIO >= low)
    for axis in np.flatnonzero(wide):
        values = X[:: -(-len(X) // _SAMPLE) | 1, axis] / high[axis] + 1e-300
        plain, logged = _skewness(values), abs(_skewness(np.log(values)))
        wide[axis] = plain > max(_SKEWED * (len(np.unique(values)) > 5), logged + 0.3)
    return wide


def validated_logs(
    plain: Floats, logged: Floats, wide: Flags, observed: Floats, effort: Effort
) -> Flags:
    """Those of the `wide` inputs whose logs help a GP to predict its own sites.

    `plain` and `logged` are a sample of the sites in [0, 1], without and with the logs of them all.
    """

    def judge(choice: Flags) -> tuple[float, float]:
        points = np.where(choice, logged, plain)
        fit = fit_on_anchors(points, observed, _KERNEL, effort)
        gp = ExactLikelihood(points, observed, _KERNEL, fit.logs)
        return fit.log_likelihood, float(np.abs(gp.left_out_errors(fit.logs)).mean())

    def judged(choices: list[Flags]) -> list[tuple[float, float]]:
        return effort.run([partial(judge, choice) for choice in choices], 0.03)

    # Each is left out of all in turn, since inputs may help only together.
    single = [np.arange(len(wide)) == axis for axis in np.flatnonzero(wide)]
    none, every, *others = judged([wide & False, wide, *(wide & ~one for one in single)])
    choice = wide.copy()
    choice[wide] = [not _is_better(other, every) for other in others]
    chosen = every if choice.sum() == wide.sum() else judged([choice])[0]
    return choice & _is_better(chosen, none)


def _is_better(one: tuple[float, float], other: tuple[float, float]) -> bool:
    """By the likelihood and by the left-out errors."""
    return one[0] > other[0] + _CLEAR_GAIN and one[1] < other[1]


def _skewness(values: Floats) -> float:
    centred = values - values.mean()
    return float((centred**3).mean() / ((centred**2).mean() ** 1.5 or 1.0))
