"""What the browser needs to draw the local designs at every step, as one message."""

from typing import Any

import numpy as np

import lagp_engine as lg

from ...analyses.designs import Designs, final_theta, pool_positions, usable_methods
from ...analyses.labelled import written_value
from ...analyses.sandbox import has_sandbox
from ...analyses.spectra import key_sizes
from ..style import (
    DESIGN_COLOURS,
    DESIGN_LABELS,
    DESIGN_MARKERS,
    centre_word,
    distinct_labels,
    plain_label,
)
from .charts import chart_groups, shows_spectra, shows_weights
from .local_gp import curves, sd_backdrops
from .message import encode
from .overview import LABEL_LETTERS, plotted
from .weights import weights_message

TAKEN = 255  # in place of a merit
MOST_WITHHELD = 1000  # that are drawn
MOST_NAMED = 10  # inputs, beside an enlarged panel
MOST_CATEGORIES = 3  # that are named for each pick, beside the plotted ones
LOWEST_WINS = ("nn", "mspe", "template")


def scene_message(designs: Designs) -> str:
    data, request = designs.data, designs.request
    first, targets = next(iter(designs.traces.values())), designs.targets
    widest, flat = designs.widest, data.dimension == 1
    heights = first.prediction.mean if flat else targets[:, request.axes[1]]
    return encode(
        {
            "view": request.view,
            "active": designs.emulator.settings.method,
            "hint": request.hint,
            "runs": len(data.y),
            "inputs": data.dimension,
            "response": data.response_name if data.has_response else None,
            "logResponse": designs.emulator.log_response,
            "methods": list(usable_methods(data)),
            "remarks": designs.remarks(),
            "n0": first.sizes[0],
            "n": max(len(trace.sites) for trace in designs.traces.values()),
            "offersAnchors": designs.offers_anchors,
            "offersSandbox": has_sandbox(designs.question.data),
            "anchors": len(designs.emulator.anchors),
            "fits": designs.fits,
            "target": {"x": targets[:, request.axes[0]], "y": heights},
            "lengths": _lengths(designs),
            "scaled": designs.emulator.settings.scale != "none",
            "truth": None if request.view == "path" else designs.truth,
            "truthName": "truth" if designs.is_true else "observed value",
            "opened": _opened(designs),
            "place": _place(designs),
            "lineWord": data.line_word,
            "withheld": plotted(data, _nearest_withheld(designs), request.axes),
            "pool": {
                **plotted(data, widest.pool, request.axes),
                "row": widest.pool,
                "line": data.lines[widest.pool],
                "distance": widest.distance,
                "categories": _other_categories(designs),
                "errors": None if data.errors is None else data.errors[widest.pool],
                "anchors": np.flatnonzero(np.isin(widest.pool, designs.emulator.anchors)),
            },
            "designs": [_design(designs, name, len(widest.pool)) for name in designs.traces],
            "parting": designs.parting,
            "curves": curves(designs) if flat else None,
            "backdrops": sd_backdrops(designs),
            "groups": chart_groups(designs),
        }
    )


def merits(trace: lg.Trace) -> np.ndarray:
    """Each step's scores from 0 (its worst candidate) to 254 (its best), a byte apiece."""
    scores = trace.scores[:1] if trace.method == "nn" else trace.scores  # distances never change
    scores = -scores if trace.method in LOWEST_WINS else scores
    finite = np.isfinite(scores)
    worst = np.min(scores, axis=1, keepdims=True, where=finite, initial=np.inf)
    best = np.max(scores, axis=1, keepdims=True, where=finite, initial=-np.inf)
    with np.errstate(all="ignore"):
        scaled = (scores - worst) * np.where(best > worst, (TAKEN - 1) / (best - worst), 0)
    return np.where(finite, scaled + 0.5, np.where(np.isnan(scores), TAKEN, 0)).astype(np.uint8)


def _design(designs: Designs, name: str, pool_size: int) -> dict[str, Any]:
    """`mean` and `margin` have a value for each size, and then one for the finished design."""
    trace, of = designs.traces[name], designs.request.interval
    final, spectra = trace.prediction, designs.spectra[name] if shows_spectra(designs) else None
    margins = [part.interval(of=of)[1] - part.mean for part in (trace, final)]
    return {
        "name": name,
        "label": DESIGN_LABELS[name],
        "colour": DESIGN_COLOURS[name],
        "marker": DESIGN_MARKERS[name],
        "sites": pool_positions(trace)[: designs.size(name)],
        "merits": np.pad(merits(trace), [(0, 0), (0, pool_size - len(trace.pool))]),
        "terms": trace.terms,
        "mean": np.append(trace.mean, final.mean.mean()),
        "margin": np.append(margins[0], np.sqrt(np.mean(margins[1] ** 2))),
        "left": designs.variance_left(name),
        "keySizes": key_sizes(trace),
        "condition": spectra and spectra.condition,
        "theta": trace.theta,
        "fittedTheta": final_theta(trace),
        "ellipses": _ellipses(designs, trace),
        "given": trace.grown_from or 0,
        "weights": weights_message(designs, name) if shows_weights(designs) else None,
    }


def _opened(designs: Designs) -> dict[str, Any] | None:
    """The prediction that was clicked, in the digits of the tip that showed it."""
    if not (opened := designs.request.opened):
        return None
    name, words = designs.clicked, ""
    if name and designs.data.has_response:
        found, role = designs.traces[name].prediction, opened[0].role
        whose = DESIGN_LABELS[name] + f" ({role})" * (role not in ("", name))
        centre = centre_word(found.log_response)
        words = f"You opened {whose}: {centre} {found.mean[0]:.7g}, SD {found.sd[0]:.4g}."
    return {
        "design": name,
        "words": words,
        "rival": opened[1].role if opened[1:] else None,
        "differs": bool(designs.subject.remarks),
    }


def _place(designs: Designs) -> str:
    if designs.request.view == "path":
        return "Along the red path."
    data, x = designs.data, designs.request.x
    values = ", ".join(
        f"{name} = {plain_label(written_value(data, axis, x[axis]), LABEL_LETTERS)}"
        for axis, name in enumerate(distinct_labels(data.input_names[:MOST_NAMED], 16))
    )
    return f"Red marks x: {values}{', …' if designs.data.dimension > MOST_NAMED else '.'}"


def _other_categories(designs: Designs) -> list[dict[str, Any]]:
    """The candidates' labels in inputs that are not plotted."""
    data = designs.data
    return [
        {
            "name": plain_label(data.input_names[axis], 16),
            "labels": distinct_labels(data.labels[axis], LABEL_LETTERS),
            "positions": data.X[designs.pool, axis].astype(np.float32),
        }
        for axis in [axis for axis in data.labels if axis not in designs.request.axes][
            :MOST_CATEGORIES
        ]
    ]


def _nearest_withheld(designs: Designs) -> np.ndarray:
    rows, data = designs.withheld, designs.data
    offsets = (data.X[rows] - designs.request.x) / np.ptp(data.bounds, axis=1)
    return rows[np.argsort(np.square(offsets).sum(axis=1))[1:MOST_WITHHELD]]  # but for x itself


def _ellipses(designs: Designs, trace: lg.Trace) -> list[dict[str, Any]] | None:
    """With a θ for each input: the plotted ones of the search, and then those of the fit."""
    axes = list(designs.request.axes)
    lengths = designs.lengths[axes]
    if not designs.emulator.settings.per_input or len(axes) < 2 or not np.isfinite(lengths).all():
        return None
    both = trace.input_thetas[axes], trace.prediction.input_thetas.ravel()[axes]
    return [{"thetas": thetas, "semiAxes": lengths * np.sqrt(thetas)} for thetas in both]


def _lengths(designs: Designs) -> list[float] | None:
    """One unit of the model's distance along each axis, where the plot shows that distance."""
    lengths = designs.lengths[list(designs.request.axes)]
    return lengths.tolist() if designs.data.dimension == 2 and np.isfinite(lengths).all() else None
