"""Small symmetric matrices, with a row for each input."""

import math

from ...arrays import Floats
from ..compiler import inlined, kernel

_FIRST_SHIFT, _LAST_SHIFT = 1.0, 1e300


@kernel
def inverse_root(matrix: Floats, shift: float, root: Floats) -> float:
    """Make `root` the lower triangle R with Rᵀ R = (matrix + shift I)⁻¹, by Gram–Schmidt.

    Returns the log determinant of that sum, or NaN if it is not positive definite.
    """
    log_determinant = 0.0
    for k in range(len(matrix)):
        pivot = matrix[k, k] + shift
        for i in range(len(matrix)):
            root[k, i] = i == k
        for earlier in range(k):
            overlap = dot(root[earlier], matrix[k])
            pivot -= overlap * overlap
            for i in range(earlier + 1):
                root[k, i] -= overlap * root[earlier, i]
        if not pivot > 0.0:
            return math.nan
        log_determinant += math.log(pivot)
        for i in range(k + 1):
            root[k, i] /= math.sqrt(pivot)
    return log_determinant


@kernel
def shifted_inverse_root(matrix: Floats, root: Floats) -> tuple[float, float]:
    """The same, with the least shift of 0, 1, 2, 4, … that works. Returns that shift too."""
    shift, log_determinant = 0.0, inverse_root(matrix, 0.0, root)
    while math.isnan(log_determinant) and shift < _LAST_SHIFT:
        shift = max(2.0 * shift, _FIRST_SHIFT)
        log_determinant = inverse_root(matrix, shift, root)
    return log_determinant, shift


@inlined
def dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
