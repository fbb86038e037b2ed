"""The local GP of a finished search: at other locations, at smaller sizes, or at another θ."""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.predict import Batch
from ..trace import Replay, Trace
from .predictor import LOWEST_DF, Predictor
from .solver import Request


def without_search(
    solver: Predictor, request: Request, trace: Trace, points: Floats, sizes: Integers
) -> tuple[Predictor, Request]:
    """The request for one design, repeated for each size and then for the finished design."""
    n, final = len(trace.sites), trace.prediction
    sizes = np.append(sizes, n)
    sites = solver.sites.of_row[trace.sites]
    theta = np.append(np.full(len(sizes) - 1, trace.theta), final.theta)
    if solver.settings.per_input:
        theta = np.vstack([np.tile(trace.input_thetas, (len(sizes) - 1, 1)), final.input_thetas])
    request = request.part(np.zeros(len(sizes), int))._replace(
        locations=np.broadcast_to(points, (len(sizes), *points.shape)),
        theta=theta,
        nugget=np.append(np.full(len(sizes) - 1, trace.nugget), final.nugget),
        sites=np.where(np.arange(n) < sizes[:, None], sites, -1),
    )
    room = max(n, 3)
    settings = solver.settings.replace(n0=room, n=room, candidates=room)
    return dataclasses.replace(solver, settings=settings).for_pass(searches=False), request


def replayed(
    solver: Predictor, request: Request, trace: Trace, points: Floats, sizes: Integers
) -> Replay:
    given, repeated = without_search(solver, request, trace, points, sizes)
    batch, _ = given.run(repeated)
    psi, df, nugget = (values[:, None] for values in (batch.psi, batch.df, batch.nugget))
    at = solver.whereabouts(points, Batch._make(values[:1] for values in batch), request)
    parts = solver.moments(batch.mean, psi, df, batch.variance, nugget, at)
    parts = parts.in_user_units(solver.response)
    return Replay(
        mean=parts.mean,
        var=parts.total,
        noise_var=np.broadcast_to(parts.noise, parts.total.shape),
        df=np.maximum(batch.df, LOWEST_DF)[:, None],
        share_left=batch.variance,
        log_response=solver.response.logged,
    )


def log_likelihoods(solver: Predictor, request: Request, sites: Integers, prior: bool) -> Floats:
    """On these sites alone, at each of the request's θ."""
    size = max(len(sites), 3)
    settings = solver.settings.replace(n0=size, n=size, candidates=size, local_theta="common")
    settings = settings if prior else settings.replace(theta_prior=None)
    solver = dataclasses.replace(solver, settings=settings).for_pass(searches=False, anchored=False)
    return solver.run(request._replace(sites=sites[None]))[0].log_posterior
