"""Call the kernels of `dense.py` from Python, on ordinary arrays."""

import numpy as np

from ..arrays import Floats, aligned_zeros
from ..settings import KERNELS
from .dense import Factor, factorise_anchors, substitute_panels, weighted_sums
from .lanes import WIDTH


def in_panels(columns: Floats, rows: int = 0) -> Floats:
    """The rows of `columns` side by side, as (panels, length, WIDTH); padded with zeros."""
    count, length = columns.shape
    padded = np.zeros((-(-count // WIDTH) * WIDTH, max(rows, length)))
    padded[:count, :length] = columns
    panels = aligned_zeros(len(padded) // WIDTH, padded.shape[1], WIDTH)
    panels[:] = padded.reshape(len(panels), WIDTH, padded.shape[1]).swapaxes(1, 2)
    return panels


def factor_of(points: Floats, noise: Floats, kernel: str) -> Factor | None:
    """None if the matrix is singular to working precision."""
    panels = in_panels(points)
    rows = len(panels) * WIDTH
    family, weights = KERNELS.index(kernel), np.zeros((rows, rows))
    factor = Factor(family, len(points), panels, weights, np.zeros(rows))
    return factor if factorise_anchors(factor, noise, aligned_zeros(rows, WIDTH)) else None


def innovations(factor: Factor, columns: Floats) -> Floats:
    """L⁻¹ times each row of `columns`."""
    panels = in_panels(columns, len(factor.inverse))
    substitute_panels(factor, panels)
    return panels.swapaxes(1, 2).reshape(-1, len(factor.inverse))[: len(columns)]


def kernel_sums(centres: Floats, alpha: Floats, kernel: str, points: Floats) -> Floats:
    """Σ α_j K(centre j, x) at each point x, for θ = 1."""
    nothing = np.zeros((0, 0))
    factor = Factor(KERNELS.index(kernel), len(centres), in_panels(centres), nothing, np.zeros(0))
    panels = in_panels(points)
    sums = aligned_zeros(len(panels), WIDTH)
    weighted_sums(factor, alpha, panels, sums)
    return sums.ravel()[: len(points)]
