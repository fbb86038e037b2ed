"""The tabs on a table with categories, known errors, and a response that spans decades."""

import io
import json
from dataclasses import replace

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from lagp_app import plots
from lagp_app.analyses import checks
from lagp_app.analyses.diagnosis import Diagnosis
from lagp_app.analyses.plane import Plane
from lagp_app.analyses.surface import SurfaceRequest, at_once
from lagp_app.exports.predictions import check_columns, surface_columns, surface_script
from lagp_app.exports.scripts import script
from lagp_app.plots.blueprint import frame_of
from lagp_app.plots.checks import input_figures
from lagp_app.plots.style import distinct_labels
from lagp_app.plots.surface_grid import surface_figures
from lagp_app.plots.surface_maps import Marks
from lagp_app.publishing.packing import decode
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.design import DesignView
from lagp_app.views.diagnostics.words import worst_cases
from lagp_app.views.sidebar.location import LocationPanel
from lagp_app.views.sidebar.model import ModelPanel

import lagp_engine as lg
from lagp_engine.data.csv_output import csv_bytes
from lagp_engine.data.tables import select_design, select_designs, select_queries

METALS = ("=Pt", "it's <b>", "Pd")
QUICK = lg.Settings.paper(scale="range", response="log", mean="constant", n=10, nugget=0.01)


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    rng, folder = np.random.default_rng(0), tmp_path_factory.mktemp("labelled")
    heat, metal, vial = rng.random(36), np.arange(36) % 3, 2 + 2 * (np.arange(36) // 18)
    rate = np.exp(4 * heat + 2 * metal + vial / 4 + 0.1 * rng.normal(size=36))
    runs = pd.DataFrame({"heat": heat, "metal": np.array(METALS)[metal], "vial": vial})
    runs = runs.assign(rate=rate, sd=rate * rng.uniform(0.05, 0.2, 36))
    runs.to_csv(folder / "runs.csv", index=False)
    runs[2::3].assign(rate=[0, *rate[5::3]]).to_csv(folder / "tests.csv", index=False)
    roles = ["heat", "metal", "vial"], "rate"
    design = select_design(
        lg.read_table(folder / "runs.csv"), *roles, categories=["vial"], errors="sd"
    )
    queries = select_queries(lg.read_table(folder / "tests.csv"), design)
    return Dataset.from_upload(design, queries), folder


@pytest.fixture
def state(data, monkeypatch):
    monkeypatch.chdir(data[1])
    return State(data=data[0].without([3]), settings=QUICK)


def run(code):
    exec(code, variables := {})
    return variables


def control(panel, label):
    return next(item for item in panel.walk() if getattr(item, "label", "") == label)


@pytest.mark.parametrize("axes", [(1, 0), (0, 1), (2, 1)])
def test_a_surface_has_a_cell_for_each_label_and_its_script_repeats_it(state, axes):
    data, emulator = state.data, state.emulator
    plane = Plane.through(data, state.x, axes, 7)
    surface = at_once(SurfaceRequest(data, QUICK, emulator, plane), None)
    table = pd.DataFrame(surface_columns(surface))
    assert len(table) == len(table.drop_duplicates(["heat", "metal", "vial"]))
    assert len(table) == (6 if 2 in axes else 21)
    assert table["mean"].tolist() == emulator.predict(table[list(data.input_names)]).mean.tolist()
    assert run(surface_script(surface))["mean"].ravel() == pytest.approx(table["mean"])

    figure, place = surface_figures(surface, Marks(state.x))[0], axes.index(1)
    assert [text for _, text in (figure.xticks, figure.yticks)[place]] == list(METALS)
    assert figure.opens(*np.roll([1.4, 0.6], place))[0].x[1] == 1


def test_a_coarse_picture_never_shows_one_labels_value_for_another(data):
    plane = Plane.through(data[0], (0.5, 0, 0), (0, 1), 300)
    points = plane.points()
    assert len(plane.strides()) > 1
    for stride in plane.strides():
        assert points[plane.nearest_on_lattice(stride), 1].tolist() == points[:, 1].tolist()


def test_a_saved_models_script_reads_points_that_lack_some_labels(state):
    data = replace(state.data.whole, name="model.lagp", is_saved=True)
    (emulator := data.fit(QUICK)).save(data.name)
    request = SurfaceRequest(data, QUICK, emulator, Plane.through(data, state.x, (0, 1), 2))
    found = run(surface_script(at_once(request, None)))["at_points"]
    assert found.mean == pytest.approx(emulator.predict(data.queries.X).mean)


def test_a_script_keeps_the_positions_of_labels_that_lack_its_response(state):
    runs = pd.read_csv("runs.csv")
    runs.assign(cost=runs["rate"].where(runs["metal"] != METALS[0])).to_csv("two.csv", index=False)
    roles = ["heat", "metal"], ["rate", "cost"]
    data = Dataset.from_upload(select_designs(lg.read_table("two.csv"), *roles, categories=True)[1])
    assert run(script(data, QUICK))["emulator"].X.tolist() == data.X.tolist()


def test_labels_reach_a_tip_but_not_the_rendering_that_visitors_share(state):
    plane = Plane.through(state.data, state.x, (1, 0), 5)
    surface = at_once(SurfaceRequest(state.data, QUICK, state.emulator, plane), None)
    frame = frame_of(surface_figures(surface, Marks(state.x))[:1])
    assert json.loads(frame.tiles)[0]["content"]["xlevels"]["args"]["labels"] == list(METALS)
    [blueprint] = frame.blueprints.values()
    assert "xlevels" in blueprint
    assert METALS[0] not in blueprint


def test_diagnostics_judge_misses_as_ratios_and_name_labels_and_errors(state):
    data, emulator = state.data, state.emulator
    check = checks.left_out(emulator)
    assert check.standardised == pytest.approx(check.prediction.standardised(data.y))
    lower, upper = check.prediction.interval(0.6)
    assert check.coverage(np.array([0.6])) == np.mean((lower <= data.y) & (data.y <= upper))

    diagnosis, ratios = (
        Diagnosis(data, emulator, check, check, check),
        data.y / check.prediction.mean,
    )
    worst = np.abs(np.log(ratios)).argmax()
    headings, [cells] = worst_cases(diagnosis, check.worst(1))
    row = dict(zip(headings, cells, strict=True))
    assert row["metal"] == METALS[int(data.X[worst, 1])]
    assert float(row["ratio"]) == pytest.approx(ratios[worst], rel=1e-3)
    assert float(row["known error"]) == pytest.approx(data.errors[worst], rel=1e-2)
    dots = input_figures(diagnosis)[1].layers[0].columns
    assert np.rint(dots["at"]).tolist() == data.X[dots["index"], 1].tolist()

    saved = pd.read_csv(io.BytesIO(csv_bytes(check_columns(data, check, "observation"))))
    assert set(saved["metal"]) == {"'=Pt", *METALS[1:]}


def test_a_test_value_without_a_logarithm_is_the_worst_and_is_not_covered(state):
    data, queries = state.data, state.data.queries
    check = checks.Check(QUICK, False, np.arange(12), queries.y, state.emulator.predict(queries.X))
    assert check.worst(1).tolist() == [0]
    assert check.coverage(np.array([0.999]))[0] <= 11 / 12
    assert not check.has_logs
    assert set(check_columns(data, check, "observation")["metal"]) == {"Pd"}


def test_local_designs_keep_to_labels_and_their_script_repeats_them(state):
    state.axes, view = (1, 0), DesignView(state)
    view.stepper.action = [1, "move", 1.4, 0.3]
    assert state.x[:2] == (0.3, 1)
    scene, picks = decode(view.stepper.scene), view._picks_table()
    assert json.loads(view.stepper.overview)["levels"][0]["labels"] == list(METALS)
    assert np.rint(scene["pool"]["x"]).tolist() == state.data.X[view.designs.pool, 1].tolist()
    assert list(picks["metal"]) == [METALS[int(k)] for k in state.data.X[picks["row"], 1]]
    found = run(view._script())["trace"].prediction
    assert found.mean == pytest.approx(scene["designs"][-1]["mean"][-1:])
    view.param.update(view="path", path=(0, 0, 2, 1))
    assert set(view.designs.path[:, 1]) == {0, 1, 2}


def test_the_sandbox_puts_a_run_on_a_label(data):
    def truth(X):
        return np.exp(X[:, 0] + X[:, 1])

    runs = pd.DataFrame({"heat": data[0].X[:, 0], "metal": np.tile(METALS, 12)})
    given = Dataset.from_arrays(runs, truth(data[0].X), data[0].errors).with_truth(truth)
    view = DesignView(State(data=given, settings=QUICK))
    view.param.update(view="sandbox", backdrop="sd")
    view.stepper.action = [1, "add", 0.5, 1.7]
    assert view.designs.data.X[-1].tolist() == [0.5, 2]
    assert decode(view.stepper.scene)["backdrops"]["cells"][1] == len(METALS)


def test_the_sidebar_chooses_a_label_the_response_and_lengthscales(state):
    control(LocationPanel(state), "metal").receive(METALS[1])
    assert state.x[1] == 1
    panel = ModelPanel(state)
    for fold in ("More settings", "Ingredients of the model"):
        next(one for one in panel.walk() if one.describe().get("label") == fold).receive(True)
    control(panel, "Logarithm of the response").receive("Never")
    control(panel, "Scaling of inputs").receive("Your own lengthscales")
    control(panel, "Lengthscales").receive("0.5, 2, 3")
    assert state.emulator.lengthscales == pytest.approx([0.5, 2, 3])
    assert not state.emulator.log_response


def test_a_slider_keeps_a_mixtures_sum_among_names_that_begin_alike():
    X = np.random.default_rng(0).dirichlet([2, 2, 2], 30)
    runs = pd.DataFrame(X, columns=[f"share_of_the_ingredient_{name}" for name in "abc"])
    state = State(data=Dataset.from_arrays(runs, 1 + X[:, 0]), settings=QUICK)
    state.x = (0.2, 0.4, 0.4)
    sliders = [one for one in LocationPanel(state).walk() if one.describe()["kind"] == "slider"]
    assert [slider.label[-1] for slider in sliders] == list("abc")
    sliders[0].receive(120)
    assert state.x[0] > 0.3
    assert sum(state.x) == pytest.approx(1)


def test_lengthscales_go_into_a_link_but_not_to_another_function():
    state = State({"size": "50", "plan": "lhs", "n": "8", "scale": "0.5,2", "fit_theta": "no"})
    assert State(state.links.fields()).emulator.lengthscales == pytest.approx([0.5, 2])
    state.resample(function="chirp", size=20)
    assert (state.data.dimension, state.notices) == (1, [])


def test_a_public_plot_takes_a_label_and_shows_it(state):
    figure = hv.render(plots.weights(state.emulator, [0.5, "Pd", "4"], ("metal", "heat")))
    assert list(figure.xaxis[0].major_label_overrides.values()) == list(METALS)


@pytest.mark.parametrize(
    "form", ["{} of a long series", "a long series {}", "a long {} series too"]
)
def test_labels_stay_apart_when_they_are_cut(form):
    cut = distinct_labels([form.format(k) for k in range(40)], 8)
    assert len(set(cut)) == 40
    assert max(map(len, cut)) <= 8
