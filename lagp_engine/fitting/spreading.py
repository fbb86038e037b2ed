"""Samples of the sites: seeded, or spread out."""

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.lanes import WIDTH
from ..kernels.panels import in_panels
from ..kernels.spreading import pick_farthest
from ..kernels.tree import build_tree, nearest_sites

# Each pick looks at the whole pool, so a large design offers a sample. That would miss the few
# runs that lie away from a crowd, so those farthest from some landmarks in it are added.
_POOL, _STRAYS, _LANDMARKS = 10_000, 2_000, 16
# Of the box. Far more than an input's rounding, and far less than the gaps between picks.
_NUDGE = 1e-2


def seeded_sample(count: int, size: int, seed: int) -> Integers:
    return np.random.default_rng(seed).choice(count, min(count, size), replace=False)


def farthest_first(points: Floats, count: int, seed: int, steady: bool = True) -> Integers:
    """From the most central point on, each is the farthest from all before it.

    On a grid many are equally far. If `steady`, a seeded nudge decides, and not their last digits.
    """
    pool = np.arange(len(points))
    if len(points) > _POOL + _STRAYS:
        sample = seeded_sample(len(points), _POOL, seed)
        landmarks = points[sample[_in_order(points[sample], _LANDMARKS, steady)]]
        strays = np.argsort(-nearest_centres(points, landmarks)[1], kind="stable")[:_STRAYS]
        pool = np.union1d(sample, strays)
    return pool[_in_order(points[pool], count, steady)]


def nearest_centres(points: Floats, centres: Floats) -> tuple[Integers, Floats]:
    """For each point, which centre is nearest, and how far it is."""
    nearest = nearest_sites(build_tree(centres), points, 1)[:, 0]
    squared = np.zeros(len(points))
    for column, of_centres in zip(points.T, centres.T, strict=True):
        squared += (column - of_centres[nearest]) ** 2
    return nearest, np.sqrt(squared)


def _in_order(points: Floats, count: int, steady: bool) -> Integers:
    if steady:  # Towards the centre or away, which is the same for an input and its negative.
        points = 0.5 + (points - 0.5) * (1 + _NUDGE * np.random.default_rng(0).random(points.shape))
    panels = in_panels(points)
    nearest = np.where(np.arange(len(panels) * WIDTH) < len(points), np.inf, -1.0)
    picks = np.zeros(min(count, len(points)), np.int64)
    picks[0] = np.argmin(((points - 0.5) ** 2).sum(axis=1))
    pick_farthest(panels, nearest.reshape(-1, WIDTH), picks)
    return picks
