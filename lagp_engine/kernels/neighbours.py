"""Exact nearest neighbours, found best box first in the tree of `problem.Tree`."""

import math
import sys
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from .compiler import entry, inlined, kernel
from .lanes import (
    WIDTH,
    Lanes,
    at_most,
    larger,
    load,
    lowest_bit,
    smaller,
    spread,
    square,
    store,
    unsigned,
)
from .problem import Tree
from .selection import Shortlist, keep_nearest, new_shortlist, sort_by_distance
from .withheld import Withheld, is_withheld, nothing_withheld

ANY_DISTANCE = sys.float_info.max


class Finder(NamedTuple):
    found: Shortlist
    heap_distance: Floats  # of the nodes still to visit
    heap_node: Integers
    child_distance: Floats  # (WIDTH,)
    site_distance: Floats  # (WIDTH,)
    withheld: Withheld  # sites that are never found,
    case: Integers  # (1,): as this one of its cases says


def new_finder(tree: Tree, k: int, withheld: Withheld | None = None) -> Finder:
    nodes = len(tree.boxes)
    return Finder(
        found=new_shortlist(2 * k + 4 * WIDTH),
        heap_distance=np.zeros(nodes),
        heap_node=np.zeros(nodes, np.int64),
        child_distance=np.zeros(WIDTH),
        site_distance=np.zeros(WIDTH),
        withheld=withheld or nothing_withheld(tree.points.shape[1]),
        case=np.zeros(1, np.int64),
    )


@inlined
def squared_distance(panel: Floats, point: Floats) -> Lanes:
    """From one point to the WIDTH points of a panel of shape (d, WIDTH)."""
    total = spread(0.0)
    for axis in range(len(point)):
        total += square(load(panel[axis]) - point[axis])
    return total


@inlined
def _distance_to_sites(panel: Floats, points: Floats) -> Lanes:
    nearest = squared_distance(panel, points[0])
    for i in range(1, len(points)):
        nearest = smaller(squared_distance(panel, points[i]), nearest)
    return nearest


@inlined
def distance_to_boxes(boxes: Floats, points: Floats) -> Lanes:
    nearest = spread(math.inf)
    for i in range(len(points)):
        total = spread(0.0)
        for axis in range(points.shape[1]):
            x = points[i, axis]
            gap = larger(load(boxes[0, axis]) - x, x - load(boxes[1, axis]))
            total += square(larger(gap, 0.0))
        nearest = smaller(total, nearest)
    return nearest


@inlined
def _push(keys: Floats, nodes: Integers, size: int, key: float, node: int) -> None:
    while size > 0 and keys[(size - 1) // 2] > key:
        parent = (size - 1) // 2
        keys[size], nodes[size] = keys[parent], nodes[parent]
        size = parent
    keys[size], nodes[size] = key, node


@inlined
def _drop_top(keys: Floats, nodes: Integers, last: int) -> None:
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[hole], nodes[hole] = keys[child], nodes[child]
        hole = child
    keys[hole], nodes[hole] = keys[last], nodes[last]


@kernel
def find_nearest(tree: Tree, finder: Finder, points: Floats, k: int, skip: int, limit: int) -> int:
    """Fill `finder.found` with the k sites nearest to any of `points`, in no order.

    Site `skip`, those from `limit` on and those withheld do not count. Returns how many were found.
    """
    found, keys, nodes = finder.found, finder.heap_distance, finder.heap_node
    first_leaf = len(tree.boxes)
    reach = ANY_DISTANCE  # No site beyond it can be among the k nearest.
    count, waiting = 0, 1
    keys[0], nodes[0] = 0.0, 0
    while waiting > 0 and keys[0] <= reach:
        node = nodes[0]
        waiting -= 1
        _drop_top(keys, nodes, waiting)
        to_boxes = distance_to_boxes(tree.boxes[node], points)
        store(finder.child_distance, to_boxes)
        children = at_most(to_boxes, reach)
        while children:
            lane = lowest_bit(children)
            children &= children - 1
            child = tree.first_child[node] + lane
            if child < first_leaf:
                _push(keys, nodes, waiting, finder.child_distance[lane], child)
                waiting += 1
                continue
            leaf = child - first_leaf
            to_sites = _distance_to_sites(tree.points[leaf], points)
            store(finder.site_distance, to_sites)
            hits = at_most(to_sites, reach)
            while hits:
                lane = lowest_bit(hits)
                hits &= hits - 1
                site = tree.site_at[unsigned(leaf * WIDTH + lane)]
                found.distance[unsigned(count)] = finder.site_distance[lane]
                found.site[unsigned(count)] = site
                if not is_withheld(tree, finder.withheld, finder.case[0], site):
                    count += (site != skip) & (site < limit)
            if count >= 2 * k + 2 * WIDTH:
                reach, count = keep_nearest(found, count, k), k
    if count > k:
        keep_nearest(found, count, k)
    return min(count, k)


@entry
def fill_nearest(
    tree: Tree, finder: Finder, points: Floats, skip: Integers, limit: Integers, sites: Integers
) -> None:
    """`sites[i]` gets the sites nearest to `points[i]`, nearest first, then -1 if too few."""
    k = sites.shape[1]
    for i in range(len(points)):
        finder.case[0] = i
        count = find_nearest(tree, finder, points[i : i + 1], k, skip[i], limit[i])
        sort_by_distance(finder.found.distance, finder.found.site, count)
        for j in range(k):
            sites[i, j] = finder.found.site[j] if j < count else -1
