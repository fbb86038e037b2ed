"""The likelihood's gradient and Hessian in each input's log θ, kept up to date row by row.

`elimination.py` explains the other symbols. With s_k = (x_k − x′_k)² / θ_k and s = Σ s_k, the
derivatives of a correlation k(s) are

    K_k = g s_k        K_kl = h s_k s_l − δ_kl K_k        where g = −k′(s) and h = k″(s).

Row j of Z holds the weights that make u_j: z_j = e_j − Σ w_i z_i. Then K⁻¹ = Zᵀ D⁻¹ Z and
α = K⁻¹ y grow by a term with each row, and so does tr(K⁻¹ K_k K⁻¹ K_l), through M_k = Z K_k Zᵀ.
A row costs O(d j²), and the derivatives O(d² j²).
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, aligned_zeros
from .. import elimination
from ..compiler import inlined, kernel
from ..correlation import correlation
from ..elimination import Evidence
from ..lanes import WIDTH, Lanes, load, spread, square, store, total, unsigned
from ..problem import panels_for


class Information(NamedTuple):
    """Vectors have an entry for each row, padded to whole panels. So have a matrix's rows."""

    points: Floats  # (d, rows): each input over its √θ
    is_site: Floats  # 1, or 0 for a term of the trend
    inverse: Floats  # 1 / D
    alpha: Floats
    g: Floats  # (panels, rows, WIDTH), like the next three
    h: Floats
    z_transposed: Floats
    precision: Floats  # K⁻¹
    z: Floats  # (rows, padded rows)
    product: Floats  # K_k times a vector
    coupling: Floats  # (d, rows): the last row of M_k
    response_slopes: Floats  # (d, rows): Z K_k α
    traces: Floats  # (d, d): tr(K⁻¹ K_k K⁻¹ K_l)
    shares: Floats  # (d, WIDTH): s_k over one panel
    sums: Floats  # (d, d + 1, WIDTH)
    psi_slope: Floats  # (d,): ψ_k / ψ
    gradient: Floats  # (d,)
    hessian: Floats  # (d, d)


class NewRow(NamedTuple):
    j: int
    is_site: bool
    inverse: float  # 1 / D_j
    error: float  # u_j(y)


def new_information(rows: int, dimension: int) -> Information:
    padded = -(-rows // WIDTH) * WIDTH
    is_site, inverse, alpha, product = aligned_zeros(4, padded)
    points, coupling, response_slopes = aligned_zeros(3, dimension, padded)
    g, h, z_transposed, precision = aligned_zeros(4, padded // WIDTH, rows, WIDTH)
    return Information(
        points=points,
        is_site=is_site,
        inverse=inverse,
        alpha=alpha,
        g=g,
        h=h,
        z=aligned_zeros(rows, padded),
        z_transposed=z_transposed,
        precision=precision,
        product=product,
        coupling=coupling,
        response_slopes=response_slopes,
        traces=np.zeros((dimension, dimension)),
        shares=aligned_zeros(dimension, WIDTH),
        sums=aligned_zeros(dimension, dimension + 1, WIDTH),
        psi_slope=np.zeros(dimension),
        gradient=np.zeros(dimension),
        hessian=np.zeros((dimension, dimension)),
    )


@inlined
def in_distance(family: int, s: Lanes) -> tuple[Lanes, Lanes]:
    """g and h, from the derivatives in a common log θ."""
    _, slope, curvature = correlation(family, s)
    per_s = 1.0 / (s + 1e-100)
    return slope * per_s, (curvature + slope) * per_s * per_s


@inlined
def set_shares(info: Information, start: int, point: Floats) -> Lanes:
    """s_k between `point` and the panel of rows from `start` on. Returns s."""
    s = spread(0.0)
    for k in range(len(point)):
        share = square(load(info.points[k, start:]) - point[k])
        store(info.shares[k], share)
        s += share
    return s


@kernel
def weighted_dot(a: Floats, b: Floats, weights: Floats, rows: int) -> float:
    """Σ a_i b_i weights_i. The weights must be 0 from `rows` to the end of its panel."""
    sums = spread(0.0)
    for start in range(0, rows, WIDTH):
        sums += load(a[start:]) * load(b[start:]) * load(weights[start:])
    return total(sums)


@kernel
def _eliminated_slope(info: Information, k: int, vector: Floats, rows: int, out: Floats) -> None:
    """out = Z K_k vector."""
    axis, product = info.points[k], info.product
    for panel in range(panels_for(rows)):
        start, g, z_transposed = panel * WIDTH, info.g[panel], info.z_transposed[panel]
        here, sums = load(axis[start:]), spread(0.0)
        for i in range(rows):
            sums += vector[i] * load(g[i]) * square(here - axis[i])
        store(product[start:], sums)
        # Z is triangular, so this panel needs no later entry of the product.
        sums = spread(0.0)
        for i in range(min(rows, start + WIDTH)):
            sums += product[i] * load(z_transposed[i])
        store(out[start:], sums)


@inlined
def _open_panel(info: Information, panel: int) -> None:
    """Clear what an earlier design left in the columns of one more panel."""
    store(info.inverse[panel * WIDTH :], 0.0)
    store(info.alpha[panel * WIDTH :], 0.0)
    store(info.is_site[panel * WIDTH :], 0.0)
    for i in range(len(info.z)):
        store(info.g[panel, i], 0.0)
        store(info.h[panel, i], 0.0)
        store(info.z_transposed[panel, i], 0.0)
        store(info.precision[panel, i], 0.0)


@kernel
def extend(info: Information, family: int, row: NewRow, weights: Floats) -> None:
    """Add a row, whose point is already in `info.points`. Row 0 starts a new design."""
    j, rows, z = row.j, row.j + 1, info.z[row.j]
    last, lane = divmod(unsigned(j), unsigned(WIDTH))
    if lane == 0:
        _open_panel(info, last)
    info.is_site[j], info.inverse[j] = row.is_site, row.inverse
    for panel in range(panels_for(rows)):
        start = panel * WIDTH
        g, h = in_distance(family, set_shares(info, start, info.points[:, j]))
        between_sites = info.is_site[j] * load(info.is_site[start:])
        store(info.g[panel, j], g * between_sites)
        store(info.h[panel, j], h * between_sites)
        sums, earlier = spread(0.0), info.z[:, start:]
        for i in range(start, j):
            sums -= weights[i] * load(earlier[i])
        store(z[start:], sums)
    z[j] = 1.0
    for i in range(rows):
        above, across = divmod(unsigned(i), unsigned(WIDTH))
        info.g[last, i, lane] = info.g[above, j, across]
        info.h[last, i, lane] = info.h[above, j, across]
        info.z_transposed[last, i, lane] = z[i]
    for panel in range(panels_for(rows)):
        start, precision = panel * WIDTH, info.precision[panel]
        step = load(z[start:]) * row.inverse
        store(info.alpha[start:], load(info.alpha[start:]) + row.error * step)
        for i in range(start, rows):  # `differentiate` reads no panel above the diagonal.
            store(precision[i], load(precision[i]) + z[i] * step)

    m = info.coupling
    for k in range(len(m)):
        _eliminated_slope(info, k, z, rows, m[k])
        for other in range(k + 1):
            # M is symmetric, so its new row counts twice, except on the diagonal.
            twice = 2.0 * weighted_dot(m[k], m[other], info.inverse, rows)
            so_far = info.traces[k, other] if j else 0.0
            own = m[k, j] * m[other, j] * row.inverse
            info.traces[k, other] = so_far + (twice - own) * row.inverse


@kernel
def differentiate(info: Information, rows: int, evidence: Evidence) -> None:
    """Fill `gradient` and `hessian`. With W = K⁻¹ − (df / ψ) α αᵀ, and Σ over all entries:

    ℓ_k  = −½ Σ W K_k
    ℓ_kl = −½ (Σ W K_kl − tr(K⁻¹ K_k K⁻¹ K_l) + df (2 αᵀ K_k K⁻¹ K_l α / ψ − ψ_k ψ_l / ψ²))
    """
    dimension, sums, shares = len(info.points), info.sums, info.shares
    per_psi, df = 1.0 / elimination.safe_psi(evidence)[0], evidence.df
    for k in range(dimension):
        _eliminated_slope(info, k, info.alpha, rows, info.response_slopes[k])
        info.psi_slope[k] = -per_psi * weighted_dot(info.product, info.alpha, info.is_site, rows)
        for other in range(dimension + 1):
            store(sums[k, other], 0.0)
    for i in range(rows):
        for panel in range(panels_for(i + 1)):
            start = panel * WIDTH
            w = load(info.precision[panel, i])
            w -= df * per_psi * info.alpha[i] * load(info.alpha[start:])
            w *= 1.0 if panel == i // WIDTH else 2.0  # for the mirrored panel too
            wg, wh = w * load(info.g[panel, i]), w * load(info.h[panel, i])
            set_shares(info, start, info.points[:, i])
            for k in range(dimension):
                store(sums[k, dimension], load(sums[k, dimension]) + wg * load(shares[k]))
                wh_share = wh * load(shares[k])
                for other in range(k + 1):
                    store(sums[k, other], load(sums[k, other]) + wh_share * load(shares[other]))

    slopes = info.response_slopes
    for k in range(dimension):
        info.gradient[k] = -0.5 * total(load(sums[k, dimension]))
        for other in range(k + 1):
            of_psi = 2.0 * per_psi * weighted_dot(slopes[k], slopes[other], info.inverse, rows)
            of_psi -= info.psi_slope[k] * info.psi_slope[other]
            value = -0.5 * (total(load(sums[k, other])) - info.traces[k, other] + df * of_psi)
            info.hessian[k, other] = info.hessian[other, k] = value
        info.hessian[k, k] -= info.gradient[k]
