"""Estimate θ, and η if asked, on one local design by safeguarded Newton steps in their logs."""

import math

from . import elimination, jets
from .compiler import inlined, kernel, pasted
from .jets import Jet
from .likelihood import Layout, LocalGP, factorise
from .problem import Procedure

LOWEST_NUGGET, HIGHEST_NUGGET = 1e-11, 1e3
# Fifty rows often cannot tell noise from signal, so log η is drawn gently to its global estimate.
NUGGET_PRIOR_SD = 3.0

LONGEST_STEP = 2.0
# Newton's error is about the square of its last step. Any other step has to be short itself.
LAST_NEWTON_STEP = 3e-3
_LAST_STEP = 1e-5
_CLEARLY_LOWER = 1e-3
ALONG_THETA, ALONG_NUGGET = (1.0, 0.0), (0.0, 1.0)

Pair = tuple[float, float]


@inlined
def log_prior(procedure: Procedure, theta: float) -> Jet:
    """Of θ's Gamma prior, with derivatives in log θ."""
    power, decay = procedure.prior_shape - 1.0, procedure.prior_rate * theta
    return power * math.log(theta) - decay, power - decay, -decay


@pasted
def _log_posterior(
    gp: LocalGP, layout: Layout, procedure: Procedure, nugget: float, at: Pair, along: Pair
) -> Jet:
    """`at` is (log θ, log of η over `nugget`)."""
    theta = math.exp(at[0])
    evidence = factorise(gp, layout, procedure.family, theta, nugget * math.exp(at[1]), along)
    value, slope, curvature = log_prior(procedure, theta)
    of_theta = (value, along[0] * slope, along[0] ** 2 * curvature)
    z = (at[1] / NUGGET_PRIOR_SD, along[1] / NUGGET_PRIOR_SD, 0.0)
    of_nugget = jets.scaled(-0.5, jets.times(z, z))
    return jets.plus(elimination.log_likelihood(evidence), jets.plus(of_theta, of_nugget))


@inlined
def _reach(start: float, rate: float, low: float, high: float) -> Pair:
    """How far back and ahead a line stays within bounds."""
    if rate == 0.0:
        return -math.inf, math.inf
    one, other = (low - start) / rate, (high - start) / rate
    return min(one, other, 0.0), max(one, other, 0.0)


@inlined
def _step_length(slope: float, curvature: float, third: float) -> float:
    """Newton's step, with Halley's correction where an estimate of ℓ‴ makes that a small one."""
    if not curvature < 0.0:
        return LONGEST_STEP
    step = -slope / curvature
    correction = 0.5 * step * third / curvature
    return min(abs(step / (1.0 + correction) if abs(correction) < 0.5 else step), LONGEST_STEP)


@kernel
def climb(
    gp: LocalGP, layout: Layout, procedure: Procedure, nugget: float, at: Pair, along: Pair
) -> tuple[Pair, float]:
    """A maximum on a line, and its height. The slopes met on the way close a bracket around it."""
    of_theta = _reach(
        at[0], along[0], math.log(procedure.theta_low), math.log(procedure.theta_high)
    )
    lowest = math.log(min(LOWEST_NUGGET / nugget, 1.0))
    of_nugget = _reach(at[1], along[1], lowest, math.log(HIGHEST_NUGGET / nugget))
    low, high = max(of_theta[0], of_nugget[0]), min(of_theta[1], of_nugget[1])
    low_seen = high_seen = False
    here, value, before = 0.0, math.nan, (math.nan, math.nan)
    for _ in range(100):
        point = (at[0] + here * along[0], at[1] + here * along[1])
        value, slope, curvature = _log_posterior(gp, layout, procedure, nugget, point, along)
        if math.isnan(value):
            return (value, value), value
        if slope == 0.0:
            break
        if slope > 0.0:
            low, low_seen = here, True
        else:
            high, high_seen = here, True
        length = _step_length(slope, curvature, (curvature - before[1]) / (here - before[0]))
        before = (here, curvature)
        goal, close_enough = here + math.copysign(length, slope), LAST_NEWTON_STEP
        if not low < goal < high:
            end, seen = (high, high_seen) if slope > 0.0 else (low, low_seen)
            goal, close_enough = (0.5 * (here + end) if seen else end), _LAST_STEP
        length, here = abs(goal - here), goal
        if length < close_enough:
            break
    return (at[0] + here * along[0], at[1] + here * along[1]), value


@kernel
def _height(
    gp: LocalGP, layout: Layout, procedure: Procedure, nugget: float, log_theta: float
) -> float:
    """The log posterior; −∞ out of bounds, or where the matrix is singular."""
    if not math.log(procedure.theta_low) <= log_theta <= math.log(procedure.theta_high):
        return -math.inf
    value = _log_posterior(gp, layout, procedure, nugget, (log_theta, 0.0), (0.0, 0.0))[0]
    return -math.inf if math.isnan(value) else value


@pasted
def _best_log_theta(
    gp: LocalGP, layout: Layout, procedure: Procedure, nugget: float, at: float
) -> float:
    """Find the hill by long strides on values alone, then climb it.

    Strides cost a third of a Newton step each, and pass over the minor maxima that a sharp
    feature leaves at large θ.
    """
    stride = LONGEST_STEP
    behind = _height(gp, layout, procedure, nugget, at - stride)
    here = _height(gp, layout, procedure, nugget, at)
    if behind > here:
        at, stride, behind, here = at - stride, -stride, here, behind
    ahead = _height(gp, layout, procedure, nugget, at + stride)
    while ahead > here:
        at, behind, here = at + stride, here, ahead
        ahead = _height(gp, layout, procedure, nugget, at + stride)
    bend = 2.0 * here - behind - ahead
    guess = at + 0.5 * stride * (ahead - behind) / bend if 0.0 < bend < math.inf else at
    top, height = climb(gp, layout, procedure, nugget, (guess, 0.0), ALONG_THETA)
    if height < here - _CLEARLY_LOWER:  # The guess lay on another hill.
        top, height = climb(gp, layout, procedure, nugget, (at, 0.0), ALONG_THETA)
    return top[0]


@pasted
def estimate(
    gp: LocalGP, layout: Layout, procedure: Procedure, theta: float, nugget: float
) -> Pair:
    """(θ, η) from their starting values; NaN if a singular matrix came up."""
    if not (procedure.fit_theta or procedure.fit_nugget):
        return theta, nugget
    at = (math.log(theta), 0.0)
    if procedure.fit_theta:
        start = math.log(min(max(theta, procedure.theta_low), procedure.theta_high))
        at = (_best_log_theta(gp, layout, procedure, nugget, start), 0.0)
    if procedure.fit_nugget:
        at = climb(gp, layout, procedure, nugget, at, ALONG_NUGGET)[0]
    # Along θ, along η, then along the sum of both moves: that follows the ridge between them.
    for _ in range(20 if procedure.fit_theta and procedure.fit_nugget else 0):
        before = at
        at = climb(gp, layout, procedure, nugget, at, ALONG_THETA)[0]
        at = climb(gp, layout, procedure, nugget, at, ALONG_NUGGET)[0]
        move = math.hypot(at[0] - before[0], at[1] - before[1])
        if not move > LAST_NEWTON_STEP:
            break
        along = ((at[0] - before[0]) / move, (at[1] - before[1]) / move)
        at = climb(gp, layout, procedure, nugget, at, along)[0]
    if math.isnan(at[0]):
        return at
    if procedure.fit_theta:
        theta = min(max(math.exp(at[0]), procedure.theta_low), procedure.theta_high)
    return theta, nugget * math.exp(at[1])
