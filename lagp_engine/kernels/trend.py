"""The local trend: 1, then each input measured from the design's first site."""

from ..arrays import Floats, Integers
from .compiler import inlined, kernel
from .problem import Tree, coordinate

_INDEPENDENT = 1e-10


@inlined
def trend_at(tree: Tree, term: int, origin: int, point: Floats) -> float:
    return 1.0 if term == 0 else point[term - 1] - coordinate(tree, origin, term - 1)


@inlined
def trend_between(term: int, origin: Floats, point: Floats) -> float:
    return 1.0 if term == 0 else point[term - 1] - origin[term - 1]


@inlined
def trend_at_site(tree: Tree, term: int, origin: int, site: int) -> float:
    if term == 0:
        return 1.0
    return coordinate(tree, site, term - 1) - coordinate(tree, origin, term - 1)


@kernel
def identifiable_terms(tree: Tree, sites: Integers, basis: Floats, terms: Integers) -> int:
    """List in `terms` those that the sites can tell apart, and return their number.

    Nearby rows often share the level of an input, which leaves its slope unknown. Gram–Schmidt
    in `basis`, of shape (terms, sites), finds those.
    """
    kept = 0
    for term in range(len(basis)):
        column = basis[kept]
        length = remaining = 0.0
        for j in range(len(sites)):
            column[j] = trend_at_site(tree, term, sites[0], sites[j])
            length += column[j] * column[j]
        for earlier in range(kept):
            overlap = 0.0
            for j in range(len(sites)):
                overlap += basis[earlier, j] * column[j]
            for j in range(len(sites)):
                column[j] -= overlap * basis[earlier, j]
        for j in range(len(sites)):
            remaining += column[j] * column[j]
        if remaining > _INDEPENDENT * length and len(sites) > kept:
            for j in range(len(sites)):
                column[j] *= remaining**-0.5
            terms[kept] = term
            kept += 1
    return kept
