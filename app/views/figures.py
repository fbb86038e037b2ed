"""A tab's figures, in a grid. Only the browser holds their Bokeh models."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
import param

from ..plots.blueprint import Frame, frame_of
from ..plots.figure import Figure
from ..plots.style import THEMES
from ..runtime.jobs import Job
from ..runtime.panel_internals import BOKEH_INTERNALS, Component, undelayed
from ..session.state import State

_SCRIPTS = [Path(__file__).with_name(name) for name in ("key_pointer.js", "figures.js")]
_CSS = """
.blueprint { container-type: inline-size }
.error:empty { display: none }
.tiles { display: grid; grid-template-columns: repeat(var(--columns), minmax(0, 1fr)) }
.tile { container-type: inline-size; grid-column: span var(--span) }
.tile:not(.map) { min-height: var(--height); position: relative }
.tile:not(.map) > div { inset: 0; position: absolute }
.tile.map { max-width: max(260px, 100vh - 300px) }
.tile.map > div { height: calc(100cqw + var(--excess)) }
@container (max-width: 840px) {
  .tiles { grid-template-columns: repeat(min(var(--columns), 2), minmax(0, 1fr)) }
}
@container (max-width: 480px) { .tiles { display: block } }
"""


@dataclass(frozen=True)
class Click:
    """Either a `place` in a figure that `reports`, or the `index` column of a point."""

    figure: str
    place: tuple[float, float] | None = None
    index: int | None = None


@undelayed
class Tiles(Component):
    tiles = param.String("[]")
    blueprints = param.Dict({})
    arrays = param.Dict({})
    columns = param.Integer(1)
    row_height = param.String()
    theme = param.String("{}")
    stale = param.Boolean(False, doc="Fades what answers an earlier request.")
    busy = param.Boolean(True, doc="Whether newer figures are on their way.")
    error = param.String()
    clicked = param.List(doc='[a count, the figure, "place", x, y] or […, "point", its index].')

    _stylesheets = [_CSS]  # noqa: RUF012
    _esm = BOKEH_INTERNALS + "".join(path.read_text(encoding="utf-8") for path in _SCRIPTS)


class FigureGrid(pn.viewable.Viewer):
    def __init__(self, state: State, on_click: Callable[[Click], None] | None = None) -> None:
        super().__init__()
        self.job = Job()
        self._on_click = on_click
        self._tiles = Tiles(theme=_theme(state.dark), sizing_mode="stretch_width", margin=(0, 6))
        self._tiles.param.watch(self._report, "clicked")
        self.job.param.watch(lambda event: self._tiles.param.update(error=event.new), "error")
        state.param.watch(lambda event: self._tiles.param.update(theme=_theme(event.new)), "dark")

    def __panel__(self) -> Tiles:
        return self._tiles

    def draw(
        self, describe: Callable[[], Sequence[Figure]], columns: int, height: str = "260px"
    ) -> None:
        """Draw what `describe` returns. It runs on another thread, and must not read the page.

        `height` is CSS, for the figures that are not maps. The latest call counts.
        """
        self._tiles.busy = True
        draw = partial(self._send, columns, height)
        self.job.start(lambda run: frame_of(describe()), draw, urgent=True)

    def fade(self) -> None:
        """Mark the figures as out of date, until the next are shown."""
        self.job.stop()
        self._tiles.param.update(stale=True, busy=True)

    def _send(self, columns: int, height: str, frame: Frame) -> None:
        changes: dict[str, Any] = {"tiles": frame.tiles, "columns": columns, "row_height": height}
        for name in ("blueprints", "arrays"):
            if not getattr(frame, name).keys() <= getattr(self._tiles, name).keys():
                changes[name] = getattr(frame, name)
        self._tiles.param.update(stale=False, busy=False, **changes)

    def _report(self, event: Any) -> None:
        _, figure, what, *numbers = event.new
        if self._on_click and what == "place":
            self._on_click(Click(figure, place=(float(numbers[0]), float(numbers[1]))))
        elif self._on_click:
            self._on_click(Click(figure, index=int(numbers[0])))


def _theme(dark: bool) -> str:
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
