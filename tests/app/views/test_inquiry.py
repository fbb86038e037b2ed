"""A result that is out of date or unfinished says so, wherever it shows."""

import asyncio
import threading

import numpy as np
import pytest
from lagp_app.analyses import surfaces_shown
from lagp_app.session.pins import Pin
from lagp_app.session.state import State
from lagp_app.views.compare.view import CompareView
from lagp_app.views.diagnostics.view import DiagnosticsView
from lagp_app.views.explore.view import ExploreView
from lagp_app.views.inquiry import OUTDATED, PREVIEW, STOPPED
from lagp_app.views.progress import JobProgress
from lagp_app.views.surfaces.view import SurfacesView
from lagp_app.views.surfaces.words import score_rows

SMALL = {"size": "300", "n": "12", "candidates": "40"}


def settle(view):
    view.inquiry.job.wait(60)
    (grid := getattr(view, "figures", None) or view._figures).job.wait(60)
    return grid._tiles


@pytest.mark.parametrize(
    ("kind", "fields", "download"),
    [
        (SurfacesView, {"tab": "surfaces", "cells": "6"}, lambda view: view._grid_csv),
        (DiagnosticsView, {"tab": "diagnostics"}, lambda view: view._csvs[0]),
        (CompareView, {"tab": "compare", "rows": "nn,alc", "repetitions": "1"}, lambda v: v._csv),
        (ExploreView, {"tab": "explore", "question": "optimum"}, lambda view: view._csv),
    ],
)
def test_during_a_refit_every_tab_is_out_of_date_and_after_its_stop_current(kind, fields, download):
    view = kind(state := State(SMALL | fields))
    tiles, progress, release = settle(view), JobProgress(view.inquiry), threading.Event()
    done = progress._bar.shown["words"]
    assert (tiles.mark, download(view).disabled) == ("", False)
    state.building.start(lambda run: release.wait(60), lambda _: None, urgent=True)
    assert (tiles.mark, tiles.stale, download(view).disabled) == (OUTDATED, True, True)
    assert progress._bar.shown["words"] != done
    state.building.stop()
    release.set()
    assert (settle(view).mark, tiles.stale, download(view).disabled) == ("", False, False)
    assert progress._bar.shown["words"] == done
    state.tab = "design"


@pytest.fixture
def hold(monkeypatch):
    """`hold(count)` makes the next surfaces wait after so many pictures, until `release` is set."""
    sharpen, reached, release = surfaces_shown.sharpen, threading.Event(), threading.Event()

    def after(count):
        def held(request, run):
            for place, surface in enumerate(sharpen(request, run)):
                if place == count and request.settings.method == "alc":
                    reached.set()
                    release.wait(60)
                    run.checkpoint()
                yield surface

        monkeypatch.setattr(surfaces_shown, "sharpen", held)
        return reached, release

    yield after
    release.set()


def test_after_an_early_stop_the_earlier_scores_are_marked_and_cannot_be_saved(hold):
    view = SurfacesView(state := State(SMALL | {"tab": "surfaces", "cells": "6"}))
    tiles, (reached, release) = settle(view), hold(0)
    state.adjust(n=13)
    reached.wait(60)
    view.inquiry.job.stop()
    assert (tiles.mark, tiles.busy, view._grid_csv.disabled) == (OUTDATED, False, True)
    assert OUTDATED in view._scores._pane.object
    release.set()
    view.inquiry.resume()
    assert (settle(view).mark, view.shown.surface.request.settings.n) == ("", 13)


def test_an_ungrown_surface_is_not_called_grown_and_gets_no_verdict(hold):
    view = SurfacesView(state := State(SMALL | {"tab": "surfaces", "cells": "7"}))
    view.options.pin = Pin(state.settings.replace(method="nn"))
    tiles, (reached, release) = settle(view), hold(1)
    assert view._verdict.text
    view.options.grow = 50
    reached.wait(60)
    view.figures.job.wait(60)
    assert (tiles.mark, view._verdict.text) == (PREVIEW, "")
    assert not any("50%" in name for name in score_rows(view.shown))
    view.inquiry.job.stop()
    assert (tiles.mark, view._verdict.text) == (STOPPED, "")
    name, content = asyncio.run(view._grid_csv.receive(None))
    assert name != "surface.csv"
    assert all(STOPPED in line for line in content.decode().splitlines()[1:])

    release.set()
    view.inquiry.resume()
    assert settle(view).mark == ""
    assert view._verdict.text
    assert any("50%" in name for name in score_rows(view.shown))
    assert np.mean(view.shown.surface.values["size"] == 24) == 24 / 49
