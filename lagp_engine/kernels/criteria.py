"""What a candidate c is worth to the location x. Each criterion gives a gain: the largest wins.

    v(c)   variance of an observation at c      r(c)   covariance of c with x
    μ(c)   mean at c                            ′      derivative in log θ
    ψ      the sum of squares                   F      observed information of the design

All are given the sites so far, and variances are in units of σ² = ψ / (df − 2).
Every criterion but ALC is reached through `gain_with_slopes`, or through `gain_per_input`.
"""

from typing import NamedTuple

from ..settings import METHODS
from . import elimination
from .compiler import inlined
from .elimination import Evidence
from .lanes import Lanes

FISHER = METHODS.index("fisher")


class Candidates(NamedTuple):
    """A panel of candidates."""

    variance: Lanes  # v(c)
    covariance_squared: Lanes  # r(c)², summed over a path
    variance_slope: Lanes  # v′(c)
    mean_slope: Lanes  # μ′(c)


class Standing(NamedTuple):
    """The design so far."""

    sigma2: float
    psi_slope: float  # ψ′ / ψ
    information: float  # θ² F
    mean_slope: float  # μ′(x)


@inlined
def signal_variance(evidence: Evidence) -> float:
    return elimination.safe_psi(evidence)[0] / max(evidence.df - 2.0, 1.0)


@inlined
def standing(evidence: Evidence, mean_slope: float) -> Standing:
    psi = elimination.safe_psi(evidence)
    _, slope, curvature = elimination.log_likelihood(evidence)
    return Standing(signal_variance(evidence), psi[1] / psi[0], slope - curvature, mean_slope)


@inlined
def alc(c: Candidates) -> Lanes:
    """The fall in v(x): r(c)² / v(c)."""
    return c.covariance_squared / c.variance


@inlined
def expected_information(c: Candidates, design: Standing) -> Lanes:
    """G(c) = F + ½ (ψ′/ψ + v′(c)/v(c))² + μ′(c)² / (σ² v(c))."""
    precision = 1.0 / c.variance
    of_variance = design.psi_slope + c.variance_slope * precision
    of_mean = c.mean_slope * c.mean_slope * precision * (1.0 / design.sigma2)
    return design.information + 0.5 * of_variance * of_variance + of_mean


@inlined
def mspe(c: Candidates, design: Standing) -> Lanes:
    """v(x) − MSPE(c) / σ², where MSPE(c) = σ² (v(x) − ALC(c)) + μ′(x)² / G(c)."""
    if not design.information > 0.0:  # Far from its estimate, 1 / G is no variance of θ.
        return alc(c)
    return alc(c) - design.mean_slope**2 / design.sigma2 / expected_information(c, design)


@inlined
def gain_with_slopes(method: int, c: Candidates, design: Standing) -> Lanes:
    return expected_information(c, design) if method == FISHER else mspe(c, design)


class Knowledge(NamedTuple):
    """What the design so far tells of a θ for each input."""

    sigma2: float
    is_definite: bool  # If F is not, it has been shifted until it is.
    log_det_information: float  # log det F
    theta_error: float  # μ′(x)ᵀ F⁻¹ μ′(x)


class Projections(NamedTuple):
    """With a θ for each input, G(c) = F + ½ a aᵀ + λ b bᵀ. Here `ab` is aᵀ F⁻¹ b, and so on.

    a = ψ′/ψ + v′(c)/v(c)        b = μ′(c)        m = μ′(x)        λ = 1 / (σ² v(c))
    """

    aa: Lanes
    ab: Lanes
    bb: Lanes
    am: Lanes
    bm: Lanes
    lam: Lanes


@inlined
def information_ratio(p: Projections) -> Lanes:
    """det G(c) / det F, by the determinant lemma."""
    return (1.0 + 0.5 * p.aa) * (1.0 + p.lam * p.bb) - 0.5 * p.lam * p.ab * p.ab


@inlined
def theta_error(p: Projections, known: Knowledge) -> Lanes:
    """μ′(x)ᵀ G(c)⁻¹ μ′(x), by Woodbury's identity."""
    of_variance = 0.5 * p.am * p.am * (1.0 + p.lam * p.bb)
    of_mean = p.lam * p.bm * p.bm * (1.0 + 0.5 * p.aa)
    of_both = p.lam * p.ab * p.am * p.bm
    return known.theta_error - (of_variance + of_mean - of_both) / information_ratio(p)


@inlined
def gain_per_input(method: int, reduction: Lanes, p: Projections, known: Knowledge) -> Lanes:
    if method == FISHER:
        return information_ratio(p)
    if not known.is_definite:  # As in `mspe`.
        return reduction
    return reduction - theta_error(p, known) * (1.0 / known.sigma2)
