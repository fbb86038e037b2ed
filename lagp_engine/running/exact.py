"""The bridge to the kernels of the exact GP on a few hundred points."""

import numpy as np

from ..arrays import Floats, aligned_zeros
from ..kernels.dense import Factor, factorise_anchors, substitute_panels
from ..kernels.lanes import WIDTH
from ..settings import KERNELS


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
