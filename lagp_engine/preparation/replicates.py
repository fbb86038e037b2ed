"""Rows with the same inputs become one site, so that copies cannot crowd a local design."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers


@dataclass(frozen=True)
class Sites:
    first_row: Integers  # of each site
    site_of_row: Integers
    observed: Floats  # see `kernels.problem.Observed`

    def without(self, rows: Integers, y: Floats) -> Floats:
        """What would be observed at each row's site without that row, whose response is `y`."""
        sites = self.site_of_row[rows]
        mean, replicates, scatter, weight = self.observed[sites].T
        remaining = np.bincount(self.site_of_row)[sites] - 1
        # Exact copies count as one observation, and any one of them stands for it.
        left = np.where(replicates > 1, remaining, np.minimum(remaining, 1))
        shift = (mean - y) / np.maximum(left, 1)
        scatter = np.where(left > 1, np.maximum(scatter - shift * (mean - y) * weight, 0.0), 0.0)
        return np.column_stack([mean + shift, left, scatter, weight / replicates * left])


def separate_sites(y: Floats) -> Sites:
    rows = np.arange(len(y))
    observed = np.zeros((len(y), 4))
    observed[:, 0], observed[:, 1::2] = y, 1.0
    return Sites(rows, rows, observed)


def pooled_sites(points: Floats, y: Floats) -> Sites:
    leader = _first_equal_row(points)
    is_first = leader == np.arange(len(y))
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
