"""Reasons to doubt an answer, as plain sentences."""

from collections.abc import Collection

import numpy as np

from ..arrays import Floats
from ..blas import one_blas_thread
from ..emulator import Emulator
from .region import Region

_LEAST_EXPLAINED = 0.8  # of the response's variance, in validation
_MOST_DEPENDENT = 0.2  # of an input's variance, explained by the other inputs
_CHECKED_ROWS = 200
_RANKED_ROWS = 5000


def modelled(emulator: Emulator) -> Floats:
    """The runs' responses on the model's scale."""
    return np.log(emulator.y) if emulator.log_response else emulator.y


def model_warnings(emulator: Emulator, threads: int | None = None) -> list[str]:
    """Those that hold for every question."""
    if not np.ptp(emulator.y):
        return ["The response is the same in every run, so no input matters."]
    warnings = []
    if emulator.validation and not emulator.validation.can_tell:
        warnings.append("With so few runs, validation cannot tell how far to trust this answer.")
    explained = 1 - _held_out_rmse(emulator, threads) ** 2 / modelled(emulator).var()
    if explained <= 0 or (emulator.validation and not emulator.validation.beats_mean):
        warnings.append(
            "The model predicts held-out runs no better than their mean: do not rely on this."
        )
    elif explained < _LEAST_EXPLAINED:
        warnings.append(
            f"The model explains only {explained:.0%} of the variance of held-out runs"
            f"{', in the logarithm' * emulator.log_response}. The rest is noise, or effects "
            "that this answer misses."
        )
    if suspects := len(emulator.suspect_rows):
        warnings.append(
            f"The response looks wrong in {suspects:,} of the runs, which may distort this answer."
        )
    return warnings


def correlation_warnings(
    emulator: Emulator, region: Region, consequence: str, ruled: Collection[int] = ()
) -> list[str]:
    """Regress each input's ranks on all the others': many can depend with no strong pair.

    Nothing is said if a rule already speaks of them all.
    """
    from scipy.stats import rankdata  # slow to import

    X = emulator.X[_some_rows(emulator, _RANKED_ROWS)]
    # Labels have no order, and the questions allow for a mixture.
    mixed = [axis for one in region.mixtures for axis in one.axes]
    apart = region.among([*region.labels, *mixed])
    varies = (region.high > region.low) & (np.ptp(X, axis=0) > 0) & ~apart
    rows, inputs = len(X), int(varies.sum())
    if inputs < 2 or rows <= inputs + 1:
        return []
    with one_blas_thread():
        correlation = np.corrcoef(rankdata(X[:, varies], axis=0), rowvar=False)
        unexplained = 1 / np.linalg.inv(correlation + 1e-9 * np.eye(inputs)).diagonal()
    # Independent inputs explain (inputs − 1)/(rows − 1) of each other, give or take this much.
    by_chance = (inputs - 1 + 4 * np.sqrt(2 * (inputs - 1))) / (rows - 1)
    dependent = np.zeros_like(varies)
    dependent[varies] = 1 - unexplained > np.clip(by_chance, _MOST_DEPENDENT, 0.99)
    if not (dependent & ~region.among(ruled)).any():
        return []
    return [f"Some inputs are correlated in the runs ({region.listed(dependent)}). {consequence}"]


def _held_out_rmse(emulator: Emulator, threads: int | None) -> float:
    if emulator.validation is not None:
        return emulator.validation.model_scale_rmse
    # An uncalibrated model has not been tried on its own runs.
    rows = _some_rows(emulator, _CHECKED_ROWS)
    errors = emulator.leave_one_out(rows, threads).on_model_scale().mean - modelled(emulator)[rows]
    return float(np.sqrt(np.mean(errors**2)))


def _some_rows(emulator: Emulator, most: int) -> np.ndarray:
    count = len(emulator.y)
    return np.random.default_rng(0).choice(count, min(count, most), replace=False)
