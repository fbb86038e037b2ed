"""What the kernels see at each site: the response on the model's scale, and its weight."""

import dataclasses
import math

import numpy as np

from .. import limits
from ..arrays import Floats
from ..errors import InputError
from ..kernels.problem import REPLICATES
from ..model.data import Data, KnownErrors, Response

# Of the typical variance: what a run without any error gets, so that its weight is finite.
_LEAST_SHARE = 1e-8


def response_of(y: Floats, logged: bool = False) -> Response:
    """For `y` on the model's scale."""
    ordered = np.sort(y)  # so that the sums do not depend on the order of the rows
    unit = math.ldexp(1.0, math.frexp(np.ptp(y) or abs(y[0]))[1])
    return Response(
        logged=logged,
        unit=unit,
        mean=float(ordered.mean()),
        variance=float((ordered / unit).var() * unit**2) * bool(np.ptp(y)),
        lowest=float(ordered[0]),
        highest=float(ordered[-1]),
    )


def has_logs(y: Floats) -> bool:
    """Whether all are positive, and large enough for their squares not to vanish."""
    return bool(y.min() >= 1 / limits.LARGEST_VALUE)


def observed_anew(data: Data, logged: bool, further: float = 0.0) -> Data:
    """The same sites on this scale, weighted by any known errors and by a `further` noise SD."""
    runs, sites = data.runs, data.sites
    if logged and not has_logs(runs.y):
        raise InputError(
            f"The response is {runs.y.min():g} in row {runs.y.argmin()} (counting from 0), and so "
            'has no logarithm. Use response="none" or "auto".'
        )
    y = np.log(runs.y) if logged else runs.y
    response, errors, weights = response_of(y, logged), None, np.ones(len(y))
    if runs.errors is not None and runs.errors.any():
        errors = _known_errors(runs.errors / runs.y if logged else runs.errors, further)
        weights = errors.weights

    rows = sites.records()
    rows = rows[np.lexsort((weights[rows], y[rows]))]  # for sums in one order
    site, values, weights = sites.of_row[rows], y[rows] / response.unit, weights[rows]
    total, first = np.bincount(site, weights), y[sites.row] / response.unit
    mean = first + np.bincount(site, weights * (values - first[site])) / total
    scatter = np.bincount(site, weights * (values - mean[site]) ** 2)
    observed = np.column_stack([mean, sites.observed[:, REPLICATES], scatter, total])
    sites = dataclasses.replace(sites, observed=observed)
    return dataclasses.replace(data, response=response, sites=sites, errors=errors)


def _known_errors(sds: Floats, further: float) -> KnownErrors:
    sds = np.hypot(sds, further)
    typical = sds.max() * float(np.sqrt(np.mean(np.sort(sds / sds.max()) ** 2)))
    weights = 1 / np.maximum((sds / typical) ** 2, _LEAST_SHARE)
    return KnownErrors(weights=weights, typical=typical, further=further)
