"""The multi-stage scheme: choose designs, estimate θ, smooth it if asked, and repeat."""

import dataclasses
from contextlib import closing
from typing import Any

import numpy as np

from ..arrays import Floats
from ..results import Prediction, arrays_of
from .smoothing import loess
from .solver import Request, Solver
from .threads import Progress, Runner


def predict_in_stages(
    solver: Solver, request: Request, runner: Runner, keep_sites: bool, progress: Progress | None
) -> Prediction:
    """`progress` counts each location once, however many passes are made."""
    settings, count = solver.settings, len(request.locations)
    span = settings.smooth if settings.fit_theta else None
    stages = settings.stages if settings.fit_theta else 1
    passes, done = stages + (span is not None), 0
    reached: float = 0

    def advance(locations: int) -> None:
        nonlocal done, reached
        done += locations
        if progress:
            progress(reached := max(reached, done // passes), count)

    def underway(locations: float) -> None:
        nonlocal reached
        if progress:
            progress(reached := max(reached, (done + locations) / passes), count)

    def one_pass(solver: Solver, request: Request, keep_sites: bool) -> Prediction:
        whole = solver.predict(request.part(slice(0)), keep_sites)
        arrays: dict[str, Any] = {
            name: np.empty((count, *values.shape[1:]), values.dtype)
            for name, values in arrays_of(whole).items()
            if name != "locations"
        }
        with closing(runner(solver, request, keep_sites, underway)) as parts:
            for place, part in parts:
                for name, values in arrays.items():
                    values[place] = getattr(part, name)
                advance(len(part))
        return dataclasses.replace(whole, locations=request.locations, **arrays)

    for stage in range(1, stages + 1):
        prediction = one_pass(solver, request, stage == stages and (keep_sites or span is not None))
        theta = prediction.input_thetas if settings.per_input else prediction.theta
        if span is not None:
            theta = smoothed_theta(solver, request.locations, theta, span)
        request = request._replace(theta=theta)
    if span is None:
        return prediction

    request = request._replace(nugget=prediction.nugget, sites=solver.sites_of(prediction))
    final = one_pass(dataclasses.replace(solver, searches=False), request, keep_sites)
    return dataclasses.replace(final, raw_theta=prediction.theta)


def smoothed_theta(solver: Solver, locations: Floats, theta: Floats, span: float) -> Floats:
    """With a θ for each input, each is smoothed by itself."""
    logs = np.log(theta if theta.ndim == 2 else theta[:, None])
    smoothed = loess(solver.space.scaled(locations), logs, span, solver.settings.seed)
    return np.exp(smoothed).reshape(theta.shape)
