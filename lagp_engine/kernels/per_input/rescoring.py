"""MSPE and Fisher for a θ for each input: a second pass over the candidates, after `sweep`.

`elimination.py` and `information.py` explain the symbols. For each input k, row j adds

    t_j(c) = K_k(s, c) − Σ w_i t_i(c)      u′_j(c) = t_j(c) − Σ M_ji u_i(c) / D_i      D′_j = M_jj

at O(j) a candidate, and the criterion costs O(d²) more.
"""

import math

from .. import criteria
from ..compiler import inlined, kernel, pasted
from ..criteria import Knowledge, Projections
from ..elimination import Evidence
from ..lanes import WIDTH, Lanes, larger, largest, load, spread, square, store, total
from ..neighbours import squared_distance
from ..problem import Procedure
from ..search_state import Search
from ..update import Fixed, Row
from .information import NewRow, differentiate, extend, in_distance, set_shares
from .matrices import dot, shifted_inverse_root
from .workspace import PerInput


@pasted
def _differentiate_row(
    search: Search, work: PerInput, procedure: Procedure, fixed: Fixed, row: Row
) -> None:
    """Add the row to the information, and fill the short vectors of `work.slopes`."""
    info, slopes, j = work.information, work.slopes, row.j
    errors, at_query = search.columns.response[0], search.columns.query[0, 0]
    inverse, per_length = search.inverse[0, j], fixed.theta**-0.5
    for k in range(len(info.points)):
        info.points[k, j] = search.new_point[k] * per_length
    extend(
        info, procedure.family, NewRow(j, row.term < 0, inverse, errors[j]), search.weights[0, 0]
    )
    for k in range(len(info.points)):
        for i in range(j):
            slopes.pulls[k, i] = info.coupling[k, i] * info.inverse[i]
        slopes.inverse[k] = -info.coupling[k, j] * inverse * inverse
        error_slope = -dot(slopes.pulls[k, :j], errors)
        slopes.response[k] = error_slope * inverse + errors[j] * slopes.inverse[k]
        if j == 0:
            slopes.query_mean[k] = 0.0
        slopes.query_point[k] = search.query_points[0, k] * per_length
    for k in range(len(info.points)):
        u_slope = -dot(slopes.pulls[k, :j], at_query)
        slopes.query_mean[k] += u_slope * errors[j] * inverse + at_query[j] * slopes.response[k]
    # The rest of u′_j(x) is t_j(x) = z_j · K_k(sites, x).
    for start in range(0, j + 1, WIDTH):
        g = in_distance(procedure.family, set_shares(info, start, slopes.query_point))[0]
        weights = g * load(info.is_site[start:]) * load(info.z[j, start:])
        for k in range(len(info.points)):
            slopes.query_mean[k] += total(weights * load(info.shares[k])) * errors[j] * inverse


@inlined
def _update_panel(search: Search, work: PerInput, p: int, j: int, g: Lanes) -> None:
    """v′(c) and μ′(c) over panel p, where K_k(s, c) = g (c_k − s_k)²."""
    slopes, factor, w = work.slopes, search.pool.factor[p], search.weights[0, 0]
    u, inverse = load(factor[j, 0]), search.inverse[0, j]
    pull = search.columns.response[0, j] * inverse
    for k in range(len(search.new_point)):
        t, pulls = slopes.factor[p, k], slopes.pulls[k]
        w_t = m_u = spread(0.0)
        for i in range(j):
            w_t += w[i] * load(t[i])
            m_u += pulls[i] * load(factor[i, 0])
        new_t = g * square(load(search.pool.points[p, k]) - search.new_point[k]) - w_t
        store(t[j], new_t)
        du = new_t - m_u
        dv, dmu = slopes.variance[p, k], slopes.mean[p, k]
        if j == 0:
            store(dv, 0.0)
            store(dmu, 0.0)
        store(dv, load(dv) - u * (2.0 * inverse * du + slopes.inverse[k] * u))
        store(dmu, load(dmu) + pull * du + slopes.response[k] * u)


@inlined
def _projections(work: PerInput, p: int, variance: Lanes, sigma2: float) -> Projections:
    """The products in F⁻¹ = Rᵀ R that the criteria need, over panel p."""
    slopes, root, precision = work.slopes, work.root, 1.0 / variance
    aa = ab = bb = am = bm = spread(0.0)
    for i in range(len(root)):
        a = b = spread(0.0)
        m = of_psi = 0.0
        for k in range(i + 1):
            a += root[i, k] * load(slopes.variance[p, k])
            b += root[i, k] * load(slopes.mean[p, k])
            m += root[i, k] * slopes.query_mean[k]
            of_psi += root[i, k] * work.information.psi_slope[k]
        a = of_psi + a * precision
        aa, ab, bb = aa + a * a, ab + a * b, bb + b * b
        am, bm = am + m * a, bm + m * b
    return Projections(aa, ab, bb, am, bm, precision * (1.0 / sigma2))


@pasted
def _knowledge(work: PerInput, rows: int, evidence: Evidence) -> Knowledge:
    """Also leaves the root of F⁻¹ in `work.root`."""
    info, matrix = work.information, work.matrix
    differentiate(info, rows, evidence)
    for k in range(len(matrix)):
        for other in range(len(matrix)):  # θ_k θ_l F_kl, as F is taken in θ and not in its log
            matrix[k, other] = (k == other) * info.gradient[k] - info.hessian[k, other]
    log_determinant, shift = shifted_inverse_root(matrix, work.root)
    theta_error = 0.0
    for i in range(len(matrix)):
        theta_error += dot(work.root[i], work.slopes.query_mean) ** 2
    return Knowledge(criteria.signal_variance(evidence), shift == 0.0, log_determinant, theta_error)


@kernel
def rescore(
    search: Search, work: PerInput, procedure: Procedure, fixed: Fixed, row: Row, evidence: Evidence
) -> tuple[float, Knowledge]:
    """Put the criterion in place of the ALC that `sweep` left. Returns the best gain."""
    _differentiate_row(search, work, procedure, fixed, row)
    known, pool = _knowledge(work, row.j + 1, evidence), search.pool
    best, per_theta = spread(-math.inf), 1.0 / fixed.theta
    for p in range(fixed.panels):
        s = squared_distance(pool.points[p], search.new_point) * per_theta
        g = in_distance(procedure.family, s)[0] * (per_theta if row.term < 0 else 0.0)
        _update_panel(search, work, p, row.j, g)
        products = _projections(work, p, load(pool.variance[p]), known.sigma2)
        gain = criteria.gain_per_input(procedure.method, load(pool.gain[p]), products, known)
        store(pool.gain[p], gain)
        best = larger(gain, best)
    return largest(best), known
