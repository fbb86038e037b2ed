"""Correlation functions of s = ‖x − x′‖² / θ, each with two derivatives in log θ."""

import math

from ..settings import KERNELS
from .compiler import inlined
from .jets import Jet
from .lanes import Lanes, larger, power_of_two, smaller, sqrt

GAUSSIAN = KERNELS.index("gaussian")
MATERN52 = KERNELS.index("matern52")
MATERN12 = KERNELS.index("matern12")

# ln 2 in two parts; the first has so few bits that its multiples are exact.
_LN2_HIGH = 0.6931471803691238
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to an integer, and leaves that integer plus 1023 in the lowest bits.
_ROUNDER = 1.5 * 2.0**52 + 1023
_TAYLOR = tuple(1 / math.factorial(k) for k in range(13))


@inlined
def decay(a: Lanes) -> Lanes:
    """exp(−a) for a ≥ 0, to about two units in the last place; exactly 0 from 709 on."""
    x = larger(0.0 - a, -709.0)
    biased = x * (1 / math.log(2)) + _ROUNDER
    k = biased - _ROUNDER
    r = x - k * _LN2_HIGH - k * _LN2_LOW
    # Estrin's scheme: short chains that the CPU runs side by side.
    c, r2 = _TAYLOR, r * r
    r4 = r2 * r2
    low = (c[2] + c[3] * r) + (c[4] + c[5] * r) * r2
    middle = (c[6] + c[7] * r) + (c[8] + c[9] * r) * r2
    high = (c[10] + c[11] * r) + c[12] * r2
    return ((low + (middle + high * r4) * r4) * r2 + r + 1.0) * power_of_two(biased)


@inlined
def correlation(family: int, s: Lanes) -> Jet:
    s = smaller(s, 1e6)  # All is zero by here; beyond, 0 × ∞ could arise.
    if family == GAUSSIAN:
        e = decay(s)
        return e, s * e, (s - 1.0) * s * e
    if family == MATERN52:
        a2 = 5.0 * s
        a = sqrt(a2)
        e = decay(a)
        sixth = a2 * e * (1 / 6)
        return (1.0 + a + a2 * (1 / 3)) * e, (1.0 + a) * sixth, (0.5 * a2 - a - 1.0) * sixth
    if family == MATERN12:
        a = sqrt(s)
        e = decay(a)
        half = a * e * 0.5
        return e, half, (0.5 * a - 0.5) * half
    a2 = 3.0 * s
    a = sqrt(a2)
    e = decay(a)
    half = a2 * e * 0.5
    return (1.0 + a) * e, half, (0.5 * a - 1.0) * half
