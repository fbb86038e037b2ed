"""What a click opens is the prediction that was drawn, also from its link and from its script."""

import numpy as np
import pytest
from lagp_app.analyses.plane import Plane
from lagp_app.analyses.sharpening import sharpen
from lagp_app.analyses.surface import SurfaceRequest
from lagp_app.runtime.jobs import Job
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.compare.view import CompareView
from lagp_app.views.design import DesignView
from lagp_app.views.surfaces.view import SurfacesView

import lagp_engine as lg

SMALL = {"function": "spike", "plan": "lhs", "size": "300", "n": "12", "candidates": "60"}


def figures_of(view):
    view.inquiry.job.wait(60)
    view.figures.job.wait(60)
    return view.figures.figures


def opened(view):
    designs = view.designs
    return designs.traces[designs.clicked].prediction


def assert_opens(state, design, provenances, mean):
    state.open_prediction(*provenances)
    assert opened(design).mean[0] == pytest.approx(mean, rel=1e-10)
    exec(design._script(), made := {"X": state.data.X, "y": state.data.y, "print": lambda *_: 0})
    options = made["options"] if list(design.designs.traces)[-1] == design.designs.clicked else None
    if options is not None:
        assert made["trace"].prediction.mean[0] == pytest.approx(mean, rel=1e-10)
    if state.data.recipe:
        linked = State(state.links.fields())
        assert opened(DesignView(linked)).mean[0] == pytest.approx(mean, rel=1e-10)
        assert linked.notices == []


@pytest.mark.parametrize(
    "fields",
    [
        {"method": "template", "grow": "50"},
        {"method": "mspe", "smooth": "0.3", "stages": "2", "grow": "50"},
        {"method": "mspe", "smooth": "0.3", "stages": "2", "local_theta": "per_input"},
        {"method": "mspe", "model": "auto", "kernel": "gaussian", "anchors": "20", "grow": "100"},
    ],
    ids=str,
)
def test_a_cell_of_either_surface(fields):
    state = State(SMALL | {"tab": "surfaces", "cells": "6", "pin": "method:nn n:9"} | fields)
    view = SurfacesView(state)
    figures, (now, pinned) = figures_of(view), view.shown
    state.tab = "design"
    design = DesignView(state)
    for cell in (np.argmax(now.values["size"]), np.argmin(now.values["size"]) + 1):
        beside = now.plane.positions(np.array([cell]))[0] + 0.03
        assert_opens(state, design, figures["map-sd"].opens(*beside), now.values["mean"][cell])
        assert opened(design).sd[0] == pytest.approx(now.values["sd"][cell], rel=1e-9)
    design._act("swap")
    assert opened(design).mean[0] == pytest.approx(pinned.values["mean"][cell], rel=1e-10)
    assert figures["pinned-sd"].opens(*beside) == state.opened
    design._act("close")
    assert design.designs.emulator is state.emulator


def test_a_cell_of_a_preview_opens_the_neighbour_that_it_shows():
    state = State(SMALL | {"smooth": "0.1"})
    plane, pictures = Plane.through(state.data, state.x, state.axes, 17), []
    request = SurfaceRequest(state.data, state.settings, state.emulator, plane)
    (job := Job()).start(lambda run: next(sharpen(request, run)), pictures.append)
    job.wait(60)
    assert not pictures[0].computed[18]
    provenance = pictures[0].provenance(18)
    assert_opens(state, DesignView(state), [provenance], pictures[0].values["mean"][18])


@pytest.mark.parametrize("is_table", [False, True])
def test_a_point_of_the_who_wins_map(is_table):
    fields = {"tab": "compare", "study": "map", "map_of": "mspe2", "map_against": "nnbig"}
    state = State(SMALL | fields | {"repetitions": "2", "test_size": "50", "smooth": "0.4"})
    view = CompareView(state)
    if is_table:
        view.job.stop()
        state.change(Dataset.from_arrays(state.data.X, state.data.y), state.settings)
    points, pairing = figures_of(view)["error-gap"].layers[0], view.result
    state.tab, last = "design", len(pairing.gap) - 1
    assert_opens(state, design := DesignView(state), points.opens(last), pairing.means("mspe2")[-1])
    assert design.designs.truth == pairing.truth[-1]
    design._act("swap")
    assert opened(design).mean[0] == pytest.approx(pairing.means("nnbig")[-1], rel=1e-10)


def test_withheld_rows_outlast_a_change_of_model_and_not_a_move():
    X = np.column_stack([np.tile(np.r_[:1:30j], 8), np.repeat(np.r_[:1:8j] ** 2, 30)])
    data = Dataset.from_arrays(X, np.sin(4 * X).sum(axis=1))
    design = DesignView(state := State(data=data, settings=lg.Settings.paper(n=12)))
    validation = state.emulator.validate()
    row = int(validation.rows[3])
    state.param.update(x=tuple(X[row]), leave_out=row, as_case=True)
    state.adjust(n=15)
    assert design.designs.withheld.tolist() == validation.withheld(3).tolist()
    mean = state.emulator.validate().prediction.mean[3]
    assert design.designs.traces["alc"].prediction.mean[0] == pytest.approx(mean, rel=1e-10)
    state.x = (0.31, 0.4)
    assert len(design.designs.withheld) == 0


@pytest.mark.parametrize("text", ["x:0.5", "n:20", "x:0.8,0.6 draw:50", "x:0.8,0.6 role:<b>", "|"])
def test_a_bad_provenance_in_a_link_is_dropped(text):
    state = State(SMALL | {"x": "0.8,0.6", "opened": text})
    assert DesignView(state).designs.subject.provenance is None
