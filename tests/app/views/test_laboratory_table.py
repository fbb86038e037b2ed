"""A table with labels, a second result and runs without a result, from its upload to its file."""

import io

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from bokeh.models import LogColorMapper
from lagp_app import explore, plots
from lagp_app.exports.models import model_writer
from lagp_app.plots.whereabouts import RunMap
from lagp_app.session.dataset import Dataset
from lagp_app.session.saved import open_saved
from lagp_app.session.saved_rules import SavedRules
from lagp_app.session.spool import Spool
from lagp_app.session.state import State
from lagp_app.session.uploads import Upload
from lagp_app.views.explore.view import ExploreView
from lagp_app.views.figures import Click, FigureGrid
from lagp_app.views.upload.dialog import UploadView

import lagp_engine as lg

QUICK = lg.Settings.paper(n=12, candidates=20, scale="range", mean="linear", fit_theta=False)
RNG = np.random.default_rng(0)
RUNS = pd.DataFrame({"catalyst": np.resize(["iron", "zinc", "zinc", "tin"], 40)})
RUNS["heat"], RUNS["lot"] = RNG.random(40).round(3), np.resize([11, 25, 37], 40)
RUNS["stress"] = 100 * RUNS.heat
RUNS["gain"] = RUNS.heat + RUNS.catalyst.map({"iron": 2, "tin": 1, "zinc": 0})
RUNS["gain_sd"] = 0.001
TEXT = RUNS.to_csv(index=False) + "tin,0.99,11,failed,failed,\niron,0.5,25,,,\n"
ROLES = ["catalyst", "heat", "lot"], ["gain"], ["lot"]
RULES = {
    "where": "heat >= 0.1",
    "levels": ((0, (1.0, 2.0)),),
    "bounds": (None,) * 3 + (0.8,) + (None,) * 2,
}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(Dataset, "usual_settings", QUICK)
    monkeypatch.setattr(FigureGrid, "draw", lambda *arguments: None)


def settle(upload):
    for job in upload.jobs:
        job.wait()


def drop(upload, content, file="runs"):
    spool = Spool("runs.csv", len(content))
    spool.append(content.encode() if isinstance(content, str) else content)
    getattr(upload, file).open(spool)
    settle(upload)


@pytest.fixture
def state():
    return State({"size": "100"})


@pytest.fixture
def upload(state):
    upload = Upload(state)
    drop(upload, TEXT)
    upload.pick(*ROLES)
    upload.take_errors_from("gain_sd")
    settle(upload)
    upload.use()
    return upload


def answered(state, **question):
    state.tab = "design"
    view = ExploreView(state)
    view.param.update(question)
    state.tab = "explore"
    view.job.wait(120)
    assert view.job.status == "done", view.job.error
    return view


def test_the_chosen_roles_reach_the_model_and_x_stays_on_labels(state, upload):
    assert state.emulator.categories["lot"] == ("11", "25", "37")
    assert state.emulator.errors.tolist() == [0.001] * 40
    assert state.x[0] == state.data.labels[0].index("zinc")
    state.x = (0.7, 0.25, 9.0)
    assert state.x == (1, 0.25, 2)
    state.links.apply_view(state.data, state.settings, {"x": "0.5,0.5,0"})
    assert (state.x, len(state.notices)) == (state.data.opening_location, 1)


@pytest.mark.parametrize("through_model", [False, True])
def test_the_next_table_starts_clean_but_for_the_roles_of_its_columns(state, upload, through_model):
    opening = state.x
    state.param.update(RULES, x=(0, 0.9, 0), without_result="failed", field_data="measured")
    drop(upload, TEXT, "points")
    upload.use()
    assert (len(state.data.queries.X), state.where) == (42, RULES["where"])
    if through_model:
        drop(upload, model_writer(state)())
        upload.use()
        upload = Upload(state)
    drop(upload, TEXT)
    upload.use()
    assert (state.x, state.data.queries, state.field_data) == (opening, None, None)
    assert (state.bounds, state.levels, state.where, state.without_result) == ((), (), "", "auto")
    assert (list(state.data.input_names), list(state.data.labels)) == (ROLES[0], [0, 2])
    assert state.data.errors is not None


def test_a_longer_table_opens_on_the_same_response_and_names_the_rule_that_it_lacks(state, upload):
    upload.pick(ROLES[0], ["stress", "gain"], ROLES[2])
    settle(upload)
    upload.use()
    state.where = "heat >= 0.1"
    assert not any(state.where in caution for caution in upload.cautions)
    drop(upload, TEXT + "tin,0.3,11,30,1.3,0.001\n")
    assert any(state.where in caution for caution in upload.cautions)
    upload.use()
    assert [data.response_name for data in (*state.own, state.data)] == ["stress", "gain", "gain"]
    assert (len(state.data.y), state.where) == (41, "")


def test_the_dialog_opens_again_on_the_runs_and_its_preview_tells_things_apart(state):
    view = UploadView(state)
    runs = RUNS.assign(heat=RUNS.heat + 1e6).add_prefix("as it was logged at the bench: ")
    drop(view.upload, runs.to_csv(index=False))
    columns = view._runs.preview.content["columns"]
    assert len({column["heading"][:24] for column in columns}) == len(columns)
    cells = columns[1]["cells"]
    assert [float(cell) - 1e6 for cell in cells] == pytest.approx(RUNS.heat[:3].tolist())
    view._tabs.active = 1
    view.upload.use()
    assert view._tabs.active == 0


def test_next_runs_leave_the_map_with_their_rule_whatever_is_asked(state, upload):
    state.tab = "design"
    ExploreView(state)
    state.next_runs = state.data.X[:2]
    state.where = "heat >= 0.9"
    assert state.next_runs is None


def test_the_map_of_runs_has_log_colours_and_hides_no_next_run_behind_another(state, upload):
    data, runs = state.data, state.emulator.predict([[1, 0.5, 0]] * 3)
    figure = RunMap(data, (0, 1), state.emulator.log_inputs, (), True).with_next_runs(runs)
    across = figure.layers[-1].columns["across"]
    assert (len(set(across)), set(np.rint(across))) == (3, {1})
    assert hv.render(figure.holoviews()).select_one(LogColorMapper)


@pytest.mark.parametrize("reconnects", [False, True])
def test_a_table_waits_behind_a_test_function_as_it_was_left(state, upload, reconnects):
    left = RULES | {"x": (0, 0.9, 1), "axes": (2, 1), "field_data": "measured"}
    state.param.update(left)
    state.resample(function="gramacy-lee", size=100)
    assert (state.bounds, state.where, state.field_data, state.axes) == ((), "", None, (0, 1))
    if reconnects:
        state, lost = State({"size": "100"}), state
        state.take_over(lost.belongings())
    state.show_own()
    assert {name: getattr(state, name) for name in left} == left


@pytest.mark.parametrize("file", ["runs", "points"])
def test_a_file_that_comes_during_a_fit_keeps_the_dialog_open(state, monkeypatch, file):
    upload, fits, closings = Upload(state), [], []
    upload.param.watch(closings.append, "used")
    monkeypatch.setattr(state, "use_own", lambda data, then, on_refusal: fits.append((data, then)))
    drop(upload, RUNS.to_csv(index=False))
    upload.use()
    drop(upload, RUNS[:30].to_csv(index=False), file)
    fits[0][1]()
    assert (closings, upload.is_usable) == ([], True)
    upload.use()
    [data], finish = fits[1]
    finish()
    assert (len((data.queries or data).X), len(closings)) == (30, 1)


def test_a_limit_on_another_column_is_fitted_and_the_script_agrees(
    state, upload, tmp_path, monkeypatch
):
    state.param.update(RULES | {"where": "stress <= 50"})
    view = answered(state, question="optimum", seek="maximise")
    assert view.answer.x[:2] == pytest.approx([state.data.labels[0].index("tin"), 0.5], abs=0.05)
    assert view.answer.chances["stress <= 50"] >= 0.9
    monkeypatch.chdir(tmp_path)
    (tmp_path / "runs.csv").write_text(TEXT)
    asked, variables = [], {}
    monkeypatch.setattr(lg, "optimum", lambda emulator, **given: asked.append(given))
    exec(view.script(), variables)
    assert asked[0].pop("others")["stress"].y.tolist() == pytest.approx(RUNS.stress.tolist())
    assert (asked[0]["levels"], asked[0]["failed"]) == ({0: ["tin", "zinc"]}, [[1, 0.99, 0]])


def test_rules_are_saved_for_the_page_and_for_the_commands(state, upload):
    state.param.update(RULES | {"where": "heat >= 0.1 and stress < 50"}, without_result="failed")
    content = model_writer(state)()
    saved = open_saved(io.BytesIO(content), "model.lagp")
    assert SavedRules.of(saved.emulator) == SavedRules("heat >= 0.1", {"catalyst": ["tin", "zinc"]})
    assert (len(saved.design.failed), saved.design.pending) == (2, None)
    drop(other := Upload(opened := State({"size": "100"})), content)
    assert any("stress < 50" in caution for caution in other.cautions)
    other.use()
    assert {name: getattr(opened, name) for name in RULES} == RULES


def test_a_bad_bound_is_named_until_the_next_change_and_bounds_keep_their_digits(state, upload):
    state.tab = "design"
    conditions = ExploreView(state).conditions
    conditions.fold.receive(True)
    boxes = {getattr(item, "label", ""): item for item in conditions.fold.walk()}
    boxes["from"].receive("warm")
    assert "heat" in conditions.fault.text
    boxes["from"].receive("1000000.2")
    boxes["to"].receive("1000000.4")
    assert conditions.fault.text == ""
    assert "from 1000000.2 to 1000000.4" in conditions.summary.text
    boxes["Labels of catalyst"].receive(["zinc"])
    assert state.levels == ((0, (2.0,)),)


def test_a_drag_keeps_a_mixtures_sum():
    X = RNG.dirichlet([1, 1, 1], 30)
    state = State(data=Dataset.from_arrays(X, X[:, 0]), settings=QUICK, tab="design")
    view = ExploreView(state)
    view.profile.profile = lg.profile(state.emulator, state.x, points=3)
    view.profile.drag(Click("input 1", place=(0.6, 0.0)))
    assert (state.x[1], sum(state.x)) == pytest.approx((0.6, 1))


def test_a_notebook_takes_labels_and_errors_and_a_profile_has_a_point_for_each_label():
    inputs = RUNS[["catalyst", "heat"]].rename(columns={"heat": "heat " * 9})
    emulator = explore(inputs, RUNS.gain, QUICK, errors=RUNS.gain_sd).emulator
    assert emulator.errors.tolist() == RUNS.gain_sd.tolist()
    labelled, long = plots.profile(emulator, ["tin", 0.185])
    expected = emulator.predict([[k, 0.185] for k in range(3)])
    assert labelled.get(0)["mean"] == pytest.approx(expected.mean)
    assert labelled.get(1)["upper"] == pytest.approx(expected.interval()[1])
    titles = [part.opts.get("plot").kwargs["title"] for part in (labelled, long)]
    assert titles == ["catalyst = tin", "heat heat heat heat… = 0.185"]
