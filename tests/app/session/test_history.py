"""What the server makes of the browser's Back."""

import numpy as np
import pytest
from lagp_app.session.dataset import Dataset
from lagp_app.session.history import History
from lagp_app.session.lessons import LESSONS
from lagp_app.session.state import State
from lagp_app.views.sidebar.lessons import LessonView

import lagp_engine as lg


def test_back_from_a_lesson_returns_to_the_visitors_own_data():
    X = np.random.default_rng(0).random((40, 2))
    own = Dataset.from_arrays(X, X.sum(axis=1))
    state = State(data=own, settings=lg.Settings.paper(n=12))
    lessons, history = LessonView(state), History(state)
    state.x = (0.25, 0.75)
    before = history.entry
    lessons.open(next(iter(LESSONS)))
    assert history.entry["step"] != before["step"]
    history.return_to(before)
    assert (state.data, state.settings.n, state.x) == (own, 12, (0.25, 0.75))
    assert history.entry == before | {"returns": 1}


@pytest.mark.parametrize("entry", [{}, {"tab": [], "step": ""}, {"query": 3, "is_own": True}])
def test_an_entry_that_this_page_never_wrote_does_no_harm(entry):
    state = State({"size": "100"})
    history = History(state)
    history.return_to(entry)
    assert (state.tab, history.entry["returns"]) == ("design", 1)
