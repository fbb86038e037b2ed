"""Which inputs matter most, judged quickly enough to open a table on them."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

import lagp_engine as lg

PREDICTIONS = 1000  # about as many in all
FEWEST_RUNS = 16
LARGEST_DESIGN = 50

_found: WeakKeyDictionary[lg.Emulator, tuple[int, ...]] = WeakKeyDictionary()


def leading_axes(emulator: lg.Emulator, **options: Any) -> tuple[int, ...]:
    """The greater of the two comes first. The `options` are those of `Emulator.predict`."""
    if (d := emulator.X.shape[1]) <= 2:
        return (0, 1)[:d]
    return ranked_inputs(emulator, **options)[:2]


def ranked_inputs(emulator: lg.Emulator, **options: Any) -> tuple[int, ...]:
    """All of them, the most influential first."""
    if emulator not in _found:
        ranking = np.argsort(-_effects(emulator, options), kind="stable")
        _found[emulator] = tuple(ranking.tolist())
    return _found[emulator]


def _effects(emulator: lg.Emulator, options: dict[str, Any]) -> np.ndarray:
    """How far the prediction moves when one input of a run takes its value from another run.

    This is Jansen's estimate of the total Sobol index, up to a factor. A lengthscale would not
    do: it measures bending, and a steep straight line has none.
    """
    X, d = emulator.X, emulator.X.shape[1]
    if emulator.settings.n > LARGEST_DESIGN:
        n0 = min(emulator.settings.n0, LARGEST_DESIGN)
        emulator = emulator.replace(n0=n0, n=LARGEST_DESIGN, calibrate=False, **options)
    count = max(PREDICTIONS // (d + 1), FEWEST_RUNS)
    runs, others = X[np.random.default_rng(0).integers(len(X), size=(2, count))]
    swapped = np.where(np.eye(d, dtype=bool)[:, None], others, runs)
    means = emulator.predict(np.vstack([runs, *swapped]), **options).mean.reshape(d + 1, count)
    return np.linalg.norm(means[1:] - means[0], axis=1)
