"""How a plot of curves marks the stretches that the runs do not support."""

import holoviews as hv
import numpy as np

from .figure import Layer, Limits
from .style import NEUTRAL

_PATTERN = {"glyph.hatch_pattern": "/", "glyph.hatch_color": NEUTRAL, "glyph.hatch_alpha": 0.6}


def hatched_stretches(column: str, x: np.ndarray, flagged: np.ndarray, limits: Limits) -> Layer:
    """Each flagged x reaches halfway to its neighbours, or to the end of `limits`."""
    edges = np.r_[limits[0], (x[1:] + x[:-1]) / 2, limits[1]]
    changes = np.flatnonzero(np.diff(flagged, prepend=False, append=False))
    # One stretch has no width. Without any, the plot would be rebuilt, and drop a drag.
    ends = edges[np.r_[changes, 0, 0]]
    stretches = {column: ends[::2], "right": ends[1::2]}
    return Layer(hv.VSpans, stretches, fill_alpha=0, line_color=None, backend_opts=_PATTERN)
