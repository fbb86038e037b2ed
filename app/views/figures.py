"""A tab's figures, in a grid. Only the browser holds their Bokeh models."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import panel as pn
import param

from ..plots.blueprint import Frame, frame_of
from ..plots.figure import Figure
from ..plots.style import THEMES
from ..runtime.jobs import Job, Run
from ..runtime.panel_internals import BOKEH_INTERNALS, Component, undelayed
from ..session.dataset import Dataset
from ..session.state import State
from .inquiry import Inquiry

_SCRIPTS = [Path(__file__).with_name(name) for name in ("key_pointer.js", "figures.js")]
SCRIPT = BOKEH_INTERNALS + "".join(path.read_text(encoding="utf-8") for path in _SCRIPTS)
STYLESHEET = """
.blueprint { container-type: inline-size }
.error:empty { display: none }
.tiles { display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)) }
.tile { container-type: inline-size; grid-column: span var(--span) }
.tile:not(.map) { min-height: var(--height); position: relative }
.tile:not(.map) > div { inset: 0; position: absolute }
.tile.map { max-width: max(260px, 100vh - 300px) }
.tile.map > div { height: calc(100cqw + var(--excess)) }
@container (max-width: 840px) {
  .tiles:not(.threes:has(.map)) {
    grid-template-columns: repeat(min(var(--columns), 2), minmax(0, 1fr))
  }
}
@container (max-width: 660px) {
  .tiles { grid-template-columns: repeat(min(var(--columns), 2), minmax(0, 1fr)) }
}
@container (max-width: 480px) { .tiles { display: block } }
"""
_KEPT_PICTURES = 3  # a click may be on one that a newer one is about to replace


@dataclass(frozen=True)
class Click:
    """A place in a figure that `reports`."""

    figure: str
    place: tuple[float, float]


@undelayed
class Tiles(Component):
    tiles = param.String("[]")
    blueprints = param.Dict({})
    arrays = param.Dict({})
    columns = param.Integer(1)
    row_height = param.String()
    theme = param.String("{}")
    mark = param.String(doc="Begins each title, unless the figures are current and finished.")
    stale = param.Boolean(False, doc="Fades what answers an earlier request.")
    busy = param.Boolean(True, doc="Whether newer figures are on their way.")
    error = param.String()
    clicked = param.List(doc="[a count, the picture, the figure, a kind, two numbers].")

    _stylesheets = [STYLESHEET]  # noqa: RUF012
    _esm = SCRIPT


class FigureGrid(pn.viewable.Viewer):
    """It shows the `inquiry`'s caveat, and opens the predictions that are clicked."""

    def __init__(
        self, state: State, inquiry: Inquiry, on_click: Callable[[Click], None] | None = None
    ) -> None:
        super().__init__()
        self.job = Job()
        self._state, self._inquiry, self._on_click = state, inquiry, on_click
        self._serials, self._is_drawing = count(), False
        self._pictures: dict[int, tuple[Dataset, Sequence[Figure]]] = {}
        self._tiles = Tiles(theme=theme_of(state.dark), sizing_mode="stretch_width", margin=(0, 6))
        self._tiles.param.watch(lambda event: self.click(*event.new[1:]), "clicked")
        self.job.param.watch(lambda event: self._tiles.param.update(error=event.new), "error")
        state.param.watch(lambda event: setattr(self._tiles, "theme", theme_of(event.new)), "dark")
        inquiry.param.watch(self._follow_caveat, "caveat")
        inquiry.job.param.watch(self._follow_caveat, "status")

    def __panel__(self) -> Tiles:
        return self._tiles

    @property
    def figures(self) -> dict[str, Figure]:
        """Those that were sent last, by name."""
        latest = self._pictures[max(self._pictures)][1] if self._pictures else ()
        return {figure.name: figure for figure in latest}

    def draw(
        self, describe: Callable[[], Sequence[Figure]], columns: int, height: str = "260px"
    ) -> None:
        """Draw what `describe` returns. It runs on another thread, and must not read the page.

        `height` is CSS, for the figures that are not maps. The latest call counts.
        """
        serial, self._is_drawing, self._tiles.busy = next(self._serials), True, True

        def work(run: Run) -> tuple[Sequence[Figure], Frame]:
            return (figures := describe()), frame_of(figures, serial)

        send = partial(self._send, serial, self._state.data, columns, height)
        self.job.start(work, send, urgent=True)

    def click(self, serial: int, name: str, kind: str, first: float, second: float) -> None:
        """On the "point" of a layer with an index; or else a "tap" or a "drag" at a place."""
        if kind == "drag":  # which outruns the pictures, and needs only the place
            serial = max(serial, min(self._pictures, default=serial))
        data, figures = self._pictures.get(serial, (None, ()))
        figure = next((one for one in figures if one.name == name), None)
        if figure is None or data is not self._state.data or not np.isfinite([first, second]).all():
            return
        if kind == "point" and (opens := figure.layers[int(first)].opens):
            self._state.open_prediction(*opens(int(second)))
        elif kind == "tap" and figure.opens:
            self._state.open_prediction(*figure.opens(first, second))
        elif kind == "drag" and self._on_click:
            self._on_click(Click(name, (float(first), float(second))))

    def _send(
        self,
        serial: int,
        data: Dataset,
        columns: int,
        height: str,
        drawn: tuple[Sequence[Figure], Frame],
    ) -> None:
        figures, frame = drawn
        self._pictures = dict(
            [*self._pictures.items(), (serial, (data, figures))][-_KEPT_PICTURES:]
        )
        changes: dict[str, Any] = {"tiles": frame.tiles, "columns": columns, "row_height": height}
        for name in ("blueprints", "arrays"):
            if not getattr(frame, name).keys() <= getattr(self._tiles, name).keys():
                changes[name] = getattr(frame, name)
        self._is_drawing = False
        self._tiles.param.update(**self._looks(), **changes)

    def _follow_caveat(self, *events: Any) -> None:
        # A better caveat belongs to the picture that is being drawn, not to the one on show.
        if self._inquiry.is_outdated or not self._is_drawing:
            self._tiles.param.update(**self._looks())

    def _looks(self) -> dict[str, Any]:
        inquiry = self._inquiry
        is_awaited = inquiry.awaits_model or inquiry.job.status == "running"
        busy = self._is_drawing or (inquiry.is_outdated and is_awaited)
        return {"mark": inquiry.caveat.mark, "stale": inquiry.is_outdated, "busy": busy}


def theme_of(dark: bool) -> str:
    """Colours by the roles of a blueprint's models."""
    paper, ink, muted, rule = (THEMES[dark][part] for part in ("paper", "ink", "muted", "rule"))
    axis = {"axis_label_text_color": ink, "major_label_text_color": muted}
    axis |= {"axis_line_color": rule, "major_tick_line_color": rule}
    ground = {"background_fill_color": paper, "border_fill_color": paper}
    looks = {
        "plot": ground | {"outline_line_color": rule},
        "title": {"text_color": ink},
        "xaxis": axis,
        "yaxis": axis,
        "grid": {"grid_line_color": rule},
        "bar": {"major_label_text_color": muted},
        "legend": {"label_text_color": ink},
    }
    return json.dumps(looks)
