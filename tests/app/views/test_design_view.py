"""The Local design tab without a browser: what it asks the engine, sends and exports."""

import base64
import json
from itertools import count

import numpy as np
import pytest
from lagp_app.exports.designs import design_script
from lagp_app.plots.stepper.scene import MAP_POINTS, TAKEN
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.design import DesignView

import lagp_engine as lg

SMALL = {"plan": "lhs", "size": "500", "n": "20", "candidates": "120", "x": "0.3,-0.4"}
_clicks = count()


def opened(**fields):
    state = State(SMALL | fields)
    return state, DesignView(state)


def act(view, *action):
    view.stepper.action = [next(_clicks), *action]


def decode(message):
    def unpack(value):
        kind = next(iter(value), None)
        return np.frombuffer(base64.b64decode(value[kind]), kind) if kind in ("u1", "f8") else value

    return json.loads(message, object_hook=unpack)


def test_the_scene_holds_each_methods_sites_and_shades_the_next_pick_best():
    state, view = opened(methods="nn,alc,mspe,fisher")
    act(view, "move", -1.0, 0.5)
    scene = decode(view.stepper.scene)
    assert [design["name"] for design in scene["designs"]] == ["nn", "alc", "mspe", "fisher"]
    for design in scene["designs"]:
        emulator = state.emulator.replace(method=design["name"])
        expected = emulator.predict([[-1.0, 0.5]], keep_sites=True)
        sites = design["sites"].astype(int)
        assert scene["pool"]["row"][sites].tolist() == expected.sites[0].tolist()
        assert design["final"][0] == expected.mean[0]
        for size, merits in enumerate(design["merits"].reshape(14, 120), start=6):
            assert merits[sites[size]] == TAKEN - 1
            assert set(np.flatnonzero(merits == TAKEN)) == set(sites[:size])


def test_a_click_moves_only_the_plotted_inputs():
    state, view = opened(function="friedman", x="0.1,0.2,0.3,0.4,0.5", axes="4,2")
    act(view, "move", 0.9, 0.8)
    assert state.x == (0.1, 0.8, 0.3, 0.9, 0.5)
    act(view, "move", float("nan"), 0.1)
    assert state.x == (0.1, 0.8, 0.3, 0.9, 0.5)


def test_the_costly_charts_are_worked_out_once_in_sight():
    state, view = opened(methods="alc")
    assert decode(view.stepper.scene)["charts"]["condition"] is None
    view.stepper.detailed = True
    charts, trace = decode(view.stepper.scene)["charts"], state.emulator.trace(state.x)
    X = state.data.X[trace.sites]
    K = np.exp(-((X[:, None] - X) ** 2).sum(axis=2) / trace.theta)
    solid, dashed = charts["condition"]["lines"]
    assert solid["y"][-1] == pytest.approx(np.linalg.cond(K + 1e-3 * np.eye(20)))
    assert dashed["y"][-1] > solid["y"][-1]
    [estimate] = charts["likelihood"]["dots"]
    assert estimate["x"] == trace.prediction.theta
    [curve] = charts["likelihood"]["lines"]
    at = curve["x"].tolist().index(estimate["x"][0])
    assert curve["y"][at - 1] < estimate["y"][0] > curve["y"][at + 1]


def test_a_large_design_gets_condition_numbers_at_fewer_sizes():
    _, view = opened(methods="nn", n="200", candidates="200", compare_nugget="none")
    view.stepper.detailed = True
    [line] = decode(view.stepper.scene)["charts"]["condition"]["lines"]
    assert (line["x"][0], line["x"][-1]) == (6, 200)
    assert len(line["x"]) < 110


def test_a_tolerance_ends_the_designs_early():
    state, view = opened(tolerance="0.02", methods="alc")
    [design] = decode(view.stepper.scene)["designs"]
    assert len(design["sites"]) == state.emulator.predict([state.x]).size[0] < 20


def test_a_player_who_copies_alc_draws_level_with_it():
    state, view = opened(view="game")
    alc = view.designs.traces["alc"].sites.tolist()
    for row in [alc[6], alc[6], alc[0], 10**6, alc[7]]:  # a repeat, a starting site and no row
        act(view, "pick", row)
    assert view.designs.picks == (alc[6], alc[7])
    rival, _, yours = decode(view.stepper.scene)["charts"]["spread"]["lines"]
    assert yours["y"] == pytest.approx(rival["y"][:3], rel=1e-9)
    state.x = (1.0, 1.0)
    assert view.picks == ()


def test_a_path_is_evenly_spaced_and_gets_the_joint_design():
    state, view = opened(view="path")
    act(view, "path", -1.0, 0.0, 0.0, 0.0)
    act(view, "corner", 0.95, 0.0)
    path = np.column_stack([np.linspace(-1, 0.95, 40), np.zeros(40)])
    assert view.designs.path == pytest.approx(path)
    joint = state.emulator.predict_joint(view.designs.path)
    assert view.designs.traces["joint"].sites.tolist() == joint.sites.tolist()
    assert decode(view.stepper.scene)["charts"]["mean"]["lines"][0]["y"] == pytest.approx(
        joint.mean
    )


def test_a_left_out_row_is_no_candidate():
    state, view = opened()
    state.open_design(state.data.X[42], leave_out=42)
    assert 42 not in decode(view.stepper.scene)["pool"]["row"]
    assert "row 42" in view.designs.remarks()[0]


def test_the_map_of_a_large_table_is_thinned_and_says_so():
    X = np.random.default_rng(0).random((6000, 3))
    state = State(data=Dataset.from_arrays(X, X.sum(axis=1)), settings=lg.Settings.paper())
    overview = decode(DesignView(state).stepper.overview)
    assert len(overview["runs"]["x"]) == MAP_POINTS
    assert "2,500 of the runs" in overview["title"]


@pytest.mark.parametrize("kind", ["side", "path", "game"])
@pytest.mark.parametrize(
    "X",
    [np.arange(3.0), np.ones((9, 2)), np.column_stack([np.arange(30.0) * 1e-9, np.full(30, 1e8)])],
    ids=["three rows", "one site", "a constant input"],
)
def test_awkward_tables_still_get_a_scene(X, kind):
    state = State(data=Dataset.from_arrays(X, np.sin(np.arange(len(X)))))
    view = DesignView(state)
    view.stepper.detailed = True
    view.view = kind
    scene = decode(view.stepper.scene)
    assert scene["view"] == kind
    assert all(np.isfinite(design["mean"]).all() for design in scene["designs"])


@pytest.mark.parametrize("kind", ["side", "path", "game"])
def test_the_script_prints_the_designs_on_show(kind, capsys):
    state, view = opened(view=kind, noise="0.05", seed="2", nugget="0.01")
    act(view, "pick", view.designs.traces[next(iter(view.designs.traces))].pool[-1].item())
    exec(design_script(view.designs, state.settings), {})
    printed = capsys.readouterr().out
    for trace in view.designs.traces.values():
        assert str(trace.sites.tolist()) in printed
