"""Rows with equal or nearly equal inputs become one site, so that they cannot crowd a design."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..learning.spreading import seeded_sample

# Sites are nearly equal if they are this much closer to each other than to the next one; or, with
# the very same response, this much.
_TIGHT, _TIGHT_FOR_COPIES = 1e-3, 0.05
_LARGEST_GROUP, _FARTHEST = 8, 0.01
_SCREENED, _RARE = 2000, 0.002
# Of the response's spread: what rounding a record, or moving it that little, can change.
_SAME_RESPONSE = 1e-3


@dataclass(frozen=True)
class Sites:
    first_row: Integers  # of each site
    site_of_row: Integers
    observed: Floats  # see `kernels.problem.Observed`

    def without(self, rows: Integers, y: Floats) -> Floats:
        """What would be observed at each row's site without that row, whose response is `y`."""
        mean, replicates, scatter, weight = self.observed[self.site_of_row[rows]].T
        # A record's copies leave with it, unless they are all that there is.
        left = np.maximum(replicates - 1, len(self.first_row) == 1)
        shift = (mean - y) / np.maximum(left, 1)
        scatter = np.where(left > 1, np.maximum(scatter - shift * (mean - y) * weight, 0.0), 0.0)
        return np.column_stack([mean + shift, left, scatter, weight / replicates * left])


def separate_sites(y: Floats) -> Sites:
    rows = np.arange(len(y))
    observed = np.zeros((len(y), 4))
    observed[:, 0], observed[:, 1::2] = y, 1.0
    return Sites(rows, rows, observed)


def pooled_sites(points: Floats, y: Floats) -> Sites:
    """For inputs in [0, 1]."""
    leader, rows = _first_equal_row(points), np.arange(len(y))
    first_row = np.flatnonzero(leader == rows)
    distinct = points if len(first_row) == len(y) else points[first_row]
    if (near := _first_near_site(distinct, y[first_row])) is not None:
        wider = first_row[near][np.searchsorted(first_row, leader)]
        y, leader = _with_copies_equal(y, leader, wider), wider
    is_first = leader == rows
    if is_first.all():
        return separate_sites(y)
    first_row, site_of_row = np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[leader]
    replicates = np.bincount(site_of_row)
    mean = y[first_row] + np.bincount(site_of_row, y - y[leader]) / replicates
    scatter = np.bincount(site_of_row, (y - mean[site_of_row]) ** 2)
    # Copies that agree to the last bit are a repeated record, not proof that there is no noise.
    replicates = np.where(scatter > 0, replicates, 1)
    observed = np.column_stack([mean, replicates, scatter, replicates])
    return Sites(first_row, site_of_row, observed)


def _with_copies_equal(y: Floats, equal: Integers, near: Integers) -> Floats:
    """Where all the rows of a merged site nearly agree, they take the response of the first."""
    spread = np.ptp(np.quantile(y, [0.05, 0.95])) or np.ptp(y)
    differs = np.bincount(near, np.abs(y - y[near]) > _SAME_RESPONSE * spread) > 0
    is_merged = np.bincount(near, near != equal) > 0
    return np.where((is_merged & ~differs)[near], y[near], y)


def _first_near_site(points: Floats, y: Floats) -> Integers | None:
    """For each site the first of those that it nearly equals; None if that is always itself."""
    from scipy.spatial import KDTree

    if len(points) < 3:
        return None
    tree = KDTree(points, balanced_tree=False, compact_nodes=False)
    k = min(_LARGEST_GROUP + 1, len(points))

    def leaders(sites: Integers, bound: float) -> tuple[Integers, float]:
        distance, near = tree.query(points[sites], k, distance_upper_bound=bound)
        near = np.where(np.isfinite(distance), near, sites[:, None])
        agree = np.logical_and.accumulate(y[near] == y[sites, None], axis=1)
        # Where the next site agrees too, the response is flat, and tells nothing of copies.
        are_copies = agree[:, :-1] & (~agree[:, 1:] | np.isinf(distance[:, 1:]))
        tightness = np.where(are_copies, _TIGHT_FOR_COPIES, _TIGHT)
        ends_group = distance[:, :-1] < np.minimum(tightness * distance[:, 1:], _FARTHEST)
        in_group = np.logical_or.accumulate(ends_group[:, ::-1], axis=1)[:, ::-1]
        needed = np.where(ends_group, distance[:, :-1] / tightness, 0.0).max()
        return np.where(in_group, near[:, :-1], sites[:, None]).min(axis=1), needed

    # Looking round every site is dear, so a sample first shows whether to, and how far.
    sample = np.sort(seeded_sample(len(points), _SCREENED, 0))
    leader, bound = leaders(sample, np.inf)
    if np.mean(leader != sample) <= _RARE * (len(points) > 10 * _SCREENED):
        return None
    if len(sample) < len(points):
        pieces = np.array_split(np.arange(len(points)), len(points) // 50_000 + 1)
        leader = np.concatenate([leaders(piece, 2 * bound)[0] for piece in pieces])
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
