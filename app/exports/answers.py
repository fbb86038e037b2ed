"""Main effects, an optimum and next runs as the columns of a CSV file."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from lagp_engine.categories import LabelsByInput, with_labels
from lagp_engine.data.csv_output import beside_inputs

if TYPE_CHECKING:
    import lagp_engine as lg
    from lagp_engine.results import Target

    from ..session.dataset import Dataset


def index_columns(indices: lg.Sensitivity) -> dict[str, Any]:
    """A row per input, the most influential first."""
    return {name: column.to_numpy()[indices.order] for name, column in indices.to_frame().items()}


def effect_columns(indices: lg.Sensitivity) -> dict[str, Any]:
    """A category has a row for each label."""
    region, rows = indices.region, []
    for axis, name in enumerate(region.names):
        pairs: Iterable[tuple[Any, float]]
        pairs = zip(indices.effect_inputs[axis].tolist(), indices.effects[axis], strict=True)
        if axis in region.labels:
            pairs = {region.text(axis, value): mean for value, mean in pairs}.items()
        rows += [(name, value, mean) for value, mean in pairs]
    names, values, means = zip(*rows, strict=True)
    return {
        "input": np.array(names),
        "value": np.array(values, object if region.labels else float),
        "mean": np.array(means),
    }


def optimum_columns(found: lg.Optimum, data: Dataset, of: Target = "observation") -> dict[str, Any]:
    """Two rows: the predicted optimum, and the best actual run with its name."""
    prediction = found.prediction
    lower, upper = prediction.interval(of=of)
    predicted = {"mean": prediction.mean, "sd": prediction.sd, "lower": lower, "upper": upper}
    results: dict[str, Any] = {
        "point": ["maximum" if found.maximise else "minimum", "best run"],
        **{name: [values[0], np.nan] for name, values in predicted.items()},
        **{f"chance of {limit}": [chance, np.nan] for limit, chance in found.chances.items()},
        "actual": [np.nan, found.best_y],
        data.line_title: np.array([None, int(data.lines[found.best_row])]),
    }
    region, points = found.region, [found.x, found.best_x]
    return {"point": None} | beside_inputs(region.names, points, results, region.labels)


def run_columns(
    runs: np.ndarray,
    inputs: Sequence[str],
    table: Sequence[str],
    labels: LabelsByInput | None = None,
) -> dict[str, Any]:
    """The `table`'s columns in its order, so that the runs can be filled in and added to it."""
    columns: dict[str, Any] = {name: np.full(len(runs), np.nan) for name in table}
    for name, values in zip(inputs, with_labels(runs, labels), strict=True):
        is_whole = values.dtype != object and np.all(
            (values == np.rint(values)) & (np.abs(values) < 2**53)
        )
        columns[name] = values.astype(np.int64) if is_whole else values
    return columns
