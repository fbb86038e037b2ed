"""Decide whether the response is better modelled by its logarithm.

Both models are judged in the user's units. A second whole fit is dear, so two small GPs first show
whether the logarithm has a chance.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import RESPONSE, WEIGHT
from ..model.data import Data
from ..model.fitted import Learned, Model
from ..running.cases import request_at
from ..running.predictor import Predictor
from ..settings import Settings
from .anchor_fit import ALL_UP_TO, TRIAL_SITES, anchors_for, small_trial
from .effort import Effort
from .intervals import FEWEST_CASES
from .observing import has_logs, observed_anew
from .resolve import resolved
from .spreading import seeded_sample
from .trials import tried

# Of the greatest response to the least. Over less, a GP absorbs the bend of the logarithm.
_LEAST_RATIO = 10.0
# The small GP's typical error with logs, over that without, below which both are fitted in full.
# More runs favour the plain model, and make the second fit dearer, so they need a clearer lead.
_HAS_A_CHANCE, _HAS_A_CHANCE_AMONG_MANY = 0.9, 0.55
# The same for the whole models, below which the logarithm is taken.
_CLEAR_GAIN = 0.85
_GREAT_GAIN = 0.5  # in the RMSE
_TRIED = 400  # lone rows, and cases


class _Tried(NamedTuple):
    misses: Floats  # in the user's units
    noise_share: float  # of the variance that the model expects of them


def may_help(data: Data, seed: int, effort: Effort) -> bool:
    y, sample = data.runs.y, seeded_sample(len(data.sites), TRIAL_SITES, seed)
    is_wide = has_logs(y) and y.max() > _LEAST_RATIO * y.min()
    if not (is_wide and len(data.inputs.columns) and len(sample) > FEWEST_CASES // 2):
        return False
    points = data.inputs.unit(data.locations(sample))

    def misses(on_scale: Data) -> Floats:
        observed = on_scale.sites.observed[sample]
        _, errors = small_trial(points, observed, effort, data.inputs.columns)
        return _misses(on_scale, sample, observed[:, RESPONSE] - errors)

    scales = (data, observed_anew(data, logged=True))
    plain, logged = effort.run([partial(misses, scale) for scale in scales], 0.03)
    has_many = len(data.sites) > ALL_UP_TO
    return _typical(logged, plain) < (_HAS_A_CHANCE_AMONG_MANY if has_many else _HAS_A_CHANCE)


def helps(logged: Learned, plain: Learned, effort: Effort) -> bool:
    """Whether typical errors are clearly smaller and large ones no worse, both near and far."""
    # Logs of the inputs may differ too, and with them the cases.
    has_same_cases = np.array_equal(logged.holdout.rows, plain.holdout.rows)
    with_logs, without = (_held_out(one, has_same_cases, effort) for one in (logged, plain))
    return all(map(_is_gain, with_logs, without))


def _is_gain(logged: _Tried, plain: _Tried) -> bool:
    """Over decades, the noise of a few large runs can make the RMSE. So as far as errors are noise,
    it may rise by the root of the typical gain; the mean error, only by its own uncertainty.
    """
    ours, theirs = logged.misses, plain.misses
    typical, losses = _typical(ours, theirs), (ours - theirs) / (theirs.max() or 1.0)
    # Known errors let the plain model fit the small runs too, and the gain is among the large.
    if typical < 1 and np.hypot.reduce(ours) < _GREAT_GAIN * np.hypot.reduce(theirs):
        return True
    return bool(
        typical < _CLEAR_GAIN
        and np.hypot.reduce(ours) * typical ** (logged.noise_share / 2) < np.hypot.reduce(theirs)
        and losses.mean() < losses.std() / np.sqrt(len(losses))
    )


def _held_out(learned: Learned, with_cases: bool, effort: Effort) -> list[_Tried]:
    """The misses of lone sites, and of the cases. All methods and sizes share the one choice."""
    data, holdout = learned.data, learned.holdout
    settings, nugget, _ = resolved(Settings(), learned)
    anchors = anchors_for(learned, settings, nugget, effort)
    solver = Predictor.of(
        Model(
            learned=learned, requested=settings, settings=settings, nugget=nugget, anchors=anchors
        )
    )

    def misses(sites: Integers, cases: Integers | None) -> _Tried:
        request = request_at(solver, data.locations(sites), sites, nugget, cases)
        batch = tried(solver, request, effort, 0.04)
        noise = batch.nugget / data.sites.observed[sites, WEIGHT]
        share = np.median(noise / (noise + batch.variance[:, 0]))
        return _Tried(_misses(data, sites, batch.mean[:, 0]), float(share))

    cases = np.arange(min(len(holdout), _TRIED))
    lone = misses(seeded_sample(len(data.sites), _TRIED, learned.under.seed), None)
    return [lone, misses(holdout.sites[cases], cases)] if with_cases else [lone]


def _misses(data: Data, sites: Integers, predicted: Floats) -> Floats:
    """In the user's units, against the plain mean of each site's responses."""
    of_row = data.sites.of_row
    actual = (np.bincount(of_row, data.runs.y) / np.bincount(of_row))[sites]
    return np.abs(actual - data.response.in_user_units(predicted * data.response.unit))


def _typical(ours: Floats, theirs: Floats) -> float:
    """The geometric mean of the misses' ratios. Small responses count as much as large ones."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(ours / theirs)
    return float(np.exp(logs[np.isfinite(logs)].sum() / len(logs)))
