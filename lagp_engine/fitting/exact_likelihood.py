"""The exact likelihood of a few hundred sites with a constant mean, and its slopes.

With P the inverse of K once the mean is integrated out, α = P y and t_k = K′_k α:

    ℓ′_k = ½ (α·t_k / σ² − tr P K′_k)          information_kl = ½ t_kᵀ P t_l / σ²

The latter is the average of the observed and the expected information, which needs no product
of matrices. Sums are by einsum, not @: BLAS would make the bits depend on its thread count.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, aligned_zeros
from ..kernels.dense import Factor, invert, sum_slopes
from ..kernels.lanes import WIDTH
from ..kernels.panels import factor_of, innovations
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER, WEIGHT
from ..model.holdout import NUGGET, THETAS
from .ascent import Slope, spread_of


class Solution(NamedTuple):
    """Vectors are padded as the factor is."""

    factor: Factor
    precision: Floats  # K⁻¹, as `invert` gives it
    ones: Floats  # L⁻¹ 1, of unit length under D⁻¹
    level: Floats  # P = K⁻¹ − level levelᵀ
    diagonal: Floats  # of P
    alpha: Floats
    mean: float
    psi: float
    log_determinant: float


class ExactLikelihood:
    def __init__(self, points: Floats, observed: Floats, kernel: str, logs: Floats) -> None:
        self.points, self.kernel, self.logs = points, kernel, logs
        self.response, self.weight = observed[:, RESPONSE], observed[:, WEIGHT]
        self.extra, self.scatter = (observed[:, REPLICATES] - 1).sum(), observed[:, SCATTER].sum()
        self.spread = spread_of(logs, points.shape[1])

    def stretch(self, logs: Floats) -> Floats:
        return np.exp(-0.5 * (self.spread @ logs)[THETAS])

    def solve(self, logs: Floats) -> Solution | None:
        noise = math.exp(logs[NUGGET]) / self.weight
        factor = factor_of(self.points * self.stretch(logs), noise, self.kernel)
        if factor is None:
            return None
        rows, inverse, centre = len(factor.inverse), factor.inverse, self.response[0]
        ones, errors = innovations(factor, np.stack([np.ones(len(noise)), self.response - centre]))
        length = math.sqrt((ones * ones * inverse).sum())
        ones /= length
        shift = (ones * errors * inverse).sum()
        errors -= shift * ones
        precision, back = aligned_zeros(rows // WIDTH, rows, WIDTH), np.zeros((rows, rows))
        invert(factor, precision, back)
        level, alpha = (np.einsum("ji,i->j", back, column) for column in (ones, errors))
        j = np.arange(rows)
        return Solution(
            factor=factor,
            precision=precision,
            ones=ones,
            level=level,
            diagonal=precision[j // WIDTH, j, j % WIDTH] - level**2,
            alpha=alpha,
            mean=centre + shift / length,
            psi=(errors * errors * inverse).sum(),
            log_determinant=2 * math.log(length) - np.log(inverse[: factor.size]).sum(),
        )

    def __call__(self, logs: Floats) -> Slope:
        if (gp := self.solve(logs)) is None:
            return Slope(math.nan, 0 * logs, np.eye(len(logs)))
        (count, dimension), nugget = self.points.shape, math.exp(logs[NUGGET])
        traces, pulls = aligned_zeros(dimension, WIDTH), aligned_zeros(dimension + 1, len(gp.alpha))
        sum_slopes(gp.factor, gp.precision, gp.level, gp.alpha, traces, pulls)
        noise = nugget / self.weight
        pulls[NUGGET, :count] = noise * gp.alpha[:count]
        # The replicates' deviations are `extra` more errors, of variance η.
        trace = np.append(traces.sum(axis=1), (noise * gp.diagonal[:count]).sum() + self.extra)
        df, deviations = count - 1 + self.extra, self.scatter / nugget
        sigma2 = max((gp.psi + deviations) / df, 1e-300)

        fall = np.einsum("kj,j->k", pulls, gp.alpha)
        fall[NUGGET] += deviations
        whitened, inverse = innovations(gp.factor, pulls), gp.factor.inverse
        whitened -= np.einsum("kj,j->k", whitened, gp.ones * inverse)[:, None] * gp.ones
        products = np.einsum("kj,lj->kl", whitened * inverse, whitened)
        products[NUGGET, NUGGET] += deviations
        information = 0.5 * (products / sigma2 - np.outer(fall / sigma2, fall / sigma2) / df)
        return Slope(
            -0.5 * (gp.log_determinant + self.extra * logs[NUGGET] + df * math.log(sigma2)),
            0.5 * (fall / sigma2 - trace) @ self.spread,
            np.einsum("kp,kq->pq", self.spread, np.einsum("kl,lq->kq", information, self.spread)),
        )

    def left_out_errors(self, logs: Floats) -> Floats:
        """Of each site, predicted from all the others; infinite if the matrix is singular."""
        gp, count = self.solve(logs), len(self.points)
        return np.full(count, np.inf) if gp is None else gp.alpha[:count] / gp.diagonal[:count]
