"""A local design from a template: the offsets of one greedy design from its location.

The offsets are in units of the local radius, the distance of the `RADIUS_RANK`-th nearest site,
so that the shape swells where sites are sparse. Each pick is the unused site nearest to its aim.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from .compiler import inlined, kernel
from .lanes import WIDTH, at_most, least, load, lowest_bit, store
from .neighbours import ANY_DISTANCE, Finder, distance_to_boxes, find_nearest, squared_distance
from .problem import Procedure, Tree
from .selection import sort_by_distance
from .withheld import is_withheld

RADIUS_RANK = 16
_DEEPEST = 16  # levels of a tree: each multiplies the sites by WIDTH


class Follower(NamedTuple):
    aims: Floats  # (n, d)
    taken: Integers  # (leaves,): a bit for each site; all 0 between designs
    path: Integers  # (levels,): the nodes from the root down
    distance: Floats  # (levels + 1, WIDTH): to their children; infinite once visited


def new_follower(tree: Tree, procedure: Procedure) -> Follower:
    leaves = len(tree.points) if len(procedure.template) else 0
    return Follower(
        aims=np.zeros_like(procedure.template),
        taken=np.zeros(leaves, np.int64),
        path=np.zeros(_DEEPEST, np.int64),
        distance=aligned_zeros(_DEEPEST + 1, WIDTH),
    )


@kernel
def _take(tree: Tree, follower: Follower, site: int) -> None:
    slot = tree.slot_of[site]
    follower.taken[slot // WIDTH] |= 1 << slot % WIDTH


@inlined
def _nearest_unused(tree: Tree, finder: Finder, follower: Follower, aim: Floats) -> int:
    """Depth first, and the nearest box first. Among equals the lowest site; -1 if none is left."""
    path, distance, first_leaf = follower.path, follower.distance, len(tree.boxes)
    reach, nearest, level = ANY_DISTANCE, -1, 0
    store(distance[0], distance_to_boxes(tree.boxes[0], aim))
    while level >= 0:
        to_boxes = load(distance[level])
        closest = least(to_boxes)
        if not closest <= reach:
            level -= 1
            continue
        lane = lowest_bit(at_most(to_boxes, closest))
        distance[level, lane] = math.inf
        child = tree.first_child[path[level]] + lane
        if child < first_leaf:
            level += 1
            path[level] = child
            store(distance[level], distance_to_boxes(tree.boxes[child], aim))
            continue
        leaf = child - first_leaf
        to_sites = squared_distance(tree.points[leaf], aim[0])
        store(distance[_DEEPEST], to_sites)
        hits = at_most(to_sites, reach) & ~follower.taken[leaf]
        while hits:
            lane = lowest_bit(hits)
            hits &= hits - 1
            squared, site = distance[_DEEPEST, lane], tree.site_at[leaf * WIDTH + lane]
            is_nearer = squared < reach or (squared == reach and site < nearest)
            if is_nearer and not is_withheld(tree, finder.withheld, finder.case[0], site):
                reach, nearest = squared, site
    return nearest


@kernel
def follow_template(
    tree: Tree,
    finder: Finder,
    follower: Follower,
    procedure: Procedure,
    points: Floats,
    skip: int,
    sites: Integers,
    given: int,
) -> int:
    """Extend `sites[:given]` for the one location in `points`. Returns the design's size."""
    size, found = procedure.n, finder.found
    count = find_nearest(tree, finder, points, RADIUS_RANK, skip, len(tree.slot_of))
    if count == 0:
        return 0
    sort_by_distance(found.distance, found.site, count)
    radius = math.sqrt(found.distance[count - 1])
    if skip >= 0:
        _take(tree, follower, skip)
    for j in range(size):
        for axis in range(points.shape[1]):
            follower.aims[j, axis] = points[0, axis] + radius * procedure.template[j, axis]
        if j >= given:
            sites[j] = _nearest_unused(tree, finder, follower, follower.aims[j : j + 1])
        if sites[j] < 0:
            size = j
            break
        _take(tree, follower, sites[j])
    for j in range(size):
        follower.taken[tree.slot_of[sites[j]] // WIDTH] = 0
    if skip >= 0:
        follower.taken[tree.slot_of[skip] // WIDTH] = 0
    return size
