"""The automatic model: fit it with anchors and without, and let held-out errors choose."""

import math

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER
from ..model.data import Data
from ..model.fitted import Hyperparameters
from ..model.holdout import Holdout
from .anchor_fit import USUAL_COUNT, anchor_count, fit_exactly
from .ascent import Fit
from .candidates import (
    ANCHORS_ALONE,
    CLEAR_GAIN,
    NEAREST,
    USUAL,
    Candidate,
    Errors,
    Judge,
    adopted,
)
from .effort import Effort
from .known_errors import with_known_noise
from .noise import noise_field, weighted
from .recipe import Recipe
from .rivals import rival_fits
from .spreading import farthest_first, seeded_sample

# Of the RMSE between the runs. One beside them that is below this matters to nobody.
_NEGLIGIBLE = 0.1
# In the log of the RMSE. On left-out rows the rivals err much alike, so chance moves it little.
_SAME_NEARBY = 0.02
_AS_GOOD_AS_EXACT = 0.01  # of the response's SD: errors across an untested gap will be larger
# An exact GP gets so many times the allowance. A few large errors rule the comparison on a small
# table, and it is the steadier model: it has no designs that a last digit could change.
_EXACT_TRUST = 3.0
# Of log θ: 28% on the lengthscales. A local θ adapts too, so local designs take half steps.
_STEP = 0.5
_NOISE_SITES = 3000  # two dozen for each cell of the noise field
_NO_NOISE = 1e-8  # a nugget below this is the rounding of a deterministic code
# Of the loss. Varying noise has passed its own test, and serves the intervals: it need not gain.
_NOISE_ALLOWANCE = 0.01


def selected(
    data: Data, holdout: Holdout, recipe: Recipe, effort: Effort
) -> tuple[Data, Hyperparameters]:
    judge, error_ratio = Judge(data, holdout, recipe.seed, effort), None
    chosen, *others = _candidates(judge, with_known_noise(data), recipe)
    if recipe.scale != "learned":
        return adopted(data, chosen, False, None)

    for anchored in others:
        of_local, of_anchored = judge.errors(chosen), judge.errors(anchored)
        if not len(chosen.anchors):
            error_ratio = math.exp(of_anchored.loss - of_local.loss)
        if _is_better(anchored, of_anchored, of_local, judge):
            chosen = anchored
    if len(chosen.anchors) < USUAL_COUNT < len(judge.points):
        chosen = judge.focused(chosen).rescaled(chosen, USUAL, -_STEP / 2, _STEP / 2)
    return adopted(data, chosen if data.errors else _with_noise(judge, chosen), True, error_ratio)


def _candidates(judge: Judge, observed: Floats, recipe: Recipe) -> list[Candidate]:
    """One fitted for local designs, one fitted on spread-out sites, or both in this order."""
    points, is_free = judge.points, recipe.anchors == "auto"
    has_signal = len(points) > 2 and bool(np.ptp(observed[:, RESPONSE]))
    count = anchor_count(recipe.anchors, len(points)) if has_signal or not is_free else 0
    spread = np.zeros(0, np.int64)
    if count:
        spread = farthest_first(points, max(count, 2 * USUAL_COUNT), recipe.seed)
    anchors = np.sort(spread[:count])
    # A few anchors change little, so the fit for local designs may still be the better one.
    has_few = count < min(len(points), USUAL_COUNT)
    locally = has_few or not has_signal or (is_free and len(points) > USUAL.n)
    spread = spread if has_signal else spread[:0]
    local, exact = rival_fits(
        points, observed, judge.columns, spread, recipe, locally, judge.effort
    )

    found = []
    if local:
        found.append(_best_local(judge, local, anchors[:0] if is_free else anchors, recipe))
    if exact:
        found.append(_suited_to_gaps(judge, Candidate(exact.kernel, exact.logs, anchors)))
    return found


def _best_local(judge: Judge, ranked: list[Fit], anchors: Integers, recipe: Recipe) -> Candidate:
    """The likeliest kernel, unless the next predicts far better once θ is estimated locally."""
    first, *others = (Candidate(fit.kernel, fit.logs, anchors) for fit in ranked[:2])
    if not others or recipe.scale != "learned":
        return first
    gain = math.log(judge.errors(first).near) - math.log(judge.errors(others[0]).near)
    return others[0] if gain > 2 * CLEAR_GAIN else first


def _suited_to_gaps(judge: Judge, candidate: Candidate) -> Candidate:
    """In gaps that no local design bridges, the anchors alone decide."""
    if not judge.errors(candidate, ANCHORS_ALONE).has_gaps:
        return candidate
    return judge.rescaled(candidate, ANCHORS_ALONE, _STEP)


def _is_better(anchored: Candidate, own: Errors, of_local: Errors, judge: Judge) -> bool:
    """Whether it lowers the loss, and is no worse for new rows like those of the table."""
    sites, spread = len(judge.points), judge.observed[:, RESPONSE].std()
    # Between two levels no case can tell, and only anchors are sure to hold both of them.
    if len(judge.holdout.untested_axes) and own.far < _AS_GOOD_AS_EXACT * spread:
        return True
    # The local fit was tuned on the very rows that it is tried on. This is Akaike's allowance.
    flattery = 2 * (len(anchored.logs) + 1) / sites
    is_worse_nearby = math.log(own.near / of_local.near) > flattery + _SAME_NEARBY
    if is_worse_nearby and of_local.has_gaps and own.near > _NEGLIGIBLE * of_local.far:
        return False
    if len(anchored.anchors) == sites:
        return own.loss < of_local.loss + _EXACT_TRUST * flattery
    # Anchors beside a search cost time, and have to earn it on the error that is not noise.
    reducible = max(1 - (min(own.noise, of_local.noise) / own.near) ** 2, 0.0)
    return own.loss < of_local.loss + flattery - CLEAR_GAIN * reducible


def _with_noise(judge: Judge, candidate: Candidate) -> Candidate:
    """Let the noise vary if the data show it, and the predictions get no worse."""
    points, observed, anchors, effort = (
        judge.points,
        judge.observed,
        candidate.anchors,
        judge.effort,
    )
    sites = seeded_sample(len(points), _NOISE_SITES, judge.seed)
    if len(sites) < 3 or (candidate.nugget < _NO_NOISE and not observed[:, SCATTER].any()):
        return candidate
    left_out = judge.predicted(candidate._replace(anchors=anchors[:0]), NEAREST, sites)
    if (noise := noise_field(points, observed, sites, left_out, judge.seed, effort)) is None:
        return candidate
    varying = candidate._replace(noise=noise)
    if len(anchors) >= min(len(points), USUAL_COUNT):
        given = (points[anchors], weighted(observed[anchors], noise.shares(points[anchors])))
        (fit,) = effort.run(
            [lambda: fit_exactly(*given, candidate.kernel, effort, judge.columns)], 0.05
        )
        varying = varying._replace(logs=fit.logs)
    if np.median(observed[:, REPLICATES]) > 1:  # Replicates show the noise itself.
        return varying
    is_no_worse = judge.errors(varying).loss < judge.errors(candidate).loss + _NOISE_ALLOWANCE
    return varying if is_no_worse else candidate
