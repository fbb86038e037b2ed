"""The exact GP on a few hundred anchors: its factor, and the slopes of its likelihood.

This is the elimination of `elimination.py` without derivatives, a few rows at a time. BLAS would
be no faster at this size, and its bits depend on its thread count. θ is 1: the points are scaled.
"""

from typing import NamedTuple

from llvmlite.binding import get_host_cpu_features

from ..arrays import Floats
from .compiler import entry, inlined, kernel, pasted
from .correlation import correlation
from .elimination import is_sound
from .lanes import WIDTH, Lanes, larger, load, spread, square, store, total
from .neighbours import squared_distance

# Each row keeps a running sum in registers. Only AVX-512 has room for four, which halves the reads.
_ROWS_AT_ONCE = 4 if get_host_cpu_features().get("avx512f") else 2


class Factor(NamedTuple):
    """K = L D Lᵀ, padded to whole panels with rows that correlate with nothing."""

    family: int
    size: int  # without the padding
    points: Floats  # (panels, d, WIDTH)
    weights: Floats  # (rows, rows): L, below its diagonal of ones
    inverse: Floats  # (rows,): 1 / D, and 0 in the padding


@pasted
def point_of(points: Floats, column: int) -> Floats:
    return points[column // WIDTH, :, column % WIDTH]


@inlined
def _two_sums(weights: Floats, j: int, panel: Floats, start: int, stop: int) -> tuple[Lanes, Lanes]:
    """Σ w_i u_i over start ≤ i < stop, for the weights of rows j and j + 1."""
    one = other = spread(0.0)
    upper, lower, rows = weights[j, start:stop], weights[j + 1, start:stop], panel[start:stop]
    for i in range(len(rows)):
        u = load(rows[i])
        one += upper[i] * u
        other += lower[i] * u
    return one, other


@inlined
def _finish_two(weights: Floats, panel: Floats, j: int, one: Lanes, other: Lanes) -> None:
    u = load(panel[j]) - one
    store(panel[j], u)
    store(panel[j + 1], load(panel[j + 1]) - other - weights[j + 1, j] * u)


@inlined
def _substitute_four(weights: Floats, panel: Floats, start: int, j: int) -> None:
    """Rows j to j + 3, with the same bits as two at a time."""
    a = b = c = d = spread(0.0)
    block, rows = weights[j : j + 4, start:j], panel[start:j]
    for i in range(len(rows)):
        u = load(rows[i])
        a += block[0, i] * u
        b += block[1, i] * u
        c += block[2, i] * u
        d += block[3, i] * u
    _finish_two(weights, panel, j, a, b)
    for i in range(j, j + 2):
        c += weights[j + 2, i] * load(panel[i])
        d += weights[j + 3, i] * load(panel[i])
    _finish_two(weights, panel, j + 2, c, d)


@kernel
def substitute(weights: Floats, panel: Floats, start: int, stop: int) -> None:
    """Overwrite a panel of columns, which are zero above row `start`, with L⁻¹ times them."""
    for j in range(start, stop, _ROWS_AT_ONCE):
        if _ROWS_AT_ONCE == 4:
            _substitute_four(weights, panel, start, j)
        else:
            one, other = _two_sums(weights, j, panel, start, j)
            _finish_two(weights, panel, j, one, other)


@kernel
def take_off(weights: Floats, panel: Floats, j: int) -> None:
    """u_j = K − Σ w_i u_i for a single row."""
    even = odd = spread(0.0)
    for pair in range(j // 2):
        even += weights[2 * pair] * load(panel[2 * pair])
        odd += weights[2 * pair + 1] * load(panel[2 * pair + 1])
    if j % 2:
        even += weights[j - 1] * load(panel[j - 1])
    store(panel[j], load(panel[j]) - (even + odd))


@kernel
def fill_correlations(factor: Factor, points: Floats, panel: Floats, rows: int) -> None:
    """Of the first `rows` anchors with one panel of points."""
    for j in range(min(rows, factor.size)):
        s = squared_distance(points, point_of(factor.points, j))
        store(panel[j], correlation(factor.family, s)[0])
    for j in range(factor.size, rows):
        store(panel[j], 0.0)


@entry
def factorise_anchors(factor: Factor, noise: Floats, panel: Floats) -> bool:
    """Fill in L and D. False if the matrix is singular to working precision."""
    for p in range(len(factor.points)):
        first, last = p * WIDTH, min((p + 1) * WIDTH, factor.size)
        fill_correlations(factor, factor.points[p], panel, last)
        substitute(factor.weights, panel, 0, first)
        for j in range(first, last):
            for i in range(j):
                factor.weights[j, i] = panel[i, j - first] * factor.inverse[i]
            take_off(factor.weights[j], panel, j)
            pivot = panel[j, j - first] + noise[j]
            if not is_sound(pivot, noise[j]):
                return False
            factor.inverse[j] = 1.0 / pivot
    return True


@entry
def substitute_panels(factor: Factor, panels: Floats) -> None:
    for p in range(len(panels)):
        substitute(factor.weights, panels[p], 0, len(factor.inverse))


@entry
def invert(factor: Factor, panels: Floats, back: Floats) -> None:
    """`panels` gets K⁻¹ from its diagonal blocks down, and `back` L⁻ᵀ D⁻¹. Both start as zeros."""
    rows = len(factor.inverse)
    for p in range(len(panels)):
        first = p * WIDTH
        for lane in range(WIDTH):
            panels[p, first + lane, lane] = 1.0
        substitute(factor.weights, panels[p], first, rows)
        for lane in range(WIDTH):
            for i in range(first, rows):
                back[first + lane, i] = panels[p, i, lane] * factor.inverse[i]
    for p in range(len(panels)):
        for j in range(p * WIDTH, rows, 2):
            one, other = _two_sums(back, j, panels[p], j, rows)
            store(panels[p, j], one)
            store(panels[p, j + 1], other)


@entry
def sum_slopes(
    factor: Factor, precision: Floats, level: Floats, alpha: Floats, traces: Floats, pulls: Floats
) -> None:
    """For each input, with K′ the slope in its log θ: tr((K⁻¹ − level levelᵀ) K′), and K′ α.

    `precision` is from `invert`. `traces` is (d, WIDTH), to be summed, and `pulls` (d, rows).
    """
    for p in range(len(factor.points)):
        first, points = p * WIDTH, factor.points[p]
        for j in range(first, factor.size):
            here = point_of(factor.points, j)
            s = squared_distance(points, here)
            slope = correlation(factor.family, s)[1] / larger(s, 1e-300)
            is_mirrored = j >= first + WIDTH
            weight = load(precision[p, j]) - level[j] * load(level[first:])
            weight *= 2.0 if is_mirrored else 1.0
            for axis in range(len(here)):
                term = slope * square(load(points[axis]) - here[axis])
                store(traces[axis], load(traces[axis]) + weight * term)
                store(pulls[axis, first:], load(pulls[axis, first:]) + alpha[j] * term)
                if is_mirrored:
                    pulls[axis, j] += total(term * load(alpha[first:]))


@entry
def weighted_sums(factor: Factor, alpha: Floats, points: Floats, sums: Floats) -> None:
    """Σ α_j K(anchor j, x) for panels of points: the anchors' mean, less its level."""
    for p in range(len(points)):
        running = spread(0.0)
        for j in range(factor.size):
            s = squared_distance(points[p], point_of(factor.points, j))
            running += alpha[j] * correlation(factor.family, s)[0]
        store(sums[p], running)
