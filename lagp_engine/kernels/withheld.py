"""Which sites a validation case has to do without.

A case withholds the group of its own site if the design has groups. Otherwise it withholds a few
ellipsoids round that site, each the points with Σ w_j (x_j − centre_j)² ≤ 1. A ball weighs all the
inputs, and a slab only one. Infinite weights hold no other site, even at the same place.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from .compiler import entry, inlined, kernel
from .problem import Tree, coordinate


class Withheld(NamedTuple):
    """Arrays with a row per case, but for `groups`."""

    centres: Integers  # the case's own site
    ellipsoids: Floats  # (ellipsoids, d) each: the weights w. With none, nothing is withheld.
    groups: Integers  # of each site, or empty


def nothing_withheld(dimension: int) -> Withheld:
    return Withheld(np.zeros(0, np.int64), np.zeros((0, 0, dimension)), np.zeros(0, np.int64))


@kernel
def _is_inside(tree: Tree, withheld: Withheld, case: int, site: int) -> bool:
    centre, weights = withheld.centres[case], withheld.ellipsoids[case]
    if site == centre:
        return True
    if len(withheld.groups):
        return withheld.groups[site] == withheld.groups[centre]
    for k in range(len(weights)):
        total = 0.0
        for axis in range(weights.shape[1]):
            offset = coordinate(tree, site, axis) - coordinate(tree, centre, axis)
            total += weights[k, axis] * offset * offset
        if total <= 1.0:
            return True
    return False


@inlined
def is_withheld(tree: Tree, withheld: Withheld, case: int, site: int) -> bool:
    return withheld.ellipsoids.shape[1] > 0 and _is_inside(tree, withheld, case, site)


@entry
def flag_withheld(tree: Tree, withheld: Withheld, sites: Integers, flags: Flags) -> None:
    """`flags` has a row for each case, and a column for each of `sites`."""
    for case in range(len(flags)):
        for k in range(len(sites)):
            flags[case, k] = is_withheld(tree, withheld, case, sites[k])
