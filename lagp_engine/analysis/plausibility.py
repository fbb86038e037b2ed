"""Predictions that pass a bound which every run keeps."""

import numpy as np
from numpy.typing import ArrayLike

from ..emulator import Emulator

_FEWEST_RUNS = 5  # fewer keep a bound by chance
# Of the runs' usual distance from the bound. An optimum that lies on it is missed by a little.
_SLACK = 0.002


def bound_warnings(emulator: Emulator, means: ArrayLike) -> list[str]:
    """For predicted `means`: the wrong sign, or a share above 1 or 100%."""
    y, predicted = emulator.y, np.ravel(np.asarray(means, float))
    least, most = y.min(), y.max()
    if len(y) < _FEWEST_RUNS or least == most:
        return []
    kept = []  # each bound, the side that is beyond it, and why it looks like one
    if least >= 0:
        kept.append((0, -1, "no run is negative"))
        if most <= 100:
            top, kind = (1, "a share") if most <= 1 else (100, "a percentage")
            kept.append((top, 1, f"every run lies from 0 to {top}, as {kind} does"))
    elif most <= 0:
        kept.append((0, 1, "no run is positive"))
    warnings = []
    for bound, side, reason in kept:
        slack = _SLACK * min(most - least, np.median(np.abs(y - bound)))
        beyond = predicted[side * (predicted - bound) > slack + 1e-9 * (most - least)]
        if not len(beyond):
            continue
        farthest, where = side * (side * beyond).max(), "above" if side > 0 else "below"
        what = (
            f"The prediction, {farthest:.5g}, is {where} {bound}"
            if len(predicted) == 1
            else f"Predictions go {where} {bound} at {len(beyond):,} of {len(predicted):,} points, "
            f"as far as {farthest:.5g}"
        )
        warnings.append(f"{what}, though {reason}. If that cannot be, the model overshoots there.")
    return warnings
