"""Predict from the anchors and a finished local design together, as one exact GP.

The anchors' rows of the elimination are known, so only the columns are new: the fixed effects,
the sites, the response and the query's points. The fixed effects are the terms of the trend, and
for each absent anchor one that is 1 there alone, which takes that observation out again.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from .compiler import entry, inlined, kernel, pasted
from .correlation import correlation
from .dense import Factor, fill_correlations, point_of, substitute, take_off
from .elimination import is_sound
from .lanes import WIDTH, store
from .neighbours import squared_distance
from .problem import RESPONSE, IndexedDesign, Query, coordinate, observed_at, panels_for

# A fixed effect that the earlier ones explain to this share cannot be told from them. An absent
# anchor among absent neighbours can come as close as η, so only rounding limits that one.
_DEPENDENT_TERM, _DEPENDENT_ANCHOR = 1e-10, 1e-15


class AnchorGP(NamedTuple):
    factor: Factor
    sites: Integers  # (count,), rising
    stretch: Floats  # (d,): from the design's space to the factor's
    nugget: float
    centre: float  # taken off the response
    trend_terms: int


class Continuation(NamedTuple):
    """The memory of one thread."""

    points: Floats  # (panels, d, WIDTH); infinite where a column is no location
    columns: Floats  # (panels, rows, WIDTH)
    inverse: Floats  # (rows,): 1 / D, and 0 for a row that adds nothing
    weights: Floats  # (rows,)
    sites: Integers  # (n,): those of the design that are no anchors


class Designs(NamedTuple):
    """Arrays with a row per location."""

    # Read: see `predict.Batch`.
    points: Floats
    held_out: Integers
    rest: Floats
    sites: Integers
    size: Integers
    absent: Integers  # the places among the anchors of those that are left out, then -1
    # Written.
    mean: Floats  # (m,) each
    variance: Floats  # (m,) each
    evidence: Floats  # (2, 2) each: ψ and its degrees of freedom, of the anchors and of the sites


def new_continuation(anchors: AnchorGP, n: int, points: int, absent: int) -> Continuation:
    own_rows = anchors.trend_terms + absent + n
    panels, rows = -(-(own_rows + 1 + points) // WIDTH), len(anchors.factor.inverse) + own_rows
    return Continuation(
        points=aligned_zeros(panels, len(anchors.stretch), WIDTH),
        columns=aligned_zeros(panels, rows, WIDTH),
        inverse=np.append(anchors.factor.inverse, np.zeros(own_rows)),
        weights=np.zeros(rows),
        sites=np.zeros(n, np.int64),
    )


@inlined
def _place_among(anchors: AnchorGP, site: int) -> int:
    """By bisection; -1 if the site is no anchor."""
    low, high = 0, len(anchors.sites) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if anchors.sites[middle] < site else (low, middle)
    return low if anchors.sites[low] == site else -1


@inlined
def _term_at(anchors: AnchorGP, term: int, points: Floats, column: int) -> float:
    if term == 0:
        return 1.0
    return point_of(points, column)[term - 1] - anchors.factor.points[0, term - 1, 0]


@kernel
def _set_columns(
    design: IndexedDesign,
    anchors: AnchorGP,
    work: Continuation,
    query: Query,
    count: int,
    absent: Integers,
) -> None:
    """All the covariances, for `count` sites."""
    factor, top = anchors.factor, len(anchors.factor.inverse)
    effects = anchors.trend_terms + len(absent)
    response = effects + count
    last = response + 1 + len(query.points)
    for axis in range(len(anchors.stretch)):
        for p in range(panels_for(last)):
            store(work.points[p, axis], math.inf)
        for c in range(effects, last):
            if c < response:
                value = coordinate(design.tree, work.sites[c - effects], axis)
            else:
                value = math.inf if c == response else query.points[c - response - 1, axis]
            point_of(work.points, c)[axis] = value * anchors.stretch[axis]
    for p in range(panels_for(last)):
        fill_correlations(factor, work.points[p], work.columns[p], top)
        for c in range(response):
            s = squared_distance(work.points[p], point_of(work.points, c))
            store(work.columns[p, top + c], correlation(factor.family, s)[0])

    errors = point_of(work.columns, response)
    for j in range(factor.size):
        errors[j] = design.observed[anchors.sites[j], RESPONSE] - anchors.centre
    for c in range(effects, response):
        errors[top + c] = observed_at(design, query, work.sites[c - effects])[0] - anchors.centre
    for term in range(anchors.trend_terms):
        for j in range(factor.size):
            point_of(work.columns, term)[j] = _term_at(anchors, term, factor.points, j)
        for c in range(effects, last):
            if c != response:
                point_of(work.columns, c)[top + term] = _term_at(anchors, term, work.points, c)
    for k in range(len(absent)):
        point_of(work.columns, anchors.trend_terms + k)[absent[k]] = 1.0


@pasted
def _eliminate(work: Continuation, j: int, c: int, panels: int) -> tuple[float, float]:
    """Row j, that of column c. Returns its pivot without noise, and the size of the sum in it."""
    column, size = point_of(work.columns, c), 0.0
    for i in range(j):
        work.weights[i] = column[i] * work.inverse[i]
        size += abs(work.weights[i] * column[i])
    for p in range(c // WIDTH, panels):
        take_off(work.weights, work.columns[p], j)
    return column[j], size


@inlined
def _product(work: Continuation, one: int, other: int, start: int, stop: int) -> float:
    first, second, total = point_of(work.columns, one), point_of(work.columns, other), 0.0
    for j in range(start, stop):
        total += first[j] * second[j] * work.inverse[j]
    return total


@entry
def predict_anchored(
    design: IndexedDesign, anchors: AnchorGP, work: Continuation, batch: Designs
) -> None:
    """A site that rounding makes redundant is passed over."""
    top = len(anchors.factor.inverse)
    for i in range(len(batch.points)):
        query, count = Query(batch.points[i], batch.held_out[i], batch.rest[i]), 0
        for site in batch.sites[i, : batch.size[i]]:
            if site == query.held_out or _place_among(anchors, site) < 0:
                work.sites[count] = site
                count += 1
        absent = 0
        while absent < batch.absent.shape[1] and batch.absent[i, absent] >= 0:
            absent += 1
        _set_columns(design, anchors, work, query, count, batch.absent[i, :absent])
        effects = anchors.trend_terms + absent
        response = effects + count
        panels = panels_for(response + 1 + len(query.points))
        for p in range(panels):
            substitute(anchors.factor.weights, work.columns[p], 0, top)

        anchor_df, site_df = float(anchors.factor.size), 0.0
        for c in range(response):
            pivot, size = _eliminate(work, top + c, c, panels)
            if c < effects:
                counts = pivot < -size * (
                    _DEPENDENT_TERM if c < anchors.trend_terms else _DEPENDENT_ANCHOR
                )
                anchor_df -= counts
            else:
                noise = anchors.nugget / observed_at(design, query, work.sites[c - effects]).weight
                pivot += noise
                counts = is_sound(pivot, noise)
                site_df += counts
            work.inverse[top + c] = 1.0 / pivot if counts else 0.0

        rows, evidence = top + response, batch.evidence[i]
        evidence[0, 0] = _product(work, response, response, 0, top + effects)
        evidence[1, 0] = _product(work, response, response, top + effects, rows)
        evidence[0, 1], evidence[1, 1] = anchor_df, site_df
        for point in range(len(query.points)):
            c = response + 1 + point
            batch.mean[i, point] = anchors.centre + _product(work, c, response, 0, rows)
            batch.variance[i, point] = max(1.0 - _product(work, c, c, 0, rows), 0.0)
