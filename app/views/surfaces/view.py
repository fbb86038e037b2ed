"""The Surfaces tab: the emulator over a whole grid, computed in the background."""

from functools import partial
from typing import Any

import panel as pn

import lagp_engine as lg

from ...analyses.plane import Plane
from ...analyses.surface import SurfaceRequest, at_once
from ...analyses.surfaces_shown import Shown, find_surfaces
from ...exports.predictions import check_columns, surface_columns, surface_script
from ...plots.blueprint import frame_of
from ...plots.surface_grid import columns_for, compared_figures, surface_figures
from ...plots.surface_maps import FEW_RUNS, Marks
from ...runtime.jobs import Job
from ...session.dataset import Recipe
from ...session.pins import Pin
from ...session.state import State
from ..controls import Form, toolbar
from ..export import SnippetButton, csv_download
from ..figures import Click, FigureGrid
from ..progress import JobProgress
from ..scores import Scores, wrapping_row
from ..text import PlainText
from .controls import FEWEST_CELLS, SurfaceControls, SurfaceOptions, plane_of
from .words import note, score_rows, verdict

SLICE_HEIGHT = "clamp(200px, 100vh - 25vw - 150px, 22vw)"
ONE_LINE = {"white-space": "nowrap", "flex": "none", "line-height": "17px"}
CURVE_HEIGHT = "max(240px, min(50vh - 92px, 33vw))"


class SurfacesView(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.options = SurfaceOptions(state)
        self.job = Job()
        self.shown: Shown | None = None
        self._asked: tuple[SurfaceRequest, Pin | None] | None = None
        self._is_fresh = False  # whether what is shown answers what was asked
        self._controls = SurfaceControls(state, self.options)
        self.figures = FigureGrid(state, self._open_design)
        self._scores = Scores()
        self._verdict = PlainText(
            kind="heading",
            css_classes=["surface-verdict"],
            styles=ONE_LINE,
            width=None,
            margin=(0, 0, 0, 10),
        )
        self._note = PlainText(kind="muted", css_classes=["surface-note"], margin=(0, 10))
        self._grid_csv = csv_download("CSV", "surface.csv", self._surface_columns)
        self._points_csv = csv_download("Points CSV", "points.csv", self._query_columns)
        self._grid_csv.disabled, self._points_csv.visible = True, False
        state.param.watch(self._unpin_for_other_data, "data")
        state.param.watch(self._refresh, ["emulator", "x", "axes", "interval", "tab", "next_runs"])
        self.options.param.watch(self._refresh, SurfaceOptions.FIELDS)
        self._refresh()

    def __panel__(self) -> pn.Column:
        exports = toolbar(
            self._grid_csv, self._points_csv, SnippetButton("surface.py", self.script)
        )
        progress = JobProgress(self.job, self._start)
        status = wrapping_row(self._scores, progress, Form(exports, sizing_mode=None))
        words = pn.Row(self._verdict, self._note, sizing_mode="stretch_width")
        return pn.Column(
            self._controls.form, status, words, self.figures, sizing_mode="stretch_width"
        )

    def script(self) -> str:
        assert self._asked is not None
        return surface_script(self._asked[0])

    def _unpin_for_other_data(self, event: Any) -> None:
        if (event.old.truth or event.old) is not (event.new.truth or event.new):
            self.options.pin = None

    def _refresh(self, *events: Any) -> None:
        state, options = self._state, self.options
        plane = plane_of(state, options)
        request = SurfaceRequest(
            state.data,
            state.settings,
            state.emulator,
            plane,
            state.interval,
            options.grow,
            options.design_theta,
        )
        is_new = (request, options.pin) != self._asked
        if not state.shows("surfaces"):
            if is_new:
                self.job.stop()
                self._asked = None
        elif is_new:
            self._asked = request, options.pin
            self._start()
        elif self._is_fresh:
            self._draw()

    def _start(self) -> None:
        if self._asked is not None:
            self._is_fresh = False
            self.figures.fade()
            work = partial(find_surfaces, *self._asked, self.shown)
            self.job.start(work, self._show, label="Predicting")

    def _show(self, shown: Shown) -> None:
        self.shown, self._is_fresh = shown, True
        self._draw()
        self._controls.offer_for(shown)
        self._scores.compare(score_rows(shown))
        self._verdict.text = verdict(shown)
        self._grid_csv.disabled = False
        self._points_csv.visible = shown.surface.queries is not None

    def _draw(self) -> None:
        assert self.shown is not None
        (surface, pinned), options = self.shown, self.options
        state, share = self._state, self._controls.slice_position
        if self.shown.has_input_thetas and 0 < options.theta_of <= surface.data.dimension:
            surface = surface.with_theta_of(options.theta_of - 1)
            pinned = pinned and pinned.with_theta_of(options.theta_of - 1)
        marks = Marks(state.x, options.along - 1, share, state.next_runs)
        self._note.text = note(self.shown, marks, is_pinned=options.pin is not None)
        if pinned is None:
            describe = partial(surface_figures, surface, marks)
        else:
            describe = partial(compared_figures, surface, pinned, marks, options.top)
        axes = surface.plane.axes
        height = SLICE_HEIGHT if len(axes) == 2 else CURVE_HEIGHT
        self.figures.draw(describe, columns_for(axes), height)

    def _open_design(self, click: Click) -> None:
        if self.shown is None or (surface := self.shown.surface).data is not self._state.data:
            return
        if click.place is not None:
            self._state.open_design(surface.plane.location(click.place))
        elif surface.residuals is not None:
            self._state.open_design(*surface.residuals.place(click.index or 0))

    def _surface_columns(self) -> dict:
        return surface_columns(self.shown.surface) if self.shown else {}

    def _query_columns(self) -> dict:
        if self.shown is None or (queries := self.shown.surface.queries) is None:
            return {}
        return check_columns(self.shown.surface.data, queries, self._state.interval)


def warm_up() -> None:
    """Render the usual figures, so that the first visitor to open the tab need not wait."""
    data, settings = Recipe("gramacy-lee", "lhs", 2 * FEW_RUNS).sample(), lg.Settings.paper()
    plane = Plane.through(data, data.opening_location, data.opening_axes, FEWEST_CELLS)
    request = SurfaceRequest(data, settings, data.fit(settings), plane)
    frame_of(surface_figures(at_once(request, data.truth), Marks(data.opening_location)))
