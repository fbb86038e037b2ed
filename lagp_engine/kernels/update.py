"""Add one row to a search. `elimination.py` explains the symbols."""

import math
from typing import NamedTuple

from . import criteria, elimination, jets
from .compiler import kernel, pasted
from .correlation import correlation
from .elimination import ZERO, Evidence, remainder_of_column
from .jets import Jet
from .lanes import WIDTH, first, spread
from .problem import IndexedDesign, Procedure, Query, coordinate, observed_at
from .search_state import Search
from .sweep import SlopeStep, Source, sweep, sweep_with_slopes
from .trend import trend_between


class Fixed(NamedTuple):
    """What stays fixed during one search."""

    theta: float
    nugget: float
    panels: int
    centre: float  # taken off the response


class Row(NamedTuple):
    """Row j is a candidate, or a term of the trend. The other is -1."""

    j: int
    candidate: int
    site: int
    term: int


@kernel
def _between(family: int, theta: float, squared: float) -> Jet:
    k, slope, curvature = correlation(family, spread(squared * (1.0 / theta)))
    return first(k), first(slope), first(curvature)


@pasted
def _gather_site(
    search: Search, design: IndexedDesign, procedure: Procedure, fixed: Fixed, row: Row
) -> None:
    """u_i(s) for the new site. Only F needs u″, so that is worked out for chosen sites alone."""
    column = search.columns.site
    stored = search.pool.factor[row.candidate // WIDTH, :, :, row.candidate % WIDTH]
    if not procedure.common_slopes:
        for i in range(row.j):
            column[0, i] = stored[i, 0]
        return
    for i in range(row.j):
        curvature = 0.0
        if search.row_site[i] >= 0:
            squared = 0.0
            for axis in range(len(search.new_point)):
                there = coordinate(design.tree, search.row_site[i], axis)
                squared += (there - search.new_point[axis]) ** 2
            curvature = _between(procedure.family, fixed.theta, squared)[2]
        w = search.weights[i]
        for k in range(i):
            curvature -= (
                w[2, k] * column[0, k] + 2.0 * w[1, k] * column[1, k] + w[0, k] * column[2, k]
            )
        jets.put(column, i, (stored[i, 0], stored[i, 1], curvature))


@pasted
def add_row(
    search: Search,
    design: IndexedDesign,
    procedure: Procedure,
    query: Query,
    fixed: Fixed,
    row: Row,
    evidence: Evidence,
) -> tuple[Evidence, float]:
    """Returns the new evidence and the best gain, which is NaN if the matrix became singular."""
    columns, pool, j = search.columns, search.pool, row.j
    slopes, is_site = procedure.common_slopes, row.term < 0
    panel, lane = divmod(row.candidate, WIDTH)
    search.row_site[j] = row.site

    response = noise = 0.0
    for axis in range(len(search.new_point)):
        search.new_point[axis] = pool.points[panel, axis, lane] if is_site else search.origin[axis]
    if is_site:
        pool.variance[panel, lane] = math.nan
        _gather_site(search, design, procedure, fixed, row)
        response, replicates, scatter, weight = observed_at(design, query, row.site)
        response, noise = response - fixed.centre, fixed.nugget / weight
        if replicates > 1.0:
            if fixed.nugget == 0.0:
                return evidence, math.nan
            nugget = (fixed.nugget, 0.0, 0.0)
            evidence = elimination.with_replicates(evidence, replicates - 1.0, scatter, nugget)
    column = columns.site if is_site else columns.trend[row.term]
    weights = search.weights[j if slopes else 0]
    elimination.weigh(column, search.inverse, weights, j, slopes)

    pivot = remainder_of_column(
        (1.0 + noise, 0.0, 0.0) if is_site else ZERO, column, weights, j, slopes
    )
    if not (elimination.is_sound(pivot[0], noise) if is_site else pivot[0] < 0.0):
        return evidence, math.nan
    inverse = jets.reciprocal(pivot)
    jets.put(search.inverse, j, inverse)
    error = remainder_of_column((response, 0.0, 0.0), columns.response, weights, j, slopes)
    evidence = elimination.with_row(evidence, error, pivot, inverse, 1.0 if is_site else -1.0)
    pull = jets.times(error, inverse)

    for term in range(procedure.trend_terms):
        if not search.term_added[term]:
            h = trend_between(term, search.origin, search.new_point) if is_site else 0.0
            remainder_of_column((h, 0.0, 0.0), columns.trend[term], weights, j, slopes)
    for i in range(len(query.points)):
        if is_site:
            squared = 0.0
            for axis in range(len(search.new_point)):
                squared += (search.query_points[i, axis] - search.new_point[axis]) ** 2
            prior = _between(procedure.family, fixed.theta, squared)
        else:
            prior = (trend_between(row.term, search.origin, search.query_points[i]), 0.0, 0.0)
        u = remainder_of_column(prior, columns.query[i], weights, j, slopes)
        mean = jets.plus(jets.get(search.query_mean, i), jets.times(u, pull))
        jets.put(search.query_mean, i, mean)
        search.query_weight[i] = u[0] * inverse[0]
        search.query_variance[i] -= u[0] * search.query_weight[i]

    source = Source(procedure.family, fixed.theta, search.new_point, row.term)
    if not slopes:
        return evidence, sweep(
            pool, fixed.panels, j, source, weights, inverse[0], search.query_weight
        )
    standing = criteria.standing(evidence, search.query_mean[1, 0])
    step = SlopeStep(procedure.method, inverse, pull, search.query_weight[0], standing)
    return evidence, sweep_with_slopes(pool, fixed.panels, j, source, weights, step)
