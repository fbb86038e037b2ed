"""What the sidebar says about a model, and its sliders."""

import numpy as np
import pytest
from lagp_app.session.dataset import Dataset
from lagp_app.session.fields import SETTING_FIELDS
from lagp_app.session.state import State
from lagp_app.views.controls import Fold, Note
from lagp_app.views.sidebar.location import SLIDER_STEPS, UNSUPPORTED, LocationPanel
from lagp_app.views.sidebar.model import CHOICES, GIVEN, ModelPanel, setting_label

import lagp_engine as lg
from lagp_engine.settings import GUIDES

U = np.random.default_rng(0).random((100, 3))


@pytest.fixture(scope="module")
def state():
    X = np.column_stack([10 ** (6 * U[:, 0] - 5), U[:, 1:]])
    y = np.sin(4 * U[:, 0]) + U[:, 1] * U[:, 2]
    return State(data=Dataset(name="t", X=X, y=y, input_names=("rate", "b", "c")))


def said(panel):
    return "\n".join(item.text for item in panel.walk() if isinstance(item, Note))


def labelled(panel, label):
    [control] = [item for item in panel.walk() if getattr(item, "label", "") == label]
    return control


def test_a_logged_input_slides_through_its_decades_and_stays_positive(state):
    panel, rates = LocationPanel(state), state.data.X[:, 0]
    labelled(panel, "rate (log scale)").receive(SLIDER_STEPS // 4)
    assert state.x[0] == float(f"{rates.min() ** 0.75 * rates.max() ** 0.25:.5g}")
    labelled(panel, "rate").receive("-1")
    assert state.x[0] > 0
    assert state.notices[-1].startswith("rate must be")


def test_a_location_that_a_logarithm_cannot_take_moves_to_the_runs(state):
    automatic = state.settings
    state.change(settings=lg.Settings.paper(), x=(-1.0, 0.5, 0.5))
    state.change(settings=automatic)
    assert state.x == (state.data.X[:, 0].min(), 0.5, 0.5)
    with pytest.raises(lg.InputError, match="logarithm of rate"):
        lg.profile(state.emulator, [-1, 0.5, 0.5])


def test_an_unsupported_location_is_pointed_out(state):
    panel = LocationPanel(state)
    state.x = (0.01, 25.0, 0.5)
    assert said(panel) == f"{UNSUPPORTED}: b is above {U[:, 1].max():.6g}."
    state.x = (0.01, 0.5, 0.5)
    assert said(panel) == ""


def own_table(X):
    data = Dataset(name="t", X=X, y=X.sum(axis=1), input_names=("a", "b", "c"))
    return State(data=data, settings=lg.Settings.paper(scale="range", n=10, fit_theta=False))


def test_a_count_opens_on_a_whole_number_and_slides_by_them():
    state = own_table(np.column_stack([np.arange(100) % 4, U[:, 1:]]))
    assert state.x[0] == 1
    [_, slider] = [one for one in LocationPanel(state).walk() if getattr(one, "label", "") == "a"]
    slider.receive(int(0.6 * SLIDER_STEPS))
    assert state.x[0] == 2


def test_a_table_with_an_empty_middle_opens_on_a_run():
    X = 0.05 * U + np.arange(100)[:, None] % 2
    state = own_table(X)
    assert list(state.x) in X.tolist()
    panel, state.x = LocationPanel(state), (0.5, 0.5, 0.5)
    assert said(panel) == f"{UNSUPPORTED}: no run lies near it."


def test_every_field_of_the_url_has_a_control_and_the_choices_are_explained(state):
    panel = ModelPanel(state)
    for fold in (item for item in panel.walk() if isinstance(item, Fold)):
        fold.receive(True)
    assert set(SETTING_FIELDS) == set(vars(lg.Settings())) - {"seed"}
    assert all(labelled(panel, setting_label(name)) for name in SETTING_FIELDS)
    assert state.emulator.summary in said(panel)


def test_the_menus_offer_every_choice_of_their_settings():
    for name, options in CHOICES.items():
        assert set(options.values()) - {GIVEN} == set(GUIDES[name].rule.words), name
