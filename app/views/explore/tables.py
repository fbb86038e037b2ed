"""An optimum and next runs, as HTML tables in which every name stays text."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

import lagp_engine as lg
from lagp_engine.analysis.other_responses import percent
from lagp_engine.analysis.region import Region
from lagp_engine.results import Target

from ...analyses.answers import Batch
from ...plots.profiles import short, written
from ...session.dataset import Dataset
from ..text import inert

_LETTERS_IN_LINE = 32
CSS = """
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 2px 8px; text-align: right; border-bottom: 1px solid var(--mui-palette-divider) }
td { white-space: nowrap }
.long { display: inline-block; width: 19em; white-space: normal; overflow-wrap: anywhere }
th { max-width: 9em; overflow-wrap: break-word; font-weight: 600 }
th:first-child { max-width: 14em; text-align: left; padding-left: 0 }
small { color: var(--mui-palette-text-secondary) }
"""


def optimum_table(found: lg.Optimum, data: Dataset, of: Target) -> str:
    """A row for each input, so that many fit."""
    region, best = found.region, short(found.best_y, data.y, 6)
    is_ordered = ~np.isin(np.arange(data.dimension), list(region.labels))
    remarks = np.select(
        [
            region.low == region.high,
            *(is_ordered & (found.x == end) for end in (region.low, region.high)),
        ],
        ["held", "at lower bound", "at upper bound"],
        "",
    )
    [(mean, interval)] = _predicted(found.prediction, of)
    cells = map("<small>{}</small> {}".format, remarks, _inputs(found.x, region, data))
    inputs = zip(
        map(inert, data.input_names), cells, _inputs(found.best_x, region, data), strict=True
    )
    best_run = f"Best run <small>({data.name_rows([found.best_row])})</small>"
    return _table(
        ["", f"Predicted {'maximum' if found.maximise else 'minimum'}", best_run],
        [
            [inert(data.response_name), f"<b>{mean}</b>", f"<b>{best}</b>"],
            ["95% interval", interval, ""],
            *(
                [inert(limit), f"<small>chance</small> {percent(chance)}", ""]
                for limit, chance in found.chances.items()
            ),
            *inputs,
        ],
    )


def runs_table(batch: Batch, data: Dataset, of: Target) -> str:
    own = _predicted(batch.prediction, of)
    others = {name: one for name, one in batch.others.items() if name != data.response_name}
    limited = [[mean for mean, _ in _predicted(one, of)] for one in others.values()]
    response, *more = (f"predicted {name}" for name in (data.response_name, *others))
    rows = enumerate(zip(batch.prediction.locations, own, *limited, strict=True), 1)
    return _table(
        ["Run", *map(inert, [*data.input_names, response, "95% interval", *more])],
        [
            [str(k), *_inputs(x, batch.region, data), *cells, *means]
            for k, (x, cells, *means) in rows
        ],
    )


def _inputs(x: np.ndarray, region: Region, data: Dataset) -> list[str]:
    """With digits enough for the bounds, however narrow."""
    texts = []
    for axis, (value, low, high) in enumerate(zip(x, region.low, region.high, strict=True)):
        if axis in region.labels:
            label = region.text(axis, value)
            is_long = len(label) > _LETTERS_IN_LINE  # Whoever makes the run needs all of it.
            texts.append(f'<span class="long">{inert(label)}</span>' if is_long else inert(label))
        elif low == value == high:
            texts.append(region.text(axis, value).replace("-", "−"))
        else:
            texts.append(short(value, (low, high) if low < high else data.bounds[axis]))
    return texts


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
