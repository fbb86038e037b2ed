"""From what a caller gives, checked, to a `Request`; and from that to a whole `Prediction`."""

import dataclasses
from contextlib import nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Integers
from ..checks import checked_input_thetas, checked_rows, checked_thetas
from ..errors import InputError
from ..model.fitted import Model
from ..results import Prediction
from .cluster import on_cluster
from .predictor import Predictor, raised_nugget_notes
from .solver import Request
from .stages import predict_in_stages
from .threads import Progress, on_threads


def request_for(
    model: Model,
    locations: Floats,
    theta: ArrayLike | None = None,
    left_out: Integers | None = None,
) -> Request:
    """`left_out` has a row of X for each location. Its replicates stay."""
    data, count = model.data, len(locations)
    start = thetas_for(model, model.settings.theta if theta is None else theta, count)
    request = Request(locations, start, np.broadcast_to(model.nugget, count))
    if left_out is None:
        return request
    return request._replace(
        held_out=data.sites.of_row[left_out],
        rest=data.without(left_out),
        noise_shares=data.noise_shares(left_out),
    )


def thetas_for(model: Model, theta: ArrayLike, count: int) -> Floats:
    if model.settings.per_input:
        return checked_input_thetas(theta, count, model.data.runs.X.shape[1])
    return checked_thetas(theta, count)


def distinct_sites(model: Model, rows: ArrayLike, name: str) -> Integers:
    sites = model.data.sites.of_row[checked_rows(rows, len(model.data.runs.y), name)]
    if len(np.unique(sites)) < len(sites):
        raise InputError(f"{name} names a site twice. Give each site once.")
    return sites


def first_picks(model: Model, rows: ArrayLike, pool: Integers) -> Integers:
    """As `Request.sites`, for one design."""
    sites, n = distinct_sites(model, rows, "start"), model.settings.n
    if len(sites) > n or not np.isin(model.data.sites.row[sites], pool).all():
        raise InputError(
            f"start must hold at most n = {n} rows, all among the candidates. Choose them from "
            "the trace's pool."
        )
    return sites[None]


def answered(
    model: Model,
    solver: Predictor,
    request: Request,
    threads: int | None,
    keep_sites: bool,
    progress: Progress | None,
    client: Any = None,
) -> Prediction:
    """With what the solver does not know of the runs, and so need not carry to a cluster."""
    runners = nullcontext(on_threads(threads)) if client is None else on_cluster(client, solver)
    with runners as runner:
        prediction = predict_in_stages(solver, request, runner, keep_sites, progress)
    runs = model.data.runs
    return dataclasses.replace(
        prediction,
        notes=raised_nugget_notes(model.settings, model.nugget, prediction.nugget),
        fingerprint=runs.fingerprint if keep_sites else "",
        input_names=runs.names,
        labels=runs.labels or None,
    )
