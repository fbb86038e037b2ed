"""The memory of one greedy search. `search.py` runs it; `elimination.py` explains the symbols."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from . import jets
from .compiler import inlined, kernel
from .correlation import correlation
from .elimination import ZERO
from .lanes import WIDTH, load, store, unsigned
from .neighbours import squared_distance
from .problem import IndexedDesign, Procedure, Query, observed_at, panels_for
from .selection import Shortlist, new_shortlist


class Pool(NamedTuple):
    """The candidates, in panels of WIDTH, so that a step reads each panel's memory in one run."""

    points: Floats  # (panels, d, WIDTH)
    factor: Floats  # (panels, rows, 1 or 2, WIDTH): u, and u′ if the criterion needs it
    variance: Floats  # (panels, WIDTH): v(c); NaN once taken
    covariance: Floats  # (panels, m, WIDTH): r(c) with each point of the query
    variance_slope: Floats  # (panels, WIDTH)
    mean_slope: Floats  # (panels, WIDTH)
    gain: Floats  # (panels, WIDTH)


class Columns(NamedTuple):
    """The factor's other columns, each of shape (3, rows)."""

    site: Floats  # the row being added
    response: Floats
    trend: Floats  # one per term
    query: Floats  # one per point


class Search(NamedTuple):
    pool: Pool
    columns: Columns
    inverse: Floats  # (3, rows): 1 / D
    weights: Floats  # (rows or 1, 3, rows): of every row if the criterion needs F, else the last
    row_site: Integers  # (rows,): -1 for a trend term
    term_added: Integers  # (trend terms,)
    # All points are stretched, as in `likelihood.LocalGP`.
    new_point: Floats  # (d,)
    origin: Floats  # (d,): the first site, from which the trend is measured
    query_points: Floats  # (m, d)
    query_mean: Floats  # (3, m): μ(x)
    query_variance: Floats  # (m,): v(x)
    query_weight: Floats  # (m,): u_j(x) / D_j
    starters: Shortlist
    steps: Floats  # (n + 1, len(STEP_FIELDS)), by design size; empty unless tracing
    gains: Floats  # (n + 1, panels, WIDTH), likewise


STEP_FIELDS = (
    "mean",
    "variance",
    "psi",
    "df",
    "mean_slope",
    "information",
    "site_variance",
    "covariance",
    "reduction",
    "expected_information",
    "log_det_information",
    "theta_error",
)


def new_search(procedure: Procedure, dimension: int, points: int, tracing: bool) -> Search:
    slopes = procedure.common_slopes
    capacity = procedure.candidates + procedure.n  # Given sites may lie outside the pool.
    panels, rows = -(-capacity // WIDTH), procedure.n + procedure.trend_terms
    kept_steps = procedure.n + 1 if tracing else 0
    pool = Pool(
        points=aligned_zeros(panels, dimension, WIDTH),
        factor=aligned_zeros(panels, rows, 1 + slopes, WIDTH),
        variance=aligned_zeros(panels, WIDTH),
        covariance=aligned_zeros(panels, points, WIDTH),
        variance_slope=aligned_zeros(panels, WIDTH),
        mean_slope=aligned_zeros(panels, WIDTH),
        gain=aligned_zeros(panels, WIDTH),
    )
    columns = Columns(
        site=np.zeros((3, rows)),
        response=np.zeros((3, rows)),
        trend=np.zeros((procedure.trend_terms, 3, rows)),
        query=np.zeros((points, 3, rows)),
    )
    return Search(
        pool=pool,
        columns=columns,
        inverse=np.zeros((3, rows)),
        weights=np.zeros((rows if slopes else 1, 3, rows)),
        row_site=np.zeros(rows, np.int64),
        term_added=np.zeros(procedure.trend_terms, np.int64),
        new_point=np.zeros(dimension),
        origin=np.zeros(dimension),
        query_points=np.zeros((points, dimension)),
        query_mean=np.zeros((3, points)),
        query_variance=np.zeros(points),
        query_weight=np.zeros(points),
        starters=new_shortlist(capacity),
        steps=np.zeros((kept_steps, len(STEP_FIELDS))),
        gains=aligned_zeros(kept_steps, panels, WIDTH),
    )


@inlined
def cell(array: Floats, candidate: int) -> float:
    return array[candidate // WIDTH, candidate % WIDTH]


@kernel
def reset(
    search: Search,
    design: IndexedDesign,
    procedure: Procedure,
    query: Query,
    sites: Integers,
    theta: float,
    nugget: float,
    stretch: Floats,
) -> None:
    """Start with `sites` as the candidates and an empty design."""
    pool, tree = search.pool, design.tree
    last = panels_for(len(sites)) - 1
    store(pool.variance[last], math.nan)
    for axis in range(pool.points.shape[1]):
        store(pool.points[last, axis], 0.0)
        for i in range(len(query.points)):
            search.query_points[i, axis] = query.points[i, axis] * stretch[axis]
    for c in range(len(sites)):
        panel, lane = divmod(unsigned(c), unsigned(WIDTH))
        leaf, place = divmod(unsigned(tree.slot_of[unsigned(sites[c])]), unsigned(WIDTH))
        for axis in range(pool.points.shape[1]):
            pool.points[panel, axis, lane] = tree.points[leaf, axis, place] * stretch[axis]
        weight = observed_at(design, query, sites[c]).weight if design.is_weighted else 1.0
        pool.variance[panel, lane] = weight
    for panel in range(last + 1):
        store(pool.variance[panel], 1.0 + nugget / load(pool.variance[panel]))
        store(pool.variance_slope[panel], 0.0)
        store(pool.mean_slope[panel], 0.0)
        for i in range(len(query.points)):
            s = squared_distance(pool.points[panel], search.query_points[i]) * (1.0 / theta)
            store(pool.covariance[panel, i], correlation(procedure.family, s)[0])
    for i in range(len(query.points)):
        search.query_variance[i] = 1.0 + nugget
        jets.put(search.query_mean, i, ZERO)
    for term in range(procedure.trend_terms):
        search.term_added[term] = False
