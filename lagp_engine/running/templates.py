"""Where to find the one greedy design whose shape `method="template"` uses everywhere."""

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import Tree
from ..kernels.template import RADIUS_RANK
from ..kernels.tree import nearest_sites, points_of

_PROBES = 32
_MEDIAN_SAMPLE = 1024


def central_point(tree: Tree, candidates: int) -> Floats:
    """A point amid the sites, with its candidates evenly all around it.

    The middle of the design usually is one, but it may also lie in a hole or between clusters.
    """
    count = len(tree.slot_of)
    sample = points_of(tree, tree.site_at[: count : -(-count // _MEDIAN_SAMPLE)])
    probes = np.vstack([np.median(sample, axis=0), sample[:: -(-len(sample) // _PROBES)]])
    # Between sites, as most locations are: on one, the search would have little left to do.
    probes = points_of(tree, nearest_sites(tree, probes, min(3, count))).mean(axis=1)
    return min(probes, key=lambda probe: _lopsidedness(tree, probe, min(candidates, count)))


def _lopsidedness(tree: Tree, point: Floats, count: int) -> float:
    """Of the whole pool, and of its nearest quarter."""
    offsets = points_of(tree, nearest_sites(tree, point[None], count)[0]) - point
    return sum(
        np.square(part.mean(axis=0)).sum() / (np.square(part).sum(axis=1).mean() or 1.0)
        for part in (offsets, offsets[: count // 4 + 1])
    )


def template_of(tree: Tree, centre: Floats, sites: Integers, n0: int) -> Floats:
    """The offsets of a design's sites. The first n0 are 0, and so take the nearest sites."""
    near = nearest_sites(tree, centre[None], min(RADIUS_RANK, len(tree.slot_of)))[0]
    radius = np.linalg.norm(points_of(tree, near[-1:])[0] - centre)
    offsets = (points_of(tree, sites) - centre) / (radius or 1.0)
    offsets[:n0] = offsets[sites < 0] = 0.0
    return offsets
