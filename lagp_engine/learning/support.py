"""Measure how far from its runs a design has been tried."""

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import Tree
from ..kernels.tree import build_tree, nearest_distances, points_of, without_sites
from ..running.support import Levels
from .folds import Holdout
from .spreading import seeded_sample

_SAMPLE, _QUANTILE, _ALLOWANCE = 1000, 0.99, 1.25
_WIDEST_MARGIN = 0.05


def reach_of(tree: Tree, holdout: Holdout, seed: int) -> float:
    """A little more than the way from a held-out site to the nearest that is left.

    Blocks do not count: they are held out just because the design has empty regions.
    """
    sample = seeded_sample(len(tree.slot_of), _SAMPLE, seed)
    ways = [nearest_distances(tree, points_of(tree, sample), skip=sample)]
    if holdout.kind != "blocks":
        for held, targets in holdout.folds:
            ways.append(nearest_distances(without_sites(tree, held), points_of(tree, targets)))
    found = [np.concatenate(part) for part in (ways[:1], ways[1:]) if part]
    return _ALLOWANCE * max(
        float(np.quantile(np.minimum(part, 1e300), _QUANTILE)) for part in found
    )


def levels_of(points: Floats, axes: Integers) -> Levels:
    values = np.take(points, axes, axis=1)
    # Sorting whole rows is slow, and equal rows have equal sums.
    sums = sum(np.sqrt(k + 2.5) * column for k, column in enumerate(values.T))
    values = values[np.unique(sums, return_index=True)[1]]
    tree, some = build_tree(values), seeded_sample(len(values), _SAMPLE, 0)
    return Levels(axes, tree, float(np.median(nearest_distances(tree, values[some], skip=some))))


def margin_for(sites: int) -> float:
    """A sample falls short of its own box by about 1 / N on each side."""
    return min(3 / sites, _WIDEST_MARGIN)


def one_at_a_time_base(points: Floats, seed: int) -> Floats | None:
    """The point that every site differs from in one input at most, if there is one."""
    base, sample = np.zeros(points.shape[1]), seeded_sample(len(points), _SAMPLE, seed)
    for axis, column in enumerate(points[sample].T):
        values, counts = np.unique(column, return_counts=True)
        base[axis] = values[counts.argmax()]
    for rows in (points[sample], points):
        if len(base) < 2 or len(points) <= len(base) or ((rows != base).sum(axis=1) > 1).any():
            return None
    return base
