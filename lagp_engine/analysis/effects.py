"""Main effects: the mean response as one input moves, with the others averaged out."""

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from ..arrays import Floats
from ..blas import one_blas_thread
from .region import Region

_POINTS = 65
_MOST_PIECES = 24
_SMOOTHING_ROUNDS = 4


def main_effects(
    region: Region, points: Floats, responses: Floats, totals: Floats
) -> tuple[Floats, Floats]:
    """Values of each input and the effect at them, both (d, 65), from a sample of the region.

    With independent inputs, the best additive fit is the sum of the main effects. So any even
    sample gives them, as one spline for each input. No effect varies by more than its input's
    share in `totals`: beyond that, the spline has fitted the other inputs' interactions.
    """
    free, mean, sd = region.free, responses.mean(), responses.std() or 1.0
    pieces = int(np.clip(len(points) / (len(free) + 2) / 10, 2, _MOST_PIECES))
    knots = np.arange(-3, pieces + 4) / pieces

    def bases(values: Floats) -> list[sparse.csr_array]:
        shares = np.clip(region.shares(values), 0, 1)
        return [BSpline.design_matrix(shares[:, axis], knots, 3) for axis in free]

    sampled = bases(points)
    weights = sd * _smooth_fit(sampled, (responses - mean) / sd)
    inputs = region.points(np.tile(np.linspace(0, 1, _POINTS)[:, None], len(region.names)))
    effects = np.full(inputs.T.shape, mean)
    for axis, drawn, seen, weight in zip(free, bases(inputs), sampled, weights, strict=True):
        fitted, most = seen @ weight, sd * np.sqrt(totals[axis])
        shrinkage = most / fitted.std() if fitted.std() > most else 1.0
        effects[axis] += shrinkage * (drawn @ weight - fitted.mean())
    return inputs.T, effects


@one_blas_thread()
def _smooth_fit(bases: list[sparse.csr_array], responses: Floats) -> Floats:
    """Penalised splines (Eilers and Marx, 1996), a row of weights for each basis.

    Interactions are this fit's noise. Each spline's penalty is that noise over its own
    roughness, so a flat effect comes out flat and a wavy one keeps its waves.
    """
    design, size = sparse.hstack(bases, format="csr"), bases[0].shape[1]
    # The ridge settles what is left free, such as each spline's level.
    gram = (design.T @ design).toarray() + 1e-6 * np.eye(design.shape[1])
    bends = np.diff(np.eye(size), 3, axis=0)
    penalties = np.full(len(bases), 1e-3)
    for _ in range(_SMOOTHING_ROUNDS):
        penalised = gram + np.kron(np.diag(penalties), bends.T @ bends)
        weights = np.linalg.solve(penalised, design.T @ responses).reshape(len(bases), size)
        noise = np.mean((responses - design @ weights.ravel()) ** 2)
        penalties = 1e-3 + noise / (np.mean((weights @ bends.T) ** 2, axis=1) + 1e-8)
    return weights
