"""How much each site counts at each step: for the panels, the table and a chart."""

from typing import Any

import numpy as np

from lagp_engine.explanation import StepWeights

from ...analyses.designs import Designs, pool_positions
from .chart import Chart

HEAVIEST = 5  # rows of the table, as many as fit beside the map


def weights_message(designs: Designs, name: str) -> dict[str, Any]:
    """The tables have a row for each size, and then one for the finished design."""
    found, data = designs.weights[name], designs.data
    places, of_sites = _in_pool(found, designs.pool)
    top = np.argsort(-np.abs(found.weights), axis=1, kind="stable")[:, :HEAVIEST]
    rows = found.rows[top]
    return {
        "sites": places,
        "values": of_sites.astype(np.float32),
        "count": top.shape[1],
        "heaviest": {
            "line": data.lines[rows],
            "weight": np.take_along_axis(found.weights, top, axis=1),
            "y": data.y[rows],
            "error": None if data.errors is None else data.errors[rows],
            "anchor": found.anchor[top].astype(np.uint8),
        },
        "sum": found.weights.sum(axis=1),
        "offset": found.offset,
        "anchorShare": found.anchor_share,
    }


def weights_by_distance(designs: Designs) -> Chart:
    unit = "distance" if designs.emulator.settings.scale == "none" else "scaled distance"
    chart = Chart("Weight of each pick", f"{unit} from x", "weight")
    reach = max(designs.picks_of(name)["distance"].max() for name in designs.traces)
    chart.line(None, [0, reach], np.zeros(2), width=1)
    for name, trace in designs.traces.items():
        places, of_sites = _in_pool(designs.weights[name], trace.pool)
        picked = of_sites[:, np.searchsorted(places, pool_positions(trace))]
        sizes = np.append(trace.sizes, trace.sizes[-1])[:, None]
        shown = np.where(np.arange(len(trace.sites)) < sizes, picked, np.nan)
        steps = np.append(trace.sizes, max(len(one.sites) for one in designs.traces.values()) + 1)
        chart.dot(name, trace.columns()["distance"], shown, size=6, steps=steps)
    lowest = {name: found.weights[-1].min() for name, found in designs.weights.items()}
    averaged = "the log of the response" if designs.emulator.log_response else "the response"
    meaning = f"Near sites average {averaged}, and negative weights correct for its curvature."
    return chart.explain(meaning, "Here the lowest weight is", lowest)


def _in_pool(found: StepWeights, pool: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rising places in the pool of the sites that count, and their replicates' joint weight."""
    sites, first = np.unique(found.site, return_index=True)
    starts = np.sort(first)  # the rows of a site stand together
    totals = np.add.reduceat(found.weights, starts, axis=1)
    places = np.flatnonzero(np.isin(pool, sites))
    return places, totals[:, np.searchsorted(starts, first[np.searchsorted(sites, pool[places])])]
