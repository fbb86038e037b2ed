"""The Local design tab without a browser: what it asks the engine, sends and exports."""

import base64
import json
from itertools import count

import numpy as np
import pytest
from lagp_app.exports.designs import design_script, saved_page
from lagp_app.plots.stepper.overview import MAP_POINTS
from lagp_app.plots.stepper.scene import TAKEN
from lagp_app.session.dataset import GEOMETRY, NEEDS_RESPONSE, Dataset
from lagp_app.session.provenance import Draw, Provenance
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


def charts_of(view):
    return decode(view.stepper.scene)["groups"][view.chart]["charts"]


def correlations(A, B, theta):
    return np.exp(-((A[:, None] - B) ** 2).sum(axis=2) / theta)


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
        assert design["mean"][-1] == expected.mean[0]
        assert design["mean"][-1] + design["margin"][-1] == pytest.approx(expected.interval()[1][0])
        for size, merits in enumerate(design["merits"].reshape(-1, 120), start=6):
            assert merits[sites[size]] == TAKEN - 1
            assert set(np.flatnonzero(merits == TAKEN)) == set(sites[:size])


def test_a_click_moves_only_the_plotted_inputs():
    state, view = opened(function="friedman", x="0.1,0.2,0.3,0.4,0.5", axes="4,2")
    act(view, "move", 0.9, 0.8)
    assert state.x == (0.1, 0.8, 0.3, 0.9, 0.5)
    act(view, "move", float("nan"), 0.1)
    assert state.x == (0.1, 0.8, 0.3, 0.9, 0.5)


def test_the_opening_scene_makes_the_papers_argument():
    scene = decode(DesignView(State()).stepper.scene)
    nn, alc, mspe = scene["designs"]
    assert nn["condition"] is None  # eigenvalues wait until they are asked for
    assert abs(nn["mean"][-1] - scene["truth"]) > 2 * abs(alc["mean"][-1] - scene["truth"])
    assert nn["margin"][-1] < alc["margin"][-1]
    assert alc["left"][-1] < mspe["left"][-1] < nn["left"][-1]


def test_the_figures_of_a_design_are_those_of_its_dense_matrix():
    state, view = opened(methods="nn,alc", chart="condition")
    scene = decode(view.stepper.scene)
    assert scene["groups"]["likelihood"]["charts"] is None
    design, trace = scene["designs"][1], state.emulator.trace(state.x)
    X = state.data.X[trace.sites[:15]]
    K, k = correlations(X, X, trace.theta), correlations(X, np.array([state.x]), trace.theta)[:, 0]
    noisy = K + 1e-3 * np.eye(15)
    assert design["left"][15 - 6] == pytest.approx(1 - k @ np.linalg.solve(noisy, k))
    assert design["condition"][15 - 6] == pytest.approx(np.linalg.cond(noisy))

    condition, ratio, eigenvalues = charts_of(view)
    second_cap, cap, _, solid, _, dashed = condition["lines"]
    assert (cap["y"][-1], second_cap["y"][-1]) == pytest.approx((20_001, 20_000_001))
    assert solid["y"][-1] < cap["y"][-1] < dashed["y"][-1] < second_cap["y"][-1]
    assert ratio["lines"][1]["y"] == pytest.approx(
        design["condition"] / scene["designs"][0]["condition"]
    )
    drawn = eigenvalues["dots"][1]["y"].reshape(15, -1)[15 - 6]
    assert drawn[:6] == pytest.approx(np.linalg.eigvalsh(K)[::-1][:6])

    view.stepper.chart = "likelihood"
    [likelihood] = charts_of(view)
    estimate, curve = likelihood["dots"][1], likelihood["lines"][1]
    assert estimate["x"] == trace.prediction.theta
    at = curve["x"].tolist().index(estimate["x"][0])
    assert curve["y"][at - 1] < estimate["y"][0] > curve["y"][at + 1]


def test_where_alc_and_mspe_part_each_prefers_its_own_candidate():
    view = DesignView(State())
    parting = decode(view.stepper.scene)["parting"]
    of_alc, of_mspe = parting["candidates"]
    alc, mspe = view.designs.traces["alc"], view.designs.traces["mspe"]
    assert parting["pick"] == 1 + np.argmax(alc.sites != mspe.sites)
    assert of_alc["share"] > of_mspe["share"]
    assert of_alc["mspe"] > of_mspe["mspe"] == mspe.terms["score"][parting["pick"] - 7]
    # Each bar and the MSPE that it leaves add up to the same: the MSPE before the pick.
    before = [c["mspe"] + c["varianceCut"] + c["thetaCut"] for c in (of_alc, of_mspe)]
    assert before[0] == pytest.approx(before[1], rel=1e-9)

    sites = view.designs.data.X[alc.sites[: parting["pick"]]]
    points = np.vstack([sites, view.designs.request.x])
    precision = np.linalg.inv(correlations(points, points, alc.theta) + 1e-3 * np.eye(len(points)))
    partial_squared = precision[-1, -2] ** 2 / (precision[-1, -1] * precision[-2, -2])
    assert of_alc["share"] == pytest.approx(partial_squared, rel=1e-6)


@pytest.mark.parametrize("x", ["0,0", "1,1", "0.01,0.01"])
def test_a_tie_between_mirror_images_is_no_parting(x):
    designs = DesignView(State({"x": x})).designs
    alc, mspe, parting = designs.traces["alc"], designs.traces["mspe"], designs.parting
    if parting is None:
        assert alc.sites.tolist() == mspe.sites.tolist()
        return
    last = (parting["pick"] or 51) - 7
    assert mspe.terms["reduction"][:last] == pytest.approx(alc.terms["reduction"][:last], rel=1e-6)
    if parting["pick"]:
        of_alc, of_mspe = parting["candidates"]
        assert of_alc["share"] > of_mspe["share"] * (1 + 1e-9)
        assert of_alc["mspe"] > of_mspe["mspe"] * (1 + 1e-9)


def test_searches_with_different_thetas_are_not_scored_against_each_other():
    _, view = opened(stages="2")
    assert decode(view.stepper.scene)["parting"]["candidates"] == []


def test_with_one_input_the_curve_ends_on_the_prediction():
    state, view = opened(function="chirp", size="60", x="0.6", methods="alc")
    scene = decode(view.stepper.scene)
    along, curve = scene["curves"]["x"], scene["curves"]["designs"]["alc"]
    means, margins = (curve[part].reshape(16, -1) for part in ("mean", "margin"))
    at_x = [np.interp(state.x[0], along, row) for row in means]
    assert at_x == pytest.approx(scene["designs"][0]["mean"], abs=0.01)
    assert margins[-2].mean() < margins[0].mean()


def test_the_sd_backdrop_never_rises_and_is_lowest_among_the_sites():
    _, view = opened(methods="nn")
    assert decode(view.stepper.scene)["backdrops"] is None
    view.stepper.backdrop = "sd"
    backdrops = decode(view.stepper.scene)["backdrops"]
    grids = backdrops["designs"]["nn"].reshape(15, backdrops["cells"][1], -1).astype(int)
    assert np.diff(grids, axis=0).max() <= 0
    assert grids[-1, 14:22, 14:22].min() == 0 < grids[-1, 0].min()


def test_a_large_design_gets_condition_numbers_at_fewer_sizes():
    _, view = opened(methods="nn", n="200", candidates="200")
    sizes = decode(view.stepper.scene)["designs"][0]["keySizes"]
    assert (sizes[0], sizes[-1]) == (6, 200)
    assert len(sizes) < 110


@pytest.mark.parametrize("inputs", [1, 2, 4])
@pytest.mark.parametrize("kind", ["side", "path", "game"])
def test_a_table_without_a_response_gets_designs_and_no_predictions(kind, inputs):
    X = np.random.default_rng(0).random((80, inputs))
    names = tuple("abcd"[:inputs])
    data = Dataset(name="t", X=X, y=np.zeros(80), input_names=names, has_response=False)
    view = DesignView(State(data=data, settings=GEOMETRY.replace(n=20)))
    view.param.update(view=kind, methods=("mspe",), chart="error")
    scene = decode(view.stepper.scene)
    assert (scene["response"], scene["truth"], scene["fits"]) == (None, None, False)
    assert scene["remarks"] == [NEEDS_RESPONSE]
    assert not {"error", "mean", "likelihood"} & scene["groups"].keys()
    assert scene["groups"]["none"]["charts"]
    for design in scene["designs"]:
        assert design["name"] != "mspe"
        assert 0 < design["left"][-1] <= design["left"][0]
    assert list(view._picks_table()) == [*names, "method", "pick", "row", "distance"]


def test_anchors_are_marked_and_can_be_switched_off(capsys):
    state, view = opened(anchors="60", methods="alc")
    scene, anchors = decode(view.stepper.scene), state.emulator.anchors
    marked = scene["pool"]["row"][scene["pool"]["anchors"].astype(int)]
    assert set() < set(marked) == set(anchors) & set(scene["pool"]["row"])
    assert decode(view.stepper.overview)["anchors"]["x"].tolist() == [*state.data.X[anchors, 0]]
    assert scene["designs"][0]["mean"][-1] == state.emulator.predict([state.x]).mean[0]

    view.stepper.anchored = False
    scene, alone = decode(view.stepper.scene), state.emulator.replace(anchors=0).predict([state.x])
    assert (scene["offersAnchors"], scene["anchors"]) == (True, 0)
    assert scene["designs"][0]["mean"][-1] == alone.mean[0]
    assert len(decode(view.stepper.overview)["anchors"]["x"]) == 0
    exec(design_script(view.designs), {})
    assert str(alone.mean) in capsys.readouterr().out


def test_the_picks_are_the_same_without_the_anchors():
    fields = {"function": "borehole", "model": "auto", "kernel": "gaussian", "anchors": "60"}
    state = State(fields | {"size": "300", "n": "20", "methods": "alc"})
    anchored = (view := DesignView(state)).designs.traces["alc"]
    view.anchored = False
    alone = view.designs.traces["alc"]
    assert alone.sites.tolist() == anchored.sites.tolist()
    assert not view.designs.weights["alc"].anchor.any()


def test_a_logged_input_gets_a_log_axis_and_a_path_that_is_even_on_it():
    U = np.random.default_rng(0).random((150, 2))
    data = Dataset.from_arrays(np.c_[10 ** (5 * U[:, 0]), U[:, 1]], np.sin(6 * U[:, 0]) + U[:, 1])
    state = State(data=data, settings=lg.Settings(n=20))
    state.axes = (0, 1)
    view = DesignView(state)
    assert decode(view.stepper.overview)["log"] == [True, False]
    view.view = "path"
    act(view, "path", 10.0, 0.5, 1000.0, 0.5)
    assert view.designs.path[:, 0] == pytest.approx(np.geomspace(10, 1000, 40))


def test_with_a_theta_for_each_input_the_ellipse_joins_equally_correlated_points():
    assert decode(opened()[1].stepper.scene)["designs"][0]["ellipses"] is None
    state, view = opened(local_theta="per_input", methods="alc,template")
    for design in decode(view.stepper.scene)["designs"]:
        thetas = state.emulator.replace(method=design["name"]).predict([state.x]).input_thetas[0]
        _, fitted = design["ellipses"]
        assert thetas[0] != thetas[1]
        assert fitted["semiAxes"] ** 2 / thetas == pytest.approx([1, 1])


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
    _, rival, yours = charts_of(view)[0]["lines"]
    assert yours["y"] == pytest.approx(rival["y"][:3], rel=1e-9)
    act(view, "pick", alc[7])
    act(view, "undo")
    assert view.picks == (alc[6],)
    for row in view.designs.pool[6:40].tolist():  # far beyond the end
        act(view, "pick", row)
    act(view, "undo")
    assert view.designs.size("you") == 19
    state.x = (1.0, 1.0)
    assert view.picks == ()


def test_a_path_is_evenly_spaced_and_gets_the_joint_design():
    state, view = opened(view="path")
    act(view, "corner", 0.5, 1.0)
    assert view.designs.path.tolist() == [[0.5, 1.0]]
    act(view, "path", -1.0, 0.0, 0.0, 0.0)
    act(view, "corner", 0.95, 0.0)
    path = np.column_stack([np.linspace(-1, 0.95, 40), np.zeros(40)])
    assert view.designs.path == pytest.approx(path)
    joint = state.emulator.predict_joint(view.designs.path)
    assert view.designs.traces["joint"].sites.tolist() == joint.sites.tolist()
    along, centred = charts_of(view)
    assert along["lines"][0]["y"][-40:] == pytest.approx(joint.mean)
    outlines = centred["bands"][0]["y"].reshape(16, 2, 40)
    widths = outlines[:, 1].mean(axis=1) - outlines[:, 0].mean(axis=1)
    assert 0 < widths[-2] < widths[0] / 2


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
    view.view = kind
    assert saved_page(view.designs, None, "all", "none")  # which holds every chart
    scene = decode(view.stepper.scene)
    assert scene["view"] == kind
    assert all(np.isfinite(design["mean"]).all() for design in scene["designs"])


@pytest.mark.parametrize("kind", ["side", "path", "game"])
def test_the_script_prints_the_designs_on_show(kind, capsys):
    _, view = opened(view=kind, noise="0.05", seed="2", nugget="0.01")
    act(view, "pick", view.designs.traces[next(iter(view.designs.traces))].pool[-1].item())
    exec(design_script(view.designs), {})
    printed = capsys.readouterr().out
    for trace in view.designs.traces.values():
        assert str(trace.sites.tolist()) in printed


def test_a_path_under_nn_is_named_for_it():
    state, view = opened(view="path", method="nn")
    joint = state.emulator.predict_joint(view.designs.path)
    picks = view.designs.columns()
    assert (set(picks["method"]), picks["row"].tolist()) == ({"joint_nn"}, joint.sites.tolist())


def test_a_prediction_that_cannot_be_opened_gives_way_to_the_sidebars_model():
    state, view = opened()
    state.served = True  # which has the designs found in the background
    state.open_prediction(Provenance(x=(0.1, 0.2), settings=state.settings, draw=Draw(20, 0)))
    for _ in range(2):
        view._job.wait(60)
    assert (state.opened, len(state.notices), view.stepper.stale) == ((), 1, False)
    assert view.designs.request.x == (0.1, 0.2)
