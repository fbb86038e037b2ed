"""What to hold out, so that validation is as hard as prediction at a new location.

A row that is left out alone still has its own run, cluster or level beside it, which a new location
has not. So where the design has such groups, they are held out whole. Inputs are in [0, 1].
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.tree import build_tree, nearest_sites
from .spreading import farthest_first, nearest_centres, seeded_sample

_FOLDS, _LEVEL_FOLDS, _TARGETS = 10, 12, 600
_FEWEST_GROUPS, _FEWEST_MEMBERS, _FEWEST_SITES = 5, 3, 20
_SAMPLE, _PROBES, _CENTRES = 10_000, 500, 512
# In a design that fills its box, a new location is about as far from a run as the runs are apart.
_UNEVEN = 2.0
# An input belongs to a run's settings if it splits the groups so far into fewer parts than this.
_SPLITS = 1.9


class Fold(NamedTuple):
    held: Flags  # for each site
    targets: Integers  # the held sites that are predicted


class Holdout(NamedTuple):
    kind: str  # "rows", "runs", "levels", "clusters" or "blocks"
    folds: tuple[Fold, ...] = ()
    groups: int = 0  # how many were held out
    axes: tuple[Integers, ...] = ()  # the inputs that a run keeps fixed, or each that has levels


def holdout_for(points: Floats, seed: int) -> Holdout:
    if len(points) < _FEWEST_SITES:
        return Holdout("rows")
    levels = {
        axis: values for axis, column in enumerate(points.T) if len(values := _levels(column)) > 1
    }
    if runs := _runs(points, levels):
        return _in_groups("runs", runs[0], seed)._replace(axes=(runs[1],))

    sample = points[seeded_sample(len(points), _SAMPLE, seed)]
    spacing, gaps = _spacing_and_gaps(sample, levels, seed)
    steps = {axis: np.median(np.diff(values)) for axis, values in levels.items() if len(values) > 2}
    coarse = sorted((axis for axis in steps if steps[axis] > spacing[0] / 2), key=steps.__getitem__)
    if np.any(gaps > _UNEVEN * spacing) and (not coarse or gaps[1] > steps[coarse[-1]]):
        return _clusters_or_blocks(points, spacing, gaps, seed)
    if coarse:
        folds = _level_folds(points, levels, coarse[-_LEVEL_FOLDS:], seed)
        return Holdout("levels", folds, len(folds), tuple(np.array(coarse)[:, None]))
    return Holdout("rows")


def _in_groups(kind: str, groups: Integers, seed: int) -> Holdout:
    return Holdout(kind, folds_of(groups, seed), min(int(groups.max()) + 1, _TARGETS))


def folds_of(groups: Integers, seed: int) -> tuple[Fold, ...]:
    """Deal the groups out at random. Each has an equal say, however many sites it holds."""
    generator = np.random.default_rng(seed)
    sizes = np.bincount(groups)
    order = generator.permutation(len(groups))
    order = order[np.argsort(groups[order], kind="stable")]
    rank = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    targets = generator.permutation(order[rank < -(-_TARGETS // len(sizes))])[:_TARGETS]
    fold = (generator.permutation(len(sizes)) % _FOLDS)[groups]
    return tuple(Fold(fold == f, targets[fold[targets] == f]) for f in np.unique(fold[targets]))


def thinned(folds: tuple[Fold, ...], count: int) -> tuple[Fold, ...]:
    """The same folds with about `count` targets in all, or as many as they have."""
    share = count / max(sum(len(fold.targets) for fold in folds), 1)
    return tuple(Fold(held, some[: math.ceil(share * len(some))]) for held, some in folds)


def _levels(column: Floats) -> Floats:
    """The input's values, if most of them are shared by several sites; else none."""
    values, counts = np.unique(column, return_counts=True)
    return values if np.median(counts) >= _FEWEST_MEMBERS else values[:0]


def _runs(points: Floats, levels: dict[int, Floats]) -> tuple[Integers, Integers] | None:
    """Groups that keep two or more inputs fixed while the others are swept; and those inputs."""
    by_count = sorted(levels, key=lambda axis: -len(levels[axis]))
    for first in by_count[:3]:
        groups, partners = np.searchsorted(levels[first], points[:, first]), []
        for axis in by_count:
            pairs = groups * len(levels[axis]) + np.searchsorted(levels[axis], points[:, axis])
            distinct, finer = np.unique(pairs, return_inverse=True)
            if axis != first and len(distinct) < _SPLITS * (groups.max() + 1):
                groups = finer
                partners.append(axis)
        count = groups.max() + 1
        is_shared = 3 * sum(len(levels[axis]) for axis in partners) >= len(levels[first])
        if is_shared and _FEWEST_GROUPS <= count <= len(points) / _FEWEST_MEMBERS:
            return groups, np.array([first, *partners])
    return None


def _spacing_and_gaps(
    sample: Floats, levels: dict[int, Floats], seed: int
) -> tuple[Floats, Floats]:
    """The median and the 95% quantile of the way to the nearest site: from a site, and from a
    random location. That keeps to the inputs' levels, so that a full grid has no gaps."""
    generator = np.random.default_rng(seed + 1)
    probes = generator.random((_PROBES, sample.shape[1]))
    for axis, values in levels.items():
        probes[:, axis] = generator.choice(values, _PROBES)
    tree, own = build_tree(sample), np.arange(min(_PROBES, len(sample)))
    spacing = sample[own] - sample[nearest_sites(tree, sample[own], 1, skip=own)[:, 0]]
    gaps = probes - sample[nearest_sites(tree, probes, 1)[:, 0]]
    of_sites, of_probes = (
        np.quantile(np.linalg.norm(offsets, axis=1), [0.5, 0.95]) for offsets in (spacing, gaps)
    )
    return of_sites, of_probes


def _level_folds(
    points: Floats, levels: dict[int, Floats], axes: list[int], seed: int
) -> tuple[Fold, ...]:
    """Inner levels of one input at a time, and never two that are close."""
    each, masks = _LEVEL_FOLDS // len(axes), []
    for axis in axes:
        inner, stride = levels[axis][1:-1], max(each, 4)
        starts = np.unique(np.linspace(0, min(stride, len(inner)) - 1, each).round().astype(int))
        masks += [np.isin(points[:, axis], inner[start::stride]) for start in starts]
    sites = [np.flatnonzero(held) for held in masks]
    return tuple(
        Fold(held, members[seeded_sample(len(members), _TARGETS // len(masks), seed)])
        for held, members in zip(masks, sites, strict=True)
    )


def _clusters_or_blocks(points: Floats, spacing: Floats, gaps: Floats, seed: int) -> Holdout:
    """Clusters if wide gaps part the design into many pieces; else cells as wide as its gaps."""
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial.distance import cdist

    centres = points[farthest_first(points, _CENTRES, seed)]
    between = cdist(centres, centres)
    # Each centre's distance from those before it, which falls along the order.
    radius = np.where(np.tri(len(centres), k=-1, dtype=bool), between, np.inf).min(axis=1)
    link = max(gaps[0] / 2, 4 * spacing[0], 2 * radius[-1] * (len(centres) < len(points)))
    piece = connected_components(between < link)[1]
    spread_out = piece[: max(np.sum(radius > link), _FEWEST_GROUPS)]
    if np.bincount(spread_out).max() <= len(spread_out) / _FEWEST_MEMBERS:
        return _in_groups("clusters", piece[nearest_centres(points, centres)[0]], seed)
    count = max(np.sum(radius > 1.5 * gaps[1]), min(2 * _FOLDS, len(centres)))
    return _in_groups("blocks", nearest_centres(points, centres[:count])[0], seed)
