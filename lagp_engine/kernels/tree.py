"""Build the neighbour index, and query it from Python."""

from collections.abc import Callable

import numpy as np

from ..arrays import Flags, Floats, Integers, aligned_zeros
from .lanes import WIDTH
from .neighbours import fill_nearest, new_finder
from .problem import Tree
from .withheld import Withheld, flag_withheld

# A cell's widest axis is judged on this many of its points.
_PROBES = 32
# Cells or leaves that are handled at once, to bound the memory.
_PIECE = 1024


def build_tree(points: Floats) -> Tree:
    """Index the rows of `points` in O(N log N) time."""
    return tree_in_order(spatial_order(points), lambda sites: points[sites])


def tree_in_order(order: Integers, points_at: Callable[[Integers], Floats]) -> Tree:
    """The index for a `spatial_order`. It asks for the sites' points a piece at a time."""
    count, dimension = len(order), points_at(order[:1]).shape[1]
    site_at = _in_panels(order, -1).ravel()
    slot_of = np.empty(count, np.int64)
    slot_of[order] = np.arange(count)
    panels = aligned_zeros(len(site_at) // WIDTH, dimension, WIDTH)
    for start in range(0, count, _PIECE * WIDTH):
        rows = _in_panels(points_at(order[start : start + _PIECE * WIDTH]), np.nan)
        panels[start // WIDTH :][:_PIECE] = rows.swapaxes(1, 2)
    return Tree(panels, site_at, slot_of, *_boxes(panels))


def nearest_sites(
    tree: Tree,
    points: Floats,
    k: int,
    skip: Integers | None = None,
    limit: Integers | None = None,
    withheld: Withheld | None = None,
) -> Integers:
    """The k sites nearest to each point, nearest first; -1 where there are fewer.

    Per point, site `skip`, the sites from `limit` on and those `withheld` do not count.
    """
    sites = np.empty((len(points), k), np.int64)
    skip = np.full(len(points), -1) if skip is None else skip
    limit = np.full(len(points), len(tree.slot_of)) if limit is None else limit
    finder = new_finder(tree, k, withheld)
    fill_nearest(tree, finder, np.array(points, order="C"), skip, limit, sites)
    return sites


def nearest_distances(
    tree: Tree, points: Floats, skip: Integers | None = None, withheld: Withheld | None = None
) -> Floats:
    """From each point to its nearest site; infinite if there is none."""
    nearest = nearest_sites(tree, points, 1, skip, withheld=withheld)[:, 0]
    distances = np.sqrt(np.square(points - points_of(tree, nearest)).sum(axis=1))
    return np.where(nearest < 0, np.inf, distances)


def withheld_among(tree: Tree, withheld: Withheld, sites: Integers) -> Flags:
    """A row for each case, and a column for each of `sites`."""
    flags = np.zeros((len(withheld.centres), len(sites)), bool)
    flag_withheld(tree, withheld, np.array(sites), flags)
    return flags


def without_sites(tree: Tree, gone: Integers) -> Tree:
    """A copy in which those sites are never found."""
    copy = stretched(tree, np.ones(tree.points.shape[1]))
    leaves, lanes = np.divmod(tree.slot_of[gone], WIDTH)
    copy.points[leaves, :, lanes] = np.nan
    return copy


def stretched(tree: Tree, factors: Floats) -> Tree:
    """A copy with each axis multiplied by its factor."""
    points = np.multiply(tree.points, factors[:, None], out=aligned_zeros(*tree.points.shape))
    return tree._replace(points=points, boxes=tree.boxes * factors[:, None])


def points_of(tree: Tree, sites: Integers) -> Floats:
    leaves, lanes = np.divmod(tree.slot_of[sites], WIDTH)
    return tree.points[leaves, :, lanes]


def spatial_order(points: Floats) -> Integers:
    """Halve every cell along its widest axis, a level at a time, down to single leaves."""
    order = np.arange(len(points))
    cell = 1 << (len(points) - 1).bit_length()
    while cell > WIDTH:
        whole = len(points) // cell * cell
        for cells in (order[:whole].reshape(-1, cell), order[None, whole:]):
            if cells.size > cell // 2:
                _halve(points, cells, cell // 2)
        cell //= 2
    return order


def _halve(points: Floats, cells: Integers, half: int) -> None:
    widest = np.empty(len(cells), np.int64)
    for start in range(0, len(cells), _PIECE):
        probes = points[cells[start : start + _PIECE, :: max(1, 2 * half // _PROBES)].T]
        widest[start : start + _PIECE] = probes.var(axis=0).argmax(axis=1)
    ranks = np.argpartition(points[cells, widest[:, None]], half, axis=1)
    cells[:] = np.take_along_axis(cells, ranks, axis=1)


def _boxes(panels: Floats) -> tuple[Floats, Integers]:
    """Every node's boxes, root first, and the number of its first child."""
    low, high = np.fmin.reduce(panels, axis=2), np.fmax.reduce(panels, axis=2)
    levels: list[Floats] = []
    while not levels or len(low) > 1:
        corners = np.stack([_in_panels(low, np.inf), _in_panels(high, -np.inf)], axis=1)
        levels.insert(0, corners.swapaxes(2, 3))
        low, high = corners[:, 0].min(axis=1), corners[:, 1].max(axis=1)
    ends = np.cumsum([len(level) for level in levels])
    boxes = aligned_zeros(ends[-1], *levels[0].shape[1:])
    np.concatenate(levels, out=boxes)
    children = [
        end + WIDTH * np.arange(len(level)) for end, level in zip(ends, levels, strict=True)
    ]
    return boxes, np.concatenate(children)


def _in_panels(values: np.ndarray, filler: float) -> np.ndarray:
    padding = np.full((-len(values) % WIDTH, *values.shape[1:]), filler, values.dtype)
    return np.concatenate([values, padding]).reshape(-1, WIDTH, *values.shape[1:])
