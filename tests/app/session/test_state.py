"""One visitor's state: data, model and location change together, or not at all."""

import lagp_app
import numpy as np
import pandas as pd
import pytest
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State

import lagp_engine as lg


@pytest.fixture
def state():
    return State({"size": "400", "x": "0.5,0.25"})


def own_data():
    X = pd.DataFrame(np.random.default_rng(0).random((80, 2)) * [1, 50], columns=["speed", "load"])
    return X, (np.sin(4 * X["speed"]) + X["load"] / 50).rename("wear")


def test_watchers_see_data_model_and_location_that_belong_together(state):
    seen = []
    state.param.watch(
        lambda *events: seen.append((state.data.X.shape, state.emulator.X.shape, len(state.x))),
        ["data", "emulator", "x"],
    )
    state.resample(function="borehole")
    assert seen == [((4000, 8), (4000, 8), 8)]


def test_another_sample_of_the_function_keeps_location_and_settings(state):
    state.adjust(n=20)
    state.resample(plan="lhs", seed=3)
    assert (state.x, state.emulator.settings.n) == ((0.5, 0.25), 20)
    assert (state.data.recipe.size, state.data.recipe.seed) == (400, 3)


def test_a_refused_change_keeps_everything_and_its_notice_goes_with_the_next(state):
    emulator = state.emulator
    state.adjust(n=4)
    assert state.emulator is emulator
    assert "n0 = 6 is above n = 4" in state.notices[0]
    state.adjust(nugget=0.01)
    assert state.settings == lg.Settings.paper(nugget=0.01)
    assert state.notices == []


def test_data_that_the_engine_refuses_is_not_kept(state):
    data, reasons = state.data, []
    broken = Dataset(name="t", X=np.ones((5, 1)), y=np.full(5, np.nan), input_names=("a",))
    state.change(broken, on_refusal=reasons.append)
    assert "NaN" in reasons[0]
    state.adjust(n=10)
    assert state.data is data
    assert state.settings.n == 10


def test_visitors_share_a_test_functions_model_but_not_their_choices(state):
    other = State({"size": "400"})
    assert other.emulator is state.emulator
    other.adjust(n=10)
    other.notify("mine")
    assert (state.settings.n, state.notices) == (50, [])


def test_own_data_stays_out_of_the_url(state):
    state.change(Dataset.from_arrays(*own_data()))
    assert state.links.fields() == {}


def test_a_row_is_left_out_only_while_x_lies_on_it(state):
    state.tab = "diagnostics"
    state.open_design(state.data.X[17], leave_out=17)
    assert (state.tab, state.left_out) == ("design", 17)
    state.x = (0.01, 0.01)
    assert state.left_out is None


def test_explore_fits_the_automatic_model_and_shows_the_callers_names():
    X, y = own_data()
    explorer = lagp_app.explore(X, y)
    assert np.array_equal(
        explorer.emulator.predict(X[:3]).mean, lg.Emulator(X, y).predict(X[:3]).mean
    )
    [stepper] = explorer.__panel__().select(lambda part: hasattr(part, "overview"))
    assert '"title": "wear", "labels": ["speed", "load"]' in stepper.overview


def test_explore_refuses_what_the_emulator_refuses():
    with pytest.raises(lg.InputError, match="X has 5 rows but y has 4"):
        lagp_app.explore(np.arange(5), np.arange(4))


def test_the_link_carries_the_rows_that_a_refit_did_without():
    state = State({"plan": "lhs", "size": "60", "n": "10"})
    state.refit_without([3, 40])
    state.open_design(state.data.X[50], leave_out=50)
    again = State(state.links.fields())
    assert again.data.omitted == (3, 40)
    assert again.left_out == 50
    assert (again.emulator.y == state.emulator.y).all()
    assert len(State({"plan": "lhs", "size": "60", "omit": "60"}).notices) == 1
