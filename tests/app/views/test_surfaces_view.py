import csv
import io

import numpy as np
import pytest
from lagp_app import plots
from lagp_app.analyses.plane import Plane
from lagp_app.analyses.sharpening import sharpen
from lagp_app.analyses.surface import SurfaceRequest
from lagp_app.exports.predictions import check_columns, surface_columns
from lagp_app.plots.surface_grid import compared_figures
from lagp_app.plots.surface_maps import Marks
from lagp_app.runtime.jobs import Job
from lagp_app.session.dataset import Dataset, Recipe
from lagp_app.session.pins import Pin
from lagp_app.session.state import State
from lagp_app.views.diagnostics.view import DiagnosticsView
from lagp_app.views.surfaces.view import SurfacesView
from lagp_app.views.surfaces.words import score_rows, verdict

import lagp_engine as lg
from lagp_engine.data import get_function
from lagp_engine.data.csv_output import csv_bytes
from lagp_engine.data.tables import select_design, select_queries

SMALL = {"tab": "surfaces", "size": "900", "n": "16", "candidates": "80", "cells": "33"}
PAPER = lg.Settings.paper(n=16, candidates=80)
NAMES = ["=1+1", "it's \\ <b>\"", "mean", "y') or exit('"]


def settled(view):
    (job := view.inquiry.job).wait(120)
    assert job.status == "done", job.error
    view.figures.job.wait(120)
    assert view.figures.job.status == "done"
    return view


def run(script):
    variables = {}
    exec(script, variables)
    return variables


def write_table(path, names, rows):
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([names, *rows])
    return lg.read_table(path)


def uploaded(folder, tab, second_file=None):
    """Three inputs with awkward names, a failed run marked -1, and perhaps a second file."""
    X = np.random.default_rng(0).random((130, 3)) * [1, 100, 1e-3]
    rows = np.column_stack([X, np.sin(4 * X[:, 0]) + X[:, 1] / 50 + 3])
    rows[5, 3] = -1
    write_table(folder / "runs.csv", NAMES, rows[:120])
    design = select_design(lg.read_table(folder / "runs.csv", missing=["-1"]), NAMES[:3], NAMES[3])
    queries = None
    if second_file:
        points = rows[120:, second_file].tolist()
        points[2][0] = ""
        table = write_table(folder / "points.csv", [NAMES[i] for i in second_file], points)
        queries = select_queries(table, design)
    state = State(SMALL)
    settings = lg.Settings(kernel="gaussian", anchors=0, n=16)
    state.change(data := Dataset.from_upload(design, queries), settings, own=(data,), tab=tab)
    return state


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"method": "fisher", "stages": "2"},
        {"smooth": "0.05", "stages": "2"},
        {"tolerance": "0.05"},
        {"method": "template"},
        {"local_theta": "per_input", "grow": "25"},
        {"grow": "10", "smooth": "0.05"},
        {"function": "chirp", "size": "200"},
        {"function": "borehole", "axes": "7,2", "x": "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8"},
    ],
    ids=str,
)
def test_the_script_reproduces_the_surface_bit_for_bit(fields, capsys):
    surface = (view := settled(SurfacesView(State(SMALL | fields)))).shown.surface
    result = run(view.script())
    assert surface.complete
    for name in ("mean", "sd", "theta", "size"):
        np.testing.assert_array_equal(surface.values[name], getattr(result["surface"], name))
    np.testing.assert_array_equal(surface.values["lower"], result["lower"])
    assert float(capsys.readouterr().out.split()[1]) == pytest.approx(surface.metrics.rmse)


def test_the_first_picture_is_coarse_and_covers_every_cell_with_its_nearest_value():
    state = State(SMALL)
    plane = Plane.through(state.data, state.x, state.axes, 33)
    request, pictures = SurfaceRequest(state.data, state.settings, state.emulator, plane), []
    job = Job()
    job.start(lambda run: list(sharpen(request, run)), pictures.extend)
    job.wait(120)
    coarse, sharp = (
        picture.values["mean"].reshape(33, 33) for picture in (pictures[0], pictures[-1])
    )
    assert pictures[0].computed.sum() == 9 * 9
    np.testing.assert_array_equal(coarse[::4, ::4], sharp[::4, ::4])
    assert coarse[5, 11] == sharp[4, 12]
    assert len(surface_columns(pictures[0])["mean"]) == 9 * 9


def test_growing_doubles_the_designs_of_greatest_variance():
    view = settled(SurfacesView(State(SMALL)))
    before = view.shown.surface.values["sd"]
    view.options.grow = 10
    grown = settled(view).shown.surface.values["size"] > 16
    assert set(view.shown.surface.values["size"]) == {16, 32}
    assert grown.sum() == 33 * 33 // 10
    assert before[grown].min() >= before[~grown].max()


def test_a_pinned_surface_is_kept_and_shares_its_colour_scales():
    state = State(SMALL | {"method": "nn"})
    first = (view := settled(SurfacesView(state))).shown.surface
    view.options.pin = Pin(state.settings)
    assert settled(view).shown.pinned is None
    state.adjust(method="alc", n=30)
    now, pinned = settled(view).shown
    assert pinned.request.pieces is first.request.pieces
    assert list(score_rows(view.shown)) == ["Pinned: NN, n = 16", "Now: ALC, n = 30"]
    assert state.links.fields()["pin"] == "method:nn n:16 candidates:80"

    figures = view.figures.figures
    for name in ("mean", "error", "sd", "log_theta"):
        assert figures[f"pinned-{name}"].clim == figures[f"map-{name}"].clim
    assert figures["map-error"].clim[1] >= np.quantile(first.values["error"], 0.995)
    change = figures["change-error"].layers[0].columns["difference"].ravel()
    expected = np.abs(now.values["error"]) - np.abs(first.values["error"])
    np.testing.assert_allclose(change, expected, rtol=1e-6)

    again = settled(SurfacesView(State(state.links.fields())))
    np.testing.assert_array_equal(again.shown.pinned.values["sd"], first.values["sd"])
    state.resample(function="chirp")
    assert settled(view).options.pin is None


@pytest.mark.parametrize("text", ["method:best", "colour:red", "n:4", "nn", "grow:7"])
def test_a_bad_pin_in_a_link_is_dropped_with_a_notice(text):
    state = State(SMALL | {"pin": text, "tab": "design"})
    assert SurfacesView(state).options.pin is None
    assert "pin must be" in state.notices[0]


def test_the_map_of_theta_shows_the_chosen_input():
    view = settled(SurfacesView(State(SMALL | {"local_theta": "per_input", "theta_of": "2"})))
    request, shown = view.shown.surface.request, view.figures.figures["map-log_theta"]
    expected = request.emulator.predict(request.plane.points()).input_thetas[:, 1]
    image = shown.layers[0].columns["log_theta"]
    np.testing.assert_allclose(image.ravel(), np.log(expected), atol=1e-6)
    assert shown.title == "log θ of x2"


def test_a_table_opens_on_the_inputs_that_matter_and_not_on_those_that_bend():
    X = np.random.default_rng(0).random((150, 4))
    y = 0.1 * np.sin(9 * X[:, 0]) + 2 * X[:, 1] + 5 * X[:, 3]
    assert State(data=Dataset.from_arrays(X, y), settings=lg.Settings.paper(n=20)).axes == (3, 1)


def test_a_logged_input_gets_even_cells_in_the_log_and_gaps_are_hatched():
    unit = np.random.default_rng(0).random((90, 2))
    unit = unit[unit.sum(axis=1) < 1]
    X, y = np.column_stack([10 ** (5 * unit[:, 0]), unit[:, 1]]), np.sin(4 * unit).sum(axis=1)
    view = SurfacesView(state := State(data=Dataset.from_arrays(X, y)))
    view.options.cells, state.tab = 12, "surfaces"
    surface, shown = settled(view).shown.surface, view.figures.figures["map-sd"]
    assert (shown.logx, shown.logy) == (True, False)
    Q = surface.plane.points()
    assert np.ptp(np.diff(np.log(Q[:12, 0]))) < 1e-12
    exec(view.script(), made := {"X": X, "y": y})
    np.testing.assert_array_equal(made["surface"].mean, surface.values["mean"])

    left, bottom, right, top = (edge[:, None] for edge in shown.layers[1].columns.values())
    hatched = ((left < Q[:, 0]) & (Q[:, 0] < right) & (bottom < Q[:, 1]) & (Q[:, 1] < top)).any(0)
    np.testing.assert_array_equal(hatched, made["surface"].extrapolated)
    assert hatched[-1]
    assert not hatched[13]
    mesh = plots.surfaces(state.emulator, cells=12)[0].get(0)
    np.testing.assert_allclose(np.sort(mesh["mean"]), np.sort(surface.values["mean"]))


def test_a_second_visitor_gets_the_first_ones_work():
    first, second = (settled(SurfacesView(State(SMALL))).shown.surface.request for _ in range(2))
    assert first.emulator is second.emulator
    assert first.pieces
    assert all(piece is second.pieces[name] for name, piece in first.pieces.items())


def test_only_a_move_off_the_plane_recomputes_and_only_while_the_tab_shows():
    state = State(SMALL | {"function": "friedman"})
    first = (view := settled(SurfacesView(state))).shown.surface
    state.x = (0.1, 0.9, 0.5, 0.5, 0.5)
    assert settled(view).shown.surface is first
    state.open_design((0.1, 0.9, 0.5, 0.6, 0.5))
    assert settled(view).shown.surface is first
    state.tab = "surfaces"
    rise = settled(view).shown.surface.values["truth"] - first.values["truth"]
    np.testing.assert_allclose(rise, 1)  # the fourth input has a slope of 10


def test_a_grid_beyond_the_limit_is_refused():
    data = Recipe.default().sample()
    assert Plane.through(data, (0, 0), (0, 1), 500).size == 250_000
    with pytest.raises(lg.InputError, match="250,000"):
        Plane.through(data, (0, 0), (0, 1), 501)


@pytest.mark.parametrize("second_file", [None, [2, 1, 0], [2, 1, 0, 3]], ids=str)
def test_an_uploads_script_reproduces_the_surface_and_points(second_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    view = settled(SurfacesView(uploaded(tmp_path, "surfaces", second_file)))
    result = run(view.script())
    np.testing.assert_array_equal(view.shown.surface.values["mean"], result["surface"].mean)
    np.testing.assert_array_equal(view.shown.surface.residuals.residuals, result["residuals"])
    assert view.shown.surface.residuals.left_out == (second_file != [2, 1, 0, 3])
    if second_file:
        np.testing.assert_array_equal(
            view.shown.surface.queries.prediction.sd, result["at_points"].sd
        )


def test_the_second_files_csv_keeps_every_row_and_no_formula(tmp_path):
    state = uploaded(tmp_path, "surfaces", [0, 1, 2, 3])
    check = settled(SurfacesView(state)).shown.surface.queries
    text = csv_bytes(check_columns(state.data, check, "observation")).decode()
    header, *rows = csv.reader(io.StringIO(text))
    assert header[:4] == ["'=1+1", NAMES[1], "mean_input", "mean"]
    assert len(rows) == 10
    assert rows[2][3] == ""
    assert float(rows[3][3]) == state.emulator.predict(state.data.queries.X[3:4]).mean[0]


@pytest.mark.parametrize("size", [300, 2500])
def test_the_diagnostics_script_reproduces_the_residuals(size):
    fields = {"tab": "diagnostics", "function": "spike", "size": str(size), "noise": "0.1"}
    view = settled(DiagnosticsView(State(SMALL | fields)))
    view.remedies.inquiry.withdraw()
    check, made = view.diagnosis.check, run(view.script())
    np.testing.assert_array_equal(check.residuals, made["residuals"])
    np.testing.assert_array_equal(view.diagnosis.validated.residuals, made["validation_residuals"])
    for level in (0.3, 0.8, 0.95):
        lower, upper = check.prediction.interval(level)
        inside = np.mean((lower <= check.actual) & (check.actual <= upper))
        assert check.coverage(np.array([level])) == pytest.approx(inside)


def test_diagnostics_use_the_test_points_and_can_switch_to_runs_left_out(tmp_path):
    state = uploaded(tmp_path, "diagnostics", [0, 1, 2, 3])
    view = settled(DiagnosticsView(state))
    assert view.diagnosis.check.rows.tolist() == [0, 1, 3, 4, 5, 6, 7, 8, 9]
    assert view.diagnosis.check.lines(state.data)[1].tolist() == [2, 3, 5, 6, 7, 8, 9, 10, 11]
    view.against = "runs"
    assert len(settled(view).diagnosis.check.rows) == 119
    view.remedies.inquiry.withdraw()


ANCHORED = SMALL | {
    "size": "200",
    "cells": "6",
    "model": "auto",
    "kernel": "gaussian",
    "anchors": "20",
}


def mapped(view, name):
    """The cells of one of the maps of a comparison, or None if it is not drawn."""
    figures = compared_figures(*view.shown, Marks((0.0, 0.0)), "error")
    images = {one.name: one.layers[0] for one in figures}
    return list(images[name].columns.values())[2].ravel() if name in images else None


def test_under_anchors_the_designs_own_theta_is_computed_only_when_asked_for():
    state = State(ANCHORED | {"grow": "25"})
    view = settled(SurfacesView(state))
    used = surface_columns(view.shown.surface)
    assert view.shown.hides_design_theta
    assert "design_theta" not in used
    assert np.ptp(view.shown.surface.values["log_theta"]) == 0

    view.options.design_theta = True
    surface, made = settled(view).shown.surface, run(view.script())
    own = made["design_theta"].ravel()
    assert state.links.fields()["design_theta"] == "yes"
    assert np.ptp(own) > 0
    np.testing.assert_array_equal(surface.values["log_theta"], np.log(own))
    columns = surface_columns(surface)
    np.testing.assert_array_equal([columns["design_theta"], columns["theta"]], [own, used["theta"]])
    np.testing.assert_array_equal(columns["mean"], used["mean"])


def test_a_comparison_subtracts_only_thetas_of_one_kind_and_unit():
    state = State(ANCHORED | {"design_theta": "yes"})
    view = SurfacesView(state)
    view.options.pin = Pin(state.settings.replace(method="nn"))
    now, pinned = (one.values["design_theta"] for one in settled(view).shown)
    assert mapped(view, "change-log_theta") == pytest.approx(np.log(now / pinned), abs=1e-5)
    view.options.pin = Pin(lg.Settings.paper(n=16))
    assert mapped(settled(view), "change-log_theta") is None
    figures = view.figures.figures
    assert figures["pinned-log_theta"].clim != figures["map-log_theta"].clim


def test_a_table_of_sweeps_is_scored_on_whole_runs_under_the_paper_s_model():
    function = get_function("borehole")
    X, y = function.design("sweep", 900)
    view = SurfacesView(state := State(data=Dataset.from_arrays(X, y), settings=PAPER))
    view.options.cells, state.tab = 5, "surfaces"
    Q = np.random.default_rng(0).random((300, 8))
    true = np.sqrt(np.mean((state.emulator.predict(Q).mean - function(Q)) ** 2))
    assert true / 2 < settled(view).shown.surface.scores.rmse < 2 * true


@pytest.mark.parametrize("change", [{"grow": 100}, {"smooth": 0.2}])
def test_scores_that_cannot_see_growth_or_smoothing_give_no_ratio(change):
    X = np.random.default_rng(0).random((80, 2))
    settings = lg.Settings.paper(n=8, smooth=change.get("smooth"))
    state = State(data=Dataset.from_arrays(X, np.sin(5 * X).sum(axis=1)), settings=settings)
    state.tab = "surfaces"
    view = SurfacesView(state)
    view.options.param.update(cells=5, pin=Pin(settings.replace(smooth=None)))
    view.options.grow = change.get("grow", 0)
    shown = settled(view).shown
    assert shown.surface.unscored in verdict(shown)
    assert shown.surface.unscored
    assert not shown.pinned.unscored
    assert [shown.surface.unscored in name for name in score_rows(shown)] == [False, True]
