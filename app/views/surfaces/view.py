"""The Surfaces tab: the emulator over a whole grid, computed in the background."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import panel as pn

from ...analyses import checks
from ...analyses.checks import Check
from ...analyses.plane import Plane
from ...analyses.surface import Surface, SurfaceRequest, sharpen
from ...exports.predictions import check_columns, surface_columns, surface_script
from ...plots.blueprint import BlueprintCopy, made_once
from ...plots.surface_curves import SurfaceCurves
from ...plots.surface_maps import SurfaceMaps
from ...runtime.jobs import Job, Run
from ...session.state import State
from ..export import SnippetButton, csv_download
from ..progress import JobProgress
from ..scores import Scores, wrapping_row
from ..text import PlainText
from .controls import SurfaceControls, SurfaceOptions

# Seconds for which a browser that is setting up the figures gets the processor, which on a
# laptop it shares with the server.
SETTING_UP = 0.7


@dataclass(frozen=True)
class Points:
    """Off the grid: the residuals that stand in for an unknown truth, and the second file."""

    residuals: Check | None = None
    queries: Check | None = None


@dataclass(frozen=True)
class Picture:
    """A result, with the layers that draw it: those too are made off the page's thread."""

    surface: Surface
    points: Points
    plots: SurfaceMaps | SurfaceCurves
    layers: dict[str, str]


class SurfacesView(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.options = SurfaceOptions(state)
        self.job = Job()
        self.picture: Picture | None = None
        self._request: SurfaceRequest | None = None
        self._controls = SurfaceControls(state, self.options)
        self._figures = BlueprintCopy(sizing_mode="stretch_width", margin=(0, 6))
        self._scores = Scores()
        self._note = PlainText(kind="muted", css_classes=["surface-note"], margin=(0, 10))
        self._grid_csv = csv_download("CSV", "surface.csv", self._surface_columns)
        self._points_csv = csv_download("Points CSV", "points.csv", self._query_columns)
        self._grid_csv.disabled, self._points_csv.visible = True, False
        state.param.watch(self._refresh, ["emulator", "x", "axes", "interval", "tab"])
        state.param.watch(lambda event: self._draw(), "dark")
        self.options.param.watch(self._refresh, ["cells", "grow", "along", "slice"])
        self._figures.param.watch(self._open_design, "clicked")
        self._refresh()

    def __panel__(self) -> pn.Column:
        snippet = SnippetButton("surface.py", self.script)
        progress = JobProgress(self.job, self._start)
        status = wrapping_row(self._scores, progress, self._grid_csv, self._points_csv, snippet)
        return pn.Column(
            self._controls, status, self._note, self._figures, sizing_mode="stretch_width"
        )

    def script(self) -> str:
        assert self._request is not None
        return surface_script(self._request)

    def _refresh(self, *events: Any) -> None:
        state, old = self._state, self._request
        plane = Plane.through(state.data, state.x, state.axes, self.options.cells)
        request = SurfaceRequest(
            state.data, state.settings, state.emulator, plane, state.interval, self.options.grow
        )
        if state.tab != "surfaces":
            if request != old:
                self.job.stop()
                self._request = None
            return
        if request == old:
            self._draw()
            return
        if old and (old.emulator, old.plane) == (request.emulator, plane):
            request = replace(request, pieces=old.pieces)
        self._request = request
        self._start()

    def _start(self) -> None:
        request, shown = self._request, self.picture
        if request is None:
            return
        points = Points()
        if shown is not None and shown.surface.request.emulator is request.emulator:
            points = shown.points
        self._figures.stale = True
        rest = SETTING_UP if shown is None and self._state.served else 0.0
        self.job.start(partial(_compute, request, points, rest), self._show, label="Predicting")

    def _show(self, picture: Picture) -> None:
        self.picture, surface, points = picture, picture.surface, picture.points
        self._draw()
        self._figures.stale = False
        metrics = points.residuals.metrics if points.residuals else surface.metrics
        self._scores.update(metrics, surface.seconds)
        self._note.text = _note(surface, points)
        self._grid_csv.disabled = False
        self._points_csv.visible = points.queries is not None

    def _draw(self) -> None:
        state, picture = self._state, self.picture
        if picture is not None and picture.surface.data is state.data:
            along, share = self.options.along - 1, self._controls.slice_position
            marks = str(picture.plots.marks(picture.surface, state.x, along, share))
            self._figures.draw(picture.plots.blueprint, state.dark, marks=marks, **picture.layers)

    def _open_design(self, event: Any) -> None:
        picture, (_, kind, *numbers) = self.picture, event.new
        if picture is None or picture.surface.data is not self._state.data:
            return
        if kind == "place":
            self._state.open_design(picture.surface.plane.location(numbers))
        elif picture.points.residuals is not None:
            self._state.open_design(*picture.points.residuals.place(int(numbers[0])))

    def _surface_columns(self) -> dict:
        return surface_columns(self.picture.surface) if self.picture else {}

    def _query_columns(self) -> dict:
        if self.picture is None or (queries := self.picture.points.queries) is None:
            return {}
        return check_columns(self.picture.surface.data, queries, self._state.interval)


def _compute(request: SurfaceRequest, points: Points, rest: float, run: Run) -> Picture:
    """The coarse surface comes first, then whichever points are missing, then the detail."""
    data, emulator = request.data, request.emulator
    plots = made_once(SurfaceMaps) if len(request.plane.axes) == 2 else made_once(SurfaceCurves)

    def publish(surface: Surface, points: Points) -> Picture:
        layers = {
            "frame": str(plots.frame(surface)),
            "picture": str(plots.picture(surface)),
            "points": str(plots.points(surface, points.residuals, points.queries)),
        }
        run.publish(picture := Picture(surface, points, plots, layers))
        return picture

    for count, surface in enumerate(sharpen(request, run)):
        picture = publish(surface, points)
        if count == 0:
            run.rest(rest)
        if data.queries is not None and points.queries is None:
            queries = checks.at_queries(data, emulator, run)
            points = Points(queries if checks.has_test_values(data) else None, queries)
            picture = publish(surface, points)
        if data.truth is None and points.residuals is None:
            residuals = checks.leave_one_out(data, request.settings, emulator, run)
            points = replace(points, residuals=residuals)
            picture = publish(surface, points)
    return picture


def _note(surface: Surface, points: Points) -> str:
    request, sentences = surface.request, []
    if points.residuals is not None:
        basis = checks.describe(surface.data, points.residuals)
        sentences.append(f"No true function is known, so residuals and scores are {basis}.")
    elif "error" in surface.values:
        sentences.append("Error is the mean minus the true function.")
    if points.queries is not None and points.queries is not points.residuals:
        sentences.append("Your second file's points are marked on the mean.")
    if surface.data.dimension > 2:
        projected = "; points are projected onto these two" if points.residuals else ""
        sentences.append(f"The other inputs are held at x{projected}.")
    if request.grow and not request.can_grow:
        sentences.append("These designs cannot grow: choose a smaller n or a coarser grid.")
    mark = "star" if len(surface.plane.axes) == 2 else "red line"
    return " ".join([*sentences, f"The {mark} is x; click elsewhere to open the designs there."])
