"""From the runs to the data that a fit starts with: scaled to their box, pooled and ordered."""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..categories import LabelsByInput
from ..errors import InputError
from ..model.data import Data, Runs
from ..model.inputs import FARTHEST, Inputs
from .effort import Effort
from .known_errors import with_further_noise
from .logarithms import spans_decades, validated_logs, with_logs
from .observing import observed_anew, response_of
from .ordering import sorted_rows, sorted_sites
from .recipe import Recipe
from .replicates import pooled_sites, separate_sites

_MOST_DECADES = 20  # well within what `Inputs.stretch` allows


def prepared(runs: Runs, recipe: Recipe, effort: Effort, logged: bool = False) -> Data:
    """The sites are the same whether the response is `logged` or not."""
    inputs, response = inputs_of(runs.X, recipe.scale, runs.labels), response_of(runs.y)
    y, rows, wide = runs.y / response.unit, np.arange(len(runs.y)), inputs.logged
    if recipe.sorts_rows:
        rows = sorted_rows(inputs.unit(runs.X), y, runs.groups)
    if recipe.pool_replicates or recipe.may_take_logs:
        wide = spans_decades(runs.X, rows)[inputs.columns]
        wide[inputs.is_label[: len(wide)]] = False
    if recipe.pool_replicates:
        # In logs, so that the small values of such an input do not pass for nearly equal.
        sites = pooled_sites(with_logs(inputs, wide).unit(runs.X), y, rows, runs.groups)
    else:
        sites = separate_sites(y, rows)
    if recipe.sorts_rows:
        sites = sorted_sites(sites, with_logs(inputs, wide).unit(runs.X[sites.row]))
    data = Data(runs=runs, inputs=inputs, response=response, sites=sites)
    if logged or runs.errors is not None:
        data = observed_anew(data, logged)
    if recipe.may_take_logs and wide.any():
        inputs = with_logs(inputs, validated_logs(data, wide, recipe.seed, effort))
        data = dataclasses.replace(data, inputs=inputs)
    return with_further_noise(data, recipe.seed, effort)


def with_lengthscales(data: Data, given: tuple[float, ...]) -> Data:
    """In the user's own. Two labels of a category count as 1 apart."""
    inputs, count = data.inputs, data.runs.X.shape[1]
    if len(given) != count:
        raise InputError(
            f"scale has {len(given)} lengthscale(s), and the runs have {count} input(s). Give one "
            "for each input, in their order."
        )
    stretch = (inputs.lengthscales(count) / given)[inputs.columns]
    if (np.abs(np.log10(stretch)) > _MOST_DECADES).any():
        raise InputError(
            f"A lengthscale is over 1e{_MOST_DECADES} times its input's range, or as much smaller. "
            "Give each in its input's own units."
        )
    return dataclasses.replace(data, inputs=dataclasses.replace(inputs, stretch=stretch))


def inputs_of(X: Floats, scale: object, labels: LabelsByInput | None = None) -> Inputs:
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
    low, marks = low[columns], None
    if labels := {axis: known for axis, known in (labels or {}).items() if axis in columns}:
        of_input = [_marks(len(labels.get(column, ()))) for column in columns.tolist()]
        marks, counts = np.concatenate(of_input), list(map(len, of_input))
        columns, low, span = (np.repeat(values, counts) for values in (columns, low, span))
        low[marks >= 0], span[marks >= 0] = 0.0, 1.0
    return Inputs(
        columns=columns,
        logged=np.zeros(len(columns), bool),
        low=low,
        span=span,
        stretch=None if scale == "none" else np.ones(len(columns)),
        marks=marks,
    )


def _marks(labels: int) -> Integers:
    """As `Inputs.marks`, for one input."""
    return np.arange(labels) if labels > 2 else np.array([labels - 1])
