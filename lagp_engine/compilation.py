"""The kernels compile on first use, and load from disk afterwards."""

from functools import cache

import numpy as np

from .emulator import Emulator
from .kernels.anchored import predict_anchored
from .kernels.compiler import is_ready
from .kernels.predict import predict_batch
from .settings import Settings


def is_compiled(settings: Settings | None = None) -> bool:
    """False if a prediction with these settings, or else the paper's, has yet to compile."""
    settings = settings or Settings.paper()
    can_search = is_ready(predict_batch, last_argument_is_none=not settings.per_input)
    return can_search and (settings.anchors in ("auto", 0) or is_ready(predict_anchored, False))


def warm_up(settings: Settings | None = None) -> None:
    """Compile or load what an emulator with these settings, or else the paper's, needs."""
    settings = settings or Settings.paper()
    _trace_with(Settings.paper(theta=1.0, local_theta=settings.local_theta))
    if settings.learns:
        for anchors in {0, 0 if settings.anchors == 0 else 4}:
            _trace_with(Settings.paper(scale="learned", anchors=anchors))


@cache
def _trace_with(settings: Settings) -> None:
    x = np.arange(8.0)
    Emulator(x, np.sin(x), settings).trace(0.5)
