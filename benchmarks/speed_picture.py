"""RMSE against time, for every method and peer of the speed benchmark."""

from pathlib import Path
from typing import NamedTuple

from lagp_app.plots.style import METHOD_COLOURS, METHOD_LABELS, NEUTRAL
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

import lagp_engine as lg

PICTURE = Path(__file__).parents[1] / "docs" / "speed.png"
ENGINE = "This engine"
MARKERS = {ENGINE: "o", "R laGP": "s", "laGPy": "^"}
LABELS = METHOD_LABELS | {"template": "Template; R's rays"}


class Point(NamedTuple):
    function: str
    who: str
    settings: lg.Settings
    milliseconds: float
    rmse: float


def draw(points: list[Point]) -> None:
    functions = list(dict.fromkeys(point.function for point in points))
    figure = Figure(figsize=(9.6, 3.8), layout="constrained")
    panels = dict(zip(functions, figure.subplots(1, len(functions), sharex=True), strict=True))
    for function, who, settings, milliseconds, rmse in points:
        colour = METHOD_COLOURS[settings.method]
        fill = "none" if settings.per_input else colour
        panels[function].loglog(milliseconds, rmse, MARKERS[who], color=colour, mfc=fill, mew=1.5)
    for function, axes in panels.items():
        axes.set(title=function.title(), xlabel="ms a location, one thread", ylabel="RMSE")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.xaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)

    present = {point.who for point in points}
    keys = [(LABELS[method], "o", colour, colour) for method, colour in METHOD_COLOURS.items()]
    keys += [(who, marker, NEUTRAL, NEUTRAL) for who, marker in MARKERS.items() if who in present]
    keys.append(("Hollow: θ per input", "o", NEUTRAL, "none"))
    handles = [Line2D([], [], ls="", label=key, marker=m, color=c, mfc=f) for key, m, c, f in keys]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    figure.savefig(PICTURE, dpi=110)
