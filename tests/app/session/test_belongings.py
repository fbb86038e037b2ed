"""What a new page takes over from one that lost its connection."""

import gc
import weakref

import numpy as np
import pytest
from lagp_app.session.dataset import Dataset, Recipe
from lagp_app.session.state import State
from lagp_app.views.browser import UPLOAD_IS_GONE, Browser

import lagp_engine as lg

X = np.random.default_rng(0).random((40, 2))
SETTINGS = lg.Settings.paper(n=12)


@pytest.fixture
def own():
    return Dataset.from_arrays(X, X.sum(axis=1))


def successor(state):
    new = State({"size": "100"})
    new.take_over(state.belongings())
    return new


def test_the_model_and_the_view_come_back_without_a_new_fit(own):
    old = State({"size": "100"})
    old.change(own, SETTINGS, own=(own,), x=(0.25, 0.75), tab="surfaces", step=9)
    new = successor(old)
    assert new.emulator is old.emulator
    assert (new.own, new.x, new.tab, new.step) == ((own,), (0.25, 0.75), "surfaces", 9)


def test_an_upload_behind_a_test_function_stays_behind_it(own):
    old = State({"size": "100"})
    assert old.belongings() is None
    old.change(own, SETTINGS, own=(own,))
    fitted = old.emulator
    old.change(Recipe("gramacy-lee", "lhs", 100))
    new = successor(old)
    assert (new.own, new.data.is_own) == ((own,), False)
    new.change(own, SETTINGS)
    assert new.emulator is fitted


def test_a_fit_that_was_cut_off_is_made_again(own, monkeypatch):
    old = State({"size": "100"})
    monkeypatch.setattr(old._builder, "is_quick", lambda *model: False)
    old.served, old.building.start = True, lambda *_, **__: None
    old.change(own, SETTINGS, own=(own,), tab="explore")
    old.building.status = "running"
    new = successor(old)
    assert old.data is not own
    assert (new.data, new.settings, new.own, new.tab) == (own, SETTINGS, (own,), "explore")


def test_belongings_do_not_keep_the_page_alive(own):
    old = State(data=own, settings=SETTINGS)
    belongings, page = old.belongings(), weakref.ref(old)
    del old
    gc.collect()
    assert (page(), belongings.shown.source) == (None, own)


@pytest.mark.parametrize(("had_upload", "notices"), [(True, [UPLOAD_IS_GONE]), (False, [])])
def test_a_visitor_hears_of_an_upload_that_is_gone(had_upload, notices):
    state = State({"size": "100"})
    Browser(state)._handle_msg({"predecessor": {"key": "expired", "had_upload": had_upload}})
    assert state.notices == notices
