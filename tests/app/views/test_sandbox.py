"""The sandbox of the Local design tab, without a browser."""

from itertools import count

import numpy as np
import pytest
from lagp_app.analyses.sandbox import FEWEST_RUNS, MOST_RUNS
from lagp_app.exports.designs import design_script
from lagp_app.session.fields import to_text
from lagp_app.session.formula import Formula
from lagp_app.session.state import State
from lagp_app.views.design import DesignView

import lagp_engine as lg

_clicks = count()


def opened(**fields):
    state = State({"view": "sandbox", "plan": "lhs", "size": "500", "n": "10"} | fields)
    return state, DesignView(state)


def act(view, *action):
    view.stepper.action = [next(_clicks), *action]


def test_runs_are_added_dragged_and_deleted_and_the_design_is_theirs():
    state, view = opened(axes="2,1", x="0.5,-1")
    sidebar, before = state.data, view.designs.data.X
    act(view, "add", -0.9, 0.4)  # in the order of the axes
    act(view, "drag", 0, 9.0, 1.5)
    act(view, "delete", *before[5, ::-1])
    act(view, "add")
    expected = np.vstack([[1.5, 2], np.delete(before, [0, 5], axis=0), [0.4, -0.9], [0.5, -1]])
    np.testing.assert_array_equal(view.designs.data.X, expected)
    own = lg.Emulator(expected, sidebar.truth(expected), state.settings).trace(state.x)
    assert view.designs.traces["alc"].sites.tolist() == own.sites.tolist()
    assert view.designs.traces["alc"].prediction.mean == own.prediction.mean
    assert state.data is sidebar

    act(view, "restart")
    np.testing.assert_array_equal(view.designs.data.X, before)


def test_the_link_and_the_script_give_the_same_prediction():
    state, view = opened(function="chirp", noise="0.2", x="0.3")
    act(view, "add", 0.31)
    mean = view.designs.traces["alc"].prediction.mean
    assert DesignView(State(state.links.fields())).designs.traces["alc"].prediction.mean == mean
    exec(design_script(view.designs), found := {})
    assert found["trace"].prediction.mean == mean


def test_a_run_keeps_its_noise_while_the_others_change_and_a_repeat_has_its_own():
    _, view = opened(function="chirp", noise="0.2", runs="0.1,0.3,0.5,0.7,0.7")
    before = view.designs.data.y
    assert before[3] != before[4]
    act(view, "delete", 0.1)
    act(view, "drag", 0, 0.35)
    np.testing.assert_array_equal(view.designs.data.y[1:], before[2:])


@pytest.mark.parametrize(("kind", "size"), [("delete", FEWEST_RUNS), ("add", MOST_RUNS)])
def test_the_count_of_runs_stays_within_its_limits(kind, size):
    state, view = opened(function="chirp", runs=to_text(np.linspace(0, 1, size).tolist()))
    act(view, kind)
    assert len(view.designs.data.y) == size
    assert len(state.notices) == 1


@pytest.mark.parametrize("runs", ["0,0,1,1,0.5", "0,0,1,1", "0,0,1,1,7,7"])
def test_runs_that_do_not_suit_the_function_are_set_aside_with_a_remark(runs):
    usual, view = opened()[1].designs, opened(runs=runs)[1]
    np.testing.assert_array_equal(view.designs.data.X, usual.data.X)
    assert len(view.designs.remarks()) == len(usual.remarks()) + 1


def test_another_function_starts_afresh_and_one_of_many_inputs_has_no_sandbox():
    state, view = opened(runs="0,0,1,1,0.5,0.2")
    state.resample(function="chirp")
    assert (view.view, view.runs) == ("sandbox", ())
    state.resample(function="borehole")
    assert view.designs.request.view == view.view == "side"


def test_changes_are_undone_one_by_one_and_a_restart_returns_to_the_link():
    _, view = opened(function="chirp", runs="0.1,0.5,0.9")
    act(view, "add", 0.7)
    for place in (0.2, 0.3):
        act(view, "drag", 0, place)
    act(view, "restart")
    seen = [view.runs]
    for _ in range(4):
        act(view, "undo")
        seen.append(view.runs)
    first = (0.1, 0.5, 0.9)
    assert seen == [first, (0.3, 0.5, 0.9, 0.7), (*first, 0.7), first, first]


def test_a_run_where_the_formula_has_no_value_is_refused_and_an_edited_formula_keeps_the_runs():
    state, view = opened(formula="1/(x-0.25)", ranges="x=0:1", runs="0.1,0.5,0.9")
    act(view, "add", 0.25)
    assert (view.runs, len(state.notices)) == ((0.1, 0.5, 0.9), 1)
    state.resample(function=Formula("2*x", "x=0:1"))
    assert view.designs.data.y.tolist() == [0.2, 1, 1.8]
