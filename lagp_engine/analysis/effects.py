"""Main effects: the mean response as one input moves, with the others averaged out."""

import numpy as np
from scipy import linalg, sparse
from scipy.interpolate import BSpline, PchipInterpolator

from ..arrays import Floats
from ..blas import one_blas_thread
from .asker import Asker
from .region import Region

_POINTS = 65
_MOST_PIECES = 24
_MOVED, _SHARES = 128, 13
LOCATIONS_PER_MEMBER = _MOVED * _SHARES
_SMOOTHING_ROUNDS = 4


def main_effects(
    asker: Asker, region: Region, points: Floats, responses: Floats, totals: Floats
) -> tuple[Floats, Floats]:
    """Values of each input and the effect at them, both (d, 65), from a sample of the region.

    With independent inputs, the best additive fit is the sum of the main effects. So any even
    sample gives them, as one spline for each input. No effect varies by more than its input's
    share in `totals`: beyond that, the spline has fitted the other inputs' interactions.
    """
    free, mean, sd = region.free, responses.mean(), responses.std() or 1.0
    pieces = int(np.clip(len(points) / (len(free) + 2) / 10, 2, _MOST_PIECES))
    knots = np.arange(-3, pieces + 4) / pieces

    def bases(values: Floats) -> dict[int, sparse.csr_array]:
        shares = np.clip(region.shares(values), 0, 1)
        return {
            axis: sparse.csr_array(values[:, [axis]] == region.levels[axis], dtype=float)
            if axis in region.labels
            else BSpline.design_matrix(shares[:, axis], knots, 3)
            for axis in free
        }

    count = max([_POINTS, *(2 * len(region.levels[axis]) for axis in region.labels)])
    inputs = region.values(np.tile(np.linspace(0, 1, count)[:, None], len(region.names)))
    sampled, drawn, effects = bases(points), bases(inputs), np.full(inputs.T.shape, mean)
    if apart := [axis for axis in free if axis not in members_of(region)]:
        are_labels = [axis in region.labels for axis in apart]
        weights = _smooth_fit(
            [sampled[axis] for axis in apart], are_labels, (responses - mean) / sd
        )
        for axis, weight in zip(apart, weights, strict=True):
            fitted, most = sampled[axis] @ weight, np.sqrt(totals[axis])
            shrinkage = most / fitted.std() if fitted.std() > most else 1.0
            effects[axis] += sd * shrinkage * (drawn[axis] @ weight - fitted.mean())
    for axis in members_of(region):
        start = slice(_MOVED)
        curve = _member_effect(asker, region, axis, points[start])
        effects[axis] += curve(inputs[:, axis]) - responses[start].mean()
    return inputs.T, effects


def members_of(region: Region) -> list[int]:
    return [axis for one in region.mixtures for axis in one.axes if axis in region.free]


def _member_effect(asker: Asker, region: Region, axis: int, points: Floats) -> PchipInterpolator:
    """A sample hardly reaches a mixture's corners, so the same points are moved to each share."""
    values = region.steps(axis, _SHARES)
    moved = np.concatenate([region.moved(x, axis, values) for x in points])
    return PchipInterpolator(
        values, asker.predict(moved).mean.reshape(len(points), -1).mean(axis=0)
    )


@one_blas_thread()
def _smooth_fit(
    bases: list[sparse.csr_array], are_labels: list[bool], responses: Floats
) -> list[Floats]:
    """Penalised splines (Eilers and Marx, 1996): the weights for each basis.

    Interactions are this fit's noise. Each spline's penalty is that noise over its own
    roughness, so a flat effect comes out flat and a wavy one keeps its waves. Labels have no
    neighbours, so theirs are drawn toward their mean.
    """
    design, sizes = sparse.hstack(bases, format="csr"), [basis.shape[1] for basis in bases]
    # The ridge settles what is left free, such as each spline's level.
    gram = (design.T @ design).toarray() + 1e-6 * np.eye(design.shape[1])
    bends = [
        np.eye(size) - 1 / size if is_label else np.diff(np.eye(size), 3, axis=0)
        for size, is_label in zip(sizes, are_labels, strict=True)
    ]
    penalties = np.full(len(bases), 1e-3)
    for _ in range(_SMOOTHING_ROUNDS):
        blocks = [penalty * bend.T @ bend for penalty, bend in zip(penalties, bends, strict=True)]
        solved = np.linalg.solve(gram + linalg.block_diag(*blocks), design.T @ responses)
        weights = np.split(solved, np.cumsum(sizes)[:-1])
        roughness = [np.mean((bend @ one) ** 2) for bend, one in zip(bends, weights, strict=True)]
        noise = np.mean((responses - design @ solved) ** 2)
        penalties = 1e-3 + noise / (np.array(roughness) + 1e-8)
    return weights
