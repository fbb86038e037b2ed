"""The kernels compile on first use, and load from disk afterwards."""

from functools import cache

import numpy as np

from .emulator import Emulator
from .kernels import dense
from .kernels.anchored import predict_anchored
from .kernels.compiler import is_ready
from .kernels.conditionals import fill_conditionals
from .kernels.neighbours import fill_nearest
from .kernels.panels import kernel_sums
from .kernels.predict import correlate_panels, predict_batch
from .kernels.spreading import pick_farthest
from .kernels.withheld import flag_withheld
from .settings import Settings

_ALWAYS = (fill_nearest, pick_farthest, correlate_panels)
_TO_LEARN = (
    *(predict_anchored, fill_conditionals, flag_withheld, dense.factorise_anchors),
    *(dense.substitute_panels, dense.invert, dense.sum_slopes, dense.weighted_sums),
)


def is_compiled(settings: Settings | None = None) -> bool:
    """False if an emulator with these settings, or else the paper's, has yet to compile."""
    settings = settings or Settings.paper()
    others = _ALWAYS + _TO_LEARN * settings.learns
    can_search = is_ready(predict_batch, last_argument_is_none=not settings.per_input)
    return can_search and all(is_ready(kernel, last_argument_is_none=False) for kernel in others)


def warm_up(settings: Settings | None = None) -> None:
    """Compile or load what an emulator with these settings, or else the paper's, needs."""
    settings = settings or Settings.paper()
    _use(Settings.paper(theta=1.0, local_theta=settings.local_theta))
    if settings.learns:
        _use(Settings.paper(scale="learned", anchors=4))
        kernel_sums(np.zeros((1, 1)), np.zeros(1), "gaussian", np.zeros((1, 1)))


@cache
def _use(settings: Settings) -> None:
    x = np.arange(8.0)
    Emulator(x, np.sin(x), settings).trace(0.5)
