"""Sobol indices as bars, and main effects as curves of the same colours."""

from __future__ import annotations

from typing import Any

import holoviews as hv
import numpy as np
from scipy.optimize import isotonic_regression

import lagp_engine as lg

from .figure import Figure, Layer, to_resolve
from .style import NEUTRAL, plain_label

MOST_BARS = 12
# Legible as text on white and on black. Further inputs are grey, and have no curve.
COLOURS = ("#2f7bc8", "#d6455d", "#2b8a3e", "#9c7400", "#b04fb0", "#0f8797")
_DASHES = ("solid", "dashed", "dotted") * 2  # where colours are hard to tell apart, or curves meet
_LABEL_GAP = 0.085  # of the response axis


def influence_figures(indices: lg.Sensitivity, response_name: str) -> list[Figure]:
    return [_bars(indices), _effects(indices, response_name)]


def _bars(indices: lg.Sensitivity) -> Figure:
    names, ranked = indices.region.names, _ranked(indices)
    top = ranked[:MOST_BARS]
    places = -np.arange(len(top), dtype=float)
    colours = [*COLOURS, *[NEUTRAL] * MOST_BARS][: len(top)]
    rows = [("share of the variance", "@share"), ("from", "@lower"), ("to", "@upper")]
    layers = []
    for kind, label, shift, alpha in [
        ("total", "total: with its interactions", 0.19, 1.0),
        ("first", "first-order: alone", -0.19, 0.45),
    ]:
        share, middle = getattr(indices, kind)[top], places + shift
        lower, upper = getattr(indices, f"{kind}_interval")[top].T
        bars = {"zero": 0 * share, "low": middle - 0.17, "share": share, "high": middle + 0.17}
        bars |= {"lower": lower, "upper": upper, "colour": colours}
        look: dict[str, Any] = {"fill_color": "colour", "fill_alpha": alpha, "line_alpha": 0}
        whiskers = {"lower": lower, "left": middle, "upper": upper, "right": middle}
        layers += [
            Layer(hv.Rectangles, bars, label, rows, **look),
            Layer(hv.Segments, whiskers, line_color=NEUTRAL, line_width=1.5),
        ]
    ends = np.maximum(indices.total_interval, indices.first_interval)[top, 1]
    labels = [plain_label(names[axis], 20) for axis in top]
    reach = ends.max() or 1.0
    totals: dict[str, Any] = {"share": ends + 0.015 * reach, "low": places + 0.19}
    totals["text"] = [f"{total:.2f}" for total in indices.total[top]]
    layers.append(
        Layer(hv.Labels, totals, text_color=NEUTRAL, text_align="left", text_font_size="12px")
    )
    cut = f" (top {len(top)} of {len(ranked)})" if len(top) < len(ranked) else ""
    return Figure(
        "indices",
        f"Which inputs matter: Sobol indices{cut}",
        layers,
        xlabel="share of the variance, with 95% interval",
        xlim=(0, 1.12 * reach),
        ylim=(0.4 - len(top), 0.6),
        yticks=list(zip(places, labels, strict=True)),
    )


def _effects(indices: lg.Sensitivity, response_name: str) -> Figure:
    top = _ranked(indices)[: min(len(indices.notable), len(COLOURS))]
    effects, names = indices.effects[top], [indices.region.names[axis] for axis in top]
    margin = 0.08 * np.ptp(effects) or max(abs(indices.mean), 1) / 2
    low, high = effects.min() - margin, effects.max() + margin
    across = np.linspace(0, 1, effects.shape[1])
    layers = [
        Layer(
            hv.Curve,
            {"across": across, "effect": effect, "value": indices.effect_inputs[axis]},
            hover=[(name, "@value"), ("mean", to_resolve("@effect", (low, high), 4))],
            line_color=colour,
            line_width=2.5,
            line_dash=dash,
        )
        for axis, name, effect, colour, dash in zip(
            top, names, effects, COLOURS, _DASHES, strict=False
        )
    ]
    heights = _apart(effects[:, -1], _LABEL_GAP * (high - low), low + margin, high - margin)
    labels: dict[str, Any] = {"across": np.full(len(top), 1.02), "effect": heights}
    labels |= {"text": [plain_label(name, 18) for name in names], "colour": COLOURS[: len(top)]}
    return Figure(
        "effects",
        "Main effects: the other inputs averaged out",
        [
            *layers,
            Layer(hv.Labels, labels, text_color="colour", text_align="left", text_font_size="12px"),
        ],
        xlabel="each input, over its own bounds",
        ylabel=f"mean {response_name}",
        xlim=(0, 1.06 + 0.02 * max(map(len, labels["text"]))),
        ylim=(low, high),
        xticks=[(0, "low"), (0.5, "middle"), (1, "high")],
    )


def _ranked(indices: lg.Sensitivity) -> np.ndarray:
    return indices.order[np.isin(indices.order, indices.region.free)]


def _apart(heights: np.ndarray, gap: float, low: float, high: float) -> np.ndarray:
    """The nearest heights in the same order with at least `gap` between neighbours."""
    order = np.argsort(heights, kind="stable")
    steps = gap * np.arange(len(heights))
    bases = isotonic_regression(heights[order] - steps).x
    return (np.clip(bases, low, high - steps[-1]) + steps)[np.argsort(order)]
