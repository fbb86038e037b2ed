"""The state as URL fields and back."""

import pytest
from lagp_app.session.fields import SETTING_FIELDS
from lagp_app.session.state import State
from lagp_app.views.design import DesignView

import lagp_engine as lg

SMALL = {"size": "400"}


def opened(fields):
    state = State(fields)
    return state, DesignView(state)


def test_the_opening_page_is_the_papers_example_and_needs_no_fields():
    state = State()
    assert state.data.X.shape == (201**2, 2)
    assert (state.x, state.settings) == ((-1.725, 1.725), lg.Settings.paper())
    assert state.links.fields() == {}


@pytest.mark.parametrize(
    "fields",
    [
        {"plan": "lhs", "seed": "7", "noise": "0.1", "x": "0.1,-0.30000000000000004"},
        {"function": "borehole", "axes": "5,1", "tab": "compare", "step": "12"},
        {"function": "chirp", "size": "300", "model": "auto", "interval": "function"},
        {"n": "20", "n0": "8", "theta": "0.5", "theta_range": "0.1,5", "theta_prior": "none"},
        {"fit_theta": "no", "tolerance": "0.001", "nugget": "1e-06", "compare_nugget": "none"},
        {"view": "overlay", "methods": "alc,fisher", "zoom": "close", "chart": "error"},
        {"view": "path", "path": "-1,0.5,1,1"},
        {"view": "game", "picks": "300,301", "hint": "yes"},
    ],
)
def test_fields_come_back_as_they_went_in(fields):
    state, _ = opened(SMALL | fields)
    assert state.notices == []
    assert state.links.fields() == SMALL | fields


def test_fields_reach_the_data_the_model_and_the_view():
    fields = {"function": "friedman", "axes": "4,2", "n": "12", "kernel": "matern32", "step": "9"}
    state, view = opened(SMALL | fields)
    assert state.data.X.shape == (400, 5)
    assert state.axes == (3, 1)
    assert state.settings == lg.Settings.paper(n=12, kernel="matern32")
    assert (view.stepper.step, len(view.designs.traces["alc"].sites)) == (9, 12)


def test_every_setting_but_the_seed_has_a_field():
    assert set(SETTING_FIELDS) == set(vars(lg.Settings())) - {"seed"}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("function", "runs.csv"),
        ("seed", "-1"),
        ("noise", "inf"),
        ("model", "best"),
        ("n", "nan"),
        ("n", "1001"),
        ("n", "9" * 5000),
        ("n0", "60"),
        ("candidates", "10"),
        ("theta", "0"),
        ("theta_range", "5,1"),
        ("nugget", "-1e-3"),
        ("x", "0"),
        ("x", "0,2.5"),
        ("x", "nan,0"),
        ("axes", "1,1"),
        ("axes", "0,1"),
        ("tab", "<b>"),
        ("step", "2.5"),
        ("methods", ""),
        ("path", "1,inf"),
        ("picks", "-3"),
    ],
    ids=lambda text: text[:12],
)
def test_a_bad_value_falls_back_alone_with_a_notice(name, text):
    good = SMALL | {"stages": "2"}
    state, _ = opened(good | {name: text})
    [notice] = state.notices
    assert name in notice
    assert len(notice) < 250
    assert state.links.fields() == good


def test_a_grid_too_small_for_its_inputs_falls_back():
    state = State({"function": "borehole", "plan": "grid", "size": "100"})
    assert "at least 256" in state.notices[0]
    assert len(state.data.y) == 2**8


def test_a_field_waits_for_a_tab_that_is_not_built_yet():
    state = State(SMALL | {"view": "path"})
    assert state.links.fields()["view"] == "path"
    assert DesignView(state).view == "path"


def test_applying_fields_resets_those_that_are_not_named():
    state, view = opened(SMALL | {"n": "12", "view": "game", "step": "8", "x": "0,0"})
    state.apply(SMALL | {"zoom": "close"})
    assert state.links.fields() == SMALL | {"zoom": "close"}
    assert list(view.designs.traces) == ["nn", "alc", "mspe"]


@pytest.mark.parametrize("key", ["response_scale", "response"])
def test_the_responses_scale_has_a_field_apart_from_a_tables_response(key):
    state = State({"function": "borehole", "size": "100", key: "log"})
    assert state.emulator.log_response
    assert {"response_scale"} == state.links.fields().keys() - {"function", "size"}
