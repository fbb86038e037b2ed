"""The best predicted point. Local surfaces have small jumps, so no step uses a gradient."""

from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import differential_evolution

from ..arrays import Floats, Integers
from ..emulator import Emulator
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction
from ..running.threads import Progress
from .asker import Asker
from .region import Bounds, Region, region_of, region_to_vary
from .trust import correlation_warnings, model_warnings

_SAMPLED, _RUNS = 1024, 256  # the first look: points spread over the box, and the best runs
_POPULATION, _GENERATIONS = 40, 50
_REFINEMENTS = 30
_FIRST_STEP, _LAST_STEP = 0.25, 1e-5
# Evolution may step this far outside and is put on the bound: else it would only near a corner.
_OVERSHOOT = 0.15
_NOTABLE_GAIN = 0.05  # of the response's SD
_MOVED_FREELY = "The search sets each by itself: check that this point is possible."


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """Attributes:
    x, prediction: The best point found, (d,), and the prediction there.
    best_row, best_x, best_y: The best actual run within the bounds; of all, if none is within.
    """

    x: Floats
    prediction: Prediction
    maximise: bool
    best_row: int
    best_x: Floats
    best_y: float
    region: Region = field(repr=False)
    warnings: tuple[str, ...]

    def summary(self, best_run: str | None = None) -> str:
        """How the point compares with the best run. `best_run` says where to find that one."""
        (lower,), (upper,) = self.prediction.interval(of="function")
        mean, actual = self.prediction.mean[0], self.best_y
        inside = self.region.contains(self.best_x)
        verdict = ""
        if inside and (lower <= actual if self.maximise else actual <= upper):
            verdict = " The point is not clearly better than that."
        return (
            f"The predicted {'maximum' if self.maximise else 'minimum'} is {mean:.5g}. The best "
            f"run ({best_run or f'row {self.best_row}'}) gave {actual:.5g}"
            f"{'' if inside else ', but no run is within the bounds'}.{verdict}"
        )


def optimum(
    emulator: Emulator,
    maximise: bool = False,
    bounds: Bounds = None,
    *,
    extrapolate: bool = False,
    seed: int = 0,
    whole_numbers: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Look over the box and the best runs, evolve the best points, then refine input by input.

    Args:
        extrapolate: Also consider points that the runs do not support.
    """
    if not isinstance(maximise, bool | np.bool_):
        raise InputError(f"maximise = {maximise!r} is not possible. Use True or False.")
    region = region_to_vary(emulator, bounds, whole_numbers)
    generator = np.random.default_rng(checked_count("seed", seed, 0))
    evolving, refining = _POPULATION * (_GENERATIONS + 1), _REFINEMENTS * (2 * len(region.free) + 1)
    asker = Asker(emulator, _SAMPLED + _RUNS + evolving + refining, threads, progress)
    loss = _Loss(asker, region, -1.0 if maximise else 1.0, extrapolate)

    rows = best_rows(emulator, region, loss.sign, _RUNS)
    starts = np.concatenate([region.shares(emulator.X[rows]), *region.spread(_SAMPLED, generator)])
    starts = starts[:, region.free]
    losses = loss(starts)
    if loss.least == np.inf:
        raise InputError(
            "The runs support no point that was tried within these bounds. Move the bounds "
            "toward the runs, or allow extrapolation."
        )
    differential_evolution(
        lambda columns: loss(columns.T),
        [(-_OVERSHOOT, 1 + _OVERSHOOT)] * len(region.free),
        init=starts[np.argsort(losses, kind="stable")[:_POPULATION]],
        maxiter=_GENERATIONS,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=generator,
    )
    _refine(loss)
    asker.finish()

    x = loss.points(loss.best[None])[0]
    prediction = emulator.predict(x[None], threads)
    return Optimum(
        x=x,
        prediction=prediction,
        maximise=bool(maximise),
        best_row=int(rows[0]),
        best_x=emulator.X[rows[0]],
        best_y=float(emulator.y[rows[0]]),
        region=region,
        warnings=(
            *model_warnings(emulator, threads),
            *correlation_warnings(emulator, region_of(emulator), _MOVED_FREELY),
            *_support_warnings(loss, prediction),
        ),
    )


def best_rows(emulator: Emulator, region: Region, sign: float, count: int) -> Integers:
    """The runs of least sign × y: first those within the region, then the others."""
    return np.lexsort([sign * emulator.y, ~region.contains(emulator.X)])[:count]


class _Loss:
    """What is minimised, over the shares of the free inputs. It remembers its best point."""

    def __init__(self, asker: Asker, region: Region, sign: float, extrapolate: bool) -> None:
        self.asker, self.region, self.sign, self._extrapolate = asker, region, sign, extrapolate
        self.best = np.zeros(len(region.free))
        self.least = self.least_anywhere = np.inf

    def points(self, shares: Floats) -> Floats:
        every = np.zeros((len(shares), len(self.region.names)))
        every[:, self.region.free] = shares
        return self.region.points(every)

    def __call__(self, shares: Floats) -> Floats:
        prediction = self.asker.predict(self.points(shares))
        losses = self.sign * prediction.mean
        self.least_anywhere = min(self.least_anywhere, losses.min())
        if not self._extrapolate:
            losses[prediction.extrapolated] = np.inf
        if losses.min() < self.least:
            self.best, self.least = np.clip(shares[losses.argmin()], 0, 1), losses.min()
        return losses


def _refine(loss: _Loss) -> None:
    """Compass search. Trying all the good moves together keeps it quick with many inputs."""
    step, directions = _FIRST_STEP, np.eye(len(loss.best))
    for _ in range(_REFINEMENTS):
        centre, before = loss.best, loss.least
        up, down = loss(centre + step * np.concatenate([directions, -directions])).reshape(2, -1)
        if loss.least < before:
            moves = np.where(up < down, step, -step) * (np.minimum(up, down) < before)
            loss((centre + moves)[None])
        elif (step := step / 2) < _LAST_STEP:
            return


def _support_warnings(loss: _Loss, prediction: Prediction) -> list[str]:
    if prediction.extrapolated[0]:
        return ["The runs do not support this point. Confirm it with a run before relying on it."]
    if loss.least - loss.least_anywhere > _NOTABLE_GAIN * loss.asker.emulator.y.std() > 0:
        return [
            "The search kept to where the runs support the model. Beyond that, it predicts "
            f"{loss.sign * loss.least_anywhere:.4g} or better: next runs could find out."
        ]
    return []
