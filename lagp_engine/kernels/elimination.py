"""One row at a time of K = Uᵀ D⁻¹ U, the factorisation behind both search and likelihood.

For the j-th site s, and any column c:

    w_i    = u_i(s) / D_i                        weights on the earlier rows, i < j
    u_j(c) = K(s, c) − Σ w_i u_i(c)              covariance of s and c, given the earlier sites
    D_j    = u_j(s) + η / weight                 the pivot: variance of the observation at s

With the response as a column, u_j(y) is the error of predicting y_s from the earlier sites, and

    ψ = Σ u_j(y)² / D_j      μ(c) = Σ u_j(c) u_j(y) / D_j      v(c) = K(c, c) − Σ u_j(c)² / D_j.

A term h of the trend is one more row, with K(h, c) = h(c), K(h, h) = 0 and response 0. Its pivot
is negative, and the same sums then give the results with that term integrated out.

All quantities are jets, so that derivatives come from the same lines.
"""

import math
from typing import NamedTuple

from ..arrays import Floats
from . import jets
from .compiler import inlined
from .jets import Jet
from .lanes import Lanes, load, spread, store

# Below this, a pivot is mostly rounding error.
_SMALLEST_PIVOT = 2e-13
_SMALLEST_PSI = 1e-40
ZERO = (0.0, 0.0, 0.0)


class Evidence(NamedTuple):
    """What the likelihood needs to know of the rows so far."""

    psi: Jet
    log_determinant: Jet
    df: float


@inlined
def no_evidence() -> Evidence:
    return Evidence(ZERO, ZERO, 0.0)


@inlined
def with_row(evidence: Evidence, error: Jet, pivot: Jet, inverse: Jet, df: float) -> Evidence:
    psi = jets.plus(evidence.psi, jets.times(jets.times(error, error), inverse))
    log_determinant = jets.plus(evidence.log_determinant, jets.log_size(pivot))
    return Evidence(psi, log_determinant, evidence.df + df)


@inlined
def with_replicates(evidence: Evidence, extra: float, scatter: float, nugget: Jet) -> Evidence:
    """Add `extra` observations that tell of the noise alone: deviations from their site's mean."""
    psi = jets.plus(evidence.psi, jets.scaled(scatter, jets.reciprocal(nugget)))
    log_determinant = jets.plus(evidence.log_determinant, jets.scaled(extra, jets.log_size(nugget)))
    return Evidence(psi, log_determinant, evidence.df + extra)


@inlined
def safe_psi(evidence: Evidence) -> Jet:
    """ψ is zero where the trend alone explains the response."""
    return evidence.psi if evidence.psi[0] > _SMALLEST_PSI else (_SMALLEST_PSI, 0.0, 0.0)


@inlined
def log_likelihood(evidence: Evidence) -> Jet:
    """ℓ = −½ (log |K| + df log ψ), up to a constant."""
    misfit = jets.scaled(evidence.df, jets.log_size(safe_psi(evidence)))
    return jets.scaled(-0.5, jets.plus(evidence.log_determinant, misfit))


@inlined
def is_sound(pivot: float, noise: float) -> bool:
    """In exact arithmetic, no pivot of a site is below its noise."""
    return max(0.5 * noise, _SMALLEST_PIVOT) < pivot < math.inf


@inlined
def weigh(column: Floats, inverse: Floats, weights: Floats, j: int, full: bool) -> None:
    """w_i for the new row, from its column; their derivatives too if `full`. All are (3, rows)."""
    if full:
        for i in range(j):
            jets.put(weights, i, jets.times(jets.get(column, i), jets.get(inverse, i)))
    else:
        for i in range(j):
            weights[0, i] = column[0, i] * inverse[0, i]


@inlined
def remainder(prior: Lanes, panel: Floats, weights: Floats, j: int) -> Lanes:
    """u_j over one panel of columns, of shape (rows, derivatives, WIDTH)."""
    even = odd = spread(0.0)  # Two sums, so that neither waits for the other.
    for pair in range(j // 2):
        even += weights[0, 2 * pair] * load(panel[2 * pair, 0])
        odd += weights[0, 2 * pair + 1] * load(panel[2 * pair + 1, 0])
    if j % 2:
        even += weights[0, j - 1] * load(panel[j - 1, 0])
    u = prior - (even + odd)
    store(panel[j, 0], u)
    return u


@inlined
def remainder_with_slope(
    prior: tuple[Lanes, Lanes], panel: Floats, weights: Floats, j: int
) -> tuple[Lanes, Lanes]:
    w_u = dw_u = w_du = spread(0.0)
    for i in range(j):
        u, du = load(panel[i, 0]), load(panel[i, 1])
        w_u += weights[0, i] * u
        dw_u += weights[1, i] * u
        w_du += weights[0, i] * du
    u, du = prior[0] - w_u, prior[1] - (dw_u + w_du)
    store(panel[j, 0], u)
    store(panel[j, 1], du)
    return u, du


@inlined
def remainder_with_curvature(prior: Jet, panel: Floats, weights: Floats, j: int) -> None:
    w_u = dw_u = w_du = ddw_u = dw_du = w_ddu = spread(0.0)
    # Two loops, as AVX2 has too few registers for six sums at once.
    for i in range(j):
        w_u += weights[0, i] * load(panel[i, 0])
        w_du += weights[0, i] * load(panel[i, 1])
        w_ddu += weights[0, i] * load(panel[i, 2])
    for i in range(j):
        dw_u += weights[1, i] * load(panel[i, 0])
        dw_du += weights[1, i] * load(panel[i, 1])
        ddw_u += weights[2, i] * load(panel[i, 0])
    store(panel[j, 0], prior[0] - w_u)
    store(panel[j, 1], prior[1] - (dw_u + w_du))
    store(panel[j, 2], prior[2] - (ddw_u + 2.0 * dw_du + w_ddu))


@inlined
def remainder_of_column(prior: Jet, column: Floats, weights: Floats, j: int, full: bool) -> Jet:
    """u_j for a single column of shape (3, rows); its derivatives too if `full`."""
    if full:
        for i in range(j):
            prior = jets.minus(prior, jets.times(jets.get(weights, i), jets.get(column, i)))
    else:
        value = prior[0]
        for i in range(j):
            value -= weights[0, i] * column[0, i]
        prior = (value, 0.0, 0.0)
    jets.put(column, j, prior)
    return prior
