"""Prediction from all N rows at once, which the two baselines share.

The trend's coefficients and the process variance are integrated out, so the answer is a
Student-t, as for the local models. K is the correlation matrix of the design, k that of the
design with a location, F and f the trend's basis at the design and at the location.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular

from ..results import StudentT, from_logs
from .running import Progress

Transform = Callable[[np.ndarray], np.ndarray]

PANEL_WIDTH = 256
_ENTRIES_PER_CHUNK = 1_000_000  # of k: bounds memory, and the wait for Stop


@dataclass(frozen=True)
class GlobalPrediction(StudentT):
    mean: np.ndarray
    var: np.ndarray
    df: int
    noise_var: np.ndarray | float = 0.0
    log_response: bool = False

    def as_of_logs(self) -> "GlobalPrediction":
        """In the user's units, if this predicts the logarithm of their response."""
        median = from_logs(self.mean)
        var, noise_var = self.var * median**2, self.noise_var * median**2
        return GlobalPrediction(median, var, self.df, noise_var, log_response=True)


def krige(
    y: np.ndarray,
    Q: np.ndarray,
    *,
    factor: np.ndarray,
    depth: int,
    correlate: Transform,
    basis: np.ndarray,
    basis_at: Transform,
    nugget: float,
    progress: Progress,
) -> GlobalPrediction:
    """Universal kriging at Q (m, d), with a trend that includes a constant.

    `factor` is the Cholesky factor of K, with `depth` diagonals below the main one.
    `correlate(Q)` is k, (N, m). `basis` is F, (N, p), of full rank; `basis_at(Q)` is f, (m, p).
    """
    whiten = partial(forward_substitute, factor, depth)
    level = y.mean()  # taken out first, so that a response near 1e6 keeps its digits
    directions, triangle = np.linalg.qr(whiten(basis))
    white_y = whiten((y - level)[:, None])[:, 0]
    trend = directions.T @ white_y
    residual = white_y - directions @ trend
    df = len(y) - basis.shape[1]

    mean, spread = np.empty(len(Q)), np.empty(len(Q))
    step = max(1, _ENTRIES_PER_CHUNK // len(y))
    for start in range(0, len(Q), step):
        chunk = slice(start, start + step)
        k = whiten(correlate(Q[chunk]))
        f = np.linalg.solve(triangle.T, basis_at(Q[chunk]).T)
        mean[chunk] = level + trend @ f + residual @ k
        unexplained = np.maximum(1 + nugget - (k**2).sum(axis=0), nugget)
        spread[chunk] = unexplained + ((f - directions.T @ k) ** 2).sum(axis=0)
        progress(min(start + step, len(Q)), len(Q))
    signal = (residual @ residual) / (df - 2)
    return GlobalPrediction(mean, signal * spread, df, signal * nugget)


def forward_substitute(factor: np.ndarray, depth: int, B: np.ndarray) -> np.ndarray:
    """L⁻¹B, by panels of columns: matrix products that skip the zeros and release the GIL."""
    B = np.array(B, order="C")
    for start in range(0, len(B), PANEL_WIDTH):
        panel = slice(start, start + PANEL_WIDTH)
        below = slice(panel.stop, panel.stop + depth)
        B[panel] = solve_triangular(factor[panel, panel], B[panel], lower=True, check_finite=False)
        B[below] -= factor[below, panel] @ B[panel]
    return B
