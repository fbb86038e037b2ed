"""The GP on one finished local design: its likelihood, and its prediction.

The columns of its factor are the sites, the trend terms, the response and the query's points.
A row has work in all columns to its right, so they end with a panel: spare lanes come first.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from . import elimination, jets
from .compiler import inlined, kernel, pasted
from .correlation import correlation
from .elimination import Evidence
from .jets import Jet
from .lanes import WIDTH, load, spread, store
from .neighbours import squared_distance
from .problem import STOP, IndexedDesign, Query, coordinate, new_pulse, observed_at, panels_for
from .trend import identifiable_terms, trend_at, trend_at_site


class LocalGP(NamedTuple):
    # An entry of the matrix is correlation(distance / θ) + border. One of the two is always 0.
    distance: Floats  # (panels, rows, WIDTH)
    border: Floats  # (panels, rows, WIDTH)
    factor: Floats  # (panels, rows, 3, WIDTH)
    inverse: Floats  # (3, rows): 1 / D
    weights: Floats  # (3, rows)
    points: Floats  # (panels, d, WIDTH)
    site_weight: Floats  # (n,)
    basis: Floats  # (trend terms, n)
    terms: Integers  # (trend terms,)
    stretch: Floats  # (d,): multiplies each input; all 1 while they share one θ
    pulse: Integers  # (2,): see `problem.PICKS`


class Layout(NamedTuple):
    """The design that a `LocalGP` holds at present."""

    sites: int
    rows: int  # sites and trend terms; also the column of the response
    panels: int
    spare: int  # lanes before the first column
    centre: float  # taken off the response
    extra: float  # replicates beyond the first at each site
    scatter: float  # their sum of squares


def new_local_gp(n: int, trend_terms: int, dimension: int, points: int) -> LocalGP:
    rows = n + trend_terms
    panels = -(-(rows + 1 + points) // WIDTH)
    return LocalGP(
        distance=aligned_zeros(panels, rows, WIDTH),
        border=aligned_zeros(panels, rows, WIDTH),
        factor=aligned_zeros(panels, rows, 3, WIDTH),
        inverse=np.zeros((3, rows)),
        weights=np.zeros((3, rows)),
        points=aligned_zeros(panels, dimension, WIDTH),
        site_weight=np.zeros(n),
        basis=np.zeros((trend_terms, n)),
        terms=np.zeros(trend_terms, np.int64),
        stretch=np.ones(dimension),
        pulse=new_pulse(),
    )


def query_columns(gp: LocalGP, rows: int, points: int) -> Floats:
    """u of the query's points, of shape (rows, points), as `factorise` left it."""
    panels = -(-(rows + 1 + points) // WIDTH)
    return np.concatenate(gp.factor[:panels, :rows, 0], axis=1)[:, -points:]


@inlined
def panel_of(layout: Layout, column: int) -> int:
    return (layout.spare + column) // WIDTH


@pasted
def column_of(array: Floats, layout: Layout, column: int) -> Floats:
    """One column out of an array of panels."""
    return array[panel_of(layout, column), ..., (layout.spare + column) % WIDTH]


@kernel
def set_design(gp: LocalGP, design: IndexedDesign, query: Query, sites: Integers) -> Layout:
    """Work out all that does not depend on θ or η."""
    tree, n = design.tree, len(sites)
    rows = n + identifiable_terms(tree, sites, gp.basis, gp.terms)
    columns = rows + 1 + len(query.points)
    panels = panels_for(columns)
    layout = Layout(n, rows, panels, panels * WIDTH - columns, 0.0, 0.0, 0.0)

    for axis in range(query.points.shape[1]):
        for panel in range(panels):
            store(gp.points[panel, axis], math.inf)
        for j in range(n):
            column_of(gp.points, layout, j)[axis] = (
                coordinate(tree, sites[j], axis) * gp.stretch[axis]
            )
        for i in range(len(query.points)):
            column_of(gp.points, layout, rows + 1 + i)[axis] = (
                query.points[i, axis] * gp.stretch[axis]
            )
    for j in range(rows):
        for panel in range(panel_of(layout, j), panels):
            distance = spread(math.inf)
            if j < n:
                distance = squared_distance(gp.points[panel], column_of(gp.points, layout, j))
            store(gp.distance[panel, j], distance)
            store(gp.border[panel, j], 0.0)

    # A trend absorbs any constant, and ψ keeps more digits without one.
    centre = observed_at(design, query, sites[0])[0] if rows > n else 0.0
    extra = scatter = 0.0
    for j in range(n):
        response, replicates, own_scatter, gp.site_weight[j] = observed_at(design, query, sites[j])
        column_of(gp.border, layout, rows)[j] = response - centre
        extra += replicates - 1.0
        scatter += own_scatter
    for row in range(n, rows):
        term = gp.terms[row - n]
        for j in range(n):
            column_of(gp.border, layout, row)[j] = trend_at_site(tree, term, sites[0], sites[j])
        for i in range(len(query.points)):
            value = trend_at(tree, term, sites[0], query.points[i])
            column_of(gp.border, layout, rows + 1 + i)[row] = value
    return Layout(n, rows, panels, layout.spare, centre, extra, scatter)


@kernel
def factorise(
    gp: LocalGP,
    layout: Layout,
    family: int,
    theta: float,
    nugget: float,
    along: tuple[float, float],
) -> Evidence:
    """Factorise, with derivatives in the direction `along` of (log θ, log η) unless that is 0.

    The degrees of freedom come back as NaN if the matrix is singular to working precision.
    """
    a, b = along
    full = a != 0.0 or b != 0.0
    noise = (nugget, b * nugget, b * b * nugget)
    evidence = elimination.no_evidence()
    failure = Evidence(evidence.psi, evidence.log_determinant, math.nan)
    if layout.extra > 0.0:
        if nugget == 0.0:
            return failure
        evidence = elimination.with_replicates(evidence, layout.extra, layout.scatter, noise)

    for j in range(layout.rows):
        if gp.pulse[STOP]:
            return failure
        column = column_of(gp.factor, layout, j)
        elimination.weigh(column.T, gp.inverse, gp.weights, j, full)
        for panel in range(panel_of(layout, j), layout.panels):
            k, slope, curvature = correlation(family, load(gp.distance[panel, j]) * (1.0 / theta))
            k += load(gp.border[panel, j])
            if full:
                prior = (k, a * slope, a * a * curvature)
                elimination.remainder_with_curvature(prior, gp.factor[panel], gp.weights, j)
            else:
                elimination.remainder(k, gp.factor[panel], gp.weights, j)

        pivot = _entry(column[j], full)
        if j < layout.sites:
            own_noise = jets.scaled(1.0 / gp.site_weight[j], noise)
            pivot = jets.plus(pivot, own_noise)
            if not elimination.is_sound(pivot[0], own_noise[0]):
                return failure
        elif not pivot[0] < 0.0:
            return failure
        inverse = jets.reciprocal(pivot)
        jets.put(gp.inverse, j, inverse)
        error = _entry(column_of(gp.factor, layout, layout.rows)[j], full)
        df = 1.0 if j < layout.sites else -1.0
        evidence = elimination.with_row(evidence, error, pivot, inverse, df)
    return evidence


@inlined
def _entry(cell: Floats, full: bool) -> Jet:
    return (cell[0], cell[1], cell[2]) if full else (cell[0], 0.0, 0.0)


@inlined
def moments(gp: LocalGP, layout: Layout, point: int) -> tuple[float, float]:
    """μ and the noise-free v at one of the query's points, after `factorise`."""
    errors = column_of(gp.factor, layout, layout.rows)
    covariances = column_of(gp.factor, layout, layout.rows + 1 + point)
    mean, explained = 0.0, 0.0
    for j in range(layout.rows):
        weight = covariances[j, 0] * gp.inverse[0, j]
        mean += weight * errors[j, 0]
        explained += weight * covariances[j, 0]
    return layout.centre + mean, max(1.0 - explained, 0.0)
