"""Loess: a straight line through each point's neighbours, weighted by the tricube."""

import math

import numpy as np

from ..arrays import Floats
from ..blas import one_blas_thread
from ..kernels.tree import build_tree, nearest_sites

# A wider window is filled from a seeded sample, which keeps the cost linear.
_MAX_WINDOW = 500
_CELLS_AT_ONCE = 500_000


@one_blas_thread()
def loess(points: Floats, values: Floats, span: float, seed: int) -> Floats:
    """Smooth each column of `values` with windows that hold the share `span` of the points."""
    count, dimension = points.shape
    if count < 2:
        return values.copy()
    kept = np.random.default_rng(seed).permutation(count)[
        : math.ceil(min(_MAX_WINDOW / span, count))
    ]
    support, known = points[kept], values[kept]
    window = min(len(kept), max(math.ceil(span * len(kept)), 2 * dimension + 2))
    tree = build_tree(support)
    smoothed = np.empty(values.shape)
    step = max(1, _CELLS_AT_ONCE // (window * dimension))
    for start in range(0, count, step):
        centres = points[start : start + step]
        near = nearest_sites(tree, centres, window)
        smoothed[start : start + step] = _line_at_origin(
            support[near] - centres[:, None], known[near]
        )
    return np.clip(smoothed, values.min(axis=0), values.max(axis=0))


def _line_at_origin(offsets: Floats, values: Floats) -> Floats:
    """For offsets of shape (windows, size, d), sorted by length."""
    lengths = np.sqrt(np.einsum("wkd,wkd->wk", offsets, offsets))
    radius = np.maximum(lengths[:, -1:] * (1 + 1e-6), 1e-300)
    share = lengths / radius
    weights = 1 - share * share * share
    weights *= weights * weights
    weights /= weights.sum(axis=1, keepdims=True)
    basis = np.concatenate([np.ones((*lengths.shape, 1)), offsets / radius[:, :, None]], axis=2)
    weighted = basis.swapaxes(1, 2) * weights[:, None]
    # The ridge drops slopes that the window cannot see, as when it lies on a line or a plane.
    ridge = np.diag([0.0] + [1e-9] * offsets.shape[2])
    return np.linalg.solve(weighted @ basis + ridge, weighted @ values)[:, 0]
