"""Other implementations of the method, given an emulator's data and settings, on one thread."""

import shutil
import subprocess
import tempfile
import warnings
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Floats, Integers

from .timing import timed

# R has no templates. Its cheap stand-in for ALC searches along rays.
_R_METHODS = {"fisher": "fish", "template": "alcray"}


class Answer(NamedTuple):
    seconds: float  # a location
    mean: Floats
    theta: Floats  # with a θ for each input, their geometric mean
    sites: Integers


def from_lagpy(emulator: lg.Emulator, Q: Floats) -> Answer | None:
    import laGPy  # benchmarks beside R alone do without it

    settings: Any = emulator.settings
    low, high = settings.theta_range
    theta = {"start": settings.theta, "mle": True, "min": low, "max": high}
    options = {
        "start": settings.n0,
        "end": settings.n,
        "close": settings.candidates,
        "d": theta | {"ab": list(settings.theta_prior)},
        "g": settings.nugget,
        "method": settings.method,
    }
    X, y = np.array(emulator.X), np.array(emulator.y)
    with warnings.catch_warnings(action="ignore"):
        seconds, fits = timed(lambda: [laGPy.laGP(x[None], X, y, **options) for x in Q])
    mean, fitted = (np.ravel([fit[name] for fit in fits]) for name in ("mean", "d"))
    return Answer(seconds / len(Q), mean, fitted, np.array([fit["selected"] for fit in fits]))


@cache
def has_r() -> bool:
    command = ["Rscript", "-e", "library(laGP)"]
    return bool(shutil.which("Rscript")) and not (
        subprocess.run(command, capture_output=True).returncode
    )


def from_r(emulator: lg.Emulator, Q: Floats) -> Answer | None:
    if not has_r():
        return None
    settings: Any = emulator.settings
    numbers = (
        *(emulator.X.shape[1], settings.n0, settings.n, settings.candidates, settings.nugget),
        *(settings.theta, *settings.theta_range, *settings.theta_prior),
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, values in {"X": emulator.X, "y": emulator.y, "Q": Q}.items():
            values.tofile(Path(folder, name))
        script = Path(__file__).with_name("peer.R")
        method = _R_METHODS.get(settings.method, settings.method)
        command = ["Rscript", str(script), settings.local_theta, method, *map(repr, numbers)]
        subprocess.run(command, cwd=folder, check=True)
        answer = np.fromfile(Path(folder, "answer"))
    rows = answer[1:].reshape(len(Q), -1)
    return Answer(answer[0] / len(Q), rows[:, 0], rows[:, 1], rows[:, 2:].astype(np.int64))


PEERS = {"R laGP": from_r, "laGPy": from_lagpy}
