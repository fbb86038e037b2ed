"""The Surfaces tab: the emulator over a whole grid, computed in the background."""

from functools import partial
from typing import Any

import panel as pn

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns

from ...analyses.plane import Plane
from ...analyses.surface import SurfaceRequest, at_once
from ...analyses.surfaces_shown import Shown, find_surfaces
from ...exports.predictions import check_columns, surface_columns, surface_script
from ...plots.blueprint import frame_of
from ...plots.surface_grid import columns_for, compared_figures, surface_figures
from ...plots.surface_maps import FEW_RUNS, Marks
from ...runtime.jobs import Run
from ...session.dataset import Recipe
from ...session.state import State
from ..controls import Form, toolbar
from ..export import ResultDownload, SnippetButton
from ..figures import FigureGrid
from ..inquiry import Inquiry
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
        self.inquiry = Inquiry(state, "surfaces", self._show, lambda shown: shown.lacks)
        self._controls = SurfaceControls(state, self.options)
        self.figures = FigureGrid(state, self.inquiry)
        self._scores = Scores(self.inquiry)
        self._verdict = PlainText(
            kind="heading",
            css_classes=["surface-verdict"],
            styles=ONE_LINE,
            width=None,
            margin=(0, 0, 0, 10),
        )
        self._note = PlainText(kind="muted", css_classes=["surface-note"], margin=(0, 10))
        self._grid_csv = ResultDownload("CSV", "surface.csv", self._surface_columns, self.inquiry)
        self._points_csv = ResultDownload(
            "Points CSV", "points.csv", self._columns_of_points, self.inquiry
        )
        self._points_csv.visible = False
        self.inquiry.param.watch(self._judge, "caveat")
        state.param.watch(self._unpin_for_other_data, "data")
        state.param.watch(self._refresh, ["emulator", "x", "axes", "interval", "tab", "next_runs"])
        self.options.param.watch(self._refresh, SurfaceOptions.FIELDS)
        self._refresh()

    def __panel__(self) -> pn.Column:
        script = SnippetButton("surface.py", self.script).follow(self.inquiry)
        exports = Form(toolbar(self._grid_csv, self._points_csv, script), sizing_mode=None)
        exports.visible = not self._state.embed
        status = wrapping_row(self._scores, JobProgress(self.inquiry), exports)
        words = pn.Row(self._verdict, self._note, sizing_mode="stretch_width")
        return pn.Column(
            self._controls.form, status, words, self.figures, sizing_mode="stretch_width"
        )

    @property
    def shown(self) -> Shown:
        return self.inquiry.result

    def script(self) -> str:
        return surface_script(self.shown.surface)

    def _unpin_for_other_data(self, event: Any) -> None:
        if (event.old.truth or event.old) != (event.new.truth or event.new):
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

        def work(run: Run) -> Shown:
            return find_surfaces(request, pin, self.shown, run)

        pin, inquiry = options.pin, self.inquiry
        has_started = inquiry.ask((request, pin), work, label="Predicting")
        if inquiry.is_answered and state.shows("surfaces") and not has_started:
            self._draw()

    def _show(self, shown: Shown) -> None:
        self._draw()
        self._controls.offer_for(shown)
        self._scores.compare(score_rows(shown))
        self._points_csv.visible = bool(shown.surface.queries or shown.surface.residuals)

    def _judge(self, *events: Any) -> None:
        self._verdict.text = "" if self.inquiry.caveat else verdict(self.shown)

    def _draw(self) -> None:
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

    def _surface_columns(self) -> Columns:
        return surface_columns(self.shown.surface)

    def _columns_of_points(self) -> Columns:
        """The second file's, or else those of the validation."""
        surface = self.shown.surface
        if surface.queries:
            return check_columns(surface.data, surface.queries, self._state.interval)
        return (
            check_columns(surface.data, surface.residuals, "observation")
            if surface.residuals
            else {}
        )


def warm_up() -> None:
    """Render the usual figures, so that the first visitor to open the tab need not wait."""
    data, settings = Recipe("gramacy-lee", "lhs", 2 * FEW_RUNS).sample(), lg.Settings.paper()
    plane = Plane.through(data, data.opening_location, data.opening_axes, FEWEST_CELLS)
    request = SurfaceRequest(data, settings, data.fit(settings), plane)
    frame_of(surface_figures(at_once(request, data.truth), Marks(data.opening_location)))
