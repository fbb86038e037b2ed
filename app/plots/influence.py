"""Sobol indices as bars, and main effects as curves of the same colours."""

from __future__ import annotations

from typing import Any

import holoviews as hv
import numpy as np
from scipy.optimize import isotonic_regression

import lagp_engine as lg

from .figure import Figure, Layer, to_resolve
from .style import NEUTRAL, distinct_labels, plain_label

MOST_BARS = 12
# Legible as text on white and on black. Further inputs are grey, and have no curve.
COLOURS = ("#2f7bc8", "#d6455d", "#2b8a3e", "#9c7400", "#b04fb0", "#0f8797")
_DASHES = ("solid", "dashed", "dotted") * 2  # where colours are hard to tell apart, or curves meet
_LABEL_GAP = 0.085  # of the response axis
_LABEL_WIDTH = 0.28  # of the inputs' axis, for a label above its point


def influence_figures(indices: lg.Sensitivity, response_name: str) -> list[Figure]:
    return [_bars(indices), _effects(indices, response_name)]


def _bars(indices: lg.Sensitivity) -> Figure:
    names, ranked = distinct_labels(indices.region.names, 20), _ranked(indices)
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
    labels = [names[axis] for axis in top]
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
    effects, names = indices.effects[top], distinct_labels(indices.region.names, 18)
    room = 0.16 if indices.region.labels.keys() & set(top) else 0.08  # labels stand above points
    margin = room * np.ptp(effects) or max(abs(indices.mean), 1) / 2
    low, high = effects.min() - margin, effects.max() + margin
    layers = []
    taken: list[tuple[float, float]] = []
    for axis, colour, dash in zip(top, COLOURS, _DASHES, strict=False):
        tip = ("mean", to_resolve("@effect", (low, high), 4))
        hover = [(indices.region.names[axis], "@value"), tip]
        if axis in indices.region.labels:
            layers += _label_effects(indices, axis, colour, hover, high - low, taken)
        else:
            effect, values = indices.effects[axis], indices.effect_inputs[axis]
            curve = {"across": np.linspace(0, 1, len(effect)), "effect": effect, "value": values}
            look: dict[str, Any] = {"line_color": colour, "line_width": 2.5, "line_dash": dash}
            layers.append(Layer(hv.Curve, curve, hover=hover, **look))
    ends = [
        effect.max() if axis in indices.region.labels else effect[-1]
        for axis, effect in zip(top, effects, strict=True)
    ]
    heights = _apart(np.array(ends), _LABEL_GAP * (high - low), low + margin, high - margin)
    labels: dict[str, Any] = {"across": np.full(len(top), 1.02), "effect": heights}
    labels |= {"text": [names[axis] for axis in top], "colour": COLOURS[: len(top)]}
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


def _label_effects(
    indices: lg.Sensitivity,
    axis: int,
    colour: str,
    hover: list[tuple[str, str]],
    height: float,
    taken: list[tuple[float, float]],
) -> list[Layer]:
    """A point for each label. They have no order of their own, so they go from low to high.

    A label is written, the highest and lowest first, if its place is not yet `taken`.
    """
    positions, first = np.unique(indices.effect_inputs[axis].astype(int), return_index=True)
    order = np.argsort(indices.effects[axis, first], kind="stable")
    labels, positions = indices.region.labels[axis], positions[order]
    places = {"across": np.linspace(0.12, 0.88, len(order))}
    places["effect"] = indices.effects[axis, first[order]]
    tips = np.array([plain_label(labels[position], 60) for position in positions])
    spots = np.column_stack(
        [places["across"] / _LABEL_WIDTH, places["effect"] / height / _LABEL_GAP]
    )
    named = np.zeros(len(order), bool)
    for k in np.roll(np.arange(len(order)), 1):
        if all(np.abs(spots[k] - other).max() > 0.75 for other in taken):
            named[k] = True
            taken.append(tuple(spots[k]))
    texts = places | {"effect": places["effect"] + 0.02 * height}
    texts["text"] = np.array(distinct_labels(labels, 10))[positions]
    words: dict[str, Any] = {"text_color": colour, "text_baseline": "bottom"}
    return [
        Layer(
            hv.Scatter,
            places | {"value": tips},
            "",
            hover,
            fill_color=colour,
            line_color=colour,
            size=7,
        ),
        Layer(hv.Labels, {k: v[named] for k, v in texts.items()}, text_font_size="11px", **words),
    ]


def _ranked(indices: lg.Sensitivity) -> np.ndarray:
    return indices.order[np.isin(indices.order, indices.region.free)]


def _apart(heights: np.ndarray, gap: float, low: float, high: float) -> np.ndarray:
    """The nearest heights in the same order with at least `gap` between neighbours."""
    order = np.argsort(heights, kind="stable")
    steps = gap * np.arange(len(heights))
    bases = isotonic_regression(heights[order] - steps).x
    return (np.clip(bases, low, high - steps[-1]) + steps)[np.argsort(order)]
