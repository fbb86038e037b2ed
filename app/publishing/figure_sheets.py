"""The tabs that are words and figures, recorded from the dashboard's views for js/sheet_tab.js."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np

import lagp_engine as lg
from lagp_engine.studies import Metrics

from ..analyses.labelled import written_place
from ..plots.blueprint import frame_of
from ..plots.figure import Figure, Layer, Options
from ..plots.profiles import written
from ..plots.surface_maps import AXES, Marks
from ..runtime.jobs import Job
from ..session.provenance import NOW
from ..session.state import State
from ..views.diagnostics import words as of_diagnostics
from ..views.diagnostics.view import DiagnosticsView
from ..views.explore.view import ExploreView
from ..views.figures import FigureGrid
from ..views.scores import score_texts
from ..views.surfaces import words as of_surfaces
from ..views.surfaces.view import SurfacesView

_CROSSES: Options = {
    "marker": "plus",
    "size": 4,
    "fill_color": "white",
    "line_color": "black",
    "line_width": 0.4,
}


class Recording:
    """Grids of figures, each at one x or at several. What they have in common is kept once."""

    def __init__(self) -> None:
        self._grids: dict[FigureGrid, dict[str, Any]] = {}
        self._blueprints: dict[str, str] = {}
        self._arrays: dict[str, np.ndarray] = {}
        self._parts: dict[str, int] = {}  # the places of the tiles' contents, by their JSON

    def add(self, grid: FigureGrid, dress: Callable[[Figure], Figure] = lambda one: one) -> None:
        """The figures that the grid shows now, as its next frame."""
        wait_for(grid.job)
        figures, look = list(map(dress, grid.figures.values())), grid.__panel__()
        frame = frame_of(figures)
        self._blueprints |= frame.blueprints
        self._arrays |= frame.arrays
        tiles = json.loads(frame.tiles)
        for tile, figure in zip(tiles, figures, strict=True):
            tile["content"] = {
                role: self._parts.setdefault(json.dumps(values), len(self._parts))
                for role, values in tile["content"].items()
            }
            tile["opens"] = _opens(figure)
        layout = {"columns": look.columns, "height": look.row_height, "frames": []}
        self._grids.setdefault(grid, layout)["frames"].append(tiles)

    def sheet(
        self,
        heading: str,
        notes: Sequence[str],
        scores: Mapping[str, tuple[Metrics | None, float | None]],
    ) -> dict[str, Any]:
        return {
            "heading": heading,
            "note": " ".join(filter(None, notes)),
            "scores": {name: score_texts(*row) for name, row in scores.items()},
            "grids": list(self._grids.values()),
            "blueprints": self._blueprints,
            "arrays": self._arrays,
            "parts": list(map(json.loads, self._parts)),
        }


def wait_for(*jobs: Job) -> None:
    for job in jobs:
        job.wait()
        if job.error:
            raise lg.InputError(job.error)


def _opens(figure: Figure) -> dict[str, Any] | None:
    """Whose prediction a click opens. A curve gives the click's place `along` one axis of `x`."""
    if figure.opens is None or figure.xlim is None:
        return None
    first, *rival = figure.opens(figure.xlim[0], (figure.ylim or (0.0, 0.0))[0])
    if figure.is_map:
        return {"role": first.role, "along": None}
    along = AXES.index(figure.dimensions[0])
    return {"role": NOW if rival else first.role, "along": along, "x": first.x}


def surfaces_sheet(state: State, view: SurfacesView, lattice: np.ndarray) -> dict[str, Any]:
    """A frame for the state's x, and then for each of the `lattice`: the slices follow x."""
    shown, start, recording = view.shown, state.x, Recording()
    places = dict(zip(AXES, lattice.T[list(state.axes)], strict=False))

    def crossed(figure: Figure) -> Figure:
        if not figure.is_map or figure.name != next(iter(view.figures.figures)):
            return figure
        return replace(figure, layers=[*figure.layers, Layer(hv.Points, places, **_CROSSES)])

    for x in [start, *map(tuple, lattice.tolist())]:
        state.x = x
        recording.add(view.figures, crossed)
    note = of_surfaces.note(shown, Marks(start), is_pinned=False, has_controls=False)
    crosses = ", the small crosses on the first map" * (len(state.axes) == 2)
    snaps = f"A click snaps to the nearest of {len(lattice)} prepared cells{crosses}."
    return recording.sheet(of_surfaces.verdict(shown), [note, snaps], of_surfaces.score_rows(shown))


def diagnostics_sheet(state: State) -> dict[str, Any]:
    view, recording = DiagnosticsView(state), Recording()
    wait_for(view.inquiry.job)
    recording.add(view.figures)
    diagnosis = view.diagnosis
    notes = [diagnosis.warning, of_diagnostics.suspects(diagnosis)]
    scores = of_diagnostics.score_rows(diagnosis)
    return recording.sheet(of_diagnostics.verdict(diagnosis), notes, scores)


def explore_sheet(state: State) -> dict[str, Any]:
    view, recording = ExploreView(state), Recording()
    wait_for(view.profile.job, view.profile.refining, view.job)
    recording.add(view.profile.figures)
    recording.add(view.figures)
    assert view.profile.profile is not None
    [(mean, lower, upper)] = written(view.profile.profile.prediction, state.interval)
    heading = f"{state.data.response_name} = {mean}, with a 95% interval of {lower} to {upper}"
    place = f"That is at {written_place(state.data, state.x)}."
    notes = [place, "Each curve moves one input and holds the rest.", *view.answer.warnings]
    return recording.sheet(heading, notes, {})


# The tabs that a site shows at one x alone, with nothing to click.
STILLS = {"diagnostics": diagnostics_sheet, "explore": explore_sheet}
