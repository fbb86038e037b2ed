"""Estimate each input's θ on one local design, by Newton steps in their logs, within bounds."""

import math
from typing import NamedTuple

from ...arrays import Floats, Integers
from .. import elimination
from ..compiler import kernel, pasted
from ..elimination import Evidence
from ..estimation import ALONG_NUGGET, LAST_NEWTON_STEP, LONGEST_STEP, climb, estimate, log_prior
from ..likelihood import Layout, LocalGP, column_of, factorise, set_design
from ..problem import STOP, IndexedDesign, Procedure, Query
from .information import NewRow, differentiate, extend
from .matrices import dot, shifted_inverse_root
from .workspace import PerInput

_MOST_STEPS = 50
_MOST_HALVINGS = 12


class Local(NamedTuple):
    """One finished design."""

    gp: LocalGP
    design: IndexedDesign
    query: Query
    sites: Integers


class Trial(NamedTuple):
    """The design, factorised at some θ."""

    theta: float  # the geometric mean
    nugget: float
    layout: Layout
    evidence: Evidence
    height: float  # the log posterior; NaN if the matrix is singular


@kernel
def stretch_for(thetas: Floats, stretch: Floats) -> float:
    """Stretch the inputs so that they share one θ, the geometric mean, and return that."""
    log_ratios = 0.0
    for k in range(len(thetas)):  # Ratios, so that equal θ give a stretch of exactly 1.
        log_ratios += math.log(thetas[k] / thetas[0])
    theta = thetas[0] * math.exp(log_ratios / len(thetas))
    for k in range(len(thetas)):
        stretch[k] = math.sqrt(theta / thetas[k])
    return theta


@kernel
def _try(local: Local, procedure: Procedure, work: PerInput, length: float, nugget: float) -> Trial:
    """Go `length` times the step from the best θ so far."""
    gp, newton, prior = local.gp, work.newton, 0.0
    for k in range(len(newton.thetas)):
        theta = math.exp(newton.logs[k] + length * newton.step[k])
        newton.thetas[k] = min(max(theta, procedure.theta_low), procedure.theta_high)
        prior += log_prior(procedure, newton.thetas[k])[0]
    theta = stretch_for(newton.thetas, gp.stretch)
    layout = set_design(gp, local.design, local.query, local.sites)
    evidence = factorise(gp, layout, procedure.family, theta, nugget, (0.0, 0.0))
    return Trial(theta, nugget, layout, evidence, elimination.log_likelihood(evidence)[0] + prior)


@pasted
def _differentiate_factor(gp: LocalGP, procedure: Procedure, work: PerInput, trial: Trial) -> None:
    info, layout = work.information, trial.layout
    errors, per_length = column_of(gp.factor, layout, layout.rows), trial.theta**-0.5
    for j in range(layout.rows):
        if gp.pulse[STOP]:
            return
        is_site = j < layout.sites
        for k in range(len(info.points)):
            info.points[k, j] = column_of(gp.points, layout, j)[k] * per_length if is_site else 0.0
        elimination.weigh(column_of(gp.factor, layout, j).T, gp.inverse, gp.weights, j, False)
        row = NewRow(j, is_site, gp.inverse[0, j], errors[j, 0])
        extend(info, procedure.family, row, gp.weights[0])
    differentiate(info, layout.rows, trial.evidence)


@pasted
def _plan_step(procedure: Procedure, work: PerInput) -> float:
    """Newton's step from the latest θ, in the inputs that no bound holds. Returns its length."""
    info, newton, matrix, root = work.information, work.newton, work.matrix, work.root
    dimension = len(matrix)
    for k in range(dimension):
        theta = newton.thetas[k]
        _, slope, curvature = log_prior(procedure, theta)
        slope += info.gradient[k]
        is_held = theta == (procedure.theta_high if slope > 0.0 else procedure.theta_low)
        newton.logs[k], newton.slope[k] = math.log(theta), 0.0 if is_held else slope
        newton.step[k] = 0.0
        for other in range(k):
            is_free = not is_held and newton.slope[other] != 0.0
            matrix[k, other] = matrix[other, k] = -info.hessian[k, other] if is_free else 0.0
        matrix[k, k] = 1.0 if is_held else -info.hessian[k, k] - curvature
    shifted_inverse_root(matrix, root)
    for i in range(dimension):
        along = dot(root[i], newton.slope)
        for k in range(dimension):
            newton.step[k] += along * root[i, k]
    longest = 0.0
    for k in range(dimension):
        longest = max(longest, abs(newton.step[k]))
    return longest


@kernel
def _scaled_to_top(
    local: Local, procedure: Procedure, work: PerInput, theta: float, nugget: float
) -> Trial:
    """Keep the stretch, and estimate the common θ and η. Their strides pass over minor maxima."""
    gp, newton = local.gp, work.newton
    layout = set_design(gp, local.design, local.query, local.sites)
    theta, nugget = estimate(gp, layout, procedure, theta, nugget)
    for k in range(len(newton.logs)):
        newton.logs[k], newton.step[k] = math.log(theta / gp.stretch[k] ** 2), 0.0
    return _try(local, procedure, work, 0.0, nugget)


@pasted
def _best_start(
    local: Local, procedure: Procedure, work: PerInput, thetas: Floats, nugget: float
) -> Trial:
    """The higher of two: the θ in their given proportions, and all equal."""
    stretch = local.gp.stretch
    theta, are_equal = stretch_for(thetas, stretch), True
    for k in range(len(stretch)):
        are_equal &= stretch[k] == 1.0
        stretch[k] = 1.0
    equal = _scaled_to_top(local, procedure, work, theta, nugget)
    if are_equal:
        return equal
    given = _scaled_to_top(local, procedure, work, stretch_for(thetas, stretch), nugget)
    if not equal.height > given.height:
        return given
    for k in range(len(stretch)):
        work.newton.logs[k] = math.log(equal.theta)
    return _try(local, procedure, work, 0.0, equal.nugget)


@kernel
def estimate_each(
    local: Local, procedure: Procedure, work: PerInput, thetas: Floats, usual_nugget: float
) -> Trial:
    """Overwrite `thetas` with their estimate, and leave the design factorised at that."""
    gp, newton = local.gp, work.newton
    best = _best_start(local, procedure, work, thetas, usual_nugget)
    nugget = best.nugget
    for _ in range(_MOST_STEPS):
        if math.isnan(best.height):
            break
        _differentiate_factor(gp, procedure, work, best)
        longest = _plan_step(procedure, work)
        length = min(1.0, LONGEST_STEP / longest)
        for halvings in range(_MOST_HALVINGS + 1):
            if halvings == _MOST_HALVINGS:  # Rounding hides any further rise: stay.
                for k in range(len(newton.step)):
                    newton.step[k] = 0.0
            trial = _try(local, procedure, work, length, nugget)
            if trial.height >= best.height:
                break
            length *= 0.5
        best, moved = trial, length * longest
        if procedure.fit_nugget:
            at = (math.log(best.theta), math.log(nugget / usual_nugget))
            top = climb(gp, best.layout, procedure, usual_nugget, at, ALONG_NUGGET)[0][1]
            nugget, moved = usual_nugget * math.exp(top), max(moved, abs(top - at[1]))
            best = _try(local, procedure, work, length, nugget)
        if not moved > LAST_NEWTON_STEP:
            break
    if not math.isnan(best.height):
        for k in range(len(thetas)):
            thetas[k] = newton.thetas[k]
    return best
