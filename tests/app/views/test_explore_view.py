import numpy as np
import pytest
from lagp_app.session.dataset import Dataset
from lagp_app.session.state import State
from lagp_app.views.explore.view import ExploreView
from lagp_app.views.figures import Click

import lagp_engine as lg
from lagp_engine.data import sample

QUICK = {"n": 10, "candidates": 20, "fit_theta": False}
SMALL = {"tab": "explore", "size": "200", "n": "10", "candidates": "20", "fit_theta": "no"}


def settled(view):
    for job in (view.profile.job, view.job):
        job.wait(120)
        assert job.status == "done", job.error
    return view


def own_table(X, y, **options):
    names = tuple(f"x{i}" for i in range(X.shape[1]))
    data = Dataset(name="runs", X=X, y=y, input_names=names)
    settings = lg.Settings.paper(scale="range", mean="linear", **QUICK)
    return State(data=data, settings=settings, tab="explore", **options)


def test_a_link_asks_its_question_and_the_script_gives_the_same_answer():
    asked = {"question": "optimum", "seek": "maximise", "bounds": "-1,1,0.5,0.5"}
    state = State(SMALL | asked)
    view = settled(ExploreView(state))
    assert view.answer.maximise
    assert view.answer.x[1] == 0.5
    assert asked.items() <= state.links.fields().items()
    variables = {}
    exec(view.script(), variables)
    assert variables["answer"].x.tolist() == view.answer.x.tolist()


def test_bad_bounds_are_explained_and_leave_no_old_answer():
    view = settled(ExploreView(state := State(SMALL)))
    state.bounds = (1.0, -1.0, 0.0, 1.0)
    view.job.wait(120)
    assert "lower bound of x1" in view.job.error
    assert view.answer is None


def test_next_runs_are_shared_until_the_model_changes():
    state = State(SMALL | {"question": "suggest", "count": "3"})
    settled(ExploreView(state))
    assert state.next_runs.tolist() == lg.suggest(state.emulator, 3).tolist()
    state.tab = "surfaces"
    assert len(state.next_runs) == 3
    state.adjust(n=12)
    assert state.next_runs is None


def test_a_drag_moves_x_within_the_runs_and_a_count_by_whole_numbers():
    X = sample("lhs", [(0.5, 6.5), (0, 1)], 60)
    X[:, 0] = X[:, 0].round()
    state = own_table(X, X.sum(axis=1))
    view = settled(ExploreView(state))
    view.profile.drag(Click("input 0", place=(2.3, 0.0)))
    view.profile.drag(Click("input 1", place=(7.0, 0.0)))
    assert state.x == (2, X[:, 1].max())
    assert settled(view).profile.profile.prediction.mean == pytest.approx(sum(state.x))


def test_of_many_inputs_the_most_influential_come_first_and_constants_not_at_all():
    X = sample("lhs", [(0, 1)] * 5 + [(3, 3)], 80)
    view = ExploreView(own_table(X, X @ [1, 0, 27, 3, 9, 0]))
    view.job.stop()
    view.profile.job.wait(120)
    assert list(view.profile.profile.curves) == [2, 4, 3, 0, 1]


def test_bounds_do_not_outlast_their_table():
    state = State(SMALL | {"bounds": "-1,1,0,1"})
    view = ExploreView(state)
    state.tab = "design"
    state.resample(seed=1)
    assert view.conditions.arguments("optimum")["bounds"] == ((-1, 1), (0, 1))
    state.change(Dataset.from_arrays(np.eye(4, 2), np.arange(4.0)))
    assert view.conditions.arguments("optimum")["bounds"] is None
