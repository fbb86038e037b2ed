import numpy as np
import pandas as pd
import pytest

import lagp_engine as lg
from lagp_engine.data import sample


@pytest.fixture(scope="session")
def quick():
    """Builds an emulator that learns nothing, with small designs: a few microseconds a location."""

    def build(function, box, size=200, **changes):
        X = sample("lhs", box, size) if np.shape(box)[1:] == (2,) and size else np.asarray(box)
        settings = lg.Settings.paper(
            scale="range", mean="constant", nugget=1e-8, n=20, candidates=40, fit_theta=False
        )
        return lg.Emulator(X, function(*X.T), settings.replace(**{"theta": 0.5} | changes))

    return build


@pytest.fixture(scope="session")
def bowl(quick):
    """Least, at 0, in (3, −1); greatest, at 193, in (10, 5)."""
    return quick(lambda a, b: (a - 3) ** 2 + 4 * (b + 1) ** 2, [(0, 10), (-5, 5)])


@pytest.fixture(scope="session")
def band():
    """The automatic model on runs along the diagonal, where a − b is never beyond ±0.1."""
    along, across = sample("lhs", [(0, 1), (-0.1, 0.1)], 120).T
    X = pd.DataFrame({"a": along + across, "b": along})
    return lg.Emulator(X, X.a - X.b + 0.01 * np.sin(5 * along), lg.Settings(n=15, candidates=30))


@pytest.fixture(scope="session")
def decades():
    """The automatic model on a rate from 0.001 to 1000, of which the response takes the log."""
    power, mix = sample("lhs", [(-3, 3), (0, 1)], 120).T
    X = pd.DataFrame({"rate": 10**power, "mix": mix})
    return lg.Emulator(X, (power + 2) ** 2 / 10 + mix, lg.Settings(n=15, candidates=30))
