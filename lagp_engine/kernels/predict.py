"""The whole method for a batch of locations: neighbours, search, estimation, prediction."""

import math
from typing import NamedTuple

from ..arrays import Floats, Integers
from . import elimination
from .compiler import entry, inlined, pasted
from .correlation import correlation
from .estimation import estimate, log_prior
from .lanes import load, store
from .likelihood import LocalGP, factorise, moments, set_design
from .neighbours import Finder, find_nearest
from .per_input.estimation import Local, estimate_each, stretch_for
from .per_input.workspace import PerInput
from .problem import NN, REPLICATES, TEMPLATE, IndexedDesign, Procedure, Query
from .search import Start, choose_sites
from .search_state import Search
from .selection import sort_by_distance
from .template import Follower, follow_template

_FIRST_RESCUE_NUGGET, _LAST_RESCUE_NUGGET = 1e-12, 1e7


class Workspace(NamedTuple):
    """All the memory of one thread, reused from one location to the next."""

    finder: Finder
    follower: Follower
    search: Search
    gp: LocalGP


class Batch(NamedTuple):
    """Arrays with a row per location."""

    # Read: see `problem.Query`.
    points: Floats
    held_out: Integers
    rest: Floats
    # Read as the start, and overwritten with the result.
    theta: Floats  # with a θ for each input, their geometric mean
    input_thetas: Floats  # (d,) each, or (0,) while the inputs share one θ
    nugget: Floats
    sites: Integers
    size: Integers
    # Written.
    search_nugget: Floats
    mean: Floats  # (m,) each
    variance: Floats  # (m,) each: of the function, in units of ψ / df
    psi: Floats
    df: Floats
    log_posterior: Floats


@inlined
def _raised(nugget: float) -> float:
    return max(10.0 * nugget, _FIRST_RESCUE_NUGGET)


@pasted
def _find_design(
    design: IndexedDesign,
    procedure: Procedure,
    work: Workspace,
    per_input: PerInput | None,
    query: Query,
    batch: Batch,
    i: int,
) -> None:
    sites, kept, found = batch.sites[i], batch.size[i], work.finder.found
    skip = query.held_out if query.rest[REPLICATES] == 0.0 else -1
    watches_variance = procedure.tolerance > 0.0 or len(work.search.steps) > 0
    if procedure.method == TEMPLATE:
        batch.size[i] = follow_template(
            design.tree, work.finder, work.follower, procedure, query.points, skip, sites, kept
        )
        if not watches_variance:
            return
    planned = batch.size[i]
    needs_search = procedure.method != NN or watches_variance or kept > 0
    k = procedure.candidates if needs_search else procedure.n
    count = find_nearest(design.tree, work.finder, query.points, k, skip, len(design.observed))
    if not needs_search:
        sort_by_distance(found.distance, found.site, count)
        for j in range(count):
            sites[j] = found.site[j]
        batch.size[i] = count
        return
    while batch.nugget[i] < _LAST_RESCUE_NUGGET:
        start = Start(batch.theta[i], batch.nugget[i], count, kept, planned)
        batch.size[i] = choose_sites(
            work.search, design, procedure, query, found, start, sites, work.gp, per_input
        )
        if batch.size[i] > 0:
            return
        batch.nugget[i] = _raised(batch.nugget[i])


@pasted
def _fit_and_predict(
    design: IndexedDesign,
    procedure: Procedure,
    gp: LocalGP,
    per_input: PerInput | None,
    query: Query,
    batch: Batch,
    i: int,
) -> None:
    sites = batch.sites[i, : batch.size[i]]
    while batch.nugget[i] < _LAST_RESCUE_NUGGET:
        if per_input is not None and procedure.fit_theta:
            local, thetas = Local(gp, design, query, sites), batch.input_thetas[i]
            top = estimate_each(local, procedure, per_input, thetas, batch.nugget[i])
            theta, nugget, layout, evidence, _ = top
        else:
            layout = set_design(gp, design, query, sites)
            theta, nugget = estimate(gp, layout, procedure, batch.theta[i], batch.nugget[i])
            evidence = factorise(gp, layout, procedure.family, theta, nugget, (0.0, 0.0))
        if not math.isnan(theta + evidence.df):
            batch.theta[i], batch.nugget[i] = theta, nugget
            batch.psi[i], batch.df[i] = elimination.safe_psi(evidence)[0], evidence.df
            prior = log_prior(procedure, theta)[0]
            batch.log_posterior[i] = elimination.log_likelihood(evidence)[0] + prior
            for point in range(len(query.points)):
                batch.mean[i, point], batch.variance[i, point] = moments(gp, layout, point)
            return
        batch.nugget[i] = _raised(batch.nugget[i])


@entry
def predict_batch(
    design: IndexedDesign,
    procedure: Procedure,
    work: Workspace,
    batch: Batch,
    per_input: PerInput | None,
) -> None:
    """Where a matrix is singular to working precision, that location's nugget is raised.

    Numba compiles this once for None, without the lines that need `per_input`, and once with them.
    """
    for i in range(len(batch.points)):
        query = Query(batch.points[i], batch.held_out[i], batch.rest[i])
        work.finder.case[0] = i
        if per_input is not None:
            batch.theta[i] = stretch_for(batch.input_thetas[i], work.gp.stretch)
        if procedure.search:
            _find_design(design, procedure, work, per_input, query, batch, i)
        batch.search_nugget[i] = batch.nugget[i]
        if batch.size[i] > 0:
            _fit_and_predict(design, procedure, work.gp, per_input, query, batch, i)


@entry
def correlate_panels(family: int, s: Floats) -> None:
    """Overwrite s = ‖x − x′‖² / θ, of shape (panels, WIDTH), with the correlations."""
    for panel in range(len(s)):
        store(s[panel], correlation(family, load(s[panel]))[0])
