"""The kernels compile on first use, and load from disk afterwards."""

import numpy as np

from .emulator import Emulator
from .kernels.compiler import is_ready
from .kernels.predict import predict_batch
from .settings import Settings


def is_compiled(settings: Settings | None = None) -> bool:
    """False if the search and the local fit have yet to compile for these settings."""
    return is_ready(predict_batch, not (settings and settings.per_input))


def warm_up(settings: Settings | None = None) -> None:
    """Compile or load what `predict` and `trace` need with these settings."""
    x, local_theta = np.arange(8.0), (settings or Settings()).local_theta
    Emulator(x, x, Settings.paper(theta=1.0, local_theta=local_theta)).trace(0.5)
