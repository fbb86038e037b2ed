"""Where one method beats another: by region, and test point by test point."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from lagp_engine.studies.head_to_head import HeadToHead

from ..analyses.labelled import scattered
from ..session.provenance import Opened
from .figure import Figure, Layer, Limits, Options
from .points import thinned
from .style import DIVERGING, NEUTRAL

_DOT_SIZES = (3, 9)  # pixels; on a dark page the pale dots of near ties would otherwise stand out
_SATURATION = 0.95  # the quantile at which the colours end, so that outliers do not wash them out


def head_to_head_figures(
    pairing: HeadToHead,
    axes: tuple[int, ...],
    bounds: np.ndarray,
    names: Sequence[str],
    log_inputs: np.ndarray,
    opens: Callable[[int], Opened] | None = None,
) -> list[Figure]:
    """With one input, the second axis shows the coloured quantity, in place of its bar."""
    reached = np.vstack([bounds.T, pairing.locations])  # a second file's may lie beyond the runs
    bounds = np.column_stack([reached.min(axis=0), reached.max(axis=0)])
    logs = [bool(log_inputs[axis] and bounds[axis, 0] > 0) for axis in axes]
    cells, gap, is_map = pairing.cells(axes, bounds, logs), pairing.gap, len(axes) == 2
    look: Options = {"cmap": DIVERGING, "colorbar": is_map}

    def frame(label: str, values: np.ndarray) -> dict[str, Any]:
        reach = np.abs(values).max() or 1
        return {
            "xlabel": names[axes[0]],
            "ylabel": names[axes[1]] if is_map else label,
            "xlim": _with_margin(*bounds[axes[0]], log=logs[0]),
            "ylim": _with_margin(*bounds[axes[1]], log=logs[1])
            if is_map
            else _with_margin(-reach, reach),
            "logx": logs[0],
            "logy": is_map and logs[1],
            "xlevels": pairing.labels.get(axes[0]),
            "ylevels": pairing.labels.get(axes[1]) if is_map else None,
            "is_map": is_map,
        }

    doublings = np.log2(cells.ratio)
    reach = max(math.ceil(np.quantile(np.abs(doublings), _SATURATION)), 1)
    step = math.ceil(reach / 3)
    ticks = [(tick, ratio_label(tick)) for tick in range(-reach, reach + 1) if tick % step == 0]
    boxes = {
        "across": cells.low[:, 0],
        "up": cells.low[:, 1] if is_map else np.minimum(doublings, 0),
        "right": cells.high[:, 0],
        "top": cells.high[:, 1] if is_map else np.maximum(doublings, 0),
        "doublings": doublings,
        "ratio": cells.ratio,
        "count": cells.points,
    }
    rows = [("RMSE ratio", "@ratio"), ("points", "@count")]
    fill: Options = {"fill_color": "doublings", "line_color": None, "cticks": ticks}
    regions = Figure(
        "rmse-ratio",
        f"By region: RMSE, {pairing.first} / {pairing.second}",
        [Layer(hv.Rectangles, boxes, hover=rows, **fill, **look)],
        clim=(-reach, reach),
        **frame("log₂ of the ratio", doublings),
    )

    drawn = thinned(len(gap))
    drawn = drawn[np.argsort(np.abs(gap[drawn]))]
    clear_win = float(np.quantile(np.abs(gap), _SATURATION)) or 1
    across, up, *_ = *scattered(pairing.locations, pairing.labels, drawn, axes), gap[drawn]
    points = {
        "across": across,
        "up": up,
        "gap": gap[drawn],
        "width": np.interp(np.abs(gap[drawn]), (0, clear_win), _DOT_SIZES),
        "index": drawn,
        "actual": pairing.truth[drawn],
        "first": pairing.means(pairing.first)[drawn],
        "second": pairing.means(pairing.second)[drawn],
    }
    tip = [(pairing.first, "@first{%.7g}"), (pairing.second, "@second{%.7g}")]
    tip += [("actual", "@actual{%.7g}"), ("difference", "@gap")]
    fields = zip(axes, ("@across", "@up"), strict=False)
    tip += [(names[axis], field) for axis, field in fields if axis in pairing.labels]
    dots: Options = {"size": "width", "fill_color": "gap", "line_color": NEUTRAL, "line_width": 0.3}
    singles = Figure(
        "error-gap",
        f"By point: |error|, {pairing.first} − {pairing.second}",
        [Layer(hv.Points, points, "", tip, opens, **dots, **look)],
        clim=(-clear_win, clear_win),
        **frame("difference", gap),
    )
    return [regions, singles]


def ratio_label(doublings: int) -> str:
    """2 to that power, short enough for a colour bar: 1/8, 64, 2e−5."""
    if abs(doublings) < 10:
        return f"{'1/' if doublings < 0 else ''}{2 ** abs(doublings)}"
    digit, power = f"{2.0**doublings:.0e}".split("e")
    return f"{digit}e{int(power)}".replace("-", "−")


def _with_margin(low: float, high: float, *, log: bool = False) -> Limits:
    if log:
        return tuple(np.exp(_with_margin(math.log(low), math.log(high))))
    margin = (high - low) / 70  # so that dots on the boundary are whole
    return low - margin, high + margin
