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
th, td { padding: 2px 8px; text-align: right; border-bottom: 1px solid var(--mui-palette-divider) }
td { white-space: nowrap }
th { max-width: 9em; overflow-wrap: break-word; font-weight: 600 }
th:first-child { max-width: 14em; text-align: left; padding-left: 0 }
small { color: var(--mui-palette-text-secondary) }
"""


def optimum_table(found: lg.Optimum, data: Dataset, of: Target) -> str:
    """A row for each input, so that many fit."""
    region, best = found.region, short(found.best_y, data.y, 6)
    remarks = np.select(
        [region.low == region.high, found.x == region.low, found.x == region.high],
        ["held", "at lower bound", "at upper bound"],
        "",
    )
    [(mean, interval)] = _predicted(found.prediction, of)
    cells = map("<small>{}</small> {}".format, remarks, _inputs(found.x, data))
    inputs = zip(map(inert, data.input_names), cells, _inputs(found.best_x, data), strict=True)
    best_run = f"Best run <small>({data.name_rows([found.best_row])})</small>"
    return _table(
        ["", f"Predicted {'maximum' if found.maximise else 'minimum'}", best_run],
        [
            [inert(data.response_name), f"<b>{mean}</b>", f"<b>{best}</b>"],
            ["95% interval", interval, ""],
            *inputs,
        ],
    )


def runs_table(prediction: lg.Prediction, data: Dataset, of: Target) -> str:
    rows = zip(prediction.locations, _predicted(prediction, of), strict=True)
    names = [*data.input_names, f"predicted {data.response_name}"]
    return _table(
        ["Run", *map(inert, names), "95% interval"],
        [[str(number), *_inputs(x, data), *cells] for number, (x, cells) in enumerate(rows, 1)],
    )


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
