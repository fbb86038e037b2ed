"""Predict sites from given neighbours, with derivatives in each input's log θ and in log η.

With b the weights of the prediction, z = (b, −1) over the neighbours and the target, and
α = K⁻¹ y:

    μ′ = −αᵀ K′ z          v′ = zᵀ K′ z
"""

import math
from typing import NamedTuple

from ..arrays import Floats, Integers
from .compiler import entry, inlined
from .correlation import correlation
from .lanes import WIDTH, load, square, store, total
from .likelihood import Layout, LocalGP, column_of, factorise, moments, set_design
from .neighbours import squared_distance
from .problem import WEIGHT, IndexedDesign, Query, coordinate


class Conditionals(NamedTuple):
    mean: Floats  # (targets,); NaN where the matrix is singular
    variance: Floats  # (targets,): of the target's mean observation
    mean_slopes: Floats  # (targets, d + 1)
    variance_slopes: Floats  # (targets, d + 1)


class Scratch(NamedTuple):
    gp: LocalGP
    point: Floats  # (1, d)
    z: Floats  # (panels * WIDTH,)
    alpha: Floats  # (panels * WIDTH,)
    sums: Floats  # (d, 2, WIDTH)


@inlined
def _back_substitute(gp: LocalGP, layout: Layout, column: int, solution: Floats) -> None:
    """Solve K x = that column. Only the entries of the sites are kept."""
    for j in range(layout.rows):
        solution[j] = column_of(gp.factor, layout, column)[j, 0]
    for j in range(layout.rows - 1, -1, -1):
        solution[j] *= gp.inverse[0, j]
        above = column_of(gp.factor, layout, j)
        for i in range(j):
            solution[i] -= above[i, 0] * solution[j]
    for j in range(layout.sites, len(solution)):
        solution[j] = 0.0


@inlined
def _sum_slopes(scratch: Scratch, layout: Layout, family: int) -> None:
    """Add up αᵀ K′ z and zᵀ K′ z for each input. Its K′ is k′ times its share of the distance."""
    points, z, alpha, sums = scratch.gp.points, scratch.z, scratch.alpha, scratch.sums
    target = layout.rows + 1
    for axis in range(len(sums)):
        store(sums[axis, 0], 0.0)
        store(sums[axis, 1], 0.0)
        for column in range(-layout.spare, target):
            if not 0 <= column < layout.sites:
                column_of(points, layout, column)[axis] = 0.0
    for j in range(target + 1):
        here = column_of(points, layout, j)
        for panel in range(layout.panels):
            s = squared_distance(points[panel], here)
            weight = correlation(family, s)[1] / (s + 1e-300) * load(z[panel * WIDTH :])
            for axis in range(len(sums)):
                term = weight * square(load(points[panel, axis]) - here[axis])
                store(sums[axis, 0], load(sums[axis, 0]) + alpha[layout.spare + j] * term)
                store(sums[axis, 1], load(sums[axis, 1]) + z[layout.spare + j] * term)


@entry
def fill_conditionals(
    design: IndexedDesign,
    family: int,
    nugget: float,
    targets: Integers,
    neighbours: Integers,
    counts: Integers,
    scratch: Scratch,
    out: Conditionals,
) -> None:
    """θ is 1: the design's points are already scaled."""
    gp, dimension = scratch.gp, len(scratch.sums)
    for t in range(len(targets)):
        for axis in range(dimension):
            scratch.point[0, axis] = coordinate(design.tree, targets[t], axis)
        query = Query(scratch.point, -1, design.observed[0])
        layout = set_design(gp, design, query, neighbours[t, : counts[t]])
        if math.isnan(factorise(gp, layout, family, 1.0, nugget, (0.0, 0.0)).df):
            out.mean[t] = math.nan
            continue
        own_noise = nugget / design.observed[targets[t], WEIGHT]
        out.mean[t], variance = moments(gp, layout, 0)
        out.variance[t] = variance + own_noise

        store(scratch.z, 0.0)  # for the spare lanes
        z, alpha = scratch.z[layout.spare :], scratch.alpha[layout.spare :]
        _back_substitute(gp, layout, layout.rows, alpha)
        _back_substitute(gp, layout, layout.rows + 1, z)
        z[layout.rows + 1] = -1.0
        _sum_slopes(scratch, layout, family)
        for axis in range(dimension):
            out.mean_slopes[t, axis] = -total(load(scratch.sums[axis, 0]))
            out.variance_slopes[t, axis] = total(load(scratch.sums[axis, 1]))
        out.mean_slopes[t, dimension], out.variance_slopes[t, dimension] = 0.0, own_noise
        for j in range(layout.sites):
            noise = nugget / gp.site_weight[j]
            out.mean_slopes[t, dimension] -= alpha[j] * noise * z[j]
            out.variance_slopes[t, dimension] += z[j] * noise * z[j]
