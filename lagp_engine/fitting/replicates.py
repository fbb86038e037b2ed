"""Rows with equal or nearly equal inputs become one site, so that they cannot crowd a design."""

import numpy as np

from ..arrays import Floats, Integers
from ..model.data import Sites
from .spreading import seeded_sample

# Rows are nearly equal if they are this much closer to each other than to the next one: no smooth
# response can tell them apart. With the very same response they are one record, rounded, and may
# be further apart.
_TIGHT, _TIGHT_FOR_COPIES = 1e-3, 0.05
_WIDEST_SITE = 0.01  # of the box: rows further apart are distinct, however lonely they are
# So many neighbours are looked at. Larger groups are first gathered in cells of this side, which
# is wide beside the rounding of an input, and narrow beside a design's steps.
_NEIGHBOURS, _CELL = 8, 1e-4
# Looking round every site is dear, so a sample shows whether more than a rare few would gain.
_SCREENED, _RARE = 2000, 0.002
# Of the response's spread: what rounding a record, or moving it that little, can change.
_SAME_RESPONSE = 1e-3


def separate_sites(y: Floats, rows: Integers) -> Sites:
    """A site for each row, in the order of `rows`."""
    of_row, ones = np.empty_like(rows), np.ones(len(y))
    of_row[rows] = np.arange(len(rows))
    return Sites(row=rows, of_row=of_row, observed=np.column_stack([y[rows], ones, 0 * ones, ones]))


def pooled_sites(
    points: Floats, y: Floats, rows: Integers, groups: Integers | None, of_any_size: bool = True
) -> Sites:
    """For inputs in [0, 1]. The sites follow the order of `rows`, and none spans two groups."""
    if groups is not None:
        points = np.column_stack([points, groups])
    points, ordered, places = points[rows], y[rows], np.arange(len(y))
    leader = equal = _first_equal_row(points)
    firsts = np.flatnonzero(equal == places)
    distinct = points if len(firsts) == len(y) else points[firsts]
    if (near := _first_near_site(distinct, ordered[firsts], of_any_size)) is not None:
        leader = firsts[near][np.searchsorted(firsts, equal)]
        ordered = _with_copies_equal(ordered, equal, leader)
    if (is_first := leader == places).all():
        return separate_sites(y, rows)

    firsts, site = np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[leader]
    replicates = np.bincount(site)
    mean = ordered[firsts] + np.bincount(site, ordered - ordered[leader]) / replicates
    scatter = np.bincount(site, (ordered - mean[site]) ** 2)
    # Copies that agree to the last bit are a repeated record, not proof that there is no noise.
    replicates = np.where(scatter > 0, replicates, 1)
    # Of the rows that lie exactly at a site, the table's first stands for it.
    row, of_row = rows[firsts], np.empty_like(rows)
    np.minimum.at(row, site[equal == leader], rows[equal == leader])
    of_row[rows] = site
    return Sites(
        row=row, of_row=of_row, observed=np.column_stack([mean, replicates, scatter, replicates])
    )


def _with_copies_equal(y: Floats, equal: Integers, near: Integers) -> Floats:
    """Where all the rows of a merged site nearly agree, they take the response of the first."""
    spread = np.ptp(np.quantile(y, [0.05, 0.95])) or np.ptp(y)
    differs = np.bincount(near, np.abs(y - y[near]) > _SAME_RESPONSE * spread) > 0
    is_merged = np.bincount(near, near != equal) > 0
    return np.where((is_merged & ~differs)[near], y[near], y)


def _first_near_site(points: Floats, y: Floats, of_any_size: bool) -> Integers | None:
    """For each site the first of those that it nearly equals; None if that is always itself."""
    leader = _first_in_group(points, y, np.zeros(len(y)))
    leader = None if leader is None else _roots(leader)
    if not of_any_size:
        return leader
    # The shift keeps round values, such as those of a grid, away from the cells' walls.
    cell = _first_equal_row(np.floor(points / _CELL + 0.382))
    if np.bincount(cell).max() <= _NEIGHBOURS // 2:
        return leader
    firsts, cell = np.unique(cell, return_inverse=True)
    widths = np.zeros(len(firsts))
    np.maximum.at(widths, cell, np.linalg.norm(points - points[firsts[cell]], axis=1))
    of_cells = _first_in_group(points[firsts], np.full(len(firsts), np.nan), widths)
    if of_cells is None:
        return leader
    leader = np.arange(len(y)) if leader is None else leader
    return _roots(np.where(of_cells[cell] >= 0, firsts[of_cells[cell]], leader))


def _first_in_group(points: Floats, y: Floats, widths: Floats) -> Integers | None:
    """Each point may stand for a clump with a width. One that is too wide for its room gets -1."""
    from scipy.spatial import KDTree

    if len(points) < 3:
        return None
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    k = min(_NEIGHBOURS + 1, len(points))

    def leaders(sites: Integers, bound: float) -> tuple[Integers, float]:
        distance, near = tree.query(points[sites], k, distance_upper_bound=bound)
        near = np.where(np.isfinite(distance), near, sites[:, None])
        agree = np.logical_and.accumulate(y[near] == y[sites, None], axis=1)
        # Where the next site agrees too, the response is flat, and tells nothing of copies.
        are_copies = agree[:, :-1] & (~agree[:, 1:] | np.isinf(distance[:, 1:]))
        tightness = np.where(are_copies, _TIGHT_FOR_COPIES, _TIGHT)
        extent = np.maximum(distance, np.maximum.accumulate(widths[near], axis=1))[:, :-1]
        ends_group = extent < np.minimum(tightness * distance[:, 1:], _WIDEST_SITE)
        in_group = np.logical_or.accumulate(ends_group[:, ::-1], axis=1)[:, ::-1]
        needed = np.where(ends_group, extent / tightness, 0.0).max()
        first = np.where(in_group, near[:, :-1], sites[:, None]).min(axis=1)
        return np.where(in_group[:, 0] | (widths[sites] == 0), first, -1), needed

    sample = np.sort(seeded_sample(len(points), _SCREENED, 0))
    leader, bound = leaders(sample, np.inf)
    gains = (leader >= 0) & ((leader != sample) | (widths[sample] > 0))
    if gains.mean() <= _RARE * (len(points) > 10 * _SCREENED):
        return None
    if len(sample) < len(points):
        pieces = np.array_split(np.arange(len(points)), len(points) // 50_000 + 1)
        leader = np.concatenate([leaders(piece, 2 * bound)[0] for piece in pieces])
    return leader


def _roots(leader: Integers) -> Integers:
    while (leader[leader] != leader).any():
        leader = leader[leader]
    return leader


def _first_equal_row(points: Floats) -> Integers:
    """Sorting whole rows is slow, so rows are grouped by a hash, and the groups then checked."""
    hashes = np.zeros(len(points), np.uint64)
    for column in points.T:
        hashes = (hashes ^ (column + 0.0).view(np.uint64)) * np.uint64(0x9E3779B97F4A7C15)
        hashes ^= hashes >> np.uint64(32)
    ordered = np.sort(hashes)
    suspects = np.flatnonzero(np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]]))
    rows = points[suspects]
    _, first, group = np.unique(hashes[suspects], return_index=True, return_inverse=True)
    if (rows != rows[first[group]]).any():  # Unequal rows share a hash.
        _, first, group = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    leader = np.arange(len(points))
    leader[suspects] = suspects[first[group.ravel()]]
    return leader
