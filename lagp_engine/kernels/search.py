"""The greedy search for one local design: O(n² N′) for n sites among N′ candidates."""

import math
from typing import NamedTuple

from ..arrays import Floats, Integers
from . import criteria, elimination
from .compiler import inlined, kernel, pasted
from .criteria import Knowledge
from .elimination import Evidence
from .lanes import WIDTH, at_most, load, lowest_bit, store
from .likelihood import LocalGP
from .per_input.rescoring import rescore
from .per_input.workspace import PerInput
from .problem import (
    NN,
    PICKS,
    STOP,
    IndexedDesign,
    Procedure,
    Query,
    coordinate,
    observed_at,
    panels_for,
)
from .search_state import Pool, Search, cell, reset
from .selection import Shortlist, keep_nearest, sort_by_distance
from .trend import identifiable_terms
from .update import Fixed, Row, add_row


class Start(NamedTuple):
    """What a search begins with."""

    theta: float
    nugget: float
    candidates: int  # so many are in `found`
    kept: int  # so many sites are given, and stay whatever the tolerance
    planned: int  # so many are given in all


@pasted
def _list_starters(search: Search, found: Shortlist, count: int, wanted: int) -> None:
    """Put the `wanted` nearest candidates in `search.starters`, nearest first."""
    starters = search.starters
    for c in range(count):
        starters.distance[c], starters.site[c] = found.distance[c], found.site[c]
    if wanted < count:
        keep_nearest(starters, count, wanted)
    sort_by_distance(starters.distance, starters.site, wanted)


@kernel
def _place_of(found: Shortlist, count: int, site: int) -> int:
    for c in range(count):
        if found.site[c] == site:
            return c
    return count


@inlined
def _winner(gain: Floats, found: Shortlist, panels: int, best: float) -> int:
    """The candidate with the best gain: among equals the nearest, then the lowest site."""
    winner = -1
    for panel in range(panels):
        lanes = at_most(best, load(gain[panel]))
        while lanes:
            c = panel * WIDTH + lowest_bit(lanes)
            lanes &= lanes - 1
            key = (found.distance[c], found.site[c])
            if winner < 0 or key < (found.distance[winner], found.site[winner]):
                winner = c
    return winner


@pasted
def _next_starter(search: Search, found: Shortlist, count: int, rank: int) -> tuple[int, int]:
    """The nearest candidate from `rank` on that is not yet taken, and the rank after it."""
    while True:
        c = _place_of(found, count, search.starters.site[rank])
        rank += 1
        if not math.isnan(cell(search.pool.variance, c)):
            return c, rank


@inlined
def _average(values: Floats) -> float:
    total = 0.0
    for i in range(len(values)):
        total += values[i]
    return total / len(values)


@inlined
def _reduction(pool: Pool, c: int) -> float:
    """ALC(c), averaged over the query's points."""
    covariance = pool.covariance[c // WIDTH, :, c % WIDTH]
    total = 0.0
    for i in range(len(covariance)):
        total += covariance[i] ** 2
    return total / len(covariance) / cell(pool.variance, c)


@pasted
def _relative_fall(search: Search, c: int) -> float:
    return _reduction(search.pool, c) / _average(search.query_variance)


@inlined
def _waiting_term(added: Integers, identified: Integers) -> int:
    """A trend term joins the factor as soon as the sites identify it. Returns one such, or -1."""
    for k in range(len(identified)):
        if not added[identified[k]]:
            added[identified[k]] = True
            return identified[k]
    return -1


@pasted
def _record(
    search: Search, fixed: Fixed, evidence: Evidence, known: Knowledge, size: int, c: int
) -> None:
    """Keep the state at this size, and the terms of the next pick, in the order of STEP_FIELDS."""
    pool = search.pool
    design = criteria.standing(evidence, search.query_mean[1, 0])
    pick = criteria.Candidates(
        cell(pool.variance, c), 0.0, cell(pool.variance_slope, c), cell(pool.mean_slope, c)
    )
    values = (
        fixed.centre + _average(search.query_mean[0]),
        _average(search.query_variance),
        elimination.safe_psi(evidence)[0],
        evidence.df,
        design.mean_slope,
        design.information,
        pick.variance,
        _average(pool.covariance[c // WIDTH, :, c % WIDTH]),
        _reduction(pool, c),
        criteria.expected_information(pick, design),
        known.log_det_information,
        known.theta_error if known.is_definite else 0.0,
    )
    for field in range(len(values)):
        search.steps[size, field] = values[field]
    for panel in range(fixed.panels):
        store(search.gains[size, panel], load(pool.gain[panel]))


@kernel
def choose_sites(
    search: Search,
    design: IndexedDesign,
    procedure: Procedure,
    query: Query,
    found: Shortlist,
    start: Start,
    sites: Integers,
    gp: LocalGP,
    per_input: PerInput | None,
) -> int:
    """Extend the given `sites` from the candidates in `found`, at the stretch of `gp`.

    Returns the design's size, or -1 if its matrix became singular.
    """
    theta, nugget, count, kept, given = start
    n = min(procedure.n, count)
    by_distance = n if procedure.method == NN else min(procedure.n0, n)
    _list_starters(search, found, count, by_distance)
    for j in range(given):
        if _place_of(found, count, sites[j]) == count:
            found.distance[count], found.site[count] = math.inf, sites[j]
            count += 1
    reset(search, design, procedure, query, found.site[:count], theta, nugget, gp.stretch)
    origin = sites[0] if given else search.starters.site[0]
    for axis in range(len(search.origin)):
        search.origin[axis] = coordinate(design.tree, origin, axis) * gp.stretch[axis]
    centre = observed_at(design, query, origin)[0] if procedure.trend_terms else 0.0
    fixed = Fixed(theta, nugget, panels_for(count), centre)

    evidence, best, known = elimination.no_evidence(), 0.0, Knowledge(0.0, False, 0.0, 0.0)
    size = rows = rank = identified = 0
    while True:
        row = Row(rows, -1, -1, _waiting_term(search.term_added, gp.terms[:identified]))
        if row.term < 0:
            if size == n:
                c = 0
            elif size < given:
                c = _place_of(found, count, sites[size])
            elif size < by_distance:
                c, rank = _next_starter(search, found, count, rank)
            else:
                c = _winner(search.pool.gain, found, fixed.panels, best)
            if c < 0:
                return -1
            if len(search.steps):
                _record(search, fixed, evidence, known, size, c)
            may_stop = procedure.tolerance > 0.0 and size >= max(procedure.n0, kept)
            if size == n or (may_stop and _relative_fall(search, c) < procedure.tolerance):
                return size
            sites[size] = found.site[c]
            row = Row(rows, c, sites[size], -1)
            size += 1
            if size >= min(procedure.n0, n) and identified < procedure.trend_terms:
                identified = identifiable_terms(design.tree, sites[:size], gp.basis, gp.terms)
        evidence, best = add_row(search, design, procedure, query, fixed, row, evidence)
        if per_input is not None and procedure.input_slopes and not math.isnan(best):
            best, known = rescore(search, per_input, procedure, fixed, row, evidence)
        rows, gp.pulse[PICKS] = rows + 1, size
        if math.isnan(best) or gp.pulse[STOP]:
            return -1
