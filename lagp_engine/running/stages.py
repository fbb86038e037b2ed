"""The multi-stage scheme: choose designs, estimate θ, smooth it if asked, and repeat."""

import dataclasses
from contextlib import closing
from typing import Any

import numpy as np

from ..arrays import Floats
from ..limits import check_memory
from ..results import Prediction, arrays_of
from .predictor import Predictor
from .smoothing import loess
from .solver import Request
from .threads import Progress, Runner


def predict_in_stages(
    solver: Predictor, request: Request, runner: Runner, keep_sites: bool, progress: Progress | None
) -> Prediction:
    """`progress` counts each location once, however many passes are made."""
    settings, count = solver.settings, len(request.locations)
    if keep_sites:
        remedy = "Predict at fewer locations at a time, or without keep_sites."
        check_memory(count * settings.n, f"The sites of {count:,} designs", remedy)
    # Under anchors, a local θ matters only through the searches that start from it.
    repeats = settings.fit_theta and solver.needs_search(keep_sites)
    stages, span = (settings.stages, settings.smooth) if repeats else (1, None)
    smooths_last = span is not None and not solver.anchoring
    passes, done = stages + smooths_last, 0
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

    def one_pass(solver: Predictor, request: Request, keep_sites: bool) -> Prediction:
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

    def theta_after(prediction: Prediction) -> Floats:
        theta = prediction.input_thetas if settings.per_input else prediction.theta
        return theta if span is None else smoothed_theta(solver, request.locations, theta, span)

    for _ in range(stages - 1):
        estimates = one_pass(solver.for_pass(anchored=False), request, False)
        request = request._replace(theta=theta_after(estimates))
    prediction = one_pass(solver, request, keep_sites or smooths_last)
    if span is not None and stages > 1:
        searched = request.theta if request.theta.ndim == 2 else request.theta[:, None]
        prediction = dataclasses.replace(prediction, search_theta=searched)
    if not smooths_last:
        return prediction

    request = request._replace(
        theta=theta_after(prediction), nugget=prediction.nugget, sites=solver.sites_of(prediction)
    )
    final = one_pass(solver.for_pass(searches=False), request, keep_sites)
    return dataclasses.replace(
        final,
        raw_theta=prediction.theta,
        design_theta=prediction.design_theta,
        search_theta=prediction.search_theta,
    )


def smoothed_theta(solver: Predictor, locations: Floats, theta: Floats, span: float) -> Floats:
    """With a θ for each input, each is smoothed by itself."""
    logs = np.log(theta if theta.ndim == 2 else theta[:, None])
    smoothed = loess(solver.inputs.scaled(locations), logs, span, solver.settings.seed)
    return np.exp(smoothed).reshape(theta.shape)
