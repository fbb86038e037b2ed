"""From the runs to the data that a fit starts with: scaled to their box, pooled and ordered."""

import dataclasses
import math

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..model.data import Data, Response, Runs
from ..model.inputs import FARTHEST, Inputs
from .effort import Effort
from .logarithms import spans_decades, validated_logs, with_logs
from .ordering import sorted_rows, sorted_sites
from .recipe import Recipe
from .replicates import pooled_sites, separate_sites


def prepared(runs: Runs, recipe: Recipe, effort: Effort) -> Data:
    inputs, response = inputs_of(runs.X, recipe.scale), response_of(runs.y)
    y, rows, wide = runs.y / response.unit, np.arange(len(runs.y)), inputs.logged
    if recipe.sorts_rows:
        rows = sorted_rows(inputs.unit(runs.X), y, runs.groups)
    if recipe.pool_replicates or recipe.may_take_logs:
        wide = spans_decades(runs.X, rows)[inputs.columns]
    if recipe.pool_replicates:
        # In logs, so that the small values of such an input do not pass for nearly equal.
        sites = pooled_sites(with_logs(inputs, wide).unit(runs.X), y, rows, runs.groups)
    else:
        sites = separate_sites(y, rows)
    if recipe.sorts_rows:
        sites = sorted_sites(sites, with_logs(inputs, wide).unit(runs.X[sites.row]))
    data = Data(runs=runs, inputs=inputs, response=response, sites=sites)
    if not (recipe.may_take_logs and wide.any()):
        return data
    logged = validated_logs(data, wide, recipe.seed, effort)
    return dataclasses.replace(data, inputs=with_logs(inputs, logged))


def inputs_of(X: Floats, scale: str) -> Inputs:
    """For a learned scale, this is the range-scaled space in which the learning starts."""
    low, high = X.min(axis=0), X.max(axis=0)
    size = np.maximum(np.abs(low), np.abs(high))
    # An input that varies in its last two bits alone is constant.
    columns = np.flatnonzero(high - low > 4 * np.finfo(float).eps * size)
    span = (high - low)[columns]
    if (
        scale == "none"
        and len(span)
        and not (span.max() > 1 / FARTHEST and size[columns].max() < FARTHEST)
    ):
        raise InputError(
            "The inputs are too large or too small to use unscaled (beyond 1e±60). "
            'Use scale="range" or "learned".'
        )
    return Inputs(
        columns=columns,
        logged=np.zeros(len(columns), bool),
        low=low[columns],
        span=span,
        stretch=None if scale == "none" else np.ones(len(columns)),
    )


def response_of(y: Floats) -> Response:
    ordered = np.sort(y)  # so that the sums do not depend on the order of the rows
    unit = math.ldexp(1.0, math.frexp(np.ptp(y) or abs(y[0]))[1])
    return Response(
        unit=unit,
        mean=float(ordered.mean()),
        variance=float((ordered / unit).var() * unit**2) * bool(np.ptp(y)),
        lowest=float(ordered[0]),
        highest=float(ordered[-1]),
    )
