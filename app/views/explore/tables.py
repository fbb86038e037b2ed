"""An optimum and next runs, as HTML tables in which every name stays text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target

from ...plots.profiles import short, written
from ...session.dataset import Dataset
from ..text import inert

CSS = """
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 3px 12px; text-align: right; border-bottom: 1px solid var(--mui-palette-divider) }
td { white-space: nowrap }
th { max-width: 14em; overflow-wrap: break-word; font-weight: 600 }
th:first-child { text-align: left; padding-left: 0 }
small { color: var(--mui-palette-text-secondary) }
"""


def optimum_table(found: lg.Optimum, data: Dataset, of: Target) -> str:
    region = found.region
    remarks = np.select(
        [region.low == region.high, found.x == region.low, found.x == region.high],
        ["held", "lowest", "highest"],
        "",
    )
    cells = [
        f"<small>{remark}</small> {text}" if remark else text
        for remark, text in zip(remarks, _inputs(found.x, data), strict=True)
    ]
    title = f"Predicted {'maximum' if found.maximise else 'minimum'}"
    return _table(
        ["", *_titles(data)],
        [
            [title, *cells, *_predicted(found.prediction, of)[0]],
            ["Best run", *_inputs(found.best_x, data), short(found.best_y, data.y, 6), ""],
        ],
    )


def runs_table(prediction: lg.Prediction, data: Dataset, of: Target) -> str:
    rows = zip(prediction.locations, _predicted(prediction, of), strict=True)
    return _table(
        ["Run", *_titles(data, "predicted ")],
        [[str(number), *_inputs(x, data), *cells] for number, (x, cells) in enumerate(rows, 1)],
    )


def _titles(data: Dataset, prefix: str = "") -> list[str]:
    return [*map(inert, [*data.input_names, prefix + data.response_name]), "95% interval"]


def _inputs(x: np.ndarray, data: Dataset) -> list[str]:
    return [short(value, tuple(ends)) for value, ends in zip(x, data.bounds, strict=True)]


def _predicted(prediction: lg.Prediction, of: Target) -> list[list[str]]:
    return [[mean, f"{low} to {high}"] for mean, low, high in written(prediction, of)]


def _table(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    head = "".join(f"<th>{title}</th>" if title else "<td></td>" for title in titles)
    body = "".join(
        f"<tr><th>{title}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>"
        for title, *cells in rows
    )
    table = f"<table><tr>{head}</tr>{body}</table>"
    return f'<div tabindex="0" style="overflow-x:auto">{table}</div>'
