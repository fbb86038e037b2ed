"""Decide which inputs are better measured by their logarithm."""

import dataclasses
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..model.data import Data
from ..model.inputs import Inputs
from .anchor_fit import TRIAL_SITES, small_trial
from .effort import Effort
from .spreading import seeded_sample

# Over a smaller ratio the log is so nearly straight that a GP absorbs the difference.
_LEAST_RATIO = 20.0
# Of the skewness. Sampling alone moves it by about this much in fifty runs.
_LESS_SKEWED = 0.3
_SKEWNESS_SAMPLE = 5000  # rows: enough to know it to 0.05
_LIKELIER = 2.0  # in log likelihood: the usual limit of a 95% interval


class _Score(NamedTuple):
    log_likelihood: float
    left_out_error: float

    def beats(self, other: "_Score") -> bool:
        is_likelier = self.log_likelihood > other.log_likelihood + _LIKELIER
        return is_likelier and self.left_out_error < other.left_out_error


def spans_decades(X: Floats, rows: Integers | None = None) -> Flags:
    """For each input: is it positive, over a wide ratio, and spread more evenly in its log?"""
    low, high = X.min(axis=0), X.max(axis=0)
    wide = (low > 0) & (high / _LEAST_RATIO >= low)
    # An odd stride does not fall into step with a table that alternates.
    sample = (np.arange(len(X)) if rows is None else rows)[:: -(-len(X) // _SKEWNESS_SAMPLE) | 1]
    for axis in np.flatnonzero(wide):
        values = X[sample, axis] / high[axis] + 1e-300
        wide[axis] = _skewness(values) > abs(_skewness(np.log(values))) + _LESS_SKEWED
    return wide


def with_logs(inputs: Inputs, logged: Flags) -> Inputs:
    """For inputs that have none yet, and are positive."""
    low, span = inputs.low.copy(), inputs.span.copy()
    high = np.log(low[logged] + span[logged])
    low[logged] = np.log(low[logged])
    span[logged] = high - low[logged]
    return dataclasses.replace(inputs, logged=logged, low=low, span=span)


def validated_logs(data: Data, wide: Flags, seed: int, effort: Effort) -> Flags:
    """Those of the `wide` inputs whose logs help a GP to predict a sample of the sites."""
    sample = seeded_sample(len(data.sites), TRIAL_SITES, seed)
    locations, observed = data.locations(sample), data.sites.observed[sample]

    def score(choice: Flags) -> _Score:
        points = with_logs(data.inputs, choice).unit(locations)
        fit, errors = small_trial(points, observed, effort, data.inputs.columns)
        return _Score(fit.log_likelihood, float(np.abs(errors).mean()))

    def scores(choices: list[Flags]) -> list[_Score]:
        return effort.run([partial(score, choice) for choice in choices], 0.03)

    # Each is left out of all in turn, since inputs may help only together.
    single = [np.arange(len(wide)) == axis for axis in np.flatnonzero(wide)]
    none, every, *others = scores([wide & False, wide, *(wide & ~one for one in single)])
    choice = wide.copy()
    choice[wide] = [not other.beats(every) for other in others]
    chosen = every if choice.sum() == wide.sum() else scores([choice])[0]
    return choice & chosen.beats(none)


def _skewness(values: Floats) -> float:
    centred = values - values.mean()
    return float((centred**3).mean() / ((centred**2).mean() ** 1.5 or 1.0))
