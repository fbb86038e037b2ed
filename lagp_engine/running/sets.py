"""Sets of test points whose errors may be taken as independent of each other's.

The errors along one withheld run or level rise and fall together, so a paired test must count it
once, however many of its rows are tested, and in however many repetitions. The cases' own withheld
sites will not do as the sets, as no two are quite the same: a ball takes in a piece of the next
run. So cases are put together if they withhold much the same.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, Integers
from ..kernels.tree import build_tree, nearest_sites

_ROUNDS = 3  # of votes: later ones change next to nothing
_MOST_CASES_PER_SITE = 20  # on average: bounds the memory where each case withholds a great deal


class Sets:
    """Numbered once for a design, from the sites that a sample of its cases withhold."""

    def __init__(self, withheld: Iterable[Integers], points: Floats) -> None:
        cases, ends = [], [0]
        for sites in withheld:
            cases.append(sites)
            ends.append(ends[-1] + len(sites))
            if ends[-1] > _MOST_CASES_PER_SITE * len(points):
                break
        flags = np.ones(ends[-1]), np.concatenate(cases), ends
        by_case = csr_array(flags, (len(cases), len(points)))
        self._points, self._sizes, self._by_site = points, np.diff(ends), by_case.T.tocsr()

        # Label propagation: each case in turn joins the set of the cases most like it.
        likeness = self._likeness((by_case @ self._by_site).toarray(), self._sizes[:, None])
        np.fill_diagonal(likeness, 0)
        self._of_cases = np.arange(len(cases))
        for case in np.tile(np.flatnonzero(likeness.any(axis=1)), _ROUNDS):
            self._of_cases[case] = np.bincount(self._of_cases, likeness[case]).argmax()

    def of_case(self, site: int, withheld: Integers) -> int:
        """For a new case at `site`: the set of the cases most like it that withhold that site."""
        cases = self._by_site.indices[slice(*self._by_site.indptr[site : site + 2])]
        if not len(cases):
            return int(self.of_sites[site])
        shared = np.bincount(self._by_site[withheld].indices, minlength=len(self._sizes))
        votes = self._likeness(shared, len(withheld))[cases]
        return int(np.bincount(self._of_cases[cases], votes).argmax())

    @cached_property
    def of_sites(self) -> Integers:
        """For sites that are no cases. One that no case withholds joins the nearest that is.

        A site lies both on a run and at a time step. It joins the more compact of the two, since
        errors are the more alike the closer they lie.
        """
        points, by_case = self._points, self._by_site.T.tocsr()
        sets, best = np.full(len(points), -1), np.zeros(len(points))
        for number in np.unique(self._of_cases):
            cases = np.flatnonzero(self._of_cases == number)
            sites, times = np.unique(by_case[cases].indices, return_counts=True)
            offsets = points[sites] - np.average(points[sites], axis=0, weights=times)
            spread = np.average((offsets**2).sum(axis=1), weights=times)
            claim = times / len(cases) / (spread + np.finfo(float).eps)
            is_won = claim > best[sites]
            sets[sites[is_won]], best[sites[is_won]] = number, claim[is_won]
        known = np.flatnonzero(sets >= 0)
        nearest = nearest_sites(build_tree(points[known]), points[sets < 0], 1)[:, 0]
        sets[sets < 0] = sets[known[nearest]]
        return sets

    def _likeness(self, shared: np.ndarray, size: Integers | int) -> Floats:
        """To each case: the Jaccard index, squared so that slight overlaps count for little."""
        return (shared / (self._sizes + size - shared)) ** 2
