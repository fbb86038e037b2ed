"""Where an optimum or the next runs lie among the runs so far."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import holoviews as hv
import numpy as np

import lagp_engine as lg

from ..analyses.labelled import run_places, side_by_side
from ..session.dataset import Dataset
from .figure import Figure, Layer, Options
from .look import COLOUR_BAR
from .points import thinned
from .style import ACCENT, NEUTRAL, SEQUENTIAL, plain_label

_LETTERS_ACROSS = 60  # it has at least half the page
# Above so wide a plot, the bar would pass for a second axis.
_SIDE_BAR: Options = {
    "colorbar": True,
    "colorbar_position": "right",
    "colorbar_opts": COLOUR_BAR["colorbar_opts"] | {"width": 8, "height": "auto"},
}


class RunMap(NamedTuple):
    """The runs over two inputs, coloured by their response; or over one, with the response up."""

    data: Dataset
    axes: tuple[int, ...]
    log_inputs: np.ndarray
    failed: Sequence[np.ndarray] = ()  # the inputs of runs that gave no result
    log_response: bool = False

    def with_optimum(self, found: lg.Optimum) -> Figure:
        best = run_places(self.data, np.array([found.best_row]), self.axes)
        point = self._places(found.x[None], found.prediction.mean)
        ring: Options = {"size": 16, "fill_color": None, "line_color": ACCENT, "line_width": 2}
        star: Options = {"size": 20, "marker": "star", "fill_color": ACCENT, "line_color": "white"}
        title = f"★ {'Maximum' if found.maximise else 'Minimum'} and ○ best run"
        return self._figure(title, Layer(hv.Points, best, **ring), Layer(hv.Points, point, **star))

    def with_next_runs(self, runs: lg.Prediction) -> Figure:
        places = self._places(runs.locations, runs.mean)
        numbers = places | {"text": np.arange(1, len(runs) + 1).astype(str)}
        return self._figure(
            "Next runs",
            Layer(hv.Points, places, size=17, fill_color="white", line_color=ACCENT, line_width=2),
            Layer(hv.Labels, numbers, text_color="black", text_font_size="11px"),
        )

    def _places(self, X: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        across, up, *_ = *side_by_side(X, self.data.labels, self.axes).T, y
        return {"across": across, "up": up}

    def _figure(self, title: str, *marks: Layer) -> Figure:
        data, rows = self.data, thinned(len(self.data.y))
        names = [*(data.input_names[axis] for axis in self.axes), data.response_name]
        logs = [*self.log_inputs[list(self.axes)].tolist(), self.log_response]
        look: Options = {"fill_color": NEUTRAL}
        if len(self.axes) == 2:
            title += f" (dots: {plain_label(data.response_name, 20)} so far)"
            look = {"fill_color": "actual", "cmap": SEQUENTIAL, **_SIDE_BAR}
            if len(self.failed):
                places = self._places(np.asarray(self.failed), np.zeros(len(self.failed)))
                cross: Options = {"marker": "x", "size": 7, "line_color": NEUTRAL}
                title, marks = f"{title}; × failed", (Layer(hv.Points, places, **cross), *marks)
        runs = run_places(data, rows, self.axes) | {"actual": data.y[rows]}
        levels = [*map(data.labels.get, self.axes), None]
        hover = [(names[0], "@across"), (names[1], "@up"), ("this run gave", "@actual{%.7g}")]
        low, high = np.quantile(data.y, [0.01, 0.99], method="nearest")
        return Figure(
            "whereabouts",
            title,
            [Layer(hv.Points, runs, "", hover, size=6, line_color=None, **look), *marks],
            xlabel=names[0],
            ylabel=plain_label(names[1], 26),
            clim=(low, high) if low < high else (low - 1, high + 1),
            logx=logs[0],
            logy=logs[1],
            logc=self.log_response and bool(low < high),
            letters_across=_LETTERS_ACROSS,
            xlevels=levels[0],
            ylevels=levels[1],
        )
